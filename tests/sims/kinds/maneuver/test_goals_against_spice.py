"""Each planned burn is flown again from its summary, and SPICE says what orbit it reached."""

import math

import erfa
import numpy as np
import pytest
import spiceypy
from scipy.integrate import solve_ivp

from deadband.kernel.constants import GM_EARTH, SIDEREAL_DAY
from deadband.kernel.earth.frames import rtn_axes, subpoint
from deadband.kernel.time import parse_time, to_julian
from support.maneuvers import ORBITS, demo, fly_again, spice_elements
from support.scenarios import run

UNITS = {"semi_major_axis": "km", "perigee_height": "km", "apogee_height": "km", "eccentricity": None}
ALLOWED = {"km": 0.01, None: 2e-7, "deg": 2e-5}
CHANGES = [
    {"semi_major_axis": 30},
    {"eccentricity": 0.001},
    {"argument_of_perigee": 1},
    {"inclination": -0.1},
    {"raan": 0.3},
    {"apogee_height": 60},
    {"perigee_height": 40},
    {"semi_major_axis": 10, "eccentricity": 0.001},
    {"semi_major_axis": 10, "argument_of_perigee": 1},
    {"eccentricity": 0.001, "argument_of_perigee": 1},
    {"semi_major_axis": 3, "eccentricity": 0.001, "argument_of_perigee": 2},
    {"apogee_height": 50, "perigee_height": -20},
    {"inclination": 0.1, "raan": 0.3},
    {"inclination": 0.1, "raan": 0.3, "perigee_height": -15},
    {"inclination": 0.1, "raan": 0.3, "semi_major_axis": 5, "eccentricity": 0.002},
]


def written(name, value):
    unit = UNITS.get(name, "deg")
    return f"{value!r} {unit}" if unit else value


def planned(folder, orbit, goal, thrusters="APOGEE", **burn):
    result = run(folder, demo(orbit, goal, thrusters, **burn))
    assert not result.failed, result.verdict
    return result.summary["burns"][0]


def assert_reached(found, name, wanted):
    allowed = ALLOWED[UNITS.get(name, "deg")]
    if name == "argument_of_perigee":
        allowed /= found["eccentricity"]
    if name == "raan":
        allowed /= math.sin(math.radians(found["inclination"]))
    assert found[name] == pytest.approx(wanted, abs=allowed), name


@pytest.mark.parametrize("orbit", ORBITS)
@pytest.mark.parametrize("changes", CHANGES, ids="+".join)
def test_changes_are_met(tmp_path, orbit, changes):
    burn = planned(tmp_path, orbit, {f"{name}_change": written(name, size) for name, size in changes.items()})
    before, after = (spice_elements(path, parse_time(burn["stop_utc"])) for path in fly_again(orbit, burn))
    for name, size in changes.items():
        assert_reached(after, name, before[name] + size)


@pytest.mark.parametrize(
    ("orbit", "values", "ignition"),
    [
        ("geostationary", {"eccentricity": 0.0, "semi_major_axis": 42164.0}, "best"),
        ("geostationary", {"inclination": 0.0}, "node"),
        ("geostationary", {"eccentricity": 0.0003, "argument_of_perigee": 100.0}, "best"),
        ("transfer", {"perigee_height": 8000.0, "inclination": 3.0}, "apogee"),
        ("transfer", {"perigee_height": 5000.0, "inclination": 5.0, "raan": 181.0}, "node-near-apogee"),
        ("transfer", {"apogee_height": 40000.0}, "perigee"),
        ("low", {"apogee_height": 800.0, "perigee_height": 700.0}, "best"),
        ("low", {"inclination": 98.2, "raan": 30.2}, "node"),
        ("low", {"semi_major_axis": 7150.0}, "ascending-node"),
    ],
)
def test_absolute_values_are_met(tmp_path, orbit, values, ignition):
    goal = {name: written(name, value) for name, value in values.items()}
    burn = planned(tmp_path, orbit, goal, ignition=ignition)
    after = spice_elements(fly_again(orbit, burn)[1], parse_time(burn["stop_utc"]))
    for name, value in values.items():
        assert_reached(after, name, value)


@pytest.mark.parametrize("orbit", ORBITS)
@pytest.mark.parametrize("timing", ["start", "centre"])
@pytest.mark.parametrize(
    "ignition",
    [
        *("2024-03-01T03:00:00", "apogee", "perigee", "ascending-node", "descending-node"),
        *("node", "node-near-apogee", "node-near-perigee", "longitude", "mean-longitude"),
    ],
)
def test_ignition_is_where_it_was_asked_for(tmp_path, orbit, ignition, timing):
    longitude = 161.5 if orbit == "geostationary" else 100.0
    place = {"longitude": f"{longitude} deg"} if "longitude" in ignition else {}
    name, size = ("inclination", 0.05) if "node" in ignition else ("semi_major_axis", 10.0)
    goal = {f"{name}_change": written(name, size)}
    burn = planned(tmp_path, orbit, goal, ignition=ignition, timing=timing, **place)
    coast, flown = fly_again(orbit, burn)
    stop = parse_time(burn["stop_utc"])
    assert_reached(spice_elements(flown, stop), name, spice_elements(coast, stop)[name] + size)
    tt = parse_time(burn["start_utc"]) + (timing == "centre") * burn["duration_s"] / 2
    there, state = spice_elements(coast, tt), coast.states(tt)
    latitude, true_longitude, _ = np.degrees(subpoint(tt, state))
    if ignition in ("apogee", "perigee"):
        assert math.cos(math.radians(there["mean_anomaly"])) == pytest.approx(1 - 2 * (ignition == "apogee"))
    elif "node" in ignition:
        assert latitude == pytest.approx(0, abs=3e-4)
        if ignition.endswith("-node"):
            assert (subpoint(tt + 60, coast.states(tt + 60))[0] > 0) == (ignition == "ascending-node")
        elif ignition != "node":
            is_high = np.linalg.norm(state[:3]) > there["semi_major_axis"] * (1 - there["eccentricity"] ** 2)
            assert is_high == ignition.endswith("apogee")
    elif ignition == "longitude":
        assert true_longitude == pytest.approx(longitude, abs=1e-3)
    elif ignition == "mean-longitude":
        assert mean_longitude_deg(coast, tt) == pytest.approx(longitude, abs=1e-3)
    else:
        assert tt == pytest.approx(parse_time(ignition), abs=1e-3)


def mean_longitude_deg(path, tt):
    there, sidereal = spice_elements(path, tt), erfa.gst06a(*to_julian(tt, "UT1"), *to_julian(tt, "TT"))
    return (
        there["raan"] + there["argument_of_perigee"] + there["mean_anomaly"] - math.degrees(sidereal)
    ) % 360


def test_a_drift_rate_is_what_the_satellite_then_does(tmp_path):
    burn = planned(tmp_path, "geostationary", {"drift_rate": "-0.5 deg/d"}, None, ignition="perigee")
    assert burn["thrusters"] == ["EAST"]
    tt = parse_time(burn["stop_utc"]) + np.array([0, 2 * SIDEREAL_DAY])
    longitudes = np.degrees(subpoint(tt, fly_again("geostationary", burn, 10.0, 290.0)[1].states(tt))[1])
    assert np.diff(longitudes)[0] / np.diff(tt)[0] * 86400 == pytest.approx(-0.5, abs=2e-3)


@pytest.mark.parametrize("orbit", ORBITS)
@pytest.mark.parametrize("method", ["ephemeris", "zonal", "keplerian"])
def test_a_drift_change_is_met_by_each_method(tmp_path, orbit, method):
    burn = planned(
        tmp_path, orbit, {"drift_rate_change": "1 deg/d", "drift_method": method}, ignition="perigee"
    )
    tt = parse_time(burn["stop_utc"]) + 2 * SIDEREAL_DAY
    coast, flown = (mean_longitude_deg(path, tt) for path in fly_again(orbit, burn))
    gained = ((flown - coast + 180) % 360 - 180) / (2 * SIDEREAL_DAY / 86400)
    assert gained == pytest.approx(1.0, rel=1e-3 if method == "ephemeris" else 0.02)


@pytest.mark.parametrize("orbit", ORBITS)
def test_a_plane_change_costs_what_the_textbook_says_and_keeps_the_orbit(tmp_path, orbit):
    burn = planned(tmp_path, orbit, {"plane_change": "-0.2 deg"}, ignition="apogee")
    tt, paths = parse_time(burn["stop_utc"]), fly_again(orbit, burn)
    first, second = (rtn_axes(path.states(tt))[2] for path in paths)
    assert math.degrees(math.acos(first @ second)) == pytest.approx(0.2, abs=2e-5)
    speed = 1000 * np.linalg.norm(paths[0].states(tt - burn["duration_s"] / 2)[3:])
    assert burn["delta_v_rtn_m_s"][2] == pytest.approx(-speed * math.radians(0.2), rel=2e-3)
    assert burn["change"]["semi_major_axis_km"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("orbit", ORBITS)
@pytest.mark.parametrize(
    ("goal", "direction"),
    [
        ({"delta_v": [3, -4, 12, "m/s"]}, None),
        ({"delta_v": "13 m/s"}, [3, -4, 12]),
        ({"duration": "72.53 s"}, [3, -4, 12]),
    ],
)
def test_a_stated_size_is_flown(tmp_path, orbit, goal, direction):
    burn = planned(
        tmp_path, orbit, goal, ignition="apogee", **({"direction": direction} if direction else {})
    )
    # A direction is set in the unburnt orbit's axes, which the normal push itself turns a little.
    assert burn["delta_v_rtn_m_s"] == pytest.approx([3, -4, 12], abs=0.05 if direction else 2e-4)
    tt = parse_time(burn["stop_utc"])
    coast, flown = (path.states(tt) for path in fly_again(orbit, burn))
    assert 1000 * np.linalg.norm(flown[3:] - coast[3:]) == pytest.approx(13, rel=2e-3)
    assert burn["propellant_kg"] == pytest.approx(2460 * -math.expm1(-13 / (318 * 9.80665)), rel=3e-4)


def test_an_hour_long_apogee_burn_holds_in_scipy(tmp_path):
    scenario = demo(
        "transfer", {"perigee_height": "8000 km", "inclination": "3 deg", "frame": "GCRF"}, ignition="apogee"
    )
    off = dict.fromkeys(("sun", "moon", "radiation_pressure", "drag"), False)
    burn = run(tmp_path, scenario | {"forces": {"gravity_degree": 0, **off}}).summary["burns"][0]
    start, push = burn["fine"]["ignition"], 0.44 * np.array(burn["thrust_direction"]["gcrf"])

    def rates(t, y):
        gravity = -GM_EARTH * y[:3] / np.linalg.norm(y[:3]) ** 3
        return [*y[3:], *(gravity + push / (2460 - t * 440 / 318 / 9.80665))]

    first = [*start["position_km"], *start["velocity_km_s"]]
    end = solve_ivp(rates, (0, burn["duration_s"]), first, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    perigee, _, inclination = spiceypy.oscelt(end, 0.0, GM_EARTH)[:3]
    assert burn["duration_s"] > 2500
    assert perigee - 6378.137 == pytest.approx(8000, abs=0.01)
    assert math.degrees(inclination) == pytest.approx(3, abs=1e-5)


def test_the_best_ignition_is_hohmanns(tmp_path):
    burn = planned(tmp_path, "transfer", {"perigee_height_change": "500 km"})
    there = burn["fine"]["ignition"]
    apogee, perigee = (there[f"{name}_height_km"] + 6378.137 for name in ("apogee", "perigee"))
    slow, fast = (math.sqrt(2 * GM_EARTH * low / apogee / (apogee + low)) for low in (perigee, perigee + 500))
    assert burn["delta_v_m_s"] == pytest.approx(1000 * (fast - slow), rel=5e-4)


def test_a_fixed_thruster_waits_for_the_node_that_suits_it(tmp_path):
    north, south = (
        planned(tmp_path, "geostationary", {"inclination": "0.25 deg"}, name, ignition="node")
        for name in ("NORTH", "SOUTH")
    )
    apart = abs(parse_time(north["start_utc"]) - parse_time(south["start_utc"]))
    assert apart == pytest.approx(SIDEREAL_DAY / 2, rel=0.01)
    after = spice_elements(fly_again("geostationary", north, 20.0, 290.0)[1], parse_time(north["stop_utc"]))
    assert_reached(after, "inclination", 0.25)
