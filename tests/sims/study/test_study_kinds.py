"""Studies of the kinds that have errors in the loop."""

import math
import shutil

import pytest

from deadband import sims
from deadband.formats.base.document import Document
from deadband.formats.loading import Loader
from deadband.sims.study.bundle import Bundle
from deadband.sims.study.plan import Run
from deadband.sims.study.worker import fly
from support import INPUTS, deadband
from support.files import rows_of
from support.scenarios import write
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
    last = rows_of(tmp_path / "out/runs.csv")[-1]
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


@pytest.fixture
def chain(tmp_path):
    """Ten days on station, twice; the files name each other by absolute paths."""
    home = tmp_path / "home"
    home.mkdir()
    shutil.copy(INPUTS / "demo.toml", home)
    slot = {"longitude": "128.2 E", "longitude_tolerance": "0.05 deg", "latitude_tolerance": "0.05 deg"}
    keep = {"kind": "stationkeeping", "duration": "10 d", "slot": slot}
    first = keep | {"kernels": [str(home / "demo.toml")], "satellite": "DEMO", "start": "2021-01-01"}
    return write(home, keep | {"follows": str(write(home, first, "first.toml"))})


def test_a_worker_flies_a_chain_without_our_disk(chain, tmp_path):
    loader = Loader()
    bundle = Bundle.gather(Document.read(loader.source(chain)), {}, loader)
    shutil.rmtree(chain.parent)
    record = fly(bundle.unpack(tmp_path / "far"), Run(1, 1, 1, None, {}))
    assert (record.status, record.message) == ("done", "")


def test_a_swept_spacecraft_changes_every_phase_of_a_chain(chain):
    study = {"sweep": {"spacecraft.DEMO.propellant": ["100 kg", "300 kg"]}}
    light, heavy = (case["percentiles"] for case in sims.run(chain, {"study": study}).summary["cases"])
    assert heavy["propellant_kg"]["p50"] / light["propellant_kg"]["p50"] == pytest.approx(15 / 13, rel=0.02)
    tanks = (math.log(1500 / 1200) - 10 / 2844) / (math.log(1300 / 1200) - 10 / 2844)
    # The longer life reaches the cheaper years of the Moon's cycle, which is dearest in 2025.
    assert 1.02 < heavy["life_years"]["p50"] / light["life_years"]["p50"] / tanks < 1.07


def test_a_chain_that_leaves_its_box_has_no_life_and_flatters_no_budget(chain):
    study = {"sweep": {"slot.longitude_tolerance": ["0.004 deg", "0.05 deg"]}}
    tight, wide = sims.run(chain, {"study": study}).summary["cases"]
    assert (tight["left_box_probability"], wide["left_box_probability"]) == (1, 0)
    assert {"delta_v_m_s.total", "life_years"} <= set(wide["percentiles"]) - set(tight["percentiles"])


def test_a_fleet_is_cut_short_if_any_satellite_is():
    failure = [{"thruster": name, "at": "2021-01-01", "satellite": "ALPHA"} for name in ("EAST", "WEST")]
    keys = {"duration": "60 d", "fleet": [{"name": name, "satellite": "DEMO"} for name in ("ALPHA", "BRAVO")]}
    outcome = sims.run(INPUTS / "keep-fleet.toml", keys | {"failure": failure})._outcome
    assert outcome.flights[0].trajectory.stop < outcome.flights[1].trajectory.stop and outcome.cut_short


def test_simulated_noise_is_drawn_anew_in_every_kind():
    one = {"simulation.beacons": [{"latitude": "34 N", "longitude": "130 E"}], "simulation.noise": 0.5}
    one |= {"simulation.samplings": [{"part": "all", "duration": "6 min", "points": 8}]}
    one |= {"simulation.drifts": [1e-8], "simulation.offsets": [0, "Hz"]}
    figure = "by_drift[2].error_rms_km"
    spread = sims.run("epirb", one | {"study": {"runs": 2, "figures": [figure]}}).summary["percentiles"][
        figure
    ]
    assert spread["min"] < spread["max"]
