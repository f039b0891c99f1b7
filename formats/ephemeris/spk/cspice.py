"""Segments that CSPICE evaluates. No kernel is loaded into it, so a host program's own are not disturbed."""

import struct
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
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
_ONE_AT_A_TIME = threading.Lock()


class Evaluator:
    """Opens the file only for the length of a query."""

    def __init__(self, source: Source) -> None:
        self._source, self._path = source, source.path.resolve()

    def states(self, segment: Any, et: Array) -> Array:
        """In the segment's own frame, from its own centre."""
        import spiceypy

        numbers = (
            segment.target,
            segment.center,
            segment.frame,
            segment.data_type,
            segment.start_i,
            segment.end_i,
        )
        summary = np.frombuffer(
            struct.pack("=2d6i", segment.start_second, segment.end_second, *numbers)
        ).copy()
        try:
            with _ONE_AT_A_TIME, _leap_seconds(spiceypy, is_needed=segment.data_type == 10):
                handle = spiceypy.dafopr(self._name)
                try:
                    return np.array([spiceypy.spkpvn(handle, summary, each)[1] for each in et.tolist()])
                finally:
                    spiceypy.dafcls(handle)
        except spiceypy.SpiceyError as error:
            cause = f"{getattr(error, 'short', '')} {getattr(error, 'long', '')}".strip()
            raise self._source.error(
                f"CSPICE cannot read a segment of object {segment.target}: {cause}"
            ) from None

    @cached_property
    def _name(self) -> Any:
        """CSPICE needs a plain file with a short path, which on Windows it takes in the system's code page."""
        path = self._path
        if self._source.unpacked is not None or len(bytes(path)) > _LONGEST_PATH:
            self._folder = tempfile.TemporaryDirectory(prefix="deadband-")
            (path := Path(self._folder.name) / "copy.bsp").write_bytes(self._source.read_bytes())
        return str(path).encode("mbcs", "replace") if sys.platform == "win32" else str(path)


@contextmanager
def _leap_seconds(spice: Any, is_needed: bool) -> Iterator[None]:
    """Type 10 holds element sets, which run on UTC. What the pool lacks for that is lent to it, and taken back."""
    lent = (
        {name: values for name, values in _time_constants().items() if not spice.expool(name)}
        if is_needed
        else {}
    )
    try:
        for name, values in lent.items():
            spice.pdpool(name, values)
        yield
    finally:
        for name in lent:
            spice.dvpool(name)


def _time_constants() -> dict[str, list[float]]:
    """The terms of TDB - TT are those of NAIF's leap-second kernel, naif0012.tls."""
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
