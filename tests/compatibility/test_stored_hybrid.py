"""Stored files of a satellite with two feeds and no tanks, gimballed thrusters and scale factors, and of missions.

end-of-hybrid-cycle.toml and hybrid-ephemeris.nc were written by one run of hybrid-cycle.toml.
"""

import math
from pathlib import Path

import numpy as np
import pytest

from deadband import formats, sims
from deadband.kernel import DeadbandWarning
from deadband.kernel.time import parse_time
from support.files import data_of

SAMPLES = Path(__file__).parent / "format-1"
END_STATE = SAMPLES / "end-of-hybrid-cycle.toml"
(SAVED,) = data_of(END_STATE)["state"]


def number(quantity):
    return float(quantity.split()[0])


def by_name(result):
    return {feed["name"]: feed for feed in result.summary["feeds"]}


@pytest.mark.parametrize("name", ["hybrid.toml", "hybrid.nc"])
def test_feeds_power_and_gimbals(name):
    design = formats.load(SAMPLES / name).spacecraft["ARMS"]
    assert (design.propellant_kg, design.propulsion_power_w) == (680, 3000)
    assert design.feed("BIPROP").fuel_and_oxidiser_kg(530) == pytest.approx((200, 330))
    arm = design.thruster("ARM-S")
    assert (arm.feed, arm.power_w, arm.isp_s) == ("XENON", 2000, 1600)
    assert (arm.thrust_n, arm.gimbal) == pytest.approx((0.12, math.radians(20)))


def test_the_end_state_gives_its_feeds_its_scale_factors_and_its_pending_burns_with_their_aim():
    changes = {"start": SAVED["epoch"], "duration": "2 d", "orbit.file": END_STATE}
    scenario = data_of(SAMPLES / "hybrid-cycle.toml")
    del scenario["scale_factors"]
    scenario["kernels"] = [SAMPLES / "hybrid.toml"]
    result = sims.run(scenario, changes)
    assert result.summary["warnings"] == []
    assert result.summary["scale_factors"] == {
        "EAST": {"factor": 0.98, "sigma": None},
        "ARM-N": {"factor": 1.03, "sigma": 0.004},
    }
    assert {name: feed["loaded_kg"] for name, feed in by_name(result).items()} == pytest.approx(
        {tank["name"]: number(tank["propellant"]) for tank in SAVED["tanks"]["tank"]}
    )
    pending = SAVED["planner"]["pending"]
    assert len(pending) == 2
    for burn, stored in zip(result.burns.itertuples(), pending, strict=True):
        assert [burn.thrusters] == stored["thrusters"]
        centre = parse_time(burn.start_utc.isoformat()) + burn.duration_s / 2
        assert centre == pytest.approx(parse_time(stored["centre"]), abs=0.01)
        pushed = burn.dv_radial_m_s, burn.dv_along_m_s, burn.dv_normal_m_s
        assert pushed == pytest.approx(number(stored["delta_v"]) * np.array(stored["direction"]), abs=1e-5)
        assert abs(stored["direction"][2]) > 0.95  # the arm is far from its stated direction


def test_the_ephemeris_is_whole_and_ends_in_the_end_state():
    pool = formats.load(SAMPLES / "hybrid-ephemeris.nc")
    assert pool.coverage("ARMS") == [("2021-03-01T00:00:00.000000", "2021-03-09T12:00:00.000000")]
    state, segments = pool.state("ARMS", SAVED["epoch"]), pool.orbit("ARMS").segments
    assert state.position_km == pytest.approx(SAVED["position"][:3], abs=1e-6)
    assert state.velocity_km_s == pytest.approx(SAVED["velocity"][:3], abs=1e-9)
    assert len(segments) == 11  # five burns, and the coasts about them
    assert (segments[0].mass_kg[0], segments[-1].mass_kg[-1]) == pytest.approx((2680, number(SAVED["mass"])))


def test_a_mission_takes_each_feeds_allowances():
    result = sims.run(SAMPLES / "hybrid-mission.toml")
    assert not result.failed and [row["phase"] for row in result.summary["budget"]] == ["service", "coast"]
    biprop, xenon = by_name(result).values()
    assert (biprop["residual_kg"], xenon["residual_kg"]) == pytest.approx((0.02 * 530, 4))
    assert biprop["attitude_control_kg"] == pytest.approx(1.5 * 2 / 365.25 + 0.5)
    assert xenon["used_kg"] > 0.05 and xenon["margin_kg"] == pytest.approx(0.1 * xenon["used_kg"], rel=1e-3)


def test_a_mission_is_sized():
    with pytest.warns(DeadbandWarning, match="one draw"):
        summary = sims.run(SAMPLES / "mission.toml").summary
    assert summary["status"] == "done" and [row["phase"] for row in summary["budget"]] == [
        "transfer",
        "service",
    ]
    assert summary["launch_mass_kg"] == pytest.approx(1972.7, abs=3)
