"""Instants at which something happens along any path: apsides, nodes, a longitude, shadow."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, rotate, unit, wrap_angle
from deadband.kernel.constants import DAY, EARTH_RADIUS, GM_EARTH, HOUR, MOON_RADIUS
from deadband.kernel.earth.bodies import DEFAULT_BODIES, Bodies, shadow_margins
from deadband.kernel.earth.discs import SUNLIGHT_DELAY_S, Discs
from deadband.kernel.earth.frames import rotation_to, subpoint
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.source import Motion
from deadband.kernel.solvers.roots import Event, crossings, peaks, positive_spans, roots_toward

_SAMPLES_A_RADIAN = 4  # of the orbit at perigee, where it turns fastest
_PIECE_S = 120 * DAY
_MOON_SHADOW_REACH_KM = 55_000.0  # the penumbra's radius, and the Moon's travel in half a day


class Overlap(NamedTuple):
    """A time in which something covers part of the Sun. One that the window cuts ends at the window's edge."""

    start: float
    peak: float
    stop: float
    umbra: tuple[float, float] | None  # while it covers the whole Sun
    depth: float  # the share of the Sun's disc that is covered at the peak
    separation: float  # of the centres, then


def apsides(motion: Motion, start: float, stop: float) -> list[Event]:
    def climb(tt: Array) -> Array:
        states = motion.states(tt)
        return np.asarray(dot(states[:, :3], states[:, 3:]))

    return crossings(climb, long_grid(motion, start, stop), "perigee", "apogee")


def nodes(motion: Motion, start: float, stop: float) -> list[Event]:
    """Crossings of the true equator of date."""

    def height(tt: Array) -> Array:
        return rotate(rotation_to(tt, "TOD"), motion.states(tt)[:, :3])[:, 2]

    return crossings(height, long_grid(motion, start, stop), "ascending node", "descending node")


def longitude_crossings(motion: Motion, start: float, stop: float, longitude: float) -> list[Event]:
    def offset(tt: Array) -> Array:
        return np.asarray(wrap_angle(subpoint(tt, motion.states(tt))[1] - longitude))

    found = crossings(lambda tt: np.sin(offset(tt)), long_grid(motion, start, stop), "eastward", "westward")
    offsets = offset(np.array([event.tt for event in found])) if found else np.zeros(0)
    return [event for event, miss in zip(found, offsets, strict=True) if abs(miss) < 1]


def eclipses(
    motion: Motion, start: float, stop: float, bodies: Bodies = DEFAULT_BODIES, umbra: bool = False
) -> list[tuple[float, float]]:
    """Spans in any shadow, or in the umbra alone, cut to the window."""

    def depth(tt: Array) -> Array:
        return -shadow_margins(motion.states(tt)[:, :3], bodies.sun(tt))[umbra]

    return positive_spans(depth, long_grid(motion, start, stop))


def earth_shadows(
    motion: Motion, start: float, stop: float, bodies: Bodies = DEFAULT_BODIES
) -> list[Overlap]:
    """The `eclipses`, each with its umbra and depth. It is the shadow that the forces and the burn rules take."""

    def discs(tt: Array) -> Discs:
        positions = motion.states(tt)[:, :3]
        return Discs.seen(bodies.sun(tt) - positions, -positions, EARTH_RADIUS)

    return overlaps(discs, eclipses(motion, start, stop, bodies))


def moon_shadows(motion: Motion, start: float, stop: float, bodies: Bodies = DEFAULT_BODIES) -> list[Overlap]:
    """Without those that pass unseen, wholly inside the Earth's umbra."""

    def discs(tt: Array) -> Discs:
        positions = motion.states(tt)[:, :3]
        return Discs.seen(
            bodies.sun(tt - SUNLIGHT_DELAY_S) - positions, bodies.moon(tt) - positions, MOON_RADIUS
        )

    def is_seen(shadow: Overlap) -> bool:
        tt = np.linspace(shadow.start, shadow.stop, 33)
        return bool(shadow_margins(motion.states(tt)[:, :3], bodies.sun(tt))[1].max() > 0)

    grid = _near_new_moon(motion, long_grid(motion, start, stop), bodies)
    spans = positive_spans(lambda tt: -discs(tt).penumbra_margin, grid)
    return list(filter(is_seen, overlaps(discs, spans)))


def overlaps(discs: Callable[[Array], Discs], spans: list[tuple[float, float]]) -> list[Overlap]:
    """Describes the spans in which two discs overlap."""
    if not spans:
        return []
    starts, stops = np.array(spans).T
    tops = peaks(lambda tt: -discs(tt).penumbra_margin, starts, stops)
    deepest, cores = discs(tops), np.full((2, len(tops)), np.nan)
    if (total := deepest.umbra_margin < 0).any():
        for side, limits in enumerate((starts, stops)):
            cores[side, total] = roots_toward(lambda tt: -discs(tt).umbra_margin, tops[total], limits[total])
    rows = np.column_stack(
        [starts, tops, stops, *cores, np.where(total, 1.0, deepest.covered), deepest.separation]
    )
    return [
        Overlap(start, peak, stop, None if math.isnan(dark) else (dark, light), depth, separation)
        for start, peak, stop, dark, light, depth, separation in rows.tolist()
    ]


def _near_new_moon(motion: Motion, grid: Array, bodies: Bodies) -> Array:
    """The grid's ends, and a finer one wherever the Moon's shadow may reach as far from the Earth as the path."""
    days = np.linspace(grid[0], grid[-1], 2 + int((grid[-1] - grid[0]) / DAY))
    moon, sunward = bodies.moon(days), unit(bodies.sun(days))
    off_axis = norm(moon - np.maximum(dot(moon, sunward), 0.0)[:, None] * sunward)
    reach = norm(motion.states(grid)[:, :3]).max() + _MOON_SHADOW_REACH_KM
    near = np.flatnonzero(np.interp(grid[:-1], days, off_axis) < reach)
    # The shadow and the satellite can move alike, and then meet twice within an hour or two.
    return np.union1d(np.linspace(grid[near], grid[near + 1], 7), [*grid[:2], *grid[-2:]])


def long_grid(motion: Motion, start: float, stop: float) -> Array:
    """A `search_grid` for each few months, so that a transfer does not set the step of a whole life."""
    edges = np.linspace(start, stop, 2 + int((stop - start) / _PIECE_S))
    return np.unique(np.concatenate([search_grid(motion, *piece) for piece in pairwise(edges)]))


def search_grid(motion: Motion, start: float, stop: float) -> Array:
    """Times close enough that nothing tied to the orbit turns twice between three of them."""
    states = motion.states(np.linspace(start, stop, 9))
    orbit = Keplerian.from_state(states)
    nearest = np.clip(orbit.semi_major_axis_km * (1 - orbit.eccentricity), 6000, norm(states[:, :3])).min()
    step = min(np.sqrt(nearest**3 / GM_EARTH) / _SAMPLES_A_RADIAN, HOUR)
    return np.linspace(start, stop, max(int((stop - start) / step) + 2, 3))
