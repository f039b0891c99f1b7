"""Whole processes timed from outside, and figures printed beside their targets."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
_COMMAND = Path(sys.executable).with_name("deadband")
_BYTES_A_UNIT = 1 if sys.platform == "darwin" else 1024


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    said: str
    cpu_seconds: float  # of all its processes


def deadband(*arguments: str | Path, **environment: str) -> Measured:
    """The installed command, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as said:
        began = time.perf_counter()
        process = subprocess.Popen(
            [_COMMAND, *arguments], cwd=folder, env=os.environ | environment, stdout=said, stderr=said
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        said.seek(0)
        if process.returncode:
            raise RuntimeError(
                f"deadband {arguments[0]} ended with status {process.returncode}:\n{said.read()}"
            )
        return Measured(
            seconds, usage.ru_maxrss * _BYTES_A_UNIT / 1e6, said.read(), usage.ru_utime + usage.ru_stime
        )


def best_of_three(*arguments: str | Path) -> Measured:
    return min(deadband(*arguments) for _ in range(3))


def report(label: str, value: float, *, most: float | None = None, least: float | None = None) -> None:
    target = ""
    if most is not None:
        target = f"target: under {most:g}, {'met' if value < most else 'MISSED'}"
    elif least is not None:
        target = f"target: at least {least:g}, {'met' if value >= least else 'MISSED'}"
    print(f"{label:<62} {value:7.3g}  {target}".rstrip(), flush=True)
