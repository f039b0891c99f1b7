"""Studies of the kinds that have errors in the loop."""

import csv

import pytest

from deadband import sims
from support import INPUTS, deadband
from support.studies import SCENARIO, fly_here, write_study

ERRORS = {"burn_size": "2 %", "burn_direction": "0.5 deg"}


@pytest.fixture(autouse=True)
def here(monkeypatch, tmp_path):
    fly_here(monkeypatch, tmp_path / "worker")


def test_the_chance_of_leaving_the_box_counts_the_runs_that_left(tmp_path):
    settings = [
        "duration=30 d",
        "study.runs=3",
        'study.sweep.slot.longitude_tolerance=["0.004 deg", "0.05 deg"]',
    ]
    settings += ["errors.burn_size=2 %", 'products.drop=["plots"]']
    options = [word for setting in settings for word in ("--set", setting)]
    done = deadband("run", INPUTS / "keep-cycle.toml", "--out", tmp_path / "out", "--json", *options)
    tight, wide = done.json["cases"]
    assert done.status == 1 and (tight["left_box_probability"], wide["left_box_probability"]) == (1, 0)
    assert wide["percentiles"]["life_years"]["p5"] < wide["percentiles"]["life_years"]["p95"]
    last = list(csv.DictReader((tmp_path / "out/runs.csv").read_text().splitlines()))[-1]
    keys = {"duration": "30 d", "errors": {"burn_size": "2 %", "seed": int(last["seed"])}}
    alone = sims.run(INPUTS / "keep-cycle.toml", keys).summary["delta_v_m_s"]["total"]
    assert alone == pytest.approx(float(last["delta_v_m_s_total"]), rel=1e-11)


def test_a_transfer_with_errors_of_injection_and_of_its_burns():
    study = {"runs": 2, "scatter": {"orbit.inclination": "0.05 deg"}}
    summary = sims.run(INPUTS / "transfer.toml", {"errors": ERRORS, "study": study}).summary
    spread = summary["percentiles"]["delta_v_m_s.total"]
    assert summary["done_count"] == 2 and 1450 < spread["min"] < spread["max"] < 1560


def test_the_scenario_that_is_followed_is_sent_and_drawn_anew(tmp_path):
    path = write_study(tmp_path, "")
    first = (INPUTS / "keep-cycle.toml").read_text().replace("365.25 d", "10 d")
    (tmp_path / "parts/more/first.toml").write_text(first + '[errors]\nburn_size = "2 %"\n')
    opening = SCENARIO[: SCENARIO.index("[orbit]")]
    path.write_text(opening + 'follows = "../parts/more/first.toml"\n[study]\nruns = 2')
    spread = sims.run(path).summary["percentiles"]["delta_v_m_s.total"]
    assert spread["count"] == 2 and spread["min"] < spread["max"]
