"""The equations of motion: every force, summed into Gauss's equations for the equinoctial elements."""

import math
from typing import NamedTuple

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.corrections import relativity, solid_tides
from deadband.kernel.compiled.drag import drag
from deadband.kernel.compiled.equinoctial import cross, dot, mix, plane_axes
from deadband.kernel.compiled.gravity import earth_axes, harmonics
from deadband.kernel.compiled.shadow import sunlight
from deadband.kernel.compiled.sky import read_sky
from deadband.kernel.compiled.trigonometry import cosine_and_sine
from deadband.kernel.constants import AU, EARTH_RADIUS, MOON_RADIUS, SOLAR_PRESSURE


class Model(NamedTuple):
    settings: Array
    sky_table: Array
    gravity_terms: Array
    air_table: Array
    sky: Array  # scratch, which `survey` fills


@compiled
def vector_at(values: Array, column: int) -> Vector:
    return values[column], values[column + 1], values[column + 2]


@compiled
def _toward(body: Vector, gm: float) -> Vector:
    """The pull of a point mass, GM s / |s|^3."""
    squared = dot(body, body)
    scale = gm / (squared * math.sqrt(squared))
    return scale * body[0], scale * body[1], scale * body[2]


@compiled
def survey(tt: float, model: Model) -> None:
    """Fills `model.sky` with the surroundings: all that the forces need which depends on the time alone."""
    settings, sky = model.settings, model.sky
    read_sky(tt, model.sky_table, settings[layout.FIRST_DAY], sky)
    x, y, z = earth_axes(tt, sky)
    by_sun = _toward(vector_at(sky, layout.SUN), settings[layout.SUN_GM])
    by_moon = _toward(vector_at(sky, layout.MOON), settings[layout.MOON_GM])
    for axis in range(3):
        column = layout.EARTH_AXES + axis
        sky[column], sky[column + 3], sky[column + 6] = x[axis], y[axis], z[axis]
        sky[layout.EARTH_PULLED + axis] = by_sun[axis] + by_moon[axis]


@compiled
def _geopotential(radial: Vector, inverse_radius: float, model: Model) -> Vector:
    sky = model.sky
    x, y = vector_at(sky, layout.EARTH_AXES), vector_at(sky, layout.EARTH_AXES + 3)
    z = vector_at(sky, layout.EARTH_AXES + 6)
    fixed, closeness = (
        (dot(x, radial), dot(y, radial), dot(z, radial)),
        model.settings[layout.RADIUS] * inverse_radius,
    )
    pull = harmonics(fixed, closeness, int(model.settings[layout.DEGREE]), model.gravity_terms)
    return mix(1.0, mix(pull[0], x, pull[1], y), pull[2], z)


@compiled
def _other_forces(position: Vector, velocity: Vector, mass: float, model: Model) -> Vector:
    """Every acceleration but the Earth's static field and thrust, in GCRF and km/s2.

    A third body at s pulls the satellite, less the Earth, by GM ((s - r) / |s - r|^3 - s / |s|^3).
    Radiation pressure is that on a sphere: sunlight P (1 au / d)^2 Cr A / m, away from the Sun at distance d.
    """
    settings, sky = model.settings, model.sky
    pole = vector_at(sky, layout.EARTH_AXES + 6)
    sun, moon = vector_at(sky, layout.SUN), vector_at(sky, layout.MOON)
    by_sun = _toward(mix(1.0, sun, -1.0, position), 1.0)
    by_moon = _toward(mix(1.0, moon, -1.0, position), settings[layout.MOON_GM])
    total = mix(
        settings[layout.SUN_GM], by_sun, 1.0, mix(1.0, by_moon, -1.0, vector_at(sky, layout.EARTH_PULLED))
    )
    if settings[layout.RADIATION_AREA] != 0:
        push = 1e-3 * SOLAR_PRESSURE * AU * AU * settings[layout.RADIATION_AREA] / mass
        push *= sunlight(position, sun, EARTH_RADIUS)
        if settings[layout.MOON_SHADOW] != 0:
            push *= sunlight(mix(1.0, position, -1.0, moon), mix(1.0, sun, -1.0, moon), MOON_RADIUS)
        total = mix(1.0, total, -push, by_sun)
    if settings[layout.DRAG_AREA] != 0:
        air = drag(position, velocity, pole, sun, model.air_table)
        total = mix(1.0, total, settings[layout.DRAG_AREA] / mass, air)
    if settings[layout.TIDES] != 0:
        total = mix(1.0, total, 1.0, solid_tides(position, sun, moon, pole))
    if settings[layout.RELATIVITY] != 0:
        total = mix(1.0, total, 1.0, relativity(position, velocity, settings[layout.GM]))
    return total


@compiled
def element_rates(elements: Array, sense: float, mass: float, leg: Array, model: Model, rates: Array) -> None:
    """Gauss's equations, for accelerations R, T and N. With q = sqrt(p / GM), w = 1 + f cos L + g sin L and
    z = h sin L - k cos L:

        dp/dt = 2 q p T / w
        df/dt = q (R sin L + ((w + 1) cos L + f) T / w - g z N / w)
        dg/dt = q (-R cos L + ((w + 1) sin L + g) T / w + f z N / w)
        d(h, k)/dt = q (1 + h^2 + k^2) (cos L, sin L) N / (2 w)
        dL/dt = w^2 / (q p) + q z N / w
    """
    p, f, g, h, k = elements[0], elements[1], elements[2], elements[3], elements[4]
    cosine, sine = cosine_and_sine(elements[5])
    first, second = plane_axes(h, k, sense)
    radial, along = mix(cosine, first, sine, second), mix(-sine, first, cosine, second)
    w, e_sin = 1 + f * cosine + g * sine, f * sine - g * cosine
    speed = math.sqrt(model.settings[layout.GM] / p)
    position, velocity = mix(p / w, radial, 0.0, along), mix(speed * e_sin, radial, speed * w, along)
    per_newton, scale = 1e-3 / mass, 1 / (speed * w)
    field = _geopotential(radial, w * (1 / p), model)
    others = _other_forces(position, velocity, mass, model)
    total = mix(1.0, mix(1.0, others, per_newton, vector_at(leg, layout.LEG_FORCE + 3)), 1.0, field)
    up = (dot(total, radial) + per_newton * leg[layout.LEG_FORCE]) * (scale * w)
    ahead = (dot(total, along) + per_newton * leg[layout.LEG_FORCE + 1]) * scale
    out = (dot(total, cross(first, second)) + per_newton * leg[layout.LEG_FORCE + 2]) * scale
    twist, tipping = (h * sine - k * cosine) * out, 0.5 * (1 + h * h + k * k) * out
    rates[0] = 2 * p * ahead
    rates[1] = up * sine + ((w + 1) * cosine + f) * ahead - g * twist
    rates[2] = -up * cosine + ((w + 1) * sine + g) * ahead + f * twist
    rates[3], rates[4] = tipping * cosine, tipping * sine
    rates[5] = speed * w * w / p + twist
