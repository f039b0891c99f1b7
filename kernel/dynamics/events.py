"""Instants at which something happens along any path: apsides, nodes, a longitude, shadow."""

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, rotate, wrap_angle
from deadband.kernel.constants import GM_EARTH, HOUR
from deadband.kernel.earth.bodies import DEFAULT_BODIES, Bodies, shadow_margins
from deadband.kernel.earth.frames import rotation_to, subpoint
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.source import Motion
from deadband.kernel.solvers.roots import Event, crossings, positive_spans

_SAMPLES_A_RADIAN = 4  # of the orbit at perigee, where it turns fastest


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
