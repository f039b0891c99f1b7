"""The equations of motion: every force, summed into Gauss's equations for the equinoctial elements."""

import math
from typing import NamedTuple

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.drag import drag
from deadband.kernel.compiled.equinoctial import cross, dot, mix, plane_axes
from deadband.kernel.compiled.gravity import earth_axes, harmonics
from deadband.kernel.compiled.shadow import sunlight
from deadband.kernel.compiled.sky import read_sky
from deadband.kernel.constants import AU, SOLAR_PRESSURE


class Model(NamedTuple):
    settings: Array
    sky_table: Array
    gravity_terms: Array
    air_table: Array
    sky: Array  # scratch, for one row of the sky table


@compiled
def vector_at(values: Array, column: int) -> Vector:
    return values[column], values[column + 1], values[column + 2]


@compiled
def _third_body(position: Vector, body: Vector, gm: float) -> Vector:
    """Its pull on the satellite less that on the Earth, in km/s2: GM ((s - r) / |s - r|^3 - s / |s|^3)."""
    toward = mix(1.0, body, -1.0, position)
    near, far = dot(toward, toward), dot(body, body)
    return mix(gm / (near * math.sqrt(near)), toward, -gm / (far * math.sqrt(far)), body)


@compiled
def _perturbation(tt: float, position: Vector, velocity: Vector, mass: float, model: Model) -> Vector:
    """Every acceleration but the central one and thrust, in GCRF and km/s2.

    Radiation pressure is that on a sphere: sunlight P (1 au / d)^2 Cr A / m, away from the Sun at distance d.
    """
    settings, sky = model.settings, model.sky
    read_sky(tt, model.sky_table, settings[layout.FIRST_DAY], sky)
    x, y, z = earth_axes(tt, sky)
    fixed = (dot(x, position), dot(y, position), dot(z, position))
    pull = harmonics(fixed, settings[layout.RADIUS], int(settings[layout.DEGREE]), model.gravity_terms)
    total = mix(1.0, mix(pull[0], x, pull[1], y), pull[2], z)
    sun = vector_at(sky, layout.SUN)
    total = mix(1.0, total, settings[layout.SUN_GM], _third_body(position, sun, 1.0))
    total = mix(1.0, total, settings[layout.MOON_GM], _third_body(position, vector_at(sky, layout.MOON), 1.0))
    if settings[layout.RADIATION_AREA] != 0:
        away = mix(1.0, position, -1.0, sun)
        squared = dot(away, away)
        push = 1e-3 * SOLAR_PRESSURE * AU * AU * settings[layout.RADIATION_AREA] / mass
        total = mix(1.0, total, push * sunlight(position, sun) / (squared * math.sqrt(squared)), away)
    if settings[layout.DRAG_AREA] != 0:
        total = mix(
            1.0, total, settings[layout.DRAG_AREA] / mass, drag(position, velocity, z, sun, model.air_table)
        )
    return total


@compiled
def element_rates(tt: float, elements: Array, cursor: Array, leg: Array, model: Model, rates: Array) -> None:
    """Gauss's equations, for accelerations R, T and N. With q = sqrt(p / GM), w = 1 + f cos L + g sin L and
    z = h sin L - k cos L:

        dp/dt = 2 q p T / w
        df/dt = q (R sin L + ((w + 1) cos L + f) T / w - g z N / w)
        dg/dt = q (-R cos L + ((w + 1) sin L + g) T / w + f z N / w)
        d(h, k)/dt = q (1 + h^2 + k^2) (cos L, sin L) N / (2 w)
        dL/dt = w^2 / (q p) + q z N / w
    """
    p, f, g, h, k = elements[0], elements[1], elements[2], elements[3], elements[4]
    cosine, sine = math.cos(elements[5]), math.sin(elements[5])
    first, second = plane_axes(h, k, cursor[layout.SENSE])
    radial, along = mix(cosine, first, sine, second), mix(-sine, first, cosine, second)
    w, e_sin = 1 + f * cosine + g * sine, f * sine - g * cosine
    speed = math.sqrt(model.settings[layout.GM] / p)
    position, velocity = mix(p / w, radial, 0.0, along), mix(speed * e_sin, radial, speed * w, along)
    mass = cursor[layout.MASS] - leg[layout.LEG_FLOW] * (tt - cursor[layout.TIME])
    per_newton = 1e-3 / mass
    total = _perturbation(tt, position, velocity, mass, model)
    total = mix(1.0, total, per_newton, vector_at(leg, layout.LEG_FORCE + 3))
    up = (dot(total, radial) + per_newton * leg[layout.LEG_FORCE]) / speed
    ahead = (dot(total, along) + per_newton * leg[layout.LEG_FORCE + 1]) / (speed * w)
    out = (dot(total, cross(first, second)) + per_newton * leg[layout.LEG_FORCE + 2]) / (speed * w)
    twist, tipping = (h * sine - k * cosine) * out, 0.5 * (1 + h * h + k * k) * out
    rates[0] = 2 * p * ahead
    rates[1] = up * sine + ((w + 1) * cosine + f) * ahead - g * twist
    rates[2] = -up * cosine + ((w + 1) * sine + g) * ahead + f * twist
    rates[3], rates[4] = tipping * cosine, tipping * sine
    rates[5] = speed * w * w / p + twist
