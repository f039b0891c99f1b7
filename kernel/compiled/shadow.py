"""The conical shadow of a spherical Earth or Moon: how much sunlight is left, and when the next edge comes."""

import math

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.equinoctial import cross, dot, mean_longitude, mix, plane_axes
from deadband.kernel.compiled.trigonometry import cosine_and_sine
from deadband.kernel.constants import EARTH_RADIUS, MOON_RADIUS, SUN_RADIUS

_AT_EDGE = 1e-5  # radians of orbit; an edge nearer than this is the one just reached
_CLEAR_OF_PENUMBRA = 0.02  # radians; the Sun's radius and, out to 2 million km, its parallax
_SHORTEST_STRIDE = 3e-3  # radians; a third of the Sun's width, so no penumbra is stepped over


@compiled
def _discs(position: Vector, sun: Vector, radius: float) -> tuple[float, float, float]:
    """Seen from the satellite: the angle from a body at the origin to the Sun, and the angular radius of each."""
    to_sun = mix(1.0, sun, -1.0, position)
    near, far = 1 / math.sqrt(dot(position, position)), 1 / math.sqrt(dot(to_sun, to_sun))
    separation = math.acos(min(max(-dot(position, to_sun) * near * far, -1.0), 1.0))
    return separation, math.asin(min(radius * near, 1.0)), math.asin(SUN_RADIUS * far)


@compiled
def sunlight(position: Vector, sun: Vector, radius: float) -> float:
    """The visible fraction of the Sun's disc: one less the overlap of two flat discs, over the Sun's area.

    Both vectors start at the body that may hide it. The Sun is evenly bright.
    Montenbruck and Gill, Satellite Orbits, have the same conical model.
    """
    squared = dot(position, position)
    sunward = dot(position, sun) / math.sqrt(dot(sun, sun))
    # Surely lit: on the day side, or outside a cone a little wider than the penumbra's 0.0047 rad.
    if sunward > 100.0 or squared - sunward * sunward > (radius + 1.0 + 0.005 * abs(sunward)) ** 2:
        return 1.0
    separation, body, disc = _discs(position, sun, radius)
    if separation >= body + disc:
        return 1.0
    if separation <= abs(body - disc):
        return max(1 - (body / disc) ** 2, 0.0)
    chord = (separation * separation + disc * disc - body * body) / (2 * separation)
    half = math.sqrt(max(disc * disc - chord * chord, 0.0))
    hidden = disc * disc * math.atan2(half, chord) + body * body * math.atan2(half, separation - chord)
    return 1 - (hidden - separation * half) / (math.pi * disc * disc)


@compiled
def time_to_edge(
    elements: Array, sense: float, gm: float, sun: Vector, sun_rate: Vector, span: float
) -> float:
    """The time to the next edge of umbra or penumbra on the osculating ellipse, or a span that holds none."""
    p, f, g, start = elements[0], elements[1], elements[2], elements[5]
    e = math.sqrt(f * f + g * g)
    if e >= 0.999:
        return span
    first, second = plane_axes(elements[3], elements[4], sense)
    # Out of eclipse season, the Sun is so far from the orbit's plane that even perigee clears the shadow.
    normal = cross(first, second)
    sin_beta = (abs(dot(normal, sun)) - abs(span * dot(normal, sun_rate))) / math.sqrt(dot(sun, sun))
    if sin_beta > EARTH_RADIUS * (1 + e) / p + _CLEAR_OF_PENUMBRA:
        return span
    root, way = math.sqrt(1 - e * e), math.copysign(1.0, span)
    per_radian = math.sqrt((p / (root * root)) ** 3 / gm)
    cosine, sine = cosine_and_sine(start)
    origin = mean_longitude(start, f * cosine + g * sine, f * sine - g * cosine, root)
    # No edge can come sooner than its margin over the fastest rate at which a margin can change.
    steepest = 1.1 + math.tan(math.asin(min(EARTH_RADIUS * (1 + e) / p, 0.99))) * e / root
    longitude = start + way * _AT_EDGE
    last_time = last_outer = last_inner = 0.0
    for stride in range(10_000):
        cosine, sine = cosine_and_sine(longitude)
        e_cos = f * cosine + g * sine
        time = per_radian * (mean_longitude(longitude, e_cos, f * sine - g * cosine, root) - origin)
        position = mix(p * cosine / (1 + e_cos), first, p * sine / (1 + e_cos), second)
        separation, earth, disc = _discs(position, mix(1.0, sun, time, sun_rate), EARTH_RADIUS)
        outer, inner = separation - earth - disc, separation - earth + disc
        if not stride and outer < 0 < inner:
            # The light has a cusp at each edge, to which the error estimate is blind: cross in three steps.
            span = way * min(abs(span), 0.75 * disc * dot(position, position) / math.sqrt(gm * p))
        if stride:
            share = 2.0
            if outer * last_outer <= 0:
                share = last_outer / (last_outer - outer)
            if inner * last_inner <= 0:
                share = min(share, last_inner / (last_inner - inner))
            if share <= 1:
                return way * min(abs(last_time + share * (time - last_time)), abs(span))
        if abs(time) >= abs(span):
            break
        last_time, last_outer, last_inner = time, outer, inner
        longitude += way * max(min(abs(outer), abs(inner)) / steepest, _SHORTEST_STRIDE)
    return span


@compiled
def step_near_moon_shadow(position: Vector, sun: Vector, moon: Vector, fastest: float) -> float:
    """The longest step that cannot reach the Moon's shadow, or else a short one that crosses it in twenty or more.

    `fastest` is the satellite's greatest speed, in km/s. With the Moon's own, it bounds the rate of the discs.
    """
    from_moon = mix(1.0, position, -1.0, moon)
    separation, body, disc = _discs(from_moon, mix(1.0, sun, -1.0, moon), MOON_RADIUS)
    angle = max(0.5 * (separation - body - disc), 0.1 * disc)
    return angle * math.sqrt(dot(from_moon, from_moon)) / (fastest + 1.1)
