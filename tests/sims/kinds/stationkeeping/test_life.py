"""The life that a short run foretells, against the rocket equation and the free drifts."""

import math

import pytest

from deadband import sims
from deadband.kernel import DeadbandWarning
from support import INPUTS
from support.keeping import keep
from support.scenarios import write

FREE_NORTH_SOUTH, FREE_EAST_WEST = 48.17, 1.905  # m/s in 2021, from Orekit
MEAN_NORTH_SOUTH = 45.6  # over the Moon's 18.6 years: 0.85 deg a year
TILTED = {
    "epoch": "2021-01-01T00:00:00",
    "frame": "TOD",
    "semi_major_axis": "42165 km",
    "eccentricity": 0.0,
    "inclination": "0.5 deg",
    "raan": "0 deg",
    "argument_of_perigee": "0 deg",
    "mean_anomaly": "229.06 deg",
}


def test_entering_the_box_is_paid_once(tmp_path):
    first = {
        "kind": "stationkeeping",
        "kernels": [str(INPUTS / "demo.toml")],
        "satellite": "DEMO",
        "duration": "66 d",
        "orbit": TILTED,
        "slot": {
            "longitude": "128.2 deg",
            "longitude_tolerance": "0.1 deg",
            "latitude_tolerance": "0.05 deg",
        },
        "strategy": {"acquisition": "10 d"},
    }
    summary = sims.run(write(tmp_path, first, "keep.toml")).summary
    turn = 3074.7 * math.radians(0.5)
    assert summary["acquisition_delta_v_m_s"] == pytest.approx(turn, rel=0.12)
    tank, yearly = 290 * 9.80665 * math.log(1500 / 1200), FREE_NORTH_SOUTH + FREE_EAST_WEST
    assert summary["life_years"] == pytest.approx((tank - turn) / yearly, rel=0.1)
    chain = sims.run(write(tmp_path, {"kind": "disposal", "follows": "keep.toml"})).summary
    assert chain["life_years"] == pytest.approx(summary["life_years"] - 10 / yearly, abs=0.05)


def test_a_run_that_lives_on_the_boxs_room_is_charged_for_cant():
    summary = keep("keep-electric", duration="14 d", strategy__name="deadband").summary
    tank = 1600 * 9.80665 * math.log(2000 / 1850)
    assert summary["life_years"] == pytest.approx(tank * 0.76 / MEAN_NORTH_SOUTH, rel=0.05)


def test_a_turn_that_is_not_paid_for_is_told_of():
    attitude = {"right_ascension": "30 deg", "declination": "-80 deg"}
    with pytest.warns(
        DeadbandWarning, match=r"spin axis of GOES-5 is (9\.9|10\.[01]) deg from the orbit normal"
    ):
        keep(satellite="GOES-5", attitude=attitude, duration="1 d")
