"""Inclined geosynchronous orbits and inclined arrivals, judged by equator crossings and by free flight."""

import math
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation
from astropy.time import Time

from deadband import sims
from deadband.kernel import InputError
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.earth.frames import subpoint
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.natural_drift import NaturalDrift
from deadband.kernel.time import format_time
from support import ROOT
from support.keeping import far_ahead, keep
from support.scenarios import flight_of, run

pytestmark = far_ahead
IGSO = tomllib.loads((ROOT / "spacecraft_data" / "scenarios" / "inclined.toml").read_text())


def crossings_deg(path):
    """Midway between each equator crossing's longitude and the next, which cancels the eccentricity; by astropy."""
    tt = np.arange(path.start, path.stop, 600.0)
    latitude = subpoint(tt, path.states(tt))[0]
    at = np.flatnonzero(latitude[:-1] * latitude[1:] < 0)
    tt = tt[at] - 600 * latitude[at] / (latitude[at + 1] - latitude[at])
    times = Time([format_time(each) for each in tt])
    inertial = GCRS(CartesianRepresentation(path.states(tt)[:, :3].T * units.km), obstime=times)
    longitude = inertial.transform_to(ITRS(obstime=times)).earth_location.lon.deg
    return (longitude[1:] + longitude[:-1]) / 2


@pytest.mark.parametrize(("strategy", "degrees"), [("cycle", 60), ("optimal", 55), ("deadband", 10)])
def test_the_crossing_stays_in_the_box(strategy, degrees):
    changes = {"strategy.name": strategy, "orbit.inclination": f"{degrees} deg", "duration": "120 d"}
    result = sims.run("inclined", changes | {"slot.longitude_tolerance": "0.1 deg"})
    assert not result.failed and np.abs(crossings_deg(flight_of(result).trajectory) - 118).max() < 0.1
    assert result.summary["delta_v_m_s"]["total"] < result.summary["analytic_delta_v_m_s"]["total"] + 0.15


def test_the_pull_on_an_inclined_orbit_is_that_of_a_free_flight():
    flight = flight_of(sims.run("inclined", {"duration": "1 d"}))
    start, state = flight.trajectory.start, flight.trajectory.states(flight.trajectory.start)
    forces = replace(flight.forces, sun=False, moon=False, radiation_area_m2=0.0)
    tt = start + np.linspace(0, 30 * DAY, 500)
    longitude = Geostationary.from_state(
        tt, propagate(forces, start, state, tt[-1], mass_kg=1900).states(tt)
    ).mean_longitude
    pull = NaturalDrift(forces, longitude.mean(), Geostationary.from_state(start, state)).acceleration
    assert 2 * np.polyfit(tt - start, longitude, 2)[0] == pytest.approx(pull, rel=0.01)


def test_an_eccentric_one_is_refused_with_the_key_that_keeps_it():
    with pytest.raises(InputError, match=r'set slot\.hold = "mean-longitude"'):
        keep("keeping/quasi-zenith")
    result = keep("keeping/quasi-zenith", slot__hold="mean-longitude")
    assert not result.failed and result.summary["delta_v_m_s"]["total"] < 1.3


def test_three_planes_share_one_crossing(tmp_path):
    fleet = [
        {
            "name": f"I{n}",
            "satellite": "IGSO",
            "orbit": IGSO["orbit"]
            | {"raan": f"{60 + 120 * n} deg", "mean_anomaly": f"{338.9 - 120 * n} deg"},
        }
        for n in range(3)
    ]
    result = run(
        tmp_path,
        IGSO | {"satellite": None, "orbit": None, "fleet": fleet, "strategy": None, "duration": "40 d"},
    )
    assert not result.failed and result.summary["min_separation_km"] > 1000
    assert result.summary["delta_v_m_s"]["total"] < 0.5


def test_a_relocation_and_a_single_burn_hold_the_mean_longitude_too(tmp_path):
    shared = IGSO | {"duration": None, "strategy": None}
    slot = IGSO["slot"] | {"longitude": "125 E", "longitude_tolerance": "0.1 deg"}
    moved = run(
        tmp_path, shared | {"kind": "relocation", "slot": slot, "relocation": {"drift_rate": "0.5 deg/d"}}
    )
    assert not moved.failed and moved.summary["arrival"]["inclination_deg"] == pytest.approx(55, abs=0.1)
    burn = run(
        tmp_path, shared | {"kind": "maneuver", "goal": {"station_keeping": "east-west"}, "coast": "60 d"}
    )
    assert 0.9 < np.abs(crossings_deg(flight_of(burn).trajectory) - 118).max() < 1


@pytest.mark.slow
def test_a_transfer_picks_the_node_that_lasts_longest_and_says_how_long():
    result = keep("keeping/transfer", transfer__inclination="2.9 deg")
    arrival, flight = result.summary["arrival"], flight_of(result)
    assert not result.failed and arrival["inclination_deg"] == pytest.approx(2.9, abs=0.005)
    assert "within 3 deg of latitude for 7.3 years" in result.verdict
    start = flight.trajectory.stop

    def years_inside(turn_deg):
        own = Geostationary.from_state(start, flight.trajectory.states(start))
        state = replace(own, inclination=own.inclination * np.exp(1j * math.radians(turn_deg))).to_state(
            start
        )
        tt = start + np.arange(0, 8 * YEAR, 3.3 * DAY)
        coast = propagate(flight.forces, start, state, tt[-1], mass_kg=3700, tolerance=1e-8)
        outside = np.degrees(np.abs(Geostationary.from_state(tt, coast.states(tt)).inclination)) > 3 / 1.001
        return (tt[outside.argmax()] - start) / YEAR

    assert arrival["free_latitude_years"] == pytest.approx(years_inside(0), abs=0.1)
    assert max(years_inside(-20), years_inside(20)) < arrival["free_latitude_years"]


@pytest.mark.slow
def test_a_transfer_reaches_a_given_plane():
    slot = {"longitude": "118 E", "longitude_tolerance": "0.1 deg", "hold": "mean-longitude"}
    plane = {"transfer__inclination": "55 deg", "transfer__raan": "288 deg"}
    result = keep("keeping/transfer", orbit__inclination="52 deg", slot=slot, **plane)
    arrival = result.summary["arrival"]
    assert not result.failed and (arrival["inclination_deg"], arrival["raan_deg"]) == pytest.approx(
        (55, 288), abs=0.01
    )
    assert 0 < result.summary["loss_m_s"] < 30


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"transfer__raan": "10 deg"}, "raan needs an inclination"),
        ({"transfer__inclination": "3 deg"}, "to fit latitude_tolerance"),
        (
            {"transfer__inclination": "2.9 deg", "slot__longitude_tolerance": "0.03 deg"},
            "swings the longitude",
        ),
    ],
)
def test_a_plane_that_cannot_be_held_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        keep("keeping/transfer", **keys)
