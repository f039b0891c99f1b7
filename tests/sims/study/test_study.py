"""Sweeps, draws, statistics and products, against the rocket equation, scipy and xarray."""

import json
import math

import numpy as np
import pytest
import xarray
from scipy import stats

from deadband import sims
from deadband.kernel.errors import DeadbandWarning
from deadband.sims.study import worker
from deadband.sims.study.findings import chance_interval
from support import deadband
from support.files import rows_of
from support.studies import fly_here, write_study

EXHAUST_M_S = 290 * 9.80665
NO_PLOTS = ("--set", 'products.drop=["plots"]')
SCATTER = 'scatter."burn.1.duration" = "10 %"\n'


@pytest.fixture
def flown(monkeypatch, tmp_path):
    return fly_here(monkeypatch, tmp_path / "worker")


def test_a_sweep_with_scatter_obeys_the_rocket_equation_in_every_row(flown, tmp_path):
    study = 'runs = 20\nsweep.spacecraft.DEMO.dry_mass = { from = "1 t", to = "2000 kg", count = 3 }\n'
    done = deadband("run", write_study(tmp_path, study + SCATTER), "--out", tmp_path / "out", "--json")
    assert done.status == 0, done.err
    table = xarray.load_dataset(tmp_path / "out/study.nc")
    assert table.set_spacecraft_DEMO_dry_mass.values.tolist() == [1] * 20 + [1.5] * 20 + [2] * 20
    assert (table.set_spacecraft_DEMO_dry_mass.units, table.delta_v_m_s_total.units) == ("t", "m/s")
    seconds, mass = table.set_burn_1_duration.values, 1000 * table.set_spacecraft_DEMO_dry_mass.values + 300
    expected = EXHAUST_M_S * np.log(mass / (mass - 20 * seconds / EXHAUST_M_S))
    assert table.delta_v_m_s_total.values == pytest.approx(expected, rel=2e-5)  # whole milliseconds
    assert (seconds[:20] == seconds[40:]).all(), "every case meets the same draws"
    told = done.json["cases"][1]["percentiles"]["delta_v_m_s.total"]
    assert [told["p5"], told["p50"], told["p95"]] == pytest.approx(
        np.percentile(expected[20:40], [5, 50, 95]), rel=2e-5
    )
    names = {"spread.png", "sweep-1.png", "scatter-1.png", "runs.csv", "percentiles.csv", "study.nc"}
    assert {path.name for path in (tmp_path / "out").iterdir()} == names | {"report.html", "summary.json"}
    assert {each["file"] for each in done.json["inputs"]} == {"study.toml", "fleet.toml", "demo.toml"}


def test_one_run_can_be_flown_again_alone(flown, tmp_path):
    path = write_study(tmp_path, "runs = 3\n" + SCATTER)
    spread = sims.run(path).summary["percentiles"]["delta_v_m_s.total"]
    alone = [sims.run(path, {"study.only": number}).summary["delta_v_m_s"]["total"] for number in (1, 2, 3)]
    assert sorted(alone) == [spread["min"], spread["p50"], spread["max"]]


def test_runs_that_fail_are_reported_and_the_rest_kept(flown, tmp_path, monkeypatch):
    def faulty(context, overrides, basis, real=worker.run_once):
        if context.document.data["burn"][0]["thruster"] == "EAST":
            raise ZeroDivisionError("a fault")
        return real(context, overrides, basis)

    monkeypatch.setattr(worker, "run_once", faulty)
    path = write_study(tmp_path, 'sweep."burn.1.thruster" = ["NORTH", "=NONE", "EAST", "SOUTH"]')
    done = deadband("run", path, "--out", tmp_path / "out", "--json", *NO_PLOTS)
    assert (done.status, done.json["done_count"], done.json["error_count"]) == (1, 2, 2)
    refused, crashed = done.json["failures"]
    assert refused["run"] == 2 and refused["message"].startswith(f"{path}, line 16: burn[1]")
    assert (crashed["status"], crashed["message"]) == ("crashed", "ZeroDivisionError: a fault")
    rows = rows_of(tmp_path / "out/runs.csv")
    assert [bool(row["delta_v_m_s_total"]) for row in rows] == [True, False, False, True]
    assert rows[1]["set_burn_1_thruster"] == "'=NONE"


def test_a_run_cut_short_does_not_flatter_the_budget(flown, tmp_path):
    path = write_study(tmp_path, 'sweep.propellant = ["1 kg", "100 kg"]')
    result = sims.run(path, {"burn.1.every": "6 h"})
    spread = result.summary["percentiles"]["propellant_kg"]
    assert result.failed and result.summary["failed_count"] == 1
    assert (spread["count"], spread["min"]) == (1, pytest.approx(3 * 2000 / EXHAUST_M_S))


def test_draws_that_cannot_differ_are_pointed_out(flown, tmp_path):
    with pytest.warns(DeadbandWarning, match="every draw gave the same"):
        sims.run(write_study(tmp_path, "runs = 2"))


def test_a_sweep_can_name_other_files(flown, tmp_path):
    path = write_study(tmp_path, f"sweep.kernels = [[\"../parts/fleet.toml\"], ['{tmp_path}/light.toml']]")
    demo = (tmp_path / "parts/more/demo.toml").read_text()
    (tmp_path / "light.toml").write_text(demo.replace("1200 kg", "450 kg"))
    heavy, light = (
        case["percentiles"]["delta_v_m_s.total"]["p50"] for case in sims.run(path).summary["cases"]
    )
    assert light / heavy == pytest.approx(2, rel=1e-3)


def test_an_interrupted_study_resumes_with_the_same_figures(monkeypatch, tmp_path):
    path, out = write_study(tmp_path, "runs = 6\n" + SCATTER), tmp_path / "out"
    fly_here(monkeypatch, tmp_path, stop_after=4)
    stopped = deadband("run", path, "--out", out)
    assert stopped.status not in (0, 1, 2) and "after 4 of 6 runs" in stopped.err
    (checkpoint,) = out.iterdir()
    checkpoint.write_bytes(checkpoint.read_bytes()[:-20])  # as a kill in mid-line leaves it
    flown = fly_here(monkeypatch, tmp_path)
    resumed = deadband("run", path, "--out", out, "--json", *NO_PLOTS)
    assert flown == [4, 5, 6] and not checkpoint.exists()
    assert resumed.json["percentiles"] == sims.run(path).summary["percentiles"]


def test_a_checkpoint_serves_more_runs_but_not_changed_inputs(flown, tmp_path):
    path, kept = write_study(tmp_path, "runs = 2\n" + SCATTER), tmp_path / "kept.jsonl"
    sims.run(path, checkpoint=kept)
    sims.run(path, {"study.runs": 3}, checkpoint=kept)
    assert flown == [1, 2, 3]
    demo = tmp_path / "parts/more/demo.toml"
    demo.write_text(demo.read_text().replace("1200 kg", "1300 kg"))
    sims.run(path, checkpoint=kept)
    assert flown == [1, 2, 3, 1, 2]
    with pytest.raises(ValueError, match="not a study's checkpoint"):
        sims.run(path, checkpoint=demo)
    assert "1300 kg" in demo.read_text() and json.loads(kept.read_text().splitlines()[-1])


@pytest.mark.parametrize(("hits", "trials"), [(0, 100), (1, 100), (37, 200), (5, 5)])
def test_the_interval_of_a_chance_is_scipys(hits, trials):
    expected = stats.binomtest(hits, trials).proportion_ci(0.95, "exact")
    assert chance_interval(hits, trials) == pytest.approx(tuple(expected), abs=1e-9)
    assert math.isclose(chance_interval(0, 100)[1], 1 - 0.025**0.01)
