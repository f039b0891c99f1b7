"""A ground station, and a satellite as seen from it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, Floats, dot, norm
from deadband.kernel.earth.frames import from_gcrf, geodetic_to_itrf, to_gcrf, topocentric_axes
from deadband.kernel.ground.refraction import refraction


class Look(NamedTuple):
    """With no light time. Azimuth runs from north through east."""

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
    horizon: tuple[tuple[float, float], ...] = ()  # corners of the skyline, as (azimuth, elevation)

    @cached_property
    def itrf_km(self) -> Array:
        return geodetic_to_itrf(self.latitude, self.longitude, self.height_km)

    @cached_property
    def axes(self) -> Array:
        """Rows: east, north and up in ITRF."""
        return topocentric_axes(self.latitude, self.longitude)

    def masked_at(self, min_elevation: float | None) -> "Station":
        """With that in place of its own `min_elevation`, if it is given. The skyline stays."""
        return self if min_elevation is None else replace(self, min_elevation=min_elevation)

    def lowest_elevation(self, azimuth: Floats) -> Array:
        """The mask: the skyline, straight between its corners, but nowhere under `min_elevation`."""
        if not self.horizon:
            return np.full(np.shape(azimuth), self.min_elevation)
        corners, heights = np.array(self.horizon).T
        around = np.concatenate([corners - 2 * np.pi, corners, corners + 2 * np.pi])
        return np.asarray(
            np.maximum(np.interp(np.mod(azimuth, 2 * np.pi), around, np.tile(heights, 3)), self.min_elevation)
        )

    def clearance(self, look: Look) -> Array:
        """The angle above the mask; negative where the satellite is hidden."""
        return look.elevation - self.lowest_elevation(look.azimuth)

    def states(self, tt: Floats) -> Array:
        return to_gcrf(tt, np.tile(np.append(self.itrf_km, np.zeros(3)), (*np.shape(tt), 1)), "ITRF")

    def look(self, tt: Floats, states: Array, refracted: bool = False) -> Look:
        """Toward GCRF states. `refracted` raises the elevation as a standard atmosphere does for radio."""
        return self.look_fixed(from_gcrf(tt, states, "ITRF"), refracted)

    def look_fixed(self, fixed: Array, refracted: bool = False) -> Look:
        """Toward ITRF states."""
        line = fixed[..., :3] - self.itrf_km
        east, north, up = np.moveaxis(line @ self.axes.T, -1, 0)
        distance = norm(line)
        elevation = np.arctan2(up, np.hypot(east, north))
        return Look(
            np.arctan2(east, north) % (2 * np.pi),
            elevation + refraction(elevation, self.height_km) if refracted else elevation,
            distance,
            dot(line, fixed[..., 3:]) / distance,
        )
