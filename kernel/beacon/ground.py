"""Places at a known height, held as ITRF vectors so that the poles and the date line are nothing special."""

import erfa
import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import EARTH_FLATTENING, EARTH_RADIUS
from deadband.kernel.earth.frames import geodetic_to_itrf, topocentric_axes


def geodetic(points: Array) -> tuple[Array, Array]:
    """Latitude and longitude."""
    longitude, latitude, _, _ = erfa.ufunc.gc2gde(EARTH_RADIUS, EARTH_FLATTENING, points)
    return latitude, longitude


def grounded(points: Array, height_km: float) -> Array:
    """Straight above or below each point."""
    return geodetic_to_itrf(*geodetic(points), height_km)


def level_axes(points: Array) -> Array:
    """Rows: east and north."""
    return topocentric_axes(*geodetic(points))[..., :2, :]


class Chart:
    """Kilometres east and north of one place, on its tangent plane."""

    def __init__(self, origin: Array, height_km: float) -> None:
        self.origin, self.height_km, self.axes = origin, height_km, level_axes(origin)

    def points(self, offsets_km: Array) -> Array:
        return grounded(self.origin + offsets_km @ self.axes, self.height_km)

    def offsets_km(self, points: Array) -> Array:
        return np.asarray((points - self.origin) @ self.axes.T)
