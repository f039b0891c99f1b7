"""Tabulates a motion: a segment between each pair of edges, at a given step or one that interpolates well."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, cross, norm
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.elements import eccentricity_vector
from deadband.kernel.orbits.ephemeris import StateTable, joined
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.segment import HERMITE_7, Interpolation, Segment
from deadband.kernel.time import round_time

MOST_STATES = 5_000_000
PROMISED_KM = 1e-3
NEAREST_TO_EDGE = 0.2  # of a step: a node any nearer to an edge would magnify rounding
AIM_KM = 0.6 * PROMISED_KM  # at the one point of each interval that is probed
_FIRST_ANGLE = 0.38  # swept in one step at perigee
_ROUND_STEPS_S = np.append(
    [1.0, 2, 3, 5, 10, 15, 20, 30, 40, 60, 90, 120, 150, 180, 240, 300, 360, 480, 600, 720, 900],
    60 * np.array([20, 24, 30, 40, 48, 60, 72, 80, 90, 120, 180, 240, 360]),
)
_AT_ONCE = 2**17
# Over so short a time, velocities taken from the slope of rounded positions would be noise.
_SHORT_S, _FOR_SHORT = 20.0, Interpolation("LAGRANGE", 3)
_SHORTEST_S = 2e-5
Counts = NDArray[np.intp]


class TooManyStatesError(InputError):
    def __init__(self, count: float) -> None:
        super().__init__(
            f"the ephemeris would have {count:,.0f} states, and the limit is {MOST_STATES:,}; "
            "give a longer step or a shorter span"
        )


class Sided(Protocol):
    def __call__(self, tt: Array, before: bool = False, /) -> Array:
        """Where the value jumps, that just after, unless `before`."""


def tabulate(
    states: Sided,
    edges: Array,
    frame: str = "GCRF",
    step: float | None = None,
    mass_kg: Sided | None = None,
    way: Interpolation = HERMITE_7,
) -> list[Segment]:
    """`states` gives GCRF. A given `step` counts from the first edge; the default divides each segment evenly."""
    spans = _Spans(states, np.unique(edges), frame, mass_kg, way)
    if step is not None:
        return spans.segments(*spans.on_grid(step))
    steps = _first_steps(states(spans.starts))
    segments: list[Segment] = []
    # The error goes as the eighth power of the step where the path is smooth, and as a lower one where not.
    for power in (8, 6, 4, 3, 2, 2):
        counts = np.maximum(np.ceil(spans.lengths / steps - 1e-6), spans.least_counts)
        if segments and counts.sum() > MOST_STATES:
            break
        segments = spans.segments(*spans.evenly(counts))
        errors = misfits_km(segments, lambda tt, _: from_gcrf(tt, states(tt), frame))
        if errors.max() <= AIM_KM:
            return segments
        shorter = spans.lengths / counts * np.clip((AIM_KM / (errors + 1e-12)) ** (1 / power), 0.25, 0.95)
        steps = np.where(errors > AIM_KM, _round_down(shorter), steps)
    if errors.max() > PROMISED_KM:
        warn(f"the path is not smooth, and its ephemeris interpolates only to {errors.max() * 1000:.1f} m")
    return segments


def misfits_km(segments: list[Segment], truth: Callable[[Array, Counts], Array]) -> Array:
    """For each segment, its worst distance from `truth`, which takes times and segment numbers.

    Each interval is probed off its middle, where an error in the velocities would cancel, and toward the
    nearer end of the segment, where a polynomial strays most.
    """
    counts = np.array([len(segment.tt) - 1 for segment in segments])
    owners, places = _places(counts)
    starts, stops = (joined([each.tt[side] for each in segments]) for side in (slice(-1), slice(1, None)))
    tt = starts + (stops - starts) * np.where(2 * places < counts[owners], 0.37, 0.63)
    worst, table = np.zeros(len(segments)), StateTable(segments)
    for start in range(0, len(tt), _AT_ONCE):
        times, which = tt[start : start + _AT_ONCE], owners[start : start + _AT_ONCE]
        np.maximum.at(worst, which, norm((table.states(times, which, None) - truth(times, which))[:, :3]))
    return worst


def shifted(states: Array, seconds: Array) -> Array:
    """The states a few microseconds later, for times that a file must round."""
    moved = states.copy()
    moved[..., :3] += states[..., 3:] * seconds[..., None]
    return moved


def _first_steps(states: Array) -> Array:
    momentum = norm(cross(states[:, :3], states[:, 3:]))
    perigee = np.maximum(momentum**2 / GM_EARTH / (1 + norm(eccentricity_vector(states))), EARTH_RADIUS)
    return _round_down(_FIRST_ANGLE * perigee**2 / np.maximum(momentum, 1.0))


def _round_down(steps: Array) -> Array:
    return _ROUND_STEPS_S[np.maximum(_ROUND_STEPS_S.searchsorted(steps, "right") - 1, 0)]


class _Spans:
    """The spans between edges. Edges that a file could not tell apart count as one."""

    def __init__(
        self, states: Sided, edges: Array, frame: str, mass_kg: Sided | None, way: Interpolation
    ) -> None:
        self._states, self._frame, self._mass_kg, self._way = states, frame, mass_kg, way
        kept = np.flatnonzero(np.diff(edges) > _SHORTEST_S)
        self.starts, self.stops = (edges[kept], edges[kept + 1]) if len(kept) else (edges[:1], edges[:1])
        self.lengths = self.stops - self.starts
        self.least_counts = np.where(self.lengths < _SHORT_S, _FOR_SHORT.points, way.points) - 1

    def evenly(self, counts: Array) -> tuple[Array, Counts]:
        """The times of the nodes, and how many each span has."""
        sizes = np.where(self.lengths > 0, counts + 1, 1)
        owners, places = _places(sizes)
        steps = (self.lengths / counts)[owners]
        tt = self.starts[owners] + places * steps
        return np.where(steps > 0.1, round_time(tt), np.round(tt, 6)), sizes.astype(np.intp)

    def on_grid(self, step: float) -> tuple[Array, Counts]:
        origin = self.starts[0]
        first = np.ceil((self.starts - origin) / step + NEAREST_TO_EDGE) - 1
        counts = np.floor((self.stops - origin) / step - NEAREST_TO_EDGE) + 1 - first
        tt, sizes = self.evenly(np.maximum(counts, self.least_counts))
        owners, places = _places(sizes)
        return np.where(
            (counts >= self.least_counts)[owners], origin + (first[owners] + places) * step, tt
        ), sizes

    def segments(self, tt: Array, sizes: Counts) -> list[Segment]:
        ends = np.cumsum(sizes)
        tt[ends - sizes], tt[ends - 1] = self.starts, self.stops
        states, masses = np.empty((len(tt), 6)), None
        for start in range(0, len(tt), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            states[some] = from_gcrf(tt[some], self._states(tt[some]), self._frame)
        states[ends - 1] = from_gcrf(self.stops, self._states(self.stops, True), self._frame)
        if self._mass_kg:
            masses = self._mass_kg(tt)
            masses[ends - 1] = self._mass_kg(self.stops, True)
        openings = (ends - sizes)[1:]
        states[openings] = shifted(states[openings], self.stops[:-1] - self.starts[1:])
        tt[openings], reference = self.stops[:-1], Reference(self._frame)
        return [
            Segment(
                tt=tt[end - size : end],
                states=states[end - size : end],
                reference=reference,
                stated=_FOR_SHORT if length < _SHORT_S else self._way,
                mass_kg=None if masses is None else masses[end - size : end],
            )
            for end, size, length in zip(ends.tolist(), sizes.tolist(), self.lengths.tolist(), strict=True)
        ]


def _places(sizes: np.ndarray) -> tuple[Counts, Counts]:
    """For each node, its span and its place in that span."""
    if sizes.sum() > MOST_STATES:
        raise TooManyStatesError(sizes.sum())
    sizes = sizes.astype(np.intp)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) - (np.cumsum(sizes) - sizes)[owners]
