"""[slot]."""

from typing import Annotated

from deadband.formats.schema.fields import Angle, Length, Longitude, Positive, Table, angle_within

Tolerance = Annotated[Angle, angle_within(0.001, 20)]


class SlotTable(Table):
    """The box, which holds the true, instantaneous longitude and latitude."""

    longitude: Longitude
    """Of the box's centre: east of Greenwich, or with its letter, as "30 W"."""
    longitude_tolerance: Tolerance
    """Half the box's width."""
    latitude_tolerance: Tolerance | None = None
    """Half its height. Leave it out for inclined operation."""
    min_separation: Annotated[Length, Positive] | None = None
    """Between any two satellites of a fleet."""
