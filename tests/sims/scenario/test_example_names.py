"""A bare name means the user's own scenario before it means a shipped example."""

import pytest

from deadband import sims
from support import deadband

SPACECRAFT = '[[spacecraft]]\nname = "MINE"\ndry_mass = "1200 kg"\n'
MINE = f"""
kind = "propagate"
satellite = "MINE"
duration = "1 h"
products.drop = ["plots", "report", "tle"]
orbit.epoch = 2025-01-01T00:00:00Z
orbit.position = [42164, 0, 0, "km"]
orbit.velocity = [0, 3.0747, 0, "km/s"]
{SPACECRAFT}"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("file", "name"),
    [("propagate", "propagate"), ("Propagate", "propagate"), ("korsat", "KORSAT"), ("mine", "mine")],
)
def test_run_check_and_python_take_the_users_file(tmp_path, file, name):
    (tmp_path / f"{file}.toml").write_text(MINE)
    assert deadband("run", name).status == 0 and (tmp_path / f"{name}-out" / "MINE.oem").is_file()
    assert "spacecraft MINE" in deadband("check", name).out
    assert "MINE" in sims.run(name).verdict


def test_a_broken_file_is_not_passed_over(tmp_path):
    (tmp_path / "propagate.toml").write_text(MINE + "[orbit")
    finished = deadband("run", "propagate")
    assert finished.status == 2 and "propagate.toml" in finished.err


def test_a_file_that_is_no_scenario_leaves_the_example_with_a_warning(tmp_path):
    (tmp_path / "propagate.toml").write_text(SPACECRAFT)
    finished = deadband("run", "propagate", "--json", "--set", 'products.drop=["plots", "report"]')
    assert "PROBE" in finished.out and finished.err.count("taken for the shipped example") == 1
    assert any("taken for the shipped example" in each for each in finished.json["warnings"])


def test_a_folder_does_not_hide_the_example(tmp_path):
    (tmp_path / "propagate").mkdir()
    (tmp_path / "propagate.toml").mkdir()
    assert "propagate scenario" in deadband("check", "propagate").out
