"""[[station]]."""

import math
from typing import Annotated

from pydantic import field_validator

from deadband.formats.schema.fields import (
    Angle,
    Height,
    InUnit,
    Latitude,
    Longitude,
    Name,
    Table,
    angle_within,
)
from deadband.kernel.errors import InputError
from deadband.kernel.ground.station import Station


class StationTable(Table):
    """A ground station."""

    name: Name
    """What scenarios and commands call it."""
    source: str | None = None
    """Where the figures come from."""
    latitude: Latitude
    """Geodetic, WGS-84."""
    longitude: Longitude
    """East of Greenwich, or with its letter, as "75.5 W"."""
    height: Height = 0.0
    """Above the ellipsoid."""
    min_elevation: Annotated[Angle, angle_within(-90, 90)] = 0.0
    """The antenna sees nothing below this."""
    horizon: Annotated[tuple[tuple[float, float], ...], InUnit("rad", "deg", many=True)] = ()
    """The skyline, as [[azimuth, elevation], ..., "deg"] from north through east; straight between corners."""

    @field_validator("horizon")
    @classmethod
    def _goes_round_once(cls, horizon: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        azimuths = [0.0, *(azimuth for azimuth, _ in horizon), math.tau + 1e-9]
        if azimuths != sorted(azimuths):
            raise InputError("list the corners in order of azimuth, from 0 to 360 deg")
        if any(abs(elevation) > math.pi / 2 + 1e-9 for _, elevation in horizon):
            raise InputError("each corner is [azimuth, elevation], with the elevation within 90 deg")
        return horizon

    def build(self) -> Station:
        return Station(
            name=self.name,
            latitude=self.latitude,
            longitude=self.longitude,
            height_km=self.height,
            min_elevation=self.min_elevation,
            horizon=self.horizon,
        )
