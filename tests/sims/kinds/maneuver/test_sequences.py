"""Several burns, other orbit sources, the targeting modes, and a slot's next burn."""

import math

import numpy as np
import pytest

from deadband.formats import load
from deadband.kernel.constants import DAY, GM_EARTH
from deadband.kernel.earth.frames import subpoint
from deadband.kernel.time import parse_time
from support import INPUTS
from support.maneuvers import ORBITS, REPORT, demo
from support.scenarios import run

SLOT = {"longitude": "116 deg", "longitude_tolerance": "0.1 deg", "latitude_tolerance": "0.1 deg"}


def test_two_burns_make_a_hohmann_transfer(tmp_path):
    circular = ORBITS["geostationary"] | {"semi_major_axis": "42164 km", "eccentricity": 0.0}
    burns = [
        {"thrusters": "EAST", "ignition": "2024-03-01T01:00:00", "goal": {"apogee_height_change": "300 km"}},
        {"thrusters": "EAST", "ignition": "apogee", "goal": {"semi_major_axis": "42464 km"}},
    ]
    forces = {"gravity_degree": 0, "sun": False, "moon": False, "radiation_pressure": False}
    summary = run(tmp_path, demo("low", None) | {"orbit": circular, "burn": burns, "forces": forces}).summary
    hohmann = 1000 * (math.sqrt(GM_EARTH / 42164) - math.sqrt(GM_EARTH / 42464))
    assert summary["burn_count"] == 2
    assert summary["delta_v_m_s"]["total"] == pytest.approx(hohmann, rel=1e-3)
    assert summary["burns"][1]["fine"]["end_of_thrust"]["eccentricity"] < 1e-5
    assert summary["propellant_kg"] == pytest.approx(2460 * -math.expm1(-hohmann / 290 / 9.80665), rel=1e-3)


def test_coarse_and_fine_run_apart(tmp_path):
    def burn(targeting):
        scenario = demo("transfer", {"perigee_height": "6000 km"}, ignition="apogee", targeting=targeting)
        return run(tmp_path, scenario).summary["burns"][0]

    coarse, fine, iterated = map(burn, ("coarse", "fine", "iterated"))
    assert "fine" not in coarse and coarse["iterations"] == fine["iterations"] == 0 < iterated["iterations"]
    assert coarse["delta_v_m_s"] == pytest.approx(coarse["coarse"]["delta_v_m_s"])
    misses = [abs(each["goals"]["perigee_height_km"]["reached"] - 6000) for each in (coarse, fine, iterated)]
    assert misses[2] < 0.01 and misses[0] < 0.5 < misses[1]  # the finite burn loses what the impulse does not
    assert iterated["propellant_kg"] > fine["propellant_kg"] == pytest.approx(coarse["propellant_kg"])


def test_an_outside_ephemeris_is_followed_to_ignition(tmp_path):
    """It was made without the Sun and Moon, so our own integrator would leave it."""
    coast = demo("geostationary", None) | {"kind": "propagate", "burn": None, "duration": "3 d"}
    products = {"drop": ["plots", "report", "tle", "netcdf"]}
    run(tmp_path, coast | {"forces": {"sun": False, "moon": False}, "products": products}).write(
        tmp_path / "out"
    )
    scenario = demo(
        "low", {"drift_rate_change": "0.1 deg/d", "frame": "GCRF"}, "WEST", ignition="perigee", occurrence=2
    )
    scenario["orbit"] = {"file": "out/DEMO-GTO.oem"}
    pool, gaps = load(tmp_path / "out" / "DEMO-GTO.oem"), []
    for flown in (False, True):
        burn = run(tmp_path, scenario | {"propagate": flown}).summary["burns"][0]
        theirs = pool.state("DEMO-GTO", burn["start_utc"]).position_km
        gaps.append(np.linalg.norm(theirs - burn["fine"]["ignition"]["position_km"]))
        assert burn["change"]["drift_rate_deg_day"] == pytest.approx(0.1, abs=1e-5)
    assert gaps[0] < 1e-6 and gaps[1] > 1


def test_a_tle_serves_as_the_ephemeris(tmp_path):
    scenario = demo("low", {"semi_major_axis_change": "2 km"}, "EAST", ignition="descending-node")
    burn = run(tmp_path, scenario | {"orbit": {"file": str(INPUTS / "sar-1.tle")}}).summary["burns"][0]
    assert burn["change"]["semi_major_axis_km"] == pytest.approx(2, abs=1e-3)


def test_a_biased_attitude_turns_the_thrust(tmp_path):
    scenario = demo("geostationary", {"delta_v": "1 m/s"}, "EAST") | {"attitude": {"yaw": "30 deg"}}
    pushed = run(tmp_path, scenario).summary["burns"][0]["delta_v_rtn_m_s"]
    assert pushed == pytest.approx([0, math.sqrt(0.75), -0.5], abs=1e-5)


@pytest.mark.parametrize(("axis", "thrusters"), [("east-west", ["R1", "R2"]), ("north-south", ["A1", "A2"])])
def test_the_next_burn_for_a_slot_keeps_the_box(tmp_path, axis, thrusters):
    orbit = {
        "epoch": "1989-06-04T03:35:40",
        "semi_major_axis": "42164.55 km",
        "eccentricity": 0.0001371,
        "inclination": "0 deg",
        "raan": "81.9105 deg",
        "argument_of_perigee": "143.3117 deg",
        "mean_anomaly": "197.2714 deg",
    }
    changes = {
        "orbit": REPORT["orbit"] | orbit,
        "attitude": None,
        "burn": None,
        "slot": SLOT,
        "coast": "15 d",
    }
    result = run(tmp_path, REPORT | changes | {"goal": {"station_keeping": axis}})
    (burn,), path = result.summary["burns"], result._outcome.flights[0].trajectory
    assert not result.failed and burn["thrusters"] == thrusters
    assert result.summary["delta_v_m_s"][axis.replace("-", "_")] == pytest.approx(burn["delta_v_m_s"])
    leaves_after_days = 2.5 if axis == "east-west" else 30.2  # left alone
    assert parse_time(burn["start_utc"]) < path.start + leaves_after_days * DAY < path.stop
    tt = np.linspace(path.start, path.stop, 2000)
    latitude, longitude, _ = np.degrees(subpoint(tt, path.states(tt)))
    assert np.abs(longitude - 116 if axis == "east-west" else latitude).max() < 0.1
