"""Every shipped example is copied, checked and run as a user would, with all its products."""

import csv
import re
import tomllib

import pytest

from deadband.sims.scenario.examples import example_path, examples
from deadband.sims.scenario.kind_names import KINDS
from support import deadband
from support.reports import Report

# Sizing flies a whole life several times. tests/sims/mission/test_sizing.py sizes `budget` at its full length.
SHORTER = {
    "budget": ["--set", "phase.2.duration=30 d", "--set", "phase.4.duration=30 d"],
    "hybrid-budget": ["--set", "phase.service.duration=14 d"],
}


@pytest.mark.parametrize("name", examples())
def test_an_example_runs_from_its_copy(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert deadband("new", name).status == 0
    checked = deadband("check", f"{name}.toml")
    assert (checked.status, checked.err) == (0, "")

    is_study = "study" in tomllib.loads(example_path(name).read_text(encoding="utf-8"))
    finished = deadband(
        "run", f"{name}.toml", "--json", *(["--workers", 1] if is_study else []), *SHORTER.get(name, [])
    )
    assert finished.status == 0, finished.out + finished.err
    summary, folder = finished.json, tmp_path / f"{name}-out"
    assert {path.name for path in folder.iterdir()} == {*summary["products"], "summary.json"}
    assert all(path.stat().st_size for path in folder.iterdir())

    if "burn_count" in summary:
        with (folder / "burns.csv").open(encoding="utf-8-sig") as file:
            burns = list(csv.DictReader(file))
        assert len(burns) == summary["burn_count"]
        assert sum(float(row["delta_v_m_s"]) for row in burns) == pytest.approx(
            summary["delta_v_m_s"]["total"]
        )

    report = Report(folder / "report.html")
    assert summary["verdict"] in report.texts["p"]
    assert len(report.addresses) == len(list(folder.glob("*.png")))
    assert all(address.startswith("data:image/png") for address in report.addresses)
    assert not [text for text in report.texts["th"] + report.texts["h3"] if "_" in text]
    assert not [
        text for text in report.texts["td"] if re.fullmatch(r"nan|None|True|False|-?\d+\.\d{12,}", text)
    ]


def test_every_kind_has_an_example():
    kinds = {tomllib.loads(example_path(name).read_text(encoding="utf-8"))["kind"] for name in examples()}
    assert kinds == set(KINDS)
