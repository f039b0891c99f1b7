"""The Earth's field beyond the central term."""

import math

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.equinoctial import cross, dot, mix
from deadband.kernel.compiled.lanes import load, pack, unpack
from deadband.kernel.constants import EARTH_RATE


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
    """The acceleration in ITRF, from the rows of `earth.gravity.acceleration_terms`.

    In km/s2. It is the gradient of GM / r sum (R / r)^n P_nm(sin lat) (C_nm cos(m lon) + S_nm sin(m lon)), n > 1.
    """
    scale = radius / dot(position, position)
    x, y, z, ratio = position[0] * scale, position[1] * scale, position[2] * scale, radius * scale
    # Each lane holds one order m, whose harmonics are all (x + iy)^m times a real factor.
    x2, y2 = x * x - y * y, 2 * x * y
    x4, y4 = x2 * x2 - y2 * y2, 2 * x2 * y2
    cosine, sine = pack(1.0, x, x2, x * x2 - y * y2), pack(0.0, y, y2, x * y2 + y * x2)
    turn_cosine, turn_sine = pack(x4, x4, x4, x4), pack(y4, y4, y4, y4)
    heights, ratios, zero = pack(z, z, z, z), pack(ratio, ratio, ratio, ratio), pack(0.0, 0.0, 0.0, 0.0)
    ax = ay = az = zero
    row = 0
    for order in range(0, degree + 2, layout.LANES):
        factor, previous = pack(1.0, 1.0, 1.0, 1.0), zero
        vx = wx = vy = wy = vz = wz = zero
        for _ in range(order, degree + 2):
            vx, wx = vx + factor * load(terms, row, 2, 0), wx + factor * load(terms, row, 3, 0)
            vy, wy = vy + factor * load(terms, row, 4, 0), wy + factor * load(terms, row, 5, 0)
            vz, wz = vz + factor * load(terms, row, 6, 0), wz + factor * load(terms, row, 7, 0)
            rising, falling = load(terms, row, 0, 0) * heights, load(terms, row, 1, 0) * ratios
            factor, previous = rising * factor - falling * previous, factor
            row += 1
        ax, ay, az = ax + vx * cosine + wx * sine, ay + vy * cosine + wy * sine, az + vz * cosine + wz * sine
        cosine, sine = turn_cosine * cosine - turn_sine * sine, turn_cosine * sine + turn_sine * cosine
    size = math.sqrt(ratio)
    return size * _total(unpack(ax)), size * _total(unpack(ay)), size * _total(unpack(az))


@compiled
def _total(lanes: tuple[float, float, float, float]) -> float:
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3])
