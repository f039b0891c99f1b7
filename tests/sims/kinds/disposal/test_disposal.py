"""Disposal, against the IADC's rule and Hohmann's transfer."""

import math
from dataclasses import replace

import numpy as np
import pytest

from deadband import sims
from deadband.kernel.arrays import angle_between
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.errors import DeadbandWarning, InputError
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.orbits.elements import Keplerian, eccentricity_vector
from deadband.kernel.time import eop, format_time
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.disposal import raising, running
from deadband.sims.kinds.disposal.clearance import Clearance
from support import INPUTS
from support.scenarios import flight_of

GM, GEO_KM, YEAR_S = 398600.4415, 42164.17, 365.25 * 86400
SCENARIO = f"""
kind = "disposal"
kernels = ['{INPUTS / "demo.toml"}']
satellite = "DEMO"
start = 2000-01-01T00:00:00Z
disposal.from_longitude = "116 E"
"""


@pytest.fixture
def retire(tmp_path):
    (path := tmp_path / "retire.toml").write_text(SCENARIO)
    return lambda changes=None: sims.run(path, changes)


def test_the_rise_is_the_iadcs_and_costs_a_hohmann_transfer(retire):
    summary = retire().summary
    orbit = summary["disposal"]
    assert orbit["required_rise_km"] == pytest.approx(235 + 1000 * 1.3 * 30 / 1200)
    assert 0 < orbit["perigee_above_geo_km"] - orbit["required_rise_km"] < 10
    assert orbit["complies"] and orbit["eccentricity"] < 1e-3
    low, high = GEO_KM + 2, GEO_KM + (orbit["perigee_above_geo_km"] + orbit["apogee_above_geo_km"]) / 2
    up = math.sqrt(GM / low) * (math.sqrt(2 * high / (low + high)) - 1)
    round_off = math.sqrt(GM / high) * (1 - math.sqrt(2 * low / (low + high)))
    assert summary["delta_v_m_s"]["total"] == pytest.approx(1000 * (up + round_off), rel=0.02)


@pytest.mark.slow
def test_the_lowest_perigee_is_that_of_a_full_flight_of_a_century(retire):
    result = retire()
    flight = flight_of(result)
    tt = flight.trajectory.stop + np.linspace(0, 100 * YEAR_S, 400_000)
    state = flight.trajectory.states(tt[0])
    coast = propagate(flight.forces, tt[0], state, tt[-1], mass_kg=1200, tolerance=1e-9)
    orbit = Keplerian.from_state(coast.states(tt))
    flown = (orbit.semi_major_axis_km * (1 - orbit.eccentricity)).min() - GEO_KM
    assert 0 < flown - result.summary["disposal"]["lowest_perigee_above_geo_km"] < 3


def test_the_perigee_points_near_the_sun_and_no_other_way_stays_higher(retire):
    flight = flight_of(retire({"spacecraft.DEMO.area": "90 m2"}))
    tt = flight.trajectory.stop
    state = flight.trajectory.states(tt)
    assert np.degrees(angle_between(eccentricity_vector(state), flight.forces.bodies.sun(tt))) < 30
    elements = Geostationary.from_state(tt, state)

    def lowest_km(change):
        moved = replace(elements, eccentricity=elements.eccentricity + change).to_state(tt)
        now = FlightState(
            identity=flight.identity, tt=tt, state=moved, forces=flight.forces, vehicle=flight.vehicle
        )
        return Clearance.of(now).lowest_km

    best = lowest_km(0)
    assert all(lowest_km(2e-4 * way) < best for way in (1, 1j, -1, -1j))
    assert lowest_km(-elements.eccentricity) < best - 40


def test_with_no_area_it_does_not_claim_to_comply():
    with pytest.warns(DeadbandWarning, match="has no area"):
        result = sims.run("disposal", {"spacecraft.OLDSAT.area": "0 m2"})
    assert not result.failed and result.summary["disposal"]["complies"] is False
    assert "compliance is not shown" in result.verdict


def test_an_orbit_that_meets_the_formula_but_sinks_later_is_moved(retire, monkeypatch):
    """Its perigee starts 276 km up and away from the Sun, and sinks to 211 km: too low if 230 km were protected."""
    for module in (raising, running):
        monkeypatch.setattr(module, "PROTECTED_KM", 230.0)
    changes = orbit_at(42560, 0.0028) | {"orbit.argument_of_perigee": "100 deg"}
    left, moved = (retire(changes | more) for more in ({"propellant": "0 kg"}, {}))
    before, after = left.summary["disposal"], moved.summary["disposal"]
    assert before["perigee_above_geo_km"] > 267.5 and before["lowest_perigee_above_geo_km"] < 230
    assert left.failed and not before["complies"]
    assert after["complies"] and after["lowest_perigee_above_geo_km"] > 230


@pytest.mark.parametrize(
    "changes", [{"errors": {"burn_size": 0.05}}, {"satellite": "DEMO-EP"}, {"satellite": "GOES-5"}]
)
def test_errors_weak_thrusters_and_spinners_comply(retire, changes):
    result = retire(changes)
    assert not result.failed and result.summary["disposal"]["complies"]


def test_a_margin_is_added(retire):
    assert retire({"disposal.margin": "100 km"}).summary["disposal"]["perigee_above_geo_km"] > 367.5


def test_too_little_propellant_says_how_far_it_came(retire):
    result = retire({"propellant": "3 kg"})
    assert result.failed and not result.summary["disposal"]["complies"]
    assert "too little propellant" in result.verdict and "the IADC asks 267.5 km" in result.verdict


def orbit_at(axis_km, eccentricity):
    angles = {
        "inclination": "12 deg",
        "raan": "0 deg",
        "argument_of_perigee": "0 deg",
        "mean_anomaly": "0 deg",
    }
    elements = {"epoch": "2000-01-01", "semi_major_axis": f"{axis_km} km", "eccentricity": eccentricity}
    return {"disposal": {}, "orbit": elements | angles}


def test_an_orbit_that_complies_needs_no_burn(retire):
    summary = retire(orbit_at(42600, 0.001)).summary
    assert summary["status"] == "done" and summary["burn_count"] == 0


def test_a_high_but_eccentric_orbit_is_made_round(retire):
    summary = retire(orbit_at(43000, 0.01)).summary
    assert summary["status"] == "done"
    assert summary["delta_v_m_s"]["total"] == pytest.approx(3045 * 0.01 / 2, rel=0.03)


def test_a_low_orbit_is_refused(retire):
    with pytest.raises(InputError, match="within 3000 km of geostationary"):
        retire(orbit_at(7000, 0.0))


def test_a_disposal_that_is_short_spends_everything_on_its_perigee():
    result = sims.run(INPUTS / "disposal-short.toml")
    assert result.failed and "too little propellant" in result.verdict
    assert result.summary["propellant_left_kg"] < 1e-3
    before = sims.run(INPUTS / "disposal-short.toml", {"propellant": "0 kg"}).summary["disposal"]
    orbit = result.summary["disposal"]
    low, high = (
        GEO_KM + (each["perigee_above_geo_km"] + each["apogee_above_geo_km"]) / 2 for each in (before, orbit)
    )
    speed = math.sqrt(GM / low) - 220 * 9.80665e-3 * math.log(1204.64 / 1200)
    assert high == pytest.approx(GM / speed**2, abs=2)
    assert orbit["perigee_above_geo_km"] == pytest.approx(230, abs=1)


def test_an_empty_feed_holds_nothing_and_never_less():
    scenario = {"kind": "disposal", "satellite": "ELECTRIC", "start": "2027-01-01"}
    scenario |= {"kernels": [INPUTS / "comsats.toml"], "disposal": {"from_longitude": "75 E"}}
    for kg in (0.7, 0.9, 1.0):
        assert 0 <= sims.run(scenario, {"propellant": f"{kg} kg"}).summary["propellant_left_kg"] < 1e-3


def test_a_short_disposal_from_an_eccentric_orbit_burns_at_apogee(retire):
    before, after = (retire(orbit_at(42164, 0.005) | {"propellant": f"{kg} kg"}).summary for kg in (0, 1))
    assert before["burn_count"] == 0
    gain = after["disposal"]["perigee_above_geo_km"] - before["disposal"]["perigee_above_geo_km"]
    assert gain == pytest.approx(4 * GEO_KM * 290 * 9.80665 * math.log(1201 / 1200) / 3075, rel=0.03)


def test_a_long_shortest_burn_ends_higher_and_never_brakes(retire):
    result = retire({"disposal.min_burn_duration": "20 min"})
    assert not result.failed and all(flown.rtn_m_s[1] > 0 for flown in flight_of(result).burns)
    assert "min_burn_duration" in result._outcome.headline["Short burns"]


def test_a_canted_engine_pays_for_its_cant():
    summary = sims.run(INPUTS / "disposal-canted-engine.toml").summary
    expected = -1300 * math.expm1(-summary["delta_v_m_s"]["total"] / (0.866 * 300 * 9.80665))
    assert 100 - summary["propellant_left_kg"] == pytest.approx(expected, rel=1e-3)
    assert expected == pytest.approx(4.42, abs=0.01)


def test_electric_burns_keep_out_of_eclipse_at_no_cost():
    rules = {"disposal.burn_in_eclipse": False, "disposal.max_burn_duration": "4 h"}
    free, ruled = (sims.run(INPUTS / "disposal-electric.toml", each) for each in (None, rules))
    assert not ruled.failed and ruled.summary["violations"] == []
    assert max(flown.burn.stop - flown.burn.start for flown in flight_of(ruled).burns) <= 4 * 3600
    assert ruled.summary["delta_v_m_s"]["total"] == pytest.approx(
        free.summary["delta_v_m_s"]["total"], rel=0.01
    )


def test_a_turn_along_the_track_saves_what_cant_wastes():
    held = sims.run(INPUTS / "disposal-canted-ion.toml")
    assert held.summary["delta_v_m_s"]["total"] == pytest.approx(72.4, abs=0.3)
    assert "turn_to_burn" in held._outcome.headline["Attitude"]
    keys = {"turn_to_burn": True, "burn_in_eclipse": False, "max_firing_per_day": "6 h"}
    turned = sims.run(INPUTS / "disposal-canted-ion.toml", {f"disposal.{key}": keys[key] for key in keys})
    assert not turned.failed and turned.summary["delta_v_m_s"]["total"] == pytest.approx(10.9, abs=0.1)


def test_the_century_ahead_adds_no_warning_about_dates_that_are_not_flown(retire):
    start = format_time(eop._series().tt[-1] - 30 * 86400, digits=0)
    assert retire({"start": start}).summary["warnings"] == []
