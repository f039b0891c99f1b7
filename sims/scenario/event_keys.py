"""The [events] table."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from deadband.formats.schema.fields import Angle, AnyCase, Frequency, Height, Longitude, Name, Table
from deadband.kernel.errors import InputError

_WIDEST_BEAM_DEG = 90.0


class EventsTable(Table):
    """What to list in events.csv."""

    find: tuple[Annotated[Literal["apsides", "nodes", "eclipses"], AnyCase], ...] = ()
    """Kinds of event to list. Eclipses are the Earth's and the Moon's shadows."""
    longitudes: tuple[Longitude, ...] = ()
    """Meridians whose crossings are listed."""
    station: Name | None = None
    """A station whose Sun outages are listed."""
    beamwidth: Angle | None = None
    """The full width of that station's beam."""
    dish: Height | None = None
    """The diameter of its dish. With `frequency`, in place of `beamwidth`."""
    frequency: Frequency | None = None
    """At which the dish receives."""

    @model_validator(mode="after")
    def _has_a_whole_beam(self) -> Self:
        _ = self.beam
        return self

    @property
    def beam(self) -> float | None:
        return beam_of(self.station, self.beamwidth, self.dish, self.frequency)


def beam_of(
    station: str | None, width: float | None, dish_km: float | None, hertz: float | None
) -> float | None:
    """The full width of a station's beam, as given or at half power; None without a station."""
    given = (width is not None, dish_km is not None, hertz is not None)
    if station is None:
        if any(given):
            raise InputError("a beamwidth, dish or frequency is for Sun outages, which need a station")
        return None
    if given not in ((True, False, False), (False, True, True)):
        raise InputError(f"Sun outages at {station} need either a beamwidth, or a dish and a frequency")
    if dish_km is not None and hertz is not None:
        from deadband.kernel.ground.link import half_power_beamwidth

        if min(dish_km, hertz) <= 0:
            raise InputError("the dish's diameter and the frequency must be above zero")
        width = half_power_beamwidth(dish_km, hertz)
    if not 0 < (degrees := math.degrees(width or 0.0)) <= _WIDEST_BEAM_DEG:
        raise InputError(
            f"the beam is {degrees:.4g} deg wide; it must be over 0 and at most {_WIDEST_BEAM_DEG:g} deg"
        )
    return width
