"""The steering law on the osculating orbit, and the shadow ahead. `elements` are the propagator's, in km."""

import math

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled.cache import compiled, entry_point
from deadband.kernel.compiled.equinoctial import cross, dot, mean_longitude, mix, plane_axes
from deadband.kernel.compiled.low_thrust.dark_arc import dark_arc
from deadband.kernel.compiled.low_thrust.primer import Five, gauss_matrix, place, primer
from deadband.kernel.constants import EARTH_RATE, GEO_RADIUS


@compiled
def _osculating(elements: Array) -> tuple[Five, float, float]:
    """The orbit, the mean longitude and the mean motion in rad/s."""
    f, g, cosine, sine = elements[1], elements[2], math.cos(elements[5]), math.sin(elements[5])
    flat = 1 - f * f - g * g
    a = elements[0] / (GEO_RADIUS * flat)
    mean = mean_longitude(elements[5], f * cosine + g * sine, f * sine - g * cosine, math.sqrt(flat))
    return (a, f, g, elements[3], elements[4]), mean, EARTH_RATE / (a * math.sqrt(a))


@entry_point
def steer(elements: Array, seconds: float, law: Array, row: float) -> tuple[Vector, float, float]:
    """So many seconds on: the thrust's direction in GCRF, the primer's length, and the law's threshold.

    Each row of `law` holds five costates and the threshold, and `row` is the fractional one for that time.
    """
    orbit, mean, motion = _osculating(elements)
    f, g, mean = orbit[1], orbit[2], mean + motion * seconds
    at = mean + math.copysign(0.85 * math.hypot(f, g), f * math.sin(mean) - g * math.cos(mean))
    for _ in range(20):  # Kepler's equation: F - f sin F + g cos F is the mean longitude
        cosine, sine = math.cos(at), math.sin(at)
        step = (at - f * sine + g * cosine - mean) / (1 - f * cosine - g * sine)
        at -= step
        if abs(step) < 1e-7:
            break
    index = min(max(int(row), 0), len(law) - 2)
    early, late, part = law[index], law[index + 1], row - index
    costates = (
        early[0] + part * (late[0] - early[0]),
        early[1] + part * (late[1] - early[1]),
        early[2] + part * (late[2] - early[2]),
        early[3] + part * (late[3] - early[3]),
        early[4] + part * (late[4] - early[4]),
    )
    x, y, r = where = place(f, g, math.cos(at), math.sin(at))
    best = primer(gauss_matrix(orbit, where), costates)
    first, second = plane_axes(orbit[3], orbit[4], 1.0)
    in_plane = mix((best[0] * x - best[1] * y) / r, first, (best[0] * y + best[1] * x) / r, second)
    size = math.sqrt(dot(best, best)) + 1e-300
    direction = mix(1 / size, in_plane, best[2] / size, cross(first, second))
    return direction, size, early[5] + part * (late[5] - early[5])


@entry_point
def next_shadow(elements: Array, sun: Vector, radius_km: float, cone: float) -> tuple[float, float]:
    """Seconds to the entry and the exit of the next shadow, or of the present one; infinite if there is none."""
    orbit, mean, motion = _osculating(elements)
    entry, leaving = dark_arc(orbit, sun, radius_km / GEO_RADIUS, cone)
    if leaving <= entry:
        return math.inf, math.inf
    f, g = orbit[1], orbit[2]
    opens = entry - f * math.sin(entry) + g * math.cos(entry)
    closes = leaving - f * math.sin(leaving) + g * math.cos(leaving)
    ahead = (closes - mean) % math.tau
    return (ahead - closes + opens) / motion, ahead / motion
