"""Real processes, and a real dask cluster on loopback, give the same numbers, whatever is killed."""

import json
import os
import shutil
import socket
import subprocess
import sys

import pytest

from deadband import sims
from deadband.kernel.errors import InputError
from deadband.sims.study import cluster
from support import deadband
from support.studies import fly_here, write_study

distributed = pytest.importorskip("distributed")
STUDY = 'runs = 16\nsweep.duration = ["20 d", "40 d"]\nscatter."burn.1.duration" = "10 %"\n'
# No __main__ guard, and one of the script's own workers is killed while it flies.
SCRIPT = """\
import json, sys
import psutil
from deadband import sims

def kill_a_worker(task, fraction, killed=[]):
    if fraction > 0.2 and not killed:
        killed += [child for child in psutil.Process().children() if "LokyProcess" in str(child.cmdline())]
        killed[0].kill()

print(json.dumps(sims.run(sys.argv[1], workers=2, progress=kill_a_worker).summary["cases"]))
"""


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with pytest.MonkeyPatch.context() as monkeypatch:
        fly_here(monkeypatch, folder)
        return sims.run(write_study(folder, STUDY)).summary["cases"]


def loopback_cluster(workers, folder):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
    )


def test_local_processes_from_a_plain_script_survive_a_kill(expected, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py", write_study(tmp_path, STUDY)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == expected


def test_a_cluster_without_our_files_gives_the_same_numbers_also_when_a_worker_is_killed(expected, tmp_path):
    with loopback_cluster(2, tmp_path / "dask") as workers:
        path = write_study(tmp_path / "inputs", STUDY)
        options = ("--scheduler", workers.scheduler_address, "--set", 'products.drop=["plots"]', "--json")
        assert deadband("run", path, "--out", tmp_path / "out", *options).json["cases"] == expected
        killed = []

        def sabotage(task, fraction):
            if not killed:
                shutil.rmtree(tmp_path / "inputs")
                killed.append(workers.workers[0].pid)
                os.kill(killed[0], 9)

        result = sims.run(path, scheduler=workers.scheduler_address, progress=sabotage)
    assert killed and result.summary["cases"] == expected


def test_a_cluster_with_no_worker_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0.1)
    with loopback_cluster(0, tmp_path / "dask") as empty, pytest.raises(InputError, match="no worker"):
        sims.run(write_study(tmp_path, STUDY), scheduler=empty.scheduler_address)


def test_an_unreachable_scheduler_is_said_plainly(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        refused = deadband(
            "run", write_study(tmp_path, STUDY), "--out", tmp_path / "out", "--scheduler", address
        )
    assert refused.status == 2 and f"cannot reach a dask scheduler at {address}" in refused.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("workers", [0, -1, 513])
def test_the_number_of_workers_is_limited(tmp_path, workers):
    with pytest.raises(InputError, match="1 to 512"):
        sims.run(write_study(tmp_path, STUDY), workers=workers)
