"""Modified equinoctial elements (p, f, g, h, k, L) of Walker, Ireland and Owens (1985).

p = a (1 - e^2), (f, g) = e (cos, sin)(node + perigee), (h, k) = tan(i/2) (cos, sin)(node), and L is the true
longitude.

They are singular only at an inclination of 180 degrees. A retrograde orbit therefore has `sense` -1, and its
elements refer to GCRF turned half a turn about x. Hyperbolas need no special case.
"""

import math

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled.cache import compiled, entry_point
from deadband.kernel.compiled.trigonometry import cosine_and_sine


@compiled
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def mix(weight_a: float, a: Vector, weight_b: float, b: Vector) -> Vector:
    return (
        weight_a * a[0] + weight_b * b[0],
        weight_a * a[1] + weight_b * b[1],
        weight_a * a[2] + weight_b * b[2],
    )


@compiled
def plane_axes(h: float, k: float, sense: float) -> tuple[Vector, Vector]:
    """In GCRF: the origin of longitudes in the orbit's plane, and the direction 90 degrees on."""
    scale = 1 / (1 + h * h + k * k)
    turned = scale * sense
    first = (scale * (1 + h * h - k * k), turned * 2 * h * k, turned * -2 * k)
    second = (scale * 2 * h * k, turned * (1 - h * h + k * k), turned * 2 * h)
    return first, second


@compiled
def to_cartesian(elements: Array, sense: float, gm: float) -> tuple[Vector, Vector]:
    """Position and velocity, in km and km/s. r = p / (1 + f cos L + g sin L)."""
    p, f, g = elements[0], elements[1], elements[2]
    cosine, sine = cosine_and_sine(elements[5])
    first, second = plane_axes(elements[3], elements[4], sense)
    radius, speed = p / (1 + f * cosine + g * sine), math.sqrt(gm / p)
    position = mix(radius * cosine, first, radius * sine, second)
    return position, mix(-speed * (g + sine), first, speed * (f + cosine), second)


@entry_point
def from_cartesian(position: Vector, velocity: Vector, gm: float, elements: Array) -> float:
    """Fills `elements`, and returns their sense."""
    momentum = cross(position, velocity)
    size = math.sqrt(dot(momentum, momentum))
    sense = 1.0 if momentum[2] >= 0 else -1.0
    h, k = -sense * momentum[1] / (size + abs(momentum[2])), momentum[0] / (size + abs(momentum[2]))
    first, second = plane_axes(h, k, sense)
    eccentricity = mix(1 / gm, cross(velocity, momentum), -1 / math.sqrt(dot(position, position)), position)
    elements[0] = size * size / gm
    elements[1], elements[2] = dot(eccentricity, first), dot(eccentricity, second)
    elements[3], elements[4] = h, k
    elements[5] = math.atan2(dot(position, second), dot(position, first))
    return sense


@compiled
def mean_longitude(true_longitude: float, e_cos: float, e_sin: float, root: float) -> float:
    """Of an ellipse, given e cos and e sin of the true anomaly, and sqrt(1 - e^2)."""
    return true_longitude - 2 * math.atan(e_sin / (1 + root + e_cos)) - root * e_sin / (1 + e_cos)
