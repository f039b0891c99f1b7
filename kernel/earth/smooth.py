"""Smooth functions, known at even nodes and read back as a polynomial for each cell between two of them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from deadband.kernel.arrays import Array

POINTS = 8  # coefficients of a polynomial; the compiled tables are read at this degree, 7
_OFFSETS = np.arange(POINTS) - (POINTS // 2 - 1)
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_OFFSETS.astype(float), increasing=True))
# Chebyshev-Lobatto points of a cell. They include both ends, so polynomials through them join their neighbours.
LOBATTO = (1 - np.cos(np.linspace(0, np.pi, POINTS))) / 2


def cell_polynomials(node_values: Array) -> Array:
    """Coefficients (cell, power, channel), in the fraction of the cell, through the nodes around each cell."""
    return np.asarray(_TO_COEFFICIENTS @ sliding_window_view(node_values, POINTS, axis=0).swapaxes(1, 2))


def nodes_around(first_cell: int, last_cell: int) -> Array:
    """The node numbers that `cell_polynomials` needs for these cells."""
    return np.arange(first_cell + _OFFSETS[0], last_cell + _OFFSETS[-1] + 1, dtype=float)


def through_lobatto(values: Array) -> Array:
    """Coefficients (..., power, channel) from the values (..., point, channel) at LOBATTO."""
    return np.asarray(np.linalg.solve(np.vander(LOBATTO, increasing=True), values))


def wide_stencil(offsets: Array) -> Array:
    """The matrix (power, node) that fits a cell's polynomial to Lagrange's through these many nodes."""
    others = np.array([offsets[offsets != node] for node in offsets])
    return through_lobatto(((LOBATTO[:, None, None] - others) / (offsets[:, None] - others)).prod(axis=-1))
