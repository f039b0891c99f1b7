"""[[station]]."""

from typing import Annotated

from deadband.formats.fields import Angle, Height, Latitude, Longitude, Name, Table, angle_within
from deadband.kernel.ground.station import Station


class StationTable(Table):
    name: Name
    source: str | None = None
    """Where the figures come from."""
    latitude: Latitude
    """Geodetic, WGS-84."""
    longitude: Longitude
    height: Height = 0.0
    """Above the ellipsoid."""
    min_elevation: Annotated[Angle, angle_within(-90, 90)] = 0.0

    def build(self) -> Station:
        return Station(
            name=self.name,
            latitude=self.latitude,
            longitude=self.longitude,
            height_km=self.height,
            min_elevation=self.min_elevation,
        )
