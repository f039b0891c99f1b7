"""Instants at which something happens along any path: apsides, nodes, a longitude, shadow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, rotate, wrap_angle
from deadband.kernel.constants import GM_EARTH, HOUR
from deadband.kernel.earth.bodies import DEFAULT_BODIES, Bodies, shadow_margins
from deadband.kernel.frames import rotation_to, subpoint
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.source import Motion

Signal = Callable[[Array], Array]
_SAMPLES_A_RADIAN = 4


class Event(NamedTuple):
    tt: float
    name: str


def apsides(motion: Motion, start: float, stop: float) -> list[Event]:
    def climb(tt: Array) -> Array:
        states = motion.states(tt)
        return np.asarray(dot(states[:, :3], states[:, 3:]))

    return crossings(climb, search_grid(motion, start, stop), "perigee", "apogee")


def nodes(motion: Motion, start: float, stop: float) -> list[Event]:
    """Crossings of the true equator of date."""

    def height(tt: Array) -> Array:
        return rotate(rotation_to(tt, "TOD"), motion.states(tt)[:, :3])[:, 2]

    return crossings(height, search_grid(motion, start, stop), "ascending node", "descending node")


def longitude_crossings(motion: Motion, start: float, stop: float, longitude: float) -> list[Event]:
    def offset(tt: Array) -> Array:
        return np.asarray(wrap_angle(subpoint(tt, motion.states(tt))[1] - longitude))

    found = crossings(lambda tt: np.sin(offset(tt)), search_grid(motion, start, stop), "eastward", "westward")
    offsets = offset(np.array([event.tt for event in found])) if found else np.zeros(0)
    return [event for event, miss in zip(found, offsets, strict=True) if abs(miss) < 1]


def eclipses(
    motion: Motion, start: float, stop: float, bodies: Bodies = DEFAULT_BODIES, umbra: bool = False
) -> list[tuple[float, float]]:
    """Spans in any shadow, or in the umbra alone, cut to the window."""

    def depth(tt: Array) -> Array:
        return -shadow_margins(motion.states(tt)[:, :3], bodies.sun(tt))[umbra]

    return positive_spans(depth, search_grid(motion, start, stop))


def search_grid(motion: Motion, start: float, stop: float) -> Array:
    """Times close enough that nothing tied to the orbit turns twice between three of them."""
    states = motion.states(np.linspace(start, stop, 9))
    orbit = Keplerian.from_state(states)
    nearest = np.clip(orbit.semi_major_axis_km * (1 - orbit.eccentricity), 6000, norm(states[:, :3])).min()
    step = min(np.sqrt(nearest**3 / GM_EARTH) / _SAMPLES_A_RADIAN, HOUR)
    return np.linspace(start, stop, max(int((stop - start) / step) + 2, 3))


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
