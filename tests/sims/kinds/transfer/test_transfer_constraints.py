"""Constraints are kept, as astropy judges them; or the one that binds is named."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation, EarthLocation, get_sun
from astropy.time import Time

from deadband.kernel.errors import InputError
from deadband.kernel.time import format_times
from support import INPUTS, deadband
from support.transfers import ENGINE, THRUSTERS, injection, spacecraft, through_each_burn, transfer

SITES = {"NORTH": (36.0, 127.0), "SOUTH": (-30.0, 150.0), "FAR": (40.0, -10.0)}
STATIONS = {
    "station": [
        {"name": name, "latitude": f"{north} deg", "longitude": f"{east} deg", "min_elevation": "25 deg"}
        for name, (north, east) in SITES.items()
    ]
}
NEAR_EQUINOX = {"orbit.epoch": "2009-03-09T00:00:00"}


def in_burns(result):
    tt, states = through_each_burn(result)
    return Time(format_times(tt.ravel())), states.reshape(-1, 6)[:, :3]


def elevations_deg(result, site):
    when, position = in_burns(result)
    fixed = GCRS(CartesianRepresentation(position.T * units.km), obstime=when).transform_to(
        ITRS(obstime=when)
    )
    north, east = SITES[site]
    ground, above = (
        np.array(
            [part.to_value("km") for part in EarthLocation.from_geodetic(east, north, height).geocentric]
        )
        for height in (0, 1000)
    )
    line = fixed.cartesian.xyz.to_value("km").T - ground
    return np.degrees(np.arcsin(line @ (above - ground) / np.linalg.norm(line, axis=1)))


def shadow_clearance_km(result):
    when, position = in_burns(result)
    sun = get_sun(when).cartesian.xyz.value.T
    behind = -(position * sun).sum(axis=1) / np.linalg.norm(sun, axis=1)
    off_axis = np.sqrt((position**2).sum(axis=1) - np.maximum(behind, 0) ** 2)
    return (off_axis - 6378 - 0.0047 * np.maximum(behind, 0)).min()


def test_two_stations_see_every_burn():
    assert elevations_deg(transfer(), "SOUTH").min() < 25
    result = transfer(STATIONS, {"transfer.stations": ["NORTH", "SOUTH"]})
    assert not result.failed
    assert min(elevations_deg(result, site).min() for site in ("NORTH", "SOUTH")) > 25


def test_any_one_of_a_network_may_do():
    result = transfer(STATIONS, {"transfer.stations": ["NORTH", "FAR"], "transfer.stations_in_sight": 1})
    assert not result.failed
    assert np.maximum(elevations_deg(result, "NORTH"), elevations_deg(result, "FAR")).min() > 25


def test_no_burn_is_in_eclipse():
    assert shadow_clearance_km(transfer(NEAR_EQUINOX)) < 0
    result = transfer(NEAR_EQUINOX, {"transfer.burn_in_eclipse": False})
    assert not result.failed and shadow_clearance_km(result) > 0


def test_limits_of_time_and_length_are_kept():
    limits = {"first_apogee": 7, "min_revolutions": 3, "max_burn_duration": "38 min", "max_duration": "12 d"}
    summary = transfer({f"transfer.{key}": value for key, value in limits.items()}).summary
    apogees = [int(burn["at"].split()[1]) for burn in summary["main_burns"]]
    assert summary["status"] == "done" and summary["duration_days"] <= 12
    assert apogees[0] >= 7 and np.diff(apogees).min() >= 3
    assert max(burn["duration_s"] for burn in summary["main_burns"]) <= 38 * 60
    # The injection orbit's period is 10.55 h, and it starts at perigee.
    waited_h = (Time(summary["main_burns"][0]["start_utc"]) - Time(summary["start_utc"])).to_value("h")
    assert waited_h == pytest.approx((apogees[0] - 0.5) * 10.55, abs=1)


@pytest.mark.parametrize(
    ("changes", "binding"),
    [
        ({"transfer.max_duration": "2 d"}, ["max_duration"]),
        ({"transfer.max_burn_duration": "20 min"}, ["max_burn_duration", "burns"]),
        ({"transfer.first_apogee": 50}, ["first_apogee", "max_duration"]),
        ({"transfer.min_revolutions": 20}, ["min_revolutions", "max_duration"]),
        ({**STATIONS, "transfer.stations": ["FAR"]}, ["stations"]),
    ],
)
def test_the_constraint_that_binds_is_named(changes, binding):
    result = transfer(changes)
    assert result.failed and result.summary["binding_constraints"] == binding
    assert all(key in result.verdict for key in binding) and result.summary["burn_count"] == 0


def test_a_transfer_without_a_plan_exits_with_1_and_writes_its_products(tmp_path):
    finished = deadband("run", INPUTS / "transfer.toml", "--out", tmp_path, "--set", "transfer.burns=1")
    assert finished.status == 1 and "burns" in finished.out and (tmp_path / "report.html").is_file()


def test_a_perigee_in_thick_air_is_told():
    result = transfer(injection(95, 35786, 7), {"transfer.first_apogee": 30})
    assert result.failed and "comes down at 2009-01-0" in result.verdict


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transfer.engine": "APOGE"}, "transfer.engine: .*Did you mean 'APOGEE'"),
        ({"transfer.stations": ["DAEJON"]}, "transfer.stations: .*Did you mean 'DAEJEON'"),
        ({"transfer.stations": ["DAEJEON", "daejeon"]}, "named twice"),
        ({"transfer.stations_in_sight": 2}, "more than the 0 stations"),
        ({"transfer.burns": 0}, "transfer.burns"),
        ({"transfer.max_duration": "3 yr"}, "at most 120 days"),
        ({"orbit.inclination": "120 deg"}, "eastward orbit"),
        ({"orbit.eccentricity": 0.8}, "underground"),
        ({"orbit.semi_major_axis": "-20000 km", "orbit.eccentricity": 1.4}, "apogee under"),
        ({**spacecraft(*THRUSTERS), "transfer": {}}, "0 steered engines"),
        (spacecraft({**ENGINE, "solid_propellant": "900 kg"}), "burns once"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        transfer(changes)
