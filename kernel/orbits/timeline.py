"""Which of many spans of time answers for each instant. Where spans overlap or touch, the later listed wins."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.orbits.source import SAME_INSTANT_S, OrbitSource, require_coverage

Spans = Sequence[tuple[float, float]]


class Timeline:
    def __init__(self, spans: Spans) -> None:
        self.coverage = merged(spans)
        bounds = np.array(spans, dtype=float).reshape(-1, 2)
        edges = np.unique(bounds)
        self._edges = edges[np.diff(edges, prepend=-np.inf) > SAME_INSTANT_S]
        # Slot 2i is edge i itself, and slot 2i + 1 the time from there to the next edge.
        self._owners = np.full(2 * len(self._edges), -1)
        for index, (first, last) in enumerate((2 * self._edge_before(bounds)).tolist()):
            self._owners[first : last + 1] = index

    def owners(self, tt: Array, name: str) -> NDArray[np.intp]:
        """Raises CoverageError, about `name`, for a time in no span."""
        edge = self._edge_before(tt)
        owners = self._owners[2 * edge + ~(np.abs(tt - self._edges[edge]) <= SAME_INSTANT_S)]
        if (outside := (owners < 0) | (tt < self._edges[0] - SAME_INSTANT_S)).any():
            require_coverage(name, self.coverage, tt[outside])
            owners[outside] = self._owners[2 * edge[outside]]  # a rounding error past an edge
        return np.asarray(owners)

    def _edge_before(self, tt: Array) -> NDArray[np.intp]:
        return np.maximum(self._edges.searchsorted(tt + SAME_INSTANT_S, "right") - 1, 0)


class Patchwork:
    """One object's orbit from several sources."""

    def __init__(self, sources: Sequence[OrbitSource]) -> None:
        self.sources = sources
        self.identity, self.epoch = sources[-1].identity, sources[-1].epoch
        self._source_of_span = np.array([index for index, each in enumerate(sources) for _ in each.coverage])
        self._timeline = Timeline([span for source in sources for span in source.coverage])
        self.coverage = self._timeline.coverage

    @property
    def handovers(self) -> Array:
        """The path may jump at these times."""
        spans = [each.span for source in self.sources for each in getattr(source, "segments", ())]
        inner = [getattr(source, "handovers", np.ravel(source.coverage)) for source in self.sources]
        return np.unique(np.concatenate([np.ravel(spans), *inner]))

    def states(self, tt: Floats) -> Array:
        times = np.ravel(tt)
        which = self._source_of_span[self._timeline.owners(times, f"the ephemeris of {self.identity.name}")]
        states = np.empty((len(times), 6))
        for index in np.unique(which):
            states[which == index] = self.sources[index].states(times[which == index])
        return states.reshape(*np.shape(tt), 6)


def merged(spans: Spans) -> list[tuple[float, float]]:
    """The same times, as the fewest spans, in order."""
    joined: list[tuple[float, float]] = []
    for start, stop in sorted(spans):
        if joined and start <= joined[-1][1] + SAME_INSTANT_S:
            joined[-1] = joined[-1][0], max(stop, joined[-1][1])
        else:
            joined.append((start, stop))
    return joined


def overlap(first: Spans, second: Spans) -> list[tuple[float, float]]:
    """The times that lie in both. Spans that miss each other by a rounding error share an instant."""
    pairs = ((max(a, c), min(b, d)) for a, b in merged(first) for c, d in merged(second))
    return [(min(start, stop), stop) for start, stop in pairs if start <= stop + SAME_INSTANT_S]
