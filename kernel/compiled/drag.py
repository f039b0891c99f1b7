"""Air drag, in an atmosphere that turns with the Earth."""

import math

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.equinoctial import cross, dot, mix
from deadband.kernel.constants import EARTH_FLATTENING, EARTH_RADIUS, EARTH_RATE


@compiled
def density(position: Vector, pole: Vector, sun: Vector, table: Array) -> float:
    """In kg/m3, from the table of `dynamics.atmosphere.density_table`; zero above its top."""
    radius = math.sqrt(dot(position, position))
    z = dot(position, pole) / radius
    height = max(radius - EARTH_RADIUS * (1 - EARTH_FLATTENING * z * z), layout.LOWEST_AIR_KM)
    level = math.log(height / layout.LOWEST_AIR_KM) / layout.AIR_LOG_STEP
    if not level < layout.AIR_CELLS:
        return 0.0
    cell = int(level)
    east = cross(pole, sun)
    scale = 1 / (radius * math.sqrt(dot(east, east)))
    x, y = dot(position, cross(east, pole)) * scale, dot(position, east) * scale
    logarithm = 0.0
    for power in range(7, -1, -1):
        c = table[cell, power]
        shaped = c[0] + x * (c[1] + y * c[4] + z * c[5] + x * c[7]) + y * (c[2] + z * c[6] - y * c[7])
        logarithm = logarithm * (level - cell) + shaped + z * (c[3] + z * c[8])
    return math.exp(logarithm)


@compiled
def drag(position: Vector, velocity: Vector, pole: Vector, sun: Vector, table: Array) -> Vector:
    """The acceleration in km/s2 for a Cd A/m of 1 m2/kg: -density |u| u / 2, with u = v - w x r.

    The 500 is that half, times 1000 m to the km.
    """
    wind = mix(1.0, velocity, -EARTH_RATE, cross(pole, position))
    scale = -500.0 * density(position, pole, sun, table) * math.sqrt(dot(wind, wind))
    return scale * wind[0], scale * wind[1], scale * wind[2]
