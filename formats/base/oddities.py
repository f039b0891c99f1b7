"""Input that can be used, but is so odd physically that it is likelier a slip."""

import math

import numpy as np

from deadband.kernel.arrays import Array, norm, unit
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH
from deadband.kernel.errors import warn

_FASTEST_KM_S = 100.0
_NEAREST_KM, _FARTHEST_KM = 6300.0, 5e6


def warn_of_oddity(where: str, oddity: str | None) -> None:
    if oddity is not None:
        warn(f"{where}: {oddity}")


def scale_oddity(name: str, state: Array) -> str | None:
    """Of an Earth-centred state in any frame. The commonest slip by hand is metres for kilometres."""
    radius, speed = math.hypot(*state[:3]), math.hypot(*state[3:])
    if speed <= _FASTEST_KM_S and _NEAREST_KM < radius < _FARTHEST_KM:
        return None
    return (
        f"{name} is {radius:.6g} km from the Earth's centre at {speed:.6g} km/s, which is no Earth orbit; "
        "check the units"
        + ", and that no height stands for a distance from the centre"
        * (radius < _NEAREST_KM)
    )


def shape_oddity(name: str, state: Array, may_escape: bool = False) -> str | None:
    """Of a GCRF state that has no oddity of scale."""
    if scale_oddity(name, state):
        return None
    escapes = norm(state[3:]) ** 2 >= 2 * GM_EARTH / norm(state[:3])
    if escapes and not may_escape:
        return f"{name} is fast enough to escape the Earth; check the velocity and its frame"
    momentum = np.cross(state[:3], state[3:])
    eccentricity = norm(np.cross(state[3:], momentum) / GM_EARTH - unit(state[:3]))
    height = norm(momentum) ** 2 / GM_EARTH / (1 + eccentricity) - EARTH_RADIUS
    if height > 0:
        return None
    return f"the perigee of {name} is {-height:.0f} km underground; check the orbit's size, shape and frame"
