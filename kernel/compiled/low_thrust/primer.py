"""Gauss's equations as a matrix B, and the primer vector B' costates along which the best thrust points."""

import math

from deadband.kernel.arrays import Vector
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.equinoctial import mix

Five = tuple[float, float, float, float, float]
Matrix = tuple[Vector, Vector, Vector, Vector, Vector]


@compiled
def place(f: float, g: float, cosine: float, sine: float) -> Vector:
    """At an eccentric longitude F: the position along the plane's two axes, and the radius, all over a."""
    beta = 1 / (1 + math.sqrt(1 - f * f - g * g))
    lean = beta * (g * cosine - f * sine)
    return cosine - g * lean - f, sine + f * lean - g, 1 - f * cosine - g * sine


@compiled
def gauss_matrix(orbit: Five, where: Vector) -> Matrix:
    """The rates of ln a, f, g, h and k for a unit of radial, along-track and normal acceleration.

    They are those of `motion.element_rates`, with d ln a / dt = 2 a ((f sin L - g cos L) R + w T) / sqrt(p).
    """
    a, f, g, h, k = orbit
    flat, near = 1 - f * f - g * g, 1 / where[2]
    cosine, sine, root = where[0] * near, where[1] * near, math.sqrt(a * flat)
    w, lever, growth = flat * near, root / flat * where[2], 2 * a / root
    twist, tipping = (h * sine - k * cosine) * lever, 0.5 * (1 + h * h + k * k) * lever
    return (
        (growth * (f * sine - g * cosine), growth * w, 0.0),
        (root * sine, ((w + 1) * cosine + f) * lever, -g * twist),
        (-root * cosine, ((w + 1) * sine + g) * lever, f * twist),
        (0.0, 0.0, tipping * cosine),
        (0.0, 0.0, tipping * sine),
    )


@compiled
def primer(rows: Matrix, costates: Five) -> Vector:
    x, y, z = mix(costates[0], rows[0], 1.0, mix(costates[1], rows[1], costates[2], rows[2]))
    return x, y, z + costates[3] * rows[3][2] + costates[4] * rows[4][2]
