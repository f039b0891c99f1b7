"""Each way of asking for the wrong thing has its own message, with its file and line."""

import pytest

from deadband.kernel.errors import InputError
from support.maneuvers import REPORT, demo, goes
from support.scenarios import run

RAISE = {"semi_major_axis_change": "5 km"}
AT = "2024-03-01T01:00:00"


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (
            demo("low", RAISE, "EASTT"),
            r"burn.thrusters: DEMO-GTO has no thruster 'EASTT'. Did you mean 'EAST'",
        ),
        (demo("low", RAISE, ["EAST", "east"]), "named twice"),
        (demo("low", RAISE, ["EAST", "WEST"]), "no net push"),
        (demo("low", RAISE, "EAST", mode="pulsed"), "burn.mode: DEMO-GTO is three-axis stabilised"),
        (demo("low", RAISE, "WEST"), "goal: the goal is impossible for WEST"),
        (demo("low", {"perigee_height": "2000 km"}, ignition="apogee"), r"impossible .* km high"),
        (demo("low", {"eccentricity_change": -0.5}), "impossible"),
        (demo("low", {"inclination": "97 deg", "raan": "31 deg"}, ignition=AT), "impossible"),
        (
            demo("low", RAISE | {"inclination_change": "1 deg"}, "EAST", ignition=AT),
            "over-determined: it sets 2",
        ),
        (demo("low", RAISE | {"drift_rate": "1 deg/d"}), "over-determined: semi_major_axis and drift_rate"),
        (demo("low", RAISE | {"semi_major_axis": "7000 km"}), "over-determined"),
        (demo("low", RAISE | {"delta_v": [1, 2, 3, "m/s"]}), "over-determined"),
        (demo("low", {"pulses": 3, "duration": "3 s"}), "over-determined: duration and pulses"),
        (demo("low", {"delta_v": [0, 1, 1, "m/s"]}, "EAST"), "over-determined.*turn = true"),
        (demo("low", {"eccentricity": 0, "argument_of_perigee": "3 deg"}), "circular orbit has no perigee"),
        (demo("low", {"apogee_height": "500 km", "perigee_height": "600 km"}), "above apogee_height"),
        (demo("low", {"semi_major_axis_change": "0 km"}), "met without a burn"),
        (demo("low", None), "has no goal"),
        (demo("low", {"delta_v": "1 m/s"}), "leaves its direction open"),
        (demo("low", {"delta_v": "1 m/s"}, None), "which way to push"),
        (demo("low", {"delta_v": "1 m/s"}, "EAST", direction=[0, 0, 1]), "not the stated direction"),
        (demo("low", {"pulses": 4}, "EAST"), 'needs mode = "pulsed"'),
        (demo("low", {"spin_axis": [1, 2, "deg"]}), "needs a spinner"),
        (demo("low", RAISE, ignition="node"), "burn.ignition: .* the goal sets no plane"),
        (demo("low", RAISE, ignition="apogy"), "Did you mean 'apogee'"),
        (demo("low", RAISE, ignition="2024-02-01T00:00:00"), "when the burn can first start"),
        (demo("low", RAISE, ignition="2024-03-01T00:00:01", timing="centre"), "would start at"),
        (demo("low", RAISE, ignition="longitude"), "longitude goes with"),
        (demo("low", {"station_keeping": "east-west"}, None), r"needs \[slot\]"),
        (demo("low", RAISE) | {"tanks": {"pressure": "20 bar"}}, "tanks: DEMO-GTO has no tanks"),
        (demo("low", RAISE) | {"constraints": {"min_gain": "1 dB"}}, "min_gain needs station"),
        (
            REPORT | {"tanks": {"pressure": "20 bar", "tank": [{"name": "TANK4"}]}},
            "tanks: GOES-5 has no tank 'TANK4'",
        ),
        (REPORT | {"tanks": {"pressure": "20 psia"}}, "TANK1 is empty at"),
        (REPORT | {"tanks": None, "propellant": "200 kg"}, "propellant: tank TANK. has no room"),
        (REPORT | {"attitude": {"spin_rate": "10 rpm"}}, "calibrated from 50 to 100 rpm"),
        (goes({"drift_rate_change": "0.00005 deg/d"}), "less than half a pulse"),
        (goes(RAISE, sensor="SUN3"), "burn.sensor: GOES-5 has no sensor 'SUN3'"),
        (
            goes({"duration": "3 h"}, thrusters=["A1", "A2"], mode="steady", inlet_pressure="5 psia"),
            "inlet pressure",
        ),
    ],
)
def test_refusal(tmp_path, scenario, message):
    with pytest.raises(InputError, match=message) as refusal:
        run(tmp_path, scenario)
    assert "scenario.toml, line " in str(refusal.value)


def test_tolerance_accepts_the_nearest_burn(tmp_path):
    goal = {"delta_v": [0, 1, 0.01, "m/s"], "tolerance": "0.02 m/s"}
    burn = run(tmp_path, demo("low", goal, "EAST")).summary["burns"][0]
    assert burn["delta_v_rtn_m_s"] == pytest.approx([0, 1, 0], abs=1e-5)
