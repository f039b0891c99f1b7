"""One satellite's path through all the phases of a chain."""

from collections.abc import Callable, Sequence

import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.dynamics.trajectory import Trajectory


class ChainedPath(Trajectory):
    """Each piece counts until a later one starts. They stay apart, since a fit's may be SGP4's."""

    def __init__(self, pieces: Sequence[Trajectory]) -> None:
        self._pieces, self.reentered = pieces, pieces[-1].reentered
        self._starts = np.minimum.accumulate([piece.start for piece in pieces][::-1])[::-1]
        self.start, self.stop = float(self._starts[0]), pieces[-1].stop

    @property
    def step_times(self) -> Array:
        ends = [*self._starts[1:], np.inf]
        return np.concatenate(
            [piece.step_times[piece.step_times < end] for piece, end in zip(self._pieces, ends, strict=True)]
        )

    def states(self, tt: Floats, before: bool = False) -> Array:
        return self._gather(tt, before, (6,), lambda piece, times: piece.states(times, before))

    def mass_kg(self, tt: Floats, before: bool = False) -> Array:
        return self._gather(tt, before, (), lambda piece, times: piece.mass_kg(times, before))

    def _gather(
        self, tt: Floats, before: bool, shape: tuple[int, ...], read: Callable[[Trajectory, Array], Array]
    ) -> Array:
        times = np.ravel(tt)
        owners = np.maximum(self._starts.searchsorted(times, "left" if before else "right") - 1, 0)
        values = np.empty((len(times), *shape))
        for owner in np.flatnonzero(np.bincount(owners)).tolist():
            values[owners == owner] = read(self._pieces[owner], times[owners == owner])
        return values.reshape((*np.shape(tt), *shape))
