import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from deadband.kernel import InputError
from deadband.sims import runner
from deadband.sims.products.folder import replace_products
from deadband.sims.scenario.context import no_progress
from support import deadband
from support.files import SCENARIO, contents, written

SUMMARY = {"kind": "propagate", "verdict": "", "version": "0"}
COMMAND = [sys.executable, "-c", "from deadband.sims.cli import main; main()"]
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def write(folder, *names, **writers):
    plain = {name: lambda path: path.write_text(" ".join(names)) for name in names}
    return replace_products(folder, plain | writers, SUMMARY, (), no_progress)


def test_a_second_run_leaves_nothing_of_the_first_and_touches_nothing_else(tmp_path):
    out, path = tmp_path / "out", written(tmp_path)
    assert deadband("run", path, "--out", out, "--set", 'products.add=["opm"]').status == 0
    written(out, "mine", name="notes/PROBE.oem"), written(out, "mine", name="OTHER.oem")
    second = deadband("run", path, "--out", out, "--set", "name=SECOND", "--json").json
    assert set(contents(out)) == {*second["products"], "notes", "notes/PROBE.oem", "OTHER.oem"}
    assert "SECOND.oem" in second["products"] and json.loads((out / "summary.json").read_text()) == second


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("is_rerun", [False, True])
def test_a_failure_while_writing_changes_nothing(tmp_path, failure, is_rerun):
    def fail(path):
        path.write_text("half")
        raise failure

    if is_rerun:
        write(tmp_path / "deep/out", "a", "b")
    before = contents(tmp_path)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write(tmp_path / "deep/out", "b", "c", last=fail)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("moves", range(6))
def test_an_interrupt_at_any_step_of_the_swap_is_undone(tmp_path, monkeypatch, moves):
    write(tmp_path, "a", "b")
    before, replace, steps = contents(tmp_path), Path.replace, iter(range(100))

    def interrupted(origin, target):
        replace(origin, target)
        if tmp_path in (origin.parent, target.parent) and next(steps) == moves:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, "b", "c")
    assert contents(tmp_path) == before


def test_a_summary_cannot_have_other_files_removed(tmp_path):
    out, listed = tmp_path / "out", ["../kept", str(tmp_path / "kept"), "sub", "sub/kept", "\0", 7]
    written(tmp_path, "mine", name="kept"), written(out, "mine", name="sub/kept")
    written(out, json.dumps({**SUMMARY, "products": listed}), name="summary.json")
    write(out, "a")
    assert set(contents(tmp_path)) == {"kept", "out", "out/sub", "out/sub/kept", "out/a", "out/summary.json"}


@pytest.mark.parametrize(
    ("name", "text", "out", "cause"),
    [
        ("out", "", "out", "is not a folder"),
        ("out", "", "out/below", "cannot write into"),
        ("other", "", "x" * 300, "cannot write into"),
        ("out/summary.json", '{"products": ["probe.toml"]}', "out", "not a product of an earlier run"),
        ("out/report.html", "mine", "out", "not a product of an earlier run"),
    ],
)
def test_an_unusable_folder_is_refused_before_the_run(tmp_path, monkeypatch, name, text, out, cause):
    monkeypatch.delattr(runner, "run")
    path, _ = written(tmp_path), written(tmp_path, text, name=name)
    before = contents(tmp_path)
    finished = deadband("run", path, "--out", tmp_path / out)
    assert finished.status == 2 and cause in finished.err and contents(tmp_path) == before


def test_an_input_is_never_replaced(tmp_path, monkeypatch):
    out = tmp_path / "out"
    deadband("run", written(tmp_path), "--out", out)
    text = 'kind = "propagate"\nduration = "1 h"\norbit.file = "out/end-state.toml"\n'
    direct = written(tmp_path, text + SCENARIO[SCENARIO.index("[[spacecraft]]") :], name="next.toml")
    written(tmp_path, 'kernels = ["out/PROBE.oem"]', name="between.toml")
    indirect = written(tmp_path, 'kernels = ["between.toml"]\n' + SCENARIO, name="other.toml")
    before = contents(tmp_path)
    assert "PROBE.oem is an input of this run" in deadband("run", indirect, "--out", out).err
    monkeypatch.delattr(runner, "run")
    assert "end-state.toml is an input of this run" in deadband("run", direct, "--out", out).err
    assert contents(tmp_path) == before


@on_posix
def test_a_full_disk_in_the_middle_of_a_netcdf_file(tmp_path):
    import resource

    path = written(tmp_path, SCENARIO, (', "netcdf"', ""))
    deadband("run", path, "--out", tmp_path / "out")
    before = contents(tmp_path)
    limit = len(before["out/PROBE.nc"]) // 2
    finished = subprocess.run(
        [*COMMAND, "run", path.name, "--out", "out"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert finished.returncode == 2 and finished.stderr.startswith("error: cannot write out/PROBE.nc: ")
    assert contents(tmp_path) == before


@on_posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_leaves_no_file_and_no_traceback(tmp_path, number):
    path = written(tmp_path, SCENARIO, ("2 h", "20 d"), ("[products]", '[products]\nstep = "1 s"'))
    with subprocess.Popen(
        [*COMMAND, "run", path],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        while child.poll() is None and not _is_writing(tmp_path / "probe-out"):
            time.sleep(0.01)
        child.send_signal(number)
        said = child.stderr.read()
    assert (child.returncode, said.splitlines()[-1]) == (
        128 + number,
        "interrupted",
    ) and "Traceback" not in said
    assert list(contents(tmp_path)) == [path.name]


def _is_writing(folder):
    return any("burns.csv" in files for _, _, files in os.walk(folder))


@on_posix
@pytest.mark.parametrize("buffering", ["", "1"])
def test_a_closed_pipe_is_quiet(buffering):
    reading, writing = os.pipe()
    os.close(reading)
    environment = os.environ | {"PYTHONUNBUFFERED": buffering}
    finished = subprocess.run([*COMMAND, "examples"], stdout=writing, stderr=subprocess.PIPE, env=environment)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (141, b"")
