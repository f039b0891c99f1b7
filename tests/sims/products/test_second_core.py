"""What a copy of the process does must come out as if the process had done it."""

import os
import signal
import subprocess
import sys

import pytest

from deadband import sims
from deadband.kernel import InputError, second_core
from deadband.kernel.errors import DeadbandWarning, warn
from deadband.sims.products.folder import replace_products
from deadband.sims.scenario.context import no_progress

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
SUMMARY = {"kind": "propagate", "verdict": "", "version": "0"}
OURS = os.getpid()


@pytest.fixture
def permitted(monkeypatch):
    monkeypatch.setattr(second_core, "_is_permitted", True)


def signed(path):
    path.write_text(str(os.getpid()))


def write(folder, last_plot):
    """The table is written once the copy has begun on the last plot."""
    begun, beginning = os.pipe()

    def last(path):
        os.write(beginning, b".")
        last_plot(path)

    writers = {"a.csv": lambda path: os.read(begun, 1) and signed(path), "b.png": signed, "c.png": last}
    try:
        replace_products(folder, writers, SUMMARY, (), no_progress)
    finally:
        os.close(begun)
        os.close(beginning)
    return [int((folder / name).read_text()) == OURS for name in ("a.csv", "c.png")]


def test_the_copy_draws_from_the_end(tmp_path, permitted):
    assert write(tmp_path, signed) == [True, False] and (tmp_path / "b.png").exists()


def test_a_copy_that_dies_loses_nothing(tmp_path, permitted):
    def fatal(path):
        signed(path)
        if os.getpid() != OURS:
            os.kill(os.getpid(), signal.SIGKILL)

    assert write(tmp_path, fatal) == [True, True]


def test_its_warnings_and_errors_reach_the_user(tmp_path, permitted):
    def refused(path):
        raise InputError("no room")

    with pytest.warns(DeadbandWarning, match="faint"):
        assert write(tmp_path / "warned", lambda path: warn("faint") or signed(path)) == [True, True]
    with pytest.raises(InputError, match="no room"):
        write(tmp_path / "refused", refused)
    assert not (tmp_path / "refused").exists()


def test_the_command_writes_what_a_host_program_does_without_forking(tmp_path, monkeypatch):
    command = [sys.executable, "-c", "from deadband.sims.cli import main; main()", "run", "starter"]
    subprocess.run([*command, "--set=duration=15 d", "--out", tmp_path], check=True, capture_output=True)
    monkeypatch.delattr(os, "fork")
    paths = sims.run("starter", {"duration": "15 d"}).write(tmp_path / "host")
    compared = [path for path in paths if path.suffix in (".png", ".json")]
    assert len(compared) > 2
    assert all(path.read_bytes() == (tmp_path / path.name).read_bytes() for path in compared)
