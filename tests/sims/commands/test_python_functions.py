"""Each command's public function gives what the command gives."""

import shutil

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import typer

from deadband import formats, kernel, sims
from deadband.sims.cli import app
from deadband.sims.commands import examples
from deadband.sims.scenario import examples as shipped
from deadband.sims.scenario.kind_names import KINDS
from support import INPUTS, ROOT, deadband

TLE = INPUTS / "sar-1.tle"
SPAN = {"start": np.datetime64("2024-03-10"), "stop": pd.Timestamp("2024-03-10T02:00")}
FLAGS = ["--start", "2024-03-10", "--stop", "2024-03-10T02:00"]


def test_the_manual_names_a_public_function_for_every_command():
    lines = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8").splitlines()
    for command in typer.main.get_command(app).commands:
        (row,) = (line for line in lines if line.startswith(f"| `deadband {command}` |"))
        assert row.split("`")[3].partition("(")[0] in sims.__all__


def test_convert_and_compare(tmp_path):
    ours, theirs = tmp_path / "ours.csv", tmp_path / "theirs.csv"
    said = sims.convert(str(TLE), str(ours), step=pd.Timedelta(minutes=1).as_unit("s"), frame="itrf", **SPAN)
    assert (
        deadband("convert", TLE, theirs, "--step", 60, "--frame", "ITRF", *FLAGS).out == f"{theirs}: {said}\n"
    )
    assert ours.read_bytes() == theirs.read_bytes()
    found = sims.compare(TLE, ours, object="SAR-1", **SPAN)
    assert found == deadband("compare", TLE, ours, "--json", *FLAGS).json and found["max_position_km"] < 1e-3
    for wrong, cause in (
        ({"step": 60}, "followed by its unit"),
        ({"step": 1 * u.km}, "length"),
        ({"naif_id": -1.5}, "whole"),
    ):
        with pytest.raises(kernel.InputError, match=cause):
            sims.convert(TLE, tmp_path / "a.bsp", **wrong)


def test_check_and_state():
    assert sims.check(TLE) + "\n" == deadband("check", TLE).out
    told = deadband("state", TLE, "--at", "2024-03-10", "--observer", "DAEJEON", "--json").json
    assert sims.describe_state(formats.load(TLE), "SAR-1", SPAN["start"], observer="DAEJEON") == told


def test_a_query_draws_the_command_s_plot(tmp_path):
    ours, theirs, pool = tmp_path / "ours.png", tmp_path / "theirs.png", formats.load(TLE)
    sims.find_passes(pool, "SAR-1", station="DAEJEON", plot=ours, **SPAN)
    deadband("passes", TLE, "--station", "DAEJEON", "--plot", theirs, *FLAGS)
    assert ours.read_bytes() == theirs.read_bytes()
    sims.find_events(pool, "SAR-1", plot=ours, **SPAN)
    deadband("events", TLE, "--plot", theirs, *FLAGS)
    assert ours.read_bytes() == theirs.read_bytes()


def test_a_new_example_of_any_kind_is_listed_without_being_named(tmp_path, monkeypatch):
    assert sorted(kind for task in examples.TASKS for kind in task.kinds) == sorted(KINDS)
    assert {name for task in examples.TASKS for name in task.names} <= set(shipped.examples())
    shutil.copy(shipped.FOLDER / "disposal.toml", tmp_path / "another.toml")
    for module in (examples, shipped):
        monkeypatch.setattr(module, "FOLDER", tmp_path)
    assert list(sims.list_examples()["Move it or retire it"]) == ["another"]
