"""A ground station, and a satellite as seen from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, Floats, dot, norm
from deadband.kernel.frames import from_gcrf, geodetic_to_itrf, to_gcrf, topocentric_axes


class Look(NamedTuple):
    """Geometric: no light time, no refraction. Azimuth runs from north through east."""

    azimuth: Array
    elevation: Array
    range_km: Array
    range_rate_km_s: Array


@dataclass(frozen=True, kw_only=True)
class Station:
    name: str
    latitude: float  # WGS-84
    longitude: float
    height_km: float = 0.0
    min_elevation: float = 0.0

    @cached_property
    def itrf_km(self) -> Array:
        return geodetic_to_itrf(self.latitude, self.longitude, self.height_km)

    @cached_property
    def axes(self) -> Array:
        """Rows: east, north and up in ITRF."""
        return topocentric_axes(self.latitude, self.longitude)

    def states(self, tt: Floats) -> Array:
        return to_gcrf(tt, np.tile(np.append(self.itrf_km, np.zeros(3)), (*np.shape(tt), 1)), "ITRF")

    def look(self, tt: Floats, states: Array) -> Look:
        """Toward GCRF states."""
        fixed = from_gcrf(tt, states, "ITRF")
        line = fixed[..., :3] - self.itrf_km
        east, north, up = np.moveaxis(line @ self.axes.T, -1, 0)
        distance = norm(line)
        return Look(
            np.arctan2(east, north) % (2 * np.pi),
            np.arctan2(up, np.hypot(east, north)),
            distance,
            dot(line, fixed[..., 3:]) / distance,
        )
