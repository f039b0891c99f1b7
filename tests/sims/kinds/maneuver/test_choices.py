"""What the planner chooses where the scenario leaves it free, against two-body closed forms."""

import math

import pytest

from deadband.kernel import DeadbandWarning
from deadband.kernel.constants import GM_EARTH
from support.maneuvers import ORBITS, demo
from support.scenarios import run


@pytest.mark.parametrize("goal", ["plane_change", "inclination_change"])
def test_thrusters_too_weak_for_one_push_give_way_to_the_engine(tmp_path, goal):
    result = run(tmp_path, demo("low", {goal: "0.5 deg"}, None))
    (burn,) = result.summary["burns"]
    assert not result.failed and burn["thrusters"] == ["APOGEE"]
    assert burn["delta_v_m_s"] == pytest.approx(
        1000 * math.sqrt(GM_EARTH / 7100) * math.radians(0.5), rel=0.03
    )


def test_a_small_burn_still_needs_no_turn(tmp_path):
    result = run(tmp_path, demo("low", {"semi_major_axis_change": "1 km"}, None))
    assert result.summary["burns"][0]["thrusters"] == ["EAST"]


@pytest.mark.parametrize(("apsis", "thruster"), [("apogee", "EAST"), ("perigee", "WEST")])
def test_a_fixed_thruster_makes_a_circle_at_an_apsis(tmp_path, apsis, thruster):
    orbit = ORBITS["geostationary"] | {"eccentricity": 0.004}
    result = run(tmp_path, demo("low", {"eccentricity": 0}, thruster, ignition=apsis) | {"orbit": orbit})
    (burn,) = result.summary["burns"]
    assert not result.failed and burn["fine"]["end_of_thrust"]["eccentricity"] < 1e-7
    assert burn["delta_v_m_s"] == pytest.approx(1000 * math.sqrt(GM_EARTH / 42150) * 0.004 / 2, rel=0.04)


def test_a_slots_next_burn_tells_if_the_other_axis_leaves_first(tmp_path):
    orbit = ORBITS["geostationary"] | {"inclination": "0 deg", "eccentricity": 0.0}  # it drifts east
    slot = {"longitude": "160.8 deg", "longitude_tolerance": "0.5 deg", "latitude_tolerance": "0.05 deg"}
    scenario = demo("low", {"station_keeping": "north-south"}, None) | {"orbit": orbit, "slot": slot}
    with pytest.warns(DeadbandWarning, match="leaves the box in longitude from 2024-03-0[2-5]"):
        run(tmp_path, scenario)
