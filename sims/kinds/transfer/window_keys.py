"""The [launch_window] table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from deadband.formats.schema.fields import Angle, Duration, InUnit, Name, Table, Time, angle_within
from deadband.kernel.constants import MINUTE
from deadband.kernel.errors import InputError

MOST_LAUNCHES = 600_000
_Minutes = Annotated[float, InUnit("s", "min")]


class LaunchWindowTable(Table):
    start: Time
    """The first launch time to try."""
    stop: Time
    """The last."""
    step: Annotated[_Minutes, Field(ge=MINUTE, le=120 * MINUTE)] = 10 * MINUTE
    """Between the launch times that are tried. A window or a gap shorter than this may be missed."""
    ascent: Annotated[Duration, Field(ge=0, le=86400)] = 0.0
    """From lift-off to the orbit's epoch. Without it, the window's times are those of that epoch."""
    max_eclipse: Annotated[_Minutes, Field(ge=0)] | None = None
    """The longest time in the Earth's shadow, penumbra included, from injection until on station."""
    min_sun_angle: Annotated[Angle, angle_within(0, 180)] | None = None
    """From the direction of the thrust to the Sun, throughout each main burn."""
    max_sun_angle: Annotated[Angle, angle_within(0, 180)] | None = None
    """Likewise."""
    stations: tuple[Name, ...] = ()
    """Stations that must see each burn. They bind the plan, as those of [transfer] do."""
    stations_in_sight: Annotated[int, Field(ge=1)] | None = None
    """How many of `stations` must see it at once; by default all."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.stop <= self.start:
            raise InputError("stop must be after start")
        if (count := (self.stop - self.start) / self.step) > MOST_LAUNCHES:
            raise InputError(
                f"this is {count:,.0f} launch times, over the limit of {MOST_LAUNCHES:,}; lengthen step"
            )
        if self.max_sun_angle is not None and self.max_sun_angle <= (self.min_sun_angle or 0.0):
            raise InputError("max_sun_angle must be over min_sun_angle")
        if (self.stations_in_sight or 0) > len(self.stations):
            raise InputError(f"stations_in_sight is more than the {len(self.stations)} stations named")
        return self
