"""Slow, smooth functions of time, sampled on a fixed grid of nodes and read back as polynomials."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from deadband.kernel.arrays import Array, Floats

POINTS = 8  # nodes to a polynomial; the compiled tables are read at this degree, 7
_OFFSETS = np.arange(POINTS) - (POINTS // 2 - 1)
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_OFFSETS.astype(float), increasing=True))
_BLOCK = 8  # nodes computed together
_MOST_BLOCKS = 20_000  # bounds the memory


def cell_polynomials(node_values: Array) -> Array:
    """Coefficients (cell, power, channel), in the fraction of the cell, through the nodes around each cell."""
    return np.asarray(_TO_COEFFICIENTS @ sliding_window_view(node_values, POINTS, axis=0).swapaxes(1, 2))


def nodes_around(first_cell: int, last_cell: int) -> Array:
    """The node numbers that `cell_polynomials` needs for these cells."""
    return np.arange(first_cell + _OFFSETS[0], last_cell + _OFFSETS[-1] + 1, dtype=float)


class Sampled:
    """An expensive function `tt (n) -> (n, channels)`, computed once at each node that a query needs."""

    def __init__(self, function: Callable[[Array], Array], spacing_s: float) -> None:
        self._function = function
        self._spacing = spacing_s
        self._blocks: dict[int, Array] = {}

    def __call__(self, tt: Floats) -> Array:
        if np.size(tt) == 0:
            return self._function(np.zeros(0))
        position = np.ravel(tt) / self._spacing
        cell = np.floor(position).astype(np.int64)
        cells, which = np.unique(cell, return_inverse=True)
        polynomials = _TO_COEFFICIENTS @ self._nodes(cells[:, None] + _OFFSETS)
        fraction = (position - cell)[:, None]
        values = polynomials[which, -1]
        for power in range(POINTS - 2, -1, -1):
            values = values * fraction + polynomials[which, power]
        return np.asarray(values.reshape(*np.shape(tt), -1))

    def forget(self) -> None:
        self._blocks = {}

    def _nodes(self, numbers: np.ndarray) -> Array:
        if len(self._blocks) > _MOST_BLOCKS:
            self.forget()
        known = self._blocks
        blocks, which = np.unique(numbers // _BLOCK, return_inverse=True)
        missing = [block for block in blocks.tolist() if block not in known]
        if missing:
            times = (np.array(missing)[:, None] * _BLOCK + np.arange(_BLOCK)).ravel() * self._spacing
            known.update(zip(missing, self._function(times).reshape(len(missing), _BLOCK, -1), strict=True))
        table = np.array([known[block] for block in blocks.tolist()])
        return np.asarray(table[which.reshape(numbers.shape), numbers % _BLOCK])
