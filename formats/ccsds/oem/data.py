"""The data of one OEM segment: lines of states, then covariances."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from deadband.formats.base.number_rows import LONGEST_LABEL, load_rows
from deadband.formats.base.timestamps import parse_stamps
from deadband.formats.ccsds.entries import Block, Entry, read_number
from deadband.formats.ccsds.message import MessageSegment
from deadband.formats.ccsds.orbit_keys import COVARIANCE_KEYS, STATE_KEYS, STATE_UNITS, read_covariance
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.reference import Covariance

ACCELERATION_KEYS = ("X_DDOT", "Y_DDOT", "Z_DDOT")
_WIDTHS = (6, 9)


class Table(NamedTuple):
    times: np.ndarray  # as written
    tt: Array
    numbers: Array  # (n, 6), or (n, 9) with accelerations


class SegmentData:
    def __init__(self, part: MessageSegment, system: str) -> None:
        self._source, self._system = part.metadata.source, system
        self.comments: list[str] = []
        self.covariances: list[Covariance] = []
        self._runs: list[Entry] = []
        self._sort(part.data)
        if not self._runs:
            raise self._source.error("this segment has no states", part.metadata.line)
        self.text = (
            self._runs[0].value if len(self._runs) == 1 else "\n".join(run.value for run in self._runs)
        )

    def table(self) -> Table:
        times, numbers = _load(self.text) or self._table_line_by_line()
        return Table(times, parse_stamps(times, self._system, self.error), numbers)

    def error(self, message: str, row: int) -> InputError:
        return self._source.error(message, next(itertools.islice(self._lines(), row, None))[0])

    def _lines(self) -> Iterator[tuple[int, str]]:
        return (line for run in self._runs for line in run.lines())

    def _sort(self, entries: list[Entry]) -> None:
        """Each of the markers takes the entries that follow it."""
        groups: list[list[Entry]] = []
        fence = None
        for entry in entries:
            if entry.key == "COMMENT":
                self.comments.append(entry.value)
            elif entry.key == ("COVARIANCE_STOP" if fence else "COVARIANCE_START"):
                fence = None if fence else entry
                groups.append([entry])
            elif entry.key in ("covarianceMatrix", "stateVector", "EPOCH" if fence else ""):
                groups.append([entry])
            elif groups and groups[-1][0].key in ("covarianceMatrix", "stateVector", "EPOCH"):
                groups[-1].append(entry)
            else:
                expected = "EPOCH" if fence else "a state, or COVARIANCE_START"
                raise self._source.error(f"expected {expected}, not {entry.key or 'numbers'}", entry.line)
        if fence:
            raise self._source.error("this COVARIANCE_START has no COVARIANCE_STOP", fence.line)
        for opening, *rest in groups:
            if opening.key in ("covarianceMatrix", "EPOCH"):
                self._add_covariance(opening, rest)
            elif opening.key in ("", "stateVector"):
                self._runs.append(self._state_line(opening, rest) if opening.key else opening)

    def _add_covariance(self, opening: Entry, entries: list[Entry]) -> None:
        block = Block(self._source, opening.line, [entry for entry in entries if entry.key])
        if opening.key == "EPOCH":
            block.add(opening)
            keys, rows = (
                iter(COVARIANCE_KEYS),
                [line for each in entries if not each.key for line in each.lines()],
            )
            for size, (line, text) in enumerate(rows, 1):
                if size > 6 or len(cells := text.split()) != size:
                    expected = (
                        f"row {size} of a covariance has {size} numbers" if size <= 6 else "EPOCH comes next"
                    )
                    raise self._source.error(
                        f"{expected}, and this line has {len(text.split())} numbers", line
                    )
                for cell, key in zip(cells, keys, strict=False):
                    block.add(Entry(key, cell, line))
        block.allow_only(("EPOCH", "COV_REF_FRAME", *COVARIANCE_KEYS))
        self.covariances.append(read_covariance(block, block.time("EPOCH", self._system)))

    def _state_line(self, opening: Entry, entries: list[Entry]) -> Entry:
        """From an XML state in another order or other units."""
        block = Block(self._source, opening.line, entries)
        block.allow_only(("EPOCH", *STATE_KEYS, *ACCELERATION_KEYS))
        block.time("EPOCH", self._system)
        numbers = list(map(block.number, STATE_KEYS, STATE_UNITS))
        if any(key in block for key in ACCELERATION_KEYS):
            numbers += [block.number(key, "km/s**2") for key in ACCELERATION_KEYS]
        stamp = "T".join(block.text("EPOCH").split()[:2])
        return Entry("", " ".join([stamp, *map(repr, numbers)]), opening.line)

    def _table_line_by_line(self) -> tuple[np.ndarray, Array]:
        """Slow, but it takes Fortran's exponents and mixed widths, and names the line of a fault."""
        times, rows = [], []
        for line, text in self._lines():
            time, *cells = text.split()
            if len(cells) in (7, 10) and ":" in cells[0]:
                time = f"{time}T{cells.pop(0)}"
            if len(cells) not in _WIDTHS:
                message = (
                    f"a state is a time and 6 numbers, or 9 with acceleration; this line has {len(cells)}"
                )
                raise self._source.error(message, line)
            times.append(time.encode("ascii", "replace")[: 2 * LONGEST_LABEL])
            rows.append([read_number(self._source, cell, line) for cell in cells])
        width = min(map(len, rows))
        if width < max(map(len, rows)):
            where = self._source.where(self._runs[0].line)
            warn(f"{where}: only some states of this segment have accelerations, so those are left out")
        return np.array(times), np.array([row[:width] for row in rows])


def tables_of(segments: list[SegmentData], system: str) -> list[Table]:
    """Thousands of short segments are read in one pass. If that fails, each is read alone, and names its fault."""
    if len(segments) > 1:
        texts = [segment.text.strip() for segment in segments]
        ends = np.cumsum([text.count("\n") + 1 for text in texts]).tolist()
        if (rows := _load("\n".join(texts))) and len(rows[0]) == ends[-1]:
            with contextlib.suppress(InputError):
                whole = (
                    rows[0],
                    parse_stamps(rows[0], system, lambda message, _: InputError(message)),
                    rows[1],
                )
                return [Table(*(part[a:b] for part in whole)) for a, b in itertools.pairwise([0, *ends])]
    return [segment.table() for segment in segments]


def _load(text: str) -> tuple[np.ndarray, Array] | None:
    width = len(text[:1000].lstrip().partition("\n")[0].split()) - 1
    return load_rows(text, width, labelled=True) if width in _WIDTHS else None
