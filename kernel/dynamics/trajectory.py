"""A propagated path, which gives the state and mass at any instant inside it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.interpolation import interpolate
from deadband.kernel.orbits.source import require_coverage


class Trajectory:
    """`start` is before `stop` whichever way it was flown. `reentered` says that it ended in the air, early."""

    def __init__(self, steps: Array, gm_km3_s2: float, reentered: bool = False) -> None:
        self._steps = steps
        self._gm = gm_km3_s2
        self.reentered = reentered
        self._edges = steps[:, layout.TIME] + np.minimum(steps[:, layout.LENGTH], 0.0)
        self.start: float = self._edges.item(0)
        self.stop: float = steps.item(-1, layout.TIME) + max(steps.item(-1, layout.LENGTH), 0.0)

    @classmethod
    def join(cls, pieces: Sequence["Trajectory"]) -> "Trajectory":
        """One path from pieces in order of time. Each piece counts until the next one starts."""
        kept = [piece._steps[: piece._edges.searchsorted(later.start)] for piece, later in pairwise(pieces)]
        return cls(np.concatenate([*kept, pieces[-1]._steps]), pieces[0]._gm, pieces[-1].reentered)

    @property
    def coverage(self) -> list[tuple[float, float]]:
        return [(self.start, self.stop)]

    @property
    def step_times(self) -> Array:
        return np.append(self._edges, self.stop)

    def states(self, tt: Floats, before: bool = False) -> Array:
        """GCRF states (..., 6). At an impulse, the state just after it, unless `before`."""
        times = np.asarray(tt, dtype=float)
        states = np.empty((times.size, 6))
        if not interpolate(
            self._steps, self._edges, self.stop, self._gm, times.flatten(), bool(before), states
        ):
            require_coverage("the propagated orbit", self.coverage, times.ravel())
        return states.reshape(*times.shape, 6)

    def mass_kg(self, tt: Floats, before: bool = False) -> Array:
        rows, steps = self._rows(np.asarray(tt), before), self._steps
        return np.asarray(
            steps[rows, layout.MASS] - steps[rows, layout.FLOW] * (tt - steps[rows, layout.TIME])
        )

    def _rows(self, tt: Array, before: bool) -> NDArray[np.intp]:
        if tt.size and not self.start <= tt.min() <= tt.max() <= self.stop:
            require_coverage("the propagated orbit", self.coverage, tt)
        return np.maximum(self._edges.searchsorted(tt, "left" if before else "right") - 1, 0)
