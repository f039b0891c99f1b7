"""[slot]."""

from typing import Annotated, Literal

from deadband.formats.schema.fields import Angle, AnyCase, Length, Longitude, Positive, Table, angle_within

Tolerance = Annotated[Angle, angle_within(0.001, 20)]


class SlotTable(Table):
    """The box. Unless `hold` says otherwise, it holds the true, instantaneous longitude and latitude."""

    longitude: Longitude
    """Of the box's centre: east of Greenwich, or with its letter, as "30 W"."""
    longitude_tolerance: Tolerance
    """Half the box's width."""
    latitude_tolerance: Tolerance | None = None
    """Half its height. Leave it out for inclined operation."""
    hold: Annotated[Literal["longitude", "mean-longitude"], AnyCase] = "longitude"
    """With "mean-longitude", the box holds the centre of an inclined orbit's figure of eight, not its daily swings."""
    min_separation: Annotated[Length, Positive] | None = None
    """Between any two satellites of a fleet."""
