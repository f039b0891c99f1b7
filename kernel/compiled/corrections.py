"""Two small forces, off by default: the tides of the solid Earth, and relativity. Both are in km/s2."""

import math

from deadband.kernel.arrays import Vector
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.equinoctial import cross, dot, mix
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH, GM_MOON, GM_SUN, LIGHT_SPEED

# IERS Conventions 2010. Table 6.3 has 0.3019, 0.2983 and 0.3010 for orders 0, 1 and 2.
_LOVE_NUMBER = 0.30
# Table 6.5a: the liquid core resonates with the daily tide K1, which changes C21 and S21 by 470.9e-12.
_K1 = -470.9e-12 * math.sqrt(15) * GM_EARTH * EARTH_RADIUS**2


@compiled
def solid_tides(position: Vector, sun: Vector, moon: Vector, pole: Vector) -> Vector:
    """The pull of the bulges of degree 2, with their permanent part, so for a tide-free field.

    A body at s raises the potential k2 GM R^5 (3 (r.s)^2 - r^2 s^2) / (2 r^5 s^5). The K1 tide stands still
    among the stars, and its correction is _K1 y z / r^5, in the equator of date.
    """
    total = mix(GM_SUN, _bulge(position, sun), GM_MOON, _bulge(position, moon))
    solstice = cross(pole, (1.0, 0.0, 0.0))
    y, z, squared = dot(position, solstice), dot(position, pole), dot(position, position)
    daily = mix(1.0, mix(z, solstice, y, pole), -5 * y * z / squared, position)
    scale = 1 / (squared * squared * math.sqrt(squared))
    return mix(scale * _LOVE_NUMBER * EARTH_RADIUS**5, total, scale * _K1, daily)


@compiled
def _bulge(position: Vector, body: Vector) -> Vector:
    far, along = dot(body, body), dot(position, body)
    scale = 1.5 / (far * far * math.sqrt(far))
    return mix(scale * (far - 5 * along * along / dot(position, position)), position, 2 * scale * along, body)


@compiled
def relativity(position: Vector, velocity: Vector, gm: float) -> Vector:
    """Schwarzschild's term: GM ((4 GM / r - v^2) r + 4 (r.v) v) / (c^2 r^3)."""
    radius = math.sqrt(dot(position, position))
    scale = gm / (LIGHT_SPEED**2 * radius**3)
    outward = 4 * gm / radius - dot(velocity, velocity)
    return mix(scale * outward, position, scale * 4 * dot(position, velocity), velocity)
