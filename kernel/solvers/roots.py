"""The zeros of a smooth signal of time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array

Signal = Callable[[Array], Array]


class Event(NamedTuple):
    tt: float
    name: str


def crossings(signal: Signal, grid: Array, rising: str, falling: str) -> list[Event]:
    """The zeros of a smooth signal, to a millisecond, with pairs that hide between two grid times."""
    from scipy.optimize.elementwise import find_minimum, find_root

    # Extra times just inside each end expose a peak in the first or last interval.
    margin = 1e-3 * (grid[1] - grid[0])
    grid = np.unique(np.concatenate([grid, [grid[0] + margin, grid[-1] - margin]]))
    values = signal(grid)
    size, sign = np.abs(values), np.where(values > 0, 1.0, -1.0)
    turning = (
        (size[1:-1] < size[:-2])
        & (size[1:-1] <= size[2:])
        & (sign[:-2] == sign[1:-1])
        & (sign[2:] == sign[1:-1])
    )
    if (near := np.flatnonzero(turning) + 1).size:
        turn = find_minimum(
            lambda tt, side: side * signal(tt),
            (grid[near - 1], grid[near], grid[near + 1]),
            args=(sign[near],),
            tolerances={"xatol": 0.05, "xrtol": 0.0},
        )
        hidden = turn.f_x < 0
        order = np.argsort(grid := np.append(grid, turn.x[hidden]))
        grid, sign = grid[order], np.append(sign, -sign[near][hidden])[order]
    left = np.flatnonzero(sign[:-1] != sign[1:])
    if not left.size:
        return []
    roots = find_root(signal, (grid[left], grid[left + 1]), tolerances={"xatol": 1e-4, "xrtol": 0.0}).x
    return [
        Event(tt, rising if side < 0 else falling)
        for tt, side in zip(roots.tolist(), sign[left], strict=True)
    ]


def positive_spans(signal: Signal, grid: Array) -> list[tuple[float, float]]:
    edges = [event.tt for event in crossings(signal, grid, "", "")]
    if signal(grid[:1])[0] > 0:
        edges.insert(0, float(grid[0]))
    return list(zip(edges[::2], [*edges[1::2], float(grid[-1])], strict=False))


def peaks(signal: Signal, starts: Array, stops: Array) -> Array:
    """When the signal is greatest in each span, which may be at an end."""
    from scipy.optimize.elementwise import find_minimum

    tt = starts[:, None] + (stops - starts)[:, None] * np.array([0, 1e-3, 0.25, 0.5, 0.75, 1 - 1e-3, 1])
    best = signal(tt.ravel()).reshape(tt.shape).argmax(axis=1)
    found = tt[np.arange(len(tt)), best]
    if (inner := np.flatnonzero((best > 0) & (best < tt.shape[1] - 1))).size:
        bracket = tuple(tt[inner, best[inner] + shift] for shift in (-1, 0, 1))
        top = find_minimum(lambda tt: -signal(tt), bracket, tolerances={"xatol": 0.05, "xrtol": 0.0}).x
        found[inner] = np.where(np.isfinite(top), top, found[inner])
    return np.asarray(found)


def roots_toward(signal: Signal, inside: Array, limits: Array) -> Array:
    """Where a signal that is positive at `inside` falls to zero on the way to each limit; or else that limit."""
    from scipy.optimize.elementwise import find_root

    bracket = np.minimum(inside, limits), np.maximum(inside, limits)
    found = find_root(signal, bracket, tolerances={"xatol": 1e-4, "xrtol": 0.0})
    return np.where(found.success, found.x, limits)
