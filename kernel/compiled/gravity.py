"""The Earth's field beyond the central term."""

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled import lanes, layout
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.equinoctial import cross, mix
from deadband.kernel.compiled.trigonometry import cosine_and_sine
from deadband.kernel.constants import EARTH_RATE


@compiled
def earth_axes(tt: float, sky: Array) -> tuple[Vector, Vector, Vector]:
    """The ITRF axes in GCRF. Polar motion is taken to first order."""
    x, y = sky[layout.CELESTIAL_POLE], sky[layout.CELESTIAL_POLE + 1]
    squared = x * x + y * y
    a = 0.5 + 0.125 * squared
    origin, pole = (1 - a * x * x, -a * x * y, -x), (x, y, 1 - a * squared)
    cosine, sine = cosine_and_sine(EARTH_RATE * tt + sky[layout.ROTATION_OFFSET])
    greenwich = mix(cosine, origin, sine, cross(pole, origin))
    east = cross(pole, greenwich)
    wobble_x, wobble_y = sky[layout.POLAR_MOTION], sky[layout.POLAR_MOTION + 1]
    first, second = mix(1.0, greenwich, wobble_x, pole), mix(1.0, east, -wobble_y, pole)
    return first, second, cross(first, second)


@compiled
def harmonics(direction: Vector, closeness: float, degree: int, terms: Array) -> Vector:
    """The acceleration in ITRF, in a unit direction at R / r, from the rows of `earth.gravity.acceleration_terms`.

    In km/s2. It is the gradient of GM / r sum (R / r)^n P_nm(sin lat) (C_nm cos(m lon) + S_nm sin(m lon)), n > 1.
    """
    x, y, z = direction[0] * closeness, direction[1] * closeness, direction[2] * closeness
    # Each lane holds one order m, whose harmonics are all (x + iy)^m times a real factor.
    x2, y2 = x * x - y * y, 2 * x * y
    x4, y4 = x2 * x2 - y2 * y2, 2 * x2 * y2
    cosine, sine = lanes.pack(1.0, x, x2, x * x2 - y * y2), lanes.pack(0.0, y, y2, x * y2 + y * x2)
    heights, ratios, zero = lanes.spread(2 * z), lanes.spread(-closeness * closeness), lanes.spread(0.0)
    add, load = lanes.add_product, lanes.load
    ax = ay = az = zero
    row = 0
    for order in range(0, degree + 2, layout.LANES):
        factor, previous = lanes.spread(1.0), zero
        vx = wx = vy = wy = vz = wz = zero
        for _ in range(order, degree + 2):
            vx, wx = add(vx, factor, load(terms, row, 1, 0)), add(wx, factor, load(terms, row, 2, 0))
            vy, wy = add(vy, factor, load(terms, row, 3, 0)), add(wy, factor, load(terms, row, 4, 0))
            vz, wz = add(vz, factor, load(terms, row, 5, 0)), add(wz, factor, load(terms, row, 6, 0))
            falling = lanes.product(load(terms, row, 0, 0), ratios)
            factor, previous = add(lanes.product(falling, previous), heights, factor), factor
            row += 1
        ax, ay = add(add(ax, vx, cosine), wx, sine), add(add(ay, vy, cosine), wy, sine)
        az = add(add(az, vz, cosine), wz, sine)
        cosine, sine = (
            add(lanes.product(cosine, lanes.spread(x4)), sine, lanes.spread(-y4)),
            add(lanes.product(sine, lanes.spread(x4)), cosine, lanes.spread(y4)),
        )
    return (
        _total(closeness, lanes.unpack(ax)),
        _total(closeness, lanes.unpack(ay)),
        _total(closeness, lanes.unpack(az)),
    )


@compiled
def _total(scale: float, parts: tuple[float, float, float, float]) -> float:
    return scale * ((parts[0] + parts[1]) + (parts[2] + parts[3]))
