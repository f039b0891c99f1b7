"""Lagrange and Hermite interpolation of states, in Newton's form, for many windows of nodes at once."""

import math

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, norm

_AT_ONCE = 8192  # keeps the work in the processor's cache


def interpolate(
    nodes: Array, states: Array, first: NDArray[np.intp], points: int, hermite: bool, tt: Array
) -> Array:
    """States at `tt`, each from the `points` nodes that begin at its `first`.

    Hermite fits positions and velocities with one polynomial; Lagrange fits each of the six on its own.
    """
    result = np.empty((len(tt), 6))
    for start in range(0, len(tt), _AT_ONCE):
        rows = slice(start, start + _AT_ONCE)
        windows, which = np.unique(first[rows], return_inverse=True)
        index = windows + np.arange(points)[:, None]
        times, values = nodes[index], states[index].transpose(0, 2, 1)
        if hermite:
            times, terms = _hermite_terms(times, values)
            result[rows, :3], result[rows, 3:] = _evaluate(times, terms, which, tt[rows], True)
        else:
            result[rows] = _evaluate(times, _differences(times, values.copy(), 1), which, tt[rows], False)[0]
    return result


def slopes(nodes: Array, values: Array, points: int) -> Array:
    """The rate of `values` (n, 3) at each node, by the polynomial through the `points` nodes around it."""
    points, result = min(points, len(nodes)), np.empty_like(values)
    for start in range(0, len(nodes), _AT_ONCE):
        rows = np.arange(start, min(start + _AT_ONCE, len(nodes)))
        index = np.clip(rows - points // 2, 0, len(nodes) - points) + np.arange(points)[:, None]
        terms = _differences(nodes[index], values[index].transpose(0, 2, 1).copy(), 1)
        result[rows] = _evaluate(nodes[index], terms, rows - start, nodes[rows], True)[1]
    return result


def likely_error_km(
    nodes: Array, states: Array, first: NDArray[np.intp], points: int, hermite: bool, tt: Array
) -> Array:
    """The remainder term for a circle flown at the same speed and radius: an order of magnitude."""
    radius, speed = norm(states[first, :3]), norm(states[first, 3:])
    angles = (tt - nodes[first + np.arange(points)[:, None]]) * speed / np.maximum(radius, 1.0)
    repeats = 2 if hermite else 1
    with np.errstate(over="ignore"):
        remainder = np.abs(angles.prod(axis=0)) ** repeats / math.factorial(points * repeats)
    return np.asarray(radius * np.minimum(remainder, 1.0))


def _hermite_terms(times: Array, values: Array) -> tuple[Array, Array]:
    """Each node counts twice, and the first divided difference between its two copies is its velocity."""
    terms = np.empty((2 * len(times), 3, times.shape[1]))
    terms[0], terms[1::2] = values[0, :3], values[:, 3:]
    terms[2::2] = np.diff(values[:, :3], axis=0) / np.diff(times, axis=0)[:, None]
    doubled = np.repeat(times, 2, axis=0)
    return doubled, _differences(doubled, terms, 2)


def _differences(times: Array, terms: Array, from_order: int) -> Array:
    for order in range(from_order, len(times)):
        terms[order:] = (terms[order:] - terms[order - 1 : -1]) / (times[order:] - times[:-order])[:, None]
    return terms


def _evaluate(
    times: Array, terms: Array, which: NDArray[np.intp], tt: Array, with_rate: bool
) -> tuple[Array, Array]:
    value = terms[-1].take(which, axis=1)
    rate = np.zeros_like(value)
    for order in range(len(times) - 2, -1, -1):
        offset = tt - times[order].take(which)
        if with_rate:
            rate *= offset
            rate += value
        value *= offset
        value += terms[order].take(which, axis=1)
    return value.T, rate.T
