"""The impulsive floor: two impulses between two-body orbits, with the plane change shared at its best."""

from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.constants import GEO_RADIUS, GEO_SPEED, GM_EARTH
from deadband.kernel.orbits.elements import Keplerian

_SHARES = (1 - np.cos(np.linspace(0, np.pi, 301))) / 2  # crowded at the ends, where the best one lies


class Impulses(NamedTuple):
    """Velocities in km/s are complex: east + i north."""

    first: Any
    second: Any
    between: Any  # the velocity after the first


def apsis_speed(radius_km: Any, opposite_km: Any) -> Any:
    """In km/s, by the vis-viva equation v^2 = GM (2 / r - 1 / a), where 2 a is the sum of the two radii."""
    return np.sqrt(2 * GM_EARTH * opposite_km / (radius_km * (radius_km + opposite_km)))


def two_impulses(radius_km: Any, climb_km_s: Any, horizontal_km_s: Any) -> Impulses:
    """From a point over the equator to the geostationary orbit; each impulse is a difference of velocities.

    The first puts the opposite apsis at the geostationary radius and turns the plane by a share of the inclination.
    The second, at that apsis, does the rest. The share is the one with the least sum.
    """
    radius, climb, horizontal = (
        np.asarray(each)[..., None] for each in (radius_km, climb_km_s, horizontal_km_s)
    )
    heading = np.exp(1j * np.angle(horizontal) * _SHARES)
    between = apsis_speed(radius, GEO_RADIUS) * heading
    first = np.hypot(np.abs(between - horizontal), climb)
    second = np.abs(GEO_SPEED - apsis_speed(GEO_RADIUS, radius) * heading)
    best = np.argmin(first + second, axis=-1, keepdims=True)
    return Impulses(*(np.take_along_axis(each, best, -1)[..., 0] for each in (first, second, between)))


def impulsive_floor_m_s(orbit: Keplerian) -> float:
    """For an orbit of date, taken to have its apsides on the equator; from whichever of them is cheaper."""
    radii = orbit.semi_major_axis_km * (1 + orbit.eccentricity * np.array([1, -1]))
    impulses = two_impulses(radii, 0.0, apsis_speed(radii, radii[::-1]) * np.exp(1j * orbit.inclination))
    return 1000 * float((impulses.first + impulses.second).min())
