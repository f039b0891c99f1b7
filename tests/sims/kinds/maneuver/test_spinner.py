"""Pulse phasing and precession, against the geometry and the gyroscope's law worked out by hand."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from deadband.kernel.earth.bodies import DEFAULT_BODIES
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.spacecraft.attitude import direction_of
from deadband.kernel.time import parse_time
from support.maneuvers import ORBITS, goes
from support.scenarios import run

# Made up. One jet on the rim pushes along the axis, and one at the centre of gravity pushes along body +x.
TOP = {
    "name": "TOP",
    "dry_mass": "400 kg",
    "propellant": "100 kg",
    "spin_rate": "30 rpm",
    "mass_properties": {"mass": [500, "kg"], "inertia_zz": [300, "kg m2"]},
    "thruster": [
        {"name": name, "position": [*place, "m"], "body_direction": way, "thrust": "5 N", "isp": "200 s"}
        | {"pulse_width": "30 deg", "electrical_delay": "0.05 s"}
        for name, place, way in [
            ("RIM", [1, 0, 0], [0, 0, 1]),
            ("SIDE", [0, 0, 0], [1, 0, 0]),
            ("SPIN", [1, 0, 0], [0, 1, 0]),
        ]
    ]
    + [
        {
            "name": "KICK",
            "direction": "steered",
            "solid_propellant": "200 kg",
            "isp": "280 s",
            "burn_time": "40 s",
        }
    ],
    "sensor": [
        {
            "name": "SUN",
            "target": "sun",
            "field": [20, 160, "deg"],
            "azimuth": "40 deg",
            "trigger": 0,
            "delay": "0.1 s",
        },
        {"name": "EARTH", "target": "earth", "field": [89, 91, "deg"]},
    ],
}
IGNITION = "2024-03-01T06:00:00"
SWEPT = math.sin(math.radians(15)) / math.radians(15)
PULSE_N_S = 5 * (2 / 12) * SWEPT


def top(folder, goal, thruster, orbit="geostationary", attitude=None, **burn):
    scenario = {
        "kind": "maneuver",
        "satellite": "TOP",
        "spacecraft": [TOP],
        "orbit": ORBITS[orbit],
        "goal": goal,
    }
    burn = {"thrusters": thruster, "mode": "pulsed", "ignition": IGNITION} | burn
    result = run(folder, scenario | {"burn": burn, "attitude": attitude})
    assert not result.failed, result.verdict
    return result.summary["burns"][0]


def axis_of(instant):
    return np.array(
        direction_of(
            *np.radians([instant["spin_axis"][f"{key}_deg"] for key in ("right_ascension", "declination")])
        )
    )


def test_a_sector_puts_the_push_where_the_delays_say(tmp_path):
    attitude = {"right_ascension": "0 deg", "declination": "90 deg", "frame": "GCRF"}
    burn = top(tmp_path, {"pulses": 10, "frame": "GCRF"}, "SIDE", attitude=attitude, sector=1000)
    sun = DEFAULT_BODIES.sun(parse_time(IGNITION)) - burn["fine"]["ignition"]["position_km"]
    # Body +x is 40 deg behind the sensor; 0.15 s of delays are 27 deg, and the centroid is 15 deg on.
    expected = math.degrees(math.atan2(sun[1], sun[0])) - 40 + 27 + 100 + 15
    x, y, _ = burn["thrust_direction"]["gcrf"]
    assert math.degrees(math.atan2(y, x)) % 360 == pytest.approx(expected % 360, abs=0.01)
    assert burn["delta_v_m_s"] == pytest.approx(10 * PULSE_N_S / 700, rel=1e-4)
    assert burn["propellant_kg"] == pytest.approx(10 * 5 * (2 / 12) / (200 * 9.80665))


def test_an_earth_sensor_fires_from_the_limb(tmp_path):
    burn = top(tmp_path, {"pulses": 200}, "SIDE", sensor="EARTH", direction=[0, 1, 0])
    limb = math.degrees(math.asin(6378.137 / np.linalg.norm(burn["fine"]["ignition"]["position_km"])))
    # From the Earth to along-track is 270 deg about the northern normal.
    assert burn["phasing"]["thrusters"]["SIDE"]["sector"] == pytest.approx(10 * (270 + limb - 9 - 15), abs=1)
    assert burn["delta_v_rtn_m_s"][1] == pytest.approx(200 * PULSE_N_S / 700, rel=1e-4)


@pytest.mark.parametrize("hold", ["inertial", "orbit"])
def test_pulses_that_follow_the_orbit_waste_nothing(tmp_path, hold):
    burn = top(
        tmp_path,
        {"pulses": 600},
        "SIDE",
        "low",
        direction=[0, 1, 0],
        hold=hold,
        ignition="2024-03-01T00:00:10",
    )
    half_arc = 600 * math.sqrt(398600.4 / 7050**3)
    share = 1 if hold == "orbit" else math.sin(half_arc) / half_arc
    assert burn["delta_v_rtn_m_s"][1] == pytest.approx(600 * PULSE_N_S / 700 * share, rel=4e-3)


def test_the_planned_sector_flies_the_planned_burn(tmp_path):
    planned = run(tmp_path, goes({"semi_major_axis_change": "-4 km", "eccentricity_change": 1e-4})).summary
    sector = planned["burns"][0]["phasing"]["thrusters"]["R1"]["sector"]
    flown = run(tmp_path, goes({"pulses": planned["pulses"]}, sector=sector, targeting="fine")).summary
    assert flown["burns"][0]["change"]["semi_major_axis_km"] == pytest.approx(-4, abs=0.015)
    assert flown["burns"][0]["change"]["eccentricity"] == pytest.approx(1e-4, abs=4e-7)


def test_a_push_along_the_axis_loses_nothing_to_the_sweep(tmp_path):
    burn = top(tmp_path, {"pulses": 3}, "RIM", sector=0)
    assert burn["delta_v_m_s"] == pytest.approx(3 * 5 * (2 / 12) / 700, rel=1e-4)


def test_torque_about_the_axis_changes_the_rate(tmp_path):
    burn = top(tmp_path, {"pulses": 20}, "SPIN", direction=[0, 1, 0])
    gained = burn["fine"]["end_of_thrust"]["spin_axis"]["spin_rate_rpm"] - 30
    open_s = burn["duration_s"] / 12
    assert gained * math.tau / 60 == pytest.approx(5 * open_s / 300, rel=1e-3)


@pytest.mark.parametrize("aim", [(100, 80), (300, 60), (170, 30)])
def test_a_reorientation_holds_when_flown_pulse_by_pulse(tmp_path, aim):
    burn = top(tmp_path, {"spin_axis": [*aim, "deg"]}, "RIM")
    axis, tt = axis_of(burn["fine"]["ignition"]), parse_time(IGNITION)
    # From the sensor's pulse, through the sector and the delays, to the centroid.
    phase = math.radians(burn["phasing"]["thrusters"]["RIM"]["sector"] / 10 - 40 + 27 + 15)
    middle = np.mean([burn["fine"][key]["position_km"] for key in ("ignition", "end_of_thrust")], axis=0)
    sun = rotation_to(tt, "TOD") @ DEFAULT_BODIES.sun(tt + burn["duration_s"] / 2) - middle
    for _ in range(burn["pulses"]):
        side = np.cross(np.cross(axis, sun), axis)
        arm = Rotation.from_rotvec(phase * axis).apply(side / np.linalg.norm(side))
        momentum = 300 * math.pi * axis + np.cross(arm, PULSE_N_S * axis)
        axis = momentum / np.linalg.norm(momentum)
    wanted = direction_of(*np.radians(aim))
    assert math.degrees(np.linalg.norm(axis - wanted)) < 0.12
    one_pulse = PULSE_N_S / (300 * math.pi)
    assert np.linalg.norm(axis_of(burn["fine"]["end_of_thrust"]) - wanted) < 0.51 * one_pulse
    assert burn["coarse"]["pulses"] == pytest.approx(
        math.radians(burn["coarse"]["rhumb_line_deg"]) / one_pulse, abs=1
    )
    assert burn["coarse"]["rhumb_line_deg"] >= burn["coarse"]["precession_deg"]


def test_a_solid_motor_burns_whole_and_is_aimed_at_two_goals(tmp_path):
    goal = {"perigee_height": "9000 km", "inclination": "2 deg"}
    burn = top(tmp_path, goal, "KICK", "transfer", mode="steady", ignition="apogee")
    assert burn["duration_s"] == 40
    assert burn["propellant_kg"] == pytest.approx(200)
    assert burn["delta_v_m_s"] == pytest.approx(280 * 9.80665 * math.log(700 / 500), rel=2e-3)
    end = burn["fine"]["end_of_thrust"]
    assert (end["perigee_height_km"], end["inclination_deg"], end["mass_kg"]) == pytest.approx((9000, 2, 500))
    assert burn["turn_deg"] == pytest.approx(90, abs=45)
