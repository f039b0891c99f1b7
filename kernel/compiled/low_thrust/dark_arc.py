"""The arc of an ellipse that lies in the Earth's shadow."""

import math

from deadband.kernel.arrays import Vector
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.compiled.equinoctial import dot, plane_axes
from deadband.kernel.compiled.low_thrust.primer import Five, place

_MOST_STEPS, _LONGEST_STEP, _SETTLED = 30, 0.4, 1e-7  # of Newton's method, in radians


@compiled
def _light(at: float, f: float, g: float, sunward: Vector, radius: float, cone: float) -> Vector:
    """r . s + sqrt(r^2 - R^2) cos(cone) - R sin(cone), which is negative in shadow, and its two derivatives.

    Lengths are over a, and r . s = sunward . (cos F, sin F, 1).
    """
    cosine, sine = math.cos(at), math.sin(at)
    r, climb = 1 - f * cosine - g * sine, f * sine - g * cosine
    tangent, narrowing = math.sqrt(max(r * r - radius * radius, 1e-4 * radius * radius)), 1 - cone * cone / 2
    swing, slope = sunward[0] * cosine + sunward[1] * sine, r * climb / tangent
    return (
        swing + sunward[2] + narrowing * tangent - radius * cone,
        sunward[1] * cosine - sunward[0] * sine + narrowing * slope,
        narrowing * (climb * climb + r * (1 - r) - slope * slope) / tangent - swing,
    )


@compiled
def dark_arc(orbit: Five, sun: Vector, radius: float, cone: float) -> tuple[float, float]:
    """The eccentric longitudes of entry and exit, which are equal if there is no shadow.

    `sun` is a unit vector, and the shadow widens from `radius` at the small half-angle `cone`.
    """
    a, f, g, h, k = orbit
    first, second = plane_axes(h, k, 1.0)
    x, y, e = dot(sun, first), dot(sun, second), math.hypot(f, g)
    if a * (1 - e) * (math.sqrt(max(1 - x * x - y * y, 0.0)) - cone) > radius:
        return 0.0, 0.0
    along, across = place(f, g, 1.0, 0.0), place(f, g, 0.0, 1.0)
    offset = -f * x - g * y
    sunward = (along[0] * x + along[1] * y - offset, across[0] * x + across[1] * y - offset, offset)
    midnight = math.atan2(-y, -x)
    cosine, sine = math.cos(midnight), math.sin(midnight)
    deepest = midnight - 2 * math.atan2(
        f * sine - g * cosine, 1 + math.sqrt(1 - e * e) + f * cosine + g * sine
    )
    depth = curve = 0.0
    for _ in range(_MOST_STEPS):
        depth, slope, curve = _light(deepest, f, g, sunward, radius / a, cone)
        step = slope / max(curve, abs(slope) / _LONGEST_STEP, 1e-9)
        deepest -= step
        if abs(step) < _SETTLED:
            break
    if depth >= 0:
        return 0.0, 0.0
    entry = edge = 0.0
    for side in (-1.0, 1.0):
        entry, half = edge, min(math.sqrt(-2 * depth / max(curve, 1e-9)), 1.5)
        for _ in range(_MOST_STEPS):
            light, slope, _ = _light(deepest + side * half, f, g, sunward, radius / a, cone)
            step = light / max(side * slope, abs(light) / _LONGEST_STEP, 1e-12)
            half = max(half - step, half / 2)
            if abs(step) < _SETTLED:
                break
        edge = deepest + side * half
    return entry, edge
