"""An orbit given as tables of states. It is interpolated within a segment, in the segment's own frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.errors import warn
from deadband.kernel.orbits.polynomials import interpolate, likely_error_km
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.segment import Segment
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.timeline import Timeline, merged

COARSE_KM = 0.1
_MOST_PROBES = 2000


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """Where segments overlap or touch, the later one answers: at an impulse, with the state after it."""

    identity: Identity
    segments: Sequence[Segment]
    comments: tuple[str, ...] = ()
    time_system: str = "UTC"  # of the message it came from, and of any that is written from it

    @cached_property
    def coverage(self) -> list[tuple[float, float]]:
        return merged([segment.span for segment in self.segments])

    @property
    def epoch(self) -> float:
        return self.coverage[0][0]

    @property
    def state_count(self) -> int:
        return sum(len(segment.tt) for segment in self.segments)

    @cached_property
    def table(self) -> "StateTable":
        pieces = [piece for segment in self.segments for piece in segment.smooth_pieces()]
        return StateTable(pieces, self.identity.name)

    def states(self, tt: Floats, frame: str = "GCRF") -> Array:
        times, table = np.ravel(tt), self.table
        table.require_usable()
        owners = table.timeline.owners(times, f"the ephemeris of {self.identity.name}")
        return table.states(times, owners, frame, warns=True).reshape(*np.shape(tt), 6)


class StateTable:
    """Many segments end to end, so that one query across thousands of them is still one pass of numpy."""

    def __init__(self, segments: Sequence[Segment], name: str = "") -> None:
        self.segments, self._name = segments, name
        counts = np.array([len(segment.tt) for segment in segments])
        self._last = np.cumsum(counts) - 1
        self._first = self._last - counts + 1
        self._tt, self._states = (
            joined([getattr(each, key) for each in segments]) for key in ("tt", "states")
        )
        # Complex numbers sort by real part first, so one search finds the node within the right segment.
        self._keys = np.repeat(np.arange(len(segments)), counts) + 1j * self._tt
        kinds: dict[tuple[int, bool, Reference], int] = {}
        numbers = []
        for segment in segments:
            way = segment.interpolation
            kind = min(way.points, len(segment.tt)), way.method == "HERMITE", segment.reference
            numbers.append(kinds.setdefault(kind, len(kinds)))
        self._kinds, self._kind_of = list(kinds), np.array(numbers)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline([segment.span for segment in self.segments])

    def require_usable(self) -> None:
        """Unless some of it is an Earth orbit, as in a flight to the Moon."""
        if not any(reference.is_usable for *_, reference in self._kinds):
            self._kinds[0][2].require_usable(self._name)

    def states(self, tt: Array, owners: NDArray[np.intp], frame: str | None, warns: bool = False) -> Array:
        """Each from the segment that `owners` names; in `frame`, or without one in the segment's own."""
        states, kind_of = np.empty((len(tt), 6)), self._kind_of[owners]
        order = np.arange(len(tt)) if (tt[1:] >= tt[:-1]).all() else np.argsort(tt)
        for kind in np.flatnonzero(np.bincount(kind_of)):
            points, hermite, reference = self._kinds[kind]
            rows = order[kind_of[order] == kind]
            times = tt[rows]
            first = self._window(times, owners[rows], points)
            found = interpolate(self._tt, self._states, first, points, hermite, times)
            if frame:
                reference.require_usable(self._name)
                found = reference.to_frame(times, found, frame)
            if warns:
                self._warn_if_coarse(first, points, hermite, times)
            states[rows] = found
        return states

    def is_coarse(self, index: int) -> bool:
        """Whether interpolation in this segment is too poor to be worth copying."""
        nodes, (points, hermite, _) = self.segments[index].tt, self._kinds[self._kind_of[index]]
        tt = ((nodes[1:] + nodes[:-1]) / 2)[:: len(nodes) // _MOST_PROBES + 1]
        first = self._window(tt, np.full(len(tt), index), points)
        return bool(likely_error_km(self._tt, self._states, first, points, hermite, tt).max() > COARSE_KM)

    def _window(self, tt: Array, owners: NDArray[np.intp], points: int) -> NDArray[np.intp]:
        """As SPICE does: an even window is centred on the interval, an odd one on the nearest node."""
        low, high = self._first[owners], self._last[owners]
        after = np.minimum(self._keys.searchsorted(owners + 1j * tt, "right"), high)
        if points % 2:
            after -= tt - self._tt[np.maximum(after - 1, low)] < self._tt[after] - tt
        return np.asarray(np.clip(after - points // 2, low, high - points + 1))

    def _warn_if_coarse(self, first: NDArray[np.intp], points: int, hermite: bool, tt: Array) -> None:
        some = slice(None, None, len(tt) // _MOST_PROBES + 1)
        error = likely_error_km(self._tt, self._states, first[some], points, hermite, tt[some]).max()
        if error > COARSE_KM:
            warn(
                f"the states of {self._name} are too far apart for their interpolation; "
                f"between them, expect errors of the order of {10.0 ** round(np.log10(error)):g} km"
            )


def joined(arrays: Sequence[Array]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
