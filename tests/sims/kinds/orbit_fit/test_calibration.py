"""Burns and scale factors from simulated ranging, and the loop of plan, flight and fit that they close."""

import re
from pathlib import Path

import numpy as np
import pytest

from deadband import formats
from deadband.kernel import InputError
from support.operations import FIRST, KEEP, LAST_PLAN, RANGING, burns_in, step, told

BIASES = {"SOUTH": 0.03, "EAST": 0.03, "WEST": -0.03}
FIT = {"kind": "orbit-fit", "fit": {"estimate": ["burns"]}}
SIMULATED = {**FIT, "orbit": {"file": LAST_PLAN}, "maneuvers": True, "duration": "4 d", "simulation": RANGING}


@pytest.mark.slow
def test_the_loop_finds_thrusters_3_percent_off_and_holds_the_box(tmp_path):
    """Only the truth's own run knows the bias. The fit sees ranges, and the planner sees the fit."""
    truth, errors = "plan-0/GEO-2-plan.opm", {"burn_bias": BIASES}
    step(tmp_path, "plan-0", FIRST)
    for cycle in range(3):
        plan = f"plan-{cycle}"
        flight = {"kind": "propagate", "orbit": {"file": truth}, "duration": "7 d", "errors": errors}
        step(tmp_path, f"true-{cycle}", {**flight, "maneuvers": f"{plan}/burns.csv"})
        truth, path = f"true-{cycle}/end-state.toml", f"true-{cycle}/GEO-2.oem"
        seen = {"kind": "orbit-fit", "orbit": {"file": path}, "duration": "7 d"}
        step(tmp_path, "seen", {**seen, "simulation": {**RANGING, "seed": cycle}})
        keys = {"orbit": {"file": f"{plan}/GEO-2-plan.opm"}, "tracking": [{"file": "seen/tracking.tdm"}]}
        fit = step(tmp_path, "fit", {**FIT, **keys, "maneuvers": f"{plan}/burns.csv" if cycle else True})
        after = step(
            tmp_path,
            f"plan-{cycle + 1}",
            {**KEEP, "orbit": {"file": "fit/GEO-2.opm"}},
            [f"{plan}/end-state.toml"],
        )
        assert not (fit.failed or after.failed)
        pool = formats.load(tmp_path / path)
        start = np.datetime64("2026-02-24") + np.timedelta64(7 * cycle, "D")
        x, y, z = pool.state(
            "GEO-2", start + np.arange(0, 7 * 1440, 10).astype("m8[m]"), frame="ITRF"
        ).position_km.T
        offsets = np.abs(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T - [128.2, 0])
        assert offsets.max() < 0.05
    found = after.summary["scale_factors"]
    assert {"SOUTH", "WEST"} <= set(found)
    for name, each in found.items():
        assert each["factor"] == pytest.approx(1 + BIASES[name], abs=0.002)
    assert found["SOUTH"]["sigma"] == pytest.approx(0.0103 / 3**0.5, rel=0.05)
    # The last cycle's burns were planned with the factors, so they gave what was planned, and the mass is known.
    for planned, true in zip(burns_in(tmp_path / "plan-2"), burns_in(tmp_path / "true-2"), strict=True):
        assert float(true["delta_v_m_s"]) == pytest.approx(float(planned["delta_v_m_s"]), rel=0.003)
    assert fit.summary["propellant_left_kg"] == pytest.approx(float(true["mass_kg"]) - 1500, abs=0.005)


@pytest.mark.slow
def test_burns_of_random_size_and_direction_are_found_within_their_sigmas(tmp_path):
    errors, scores = {"burn_bias": "-3 %", "burn_size": "1 %", "burn_direction": "1 deg"}, []
    for seed in range(4):
        keys = {"errors": {**errors, "seed": seed}}
        fit = step(tmp_path, "fit", {**SIMULATED, **keys, "simulation": {**RANGING, "seed": seed}}).summary
        flight = {"kind": "propagate", "orbit": {"file": LAST_PLAN}, "maneuvers": True, "duration": "4 d"}
        step(tmp_path, "true", {**flight, **keys})
        assert fit["true_error"]["chi_square"] < 23
        for found, true in zip(fit["estimated_burns"], burns_in(tmp_path / "true"), strict=True):
            ours, theirs = (
                np.array([float(each[f"dv_{axis}_m_s"]) for axis in ("radial", "along", "normal")])
                for each in (found, true)
            )
            scores.append((found["delta_v_m_s"] - float(true["delta_v_m_s"])) / found["sigma_delta_v_m_s"])
            turn = np.degrees(
                np.arccos(min(ours @ theirs / np.linalg.norm(ours) / np.linalg.norm(theirs), 1))
            )
            assert turn < 4 * found["sigma_direction_deg"]
        assert all(abs(each["factor"] - 0.97) < 3 * each["sigma"] for each in fit["scale_factors"].values())
    assert 0.4 < np.std(scores) < 1.8


def test_another_tools_plan_is_laid_to_the_thrusters_that_push_that_way(tmp_path):
    text = re.sub("COMMENT.*", "", Path(LAST_PLAN).read_text())
    (tmp_path / "bare.opm").write_text(text)
    keys = {"orbit": {"file": "bare.opm"}, "errors": {"burn_bias": "3 %"}}
    found = step(tmp_path, "fit", {**SIMULATED, **keys}).summary["scale_factors"]
    assert {name: each["factor"] for name, each in found.items()} == pytest.approx(
        {"SOUTH": 1.03, "WEST": 1.03}, abs=0.006
    )


def test_burns_that_an_end_state_has_paid_for_are_not_paid_for_twice(tmp_path):
    plan = step(tmp_path, "plan", FIRST).summary
    keys = {"orbit": {"file": "plan/GEO-2.oem"}, "maneuvers": "plan/burns.csv", "duration": "7 d"}
    fit = step(tmp_path, "fit", {**SIMULATED, **keys}, ["plan/end-state.toml"]).summary
    assert fit["propellant_left_kg"] == pytest.approx(plan["propellant_left_kg"], abs=0.005)
    assert fit["scale_factors"]["WEST"]["factor"] == pytest.approx(1, abs=0.003)


def test_a_burn_that_never_fired_gives_no_scale_factor(tmp_path):
    coast = {"kind": "orbit-fit", "orbit": {"file": LAST_PLAN}, "duration": "4 d", "simulation": RANGING}
    step(tmp_path, "seen", coast)
    keys = {"orbit": {"file": LAST_PLAN}, "maneuvers": True, "tracking": [{"file": "seen/tracking.tdm"}]}
    result = step(tmp_path, "fit", {**FIT, **keys})
    assert all(abs(each["of_planned"]) < 0.02 for each in result.summary["estimated_burns"])
    assert (
        told(result, "failed thruster")
        and "scale_factors" not in (tmp_path / "fit/end-state.toml").read_text()
    )


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"maneuvers": None}, "no burns to estimate"),
        ({"fit": {"model": "sgp4"}}, "SGP4 knows neither burns"),
        ({"fit": {}, "prior": {"burn_size": "2 %"}}, 'needs "burns" in fit.estimate'),
        ({"errors": {"burn_bias": {"NORTH": "1 %"}}}, "(?i)no thruster 'north'"),
        ({"errors": {"burn_bias": 3}}, "outside -50% to 50%"),
        ({"scale_factors": {"EAST": 103}}, "scale_factors"),
    ],
)
def test_what_cannot_be_calibrated_is_refused(tmp_path, keys, fault):
    with pytest.raises(InputError, match=fault):
        step(tmp_path, "fit", {**SIMULATED, **keys})
