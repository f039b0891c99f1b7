"""Segments that CSPICE evaluates, in a process of its own.

CSPICE keeps global state, which a host program may be using; and it ends its process on some damaged records.
"""

import atexit
import os
import pickle
import struct
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import erfa
import numpy as np

from deadband.formats.base.text import Source
from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY, J2000_JD
from deadband.kernel.time import TT_MINUS_TAI

TYPES = (1, 2, 3, 5, 8, 9, 10, 12, 13, 14, 15, 17, 18, 19, 20, 21)
_LONGEST_PATH = 255


class _Worker:
    """Started at the first request, and again after it has ended."""

    def __init__(self) -> None:
        self._lock, self._owner = threading.Lock(), 0
        self._process: Any = None
        atexit.register(self._stop)

    def ask(self, *request: object) -> Array | str:
        """The states, or why there are none."""
        with self._lock:
            try:
                if self._owner != os.getpid():  # a forked process must not share the pipes
                    self._start()
                self._send(request)
                answer: Array | str = pickle.load(self._process.stdout)
            except BaseException as error:
                self._stop()
                if isinstance(error, OSError | EOFError):
                    return "CSPICE stopped on it, so its data is likely damaged"
                raise
        return answer

    def _start(self) -> None:
        command = [sys.executable, "-P", str(Path(__file__).with_name("cspice_worker.py"))]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self._owner = os.getpid()
        self._send(_time_constants())

    def _send(self, message: object) -> None:
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()

    def _stop(self) -> None:
        if self._owner == os.getpid():
            self._owner = 0
            with suppress(OSError), self._process:
                self._process.kill()


_WORKER = _Worker()


class Evaluator:
    def __init__(self, source: Source) -> None:
        self._source, self._path = source, source.path.resolve()

    def states(self, segment: Any, et: Array) -> Array:
        """In the segment's own frame, from its own centre."""
        numbers = (
            segment.target,
            segment.center,
            segment.frame,
            segment.data_type,
            segment.start_i,
            segment.end_i,
        )
        summary = struct.pack("=2d6i", segment.start_second, segment.end_second, *numbers)
        if isinstance(answer := _WORKER.ask(self._name, summary, et), str):
            raise self._source.error(f"a segment of object {segment.target} cannot be read: {answer}")
        return answer

    @cached_property
    def _name(self) -> Any:
        """CSPICE needs a plain file with a short path, which on Windows it takes in the system's code page."""
        path = self._path
        if self._source.unpacked is not None or len(bytes(path)) > _LONGEST_PATH:
            self._folder = tempfile.TemporaryDirectory(prefix="deadband-")
            (path := Path(self._folder.name) / "copy.bsp").write_bytes(self._source.read_bytes())
        return str(path).encode("mbcs", "replace") if sys.platform == "win32" else str(path)


def _time_constants() -> dict[str, list[float]]:
    """Type 10 holds element sets, which run on UTC. The terms of TDB - TT are those of NAIF's naif0012.tls."""
    leaps = [
        [seconds, (sum(erfa.cal2jd(year, month, 1)) - J2000_JD) * DAY]
        for year, month, seconds in erfa.leap_seconds.get().tolist()
        if year >= 1972
    ]
    return {
        "DELTET/DELTA_T_A": [TT_MINUS_TAI],
        "DELTET/K": [1.657e-3],
        "DELTET/EB": [1.671e-2],
        "DELTET/M": [6.239996, 1.99096871e-7],
        "DELTET/DELTA_AT": np.ravel(leaps).tolist(),
    }
