"""The Earth's field beyond the central term."""

import math

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.constants import EARTH_RATE
from deadband.kernel.dynamics.compiled import layout
from deadband.kernel.dynamics.compiled.cache import compiled
from deadband.kernel.dynamics.compiled.equinoctial import cross, dot, mix


@compiled
def earth_axes(tt: float, sky: Array) -> tuple[Vector, Vector, Vector]:
    """The ITRF axes in GCRF. Polar motion is taken to first order."""
    x, y = sky[layout.CELESTIAL_POLE], sky[layout.CELESTIAL_POLE + 1]
    squared = x * x + y * y
    a = 0.5 + 0.125 * squared
    origin, pole = (1 - a * x * x, -a * x * y, -x), (x, y, 1 - a * squared)
    angle = EARTH_RATE * tt + sky[layout.ROTATION_OFFSET]
    angle -= math.tau * math.floor(angle / math.tau + 0.5)
    greenwich = mix(math.cos(angle), origin, math.sin(angle), cross(pole, origin))
    east = cross(pole, greenwich)
    wobble_x, wobble_y = sky[layout.POLAR_MOTION], sky[layout.POLAR_MOTION + 1]
    first, second = mix(1.0, greenwich, wobble_x, pole), mix(1.0, east, -wobble_y, pole)
    return first, second, cross(first, second)


@compiled
def harmonics(position: Vector, radius: float, degree: int, terms: Array) -> Vector:
    """The acceleration in ITRF, from the rows of `earth.gravity.acceleration_terms`."""
    scale = radius / dot(position, position)
    x, y, z, ratio = position[0] * scale, position[1] * scale, position[2] * scale, radius * scale
    cosine, sine = math.sqrt(ratio), 0.0
    ax = ay = az = 0.0
    row = 0
    for order in range(degree + 2):
        if order:
            factor = terms[row, 0]
            cosine, sine = factor * (x * cosine - y * sine), factor * (x * sine + y * cosine)
        # Within an order every harmonic is the sectoral one times a real factor.
        factor, previous = 1.0, 0.0
        vx, wx, vy = terms[row, 2], terms[row, 3], terms[row, 4]
        wy, vz, wz = terms[row, 5], terms[row, 6], terms[row, 7]
        row += 1
        for _ in range(order + 1, degree + 2):
            factor, previous = terms[row, 0] * z * factor - terms[row, 1] * ratio * previous, factor
            vx += factor * terms[row, 2]
            wx += factor * terms[row, 3]
            vy += factor * terms[row, 4]
            wy += factor * terms[row, 5]
            vz += factor * terms[row, 6]
            wz += factor * terms[row, 7]
            row += 1
        ax += vx * cosine + wx * sine
        ay += vy * cosine + wy * sine
        az += vz * cosine + wz * sine
    return ax, ay, az
