"""The first run of an installation that nobody may write to."""

import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest

from deadband.kernel.compiled import cache
from support import INPUTS, ROOT

COMMAND = "from deadband.sims import cli; print(cli.__file__); cli.main()"


class Runs(NamedTuple):
    first: subprocess.CompletedProcess
    second: subprocess.CompletedProcess
    added_to_installation: set
    cached: list


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    root = tmp_path_factory.mktemp("read-only")
    site, temporary = root / "site", root / "tmp"
    temporary.mkdir()
    for name in ("kernel", "formats", "sims", "spacecraft_data"):
        shutil.copytree(ROOT / name, site / "deadband" / name, ignore=shutil.ignore_patterns("__pycache__"))
    installed = set(site.rglob("*"))
    # Permissions do not stop root, but nobody can make a folder inside a file.
    (root / "home").touch()
    unset = ("DEADBAND_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")
    environment = {key: value for key, value in os.environ.items() if key not in unset}
    environment |= {"HOME": str(root / "home"), "TMPDIR": str(temporary), "PYTHONPATH": str(site)}
    settings = ["--set=duration=1 d", '--set=products.drop=["plots"]']
    command = [sys.executable, "-B", "-c", COMMAND, "run", INPUTS / "coast.toml", *settings]
    for path in installed:
        path.chmod(0o555)
    try:
        first, second = (
            subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
            for _ in range(2)
        )
    finally:
        for path in installed:
            path.chmod(0o755)
    assert (first.returncode, second.returncode) == (0, 0), first.stderr + second.stderr
    assert first.stdout.startswith(str(site))
    return Runs(first, second, set(site.rglob("*")) - installed, list(temporary.rglob("*.nbc")))


@pytest.mark.slow
def test_a_read_only_installation_without_a_home_caches_in_a_temporary_folder(runs):
    assert not runs.added_to_installation
    assert any("integrate" in path.name for path in runs.cached)
    assert runs.second.stdout == runs.first.stdout


@pytest.mark.slow
def test_only_the_first_run_says_why_it_waits(runs):
    assert runs.first.stderr.count("Compiling the propagator") == 1
    assert "Compiling" not in runs.first.stdout + runs.second.stderr


@pytest.mark.parametrize(
    ("variable", "below"), [("DEADBAND_CACHE_DIR", ""), ("XDG_CACHE_HOME", "deadband")], ids=["ours", "xdg"]
)
def test_the_cache_goes_where_the_user_says(variable, below, tmp_path, monkeypatch):
    monkeypatch.delenv("DEADBAND_CACHE_DIR", raising=False)
    monkeypatch.setenv(variable, str(tmp_path))
    assert [cache._cache_folder.__wrapped__()] == list(map(str, (tmp_path / below).iterdir()))


def test_a_temporary_folder_that_others_can_write_to_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DEADBAND_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    shared = tmp_path / f"deadband-{os.getuid()}"
    shared.mkdir()
    shared.chmod(0o777)
    assert cache._cache_folder.__wrapped__().startswith(str(tmp_path))
    assert not list(shared.iterdir())
