"""The keys of a `relocation` scenario."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from deadband.formats.schema.fields import AnyCase, Days, DriftRate, Positive, Time
from deadband.formats.schema.slot import SlotTable
from deadband.kernel.arrays import wrap_angle
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.planning.geo_targeting.keys import MoveKeys
from deadband.sims.scenario.keys import FlightScenario

_FASTEST_DEG_DAY = 20.0


class RelocationTable(MoveKeys):
    """The move to [slot]. Give one of arrive_by, duration and drift_rate."""

    arrive_by: Time | None = None
    """The satellite is on station by then."""
    duration: Annotated[Days, Positive] | None = None
    """The same, counted from the start."""
    drift_rate: DriftRate | None = None
    """At the start of the drift. A negative one is westward; a positive one follows `direction`."""
    direction: Annotated[Literal["east", "west"], AnyCase] | None = None
    """By default the shorter way."""

    @model_validator(mode="after")
    def _says_how_fast(self) -> Self:
        if [self.arrive_by, self.duration, self.drift_rate].count(None) != 2:
            raise InputError("give one of arrive_by, duration and drift_rate")
        if self.drift_rate is not None:
            if not 0 < abs(math.degrees(self.drift_rate)) * DAY <= _FASTEST_DEG_DAY:
                raise InputError(f"drift_rate is more than nothing and at most {_FASTEST_DEG_DAY:g} deg/d")
            if self.drift_rate < 0 and self.direction == "east":
                raise InputError("a negative drift_rate is westward, and direction says east")
        return self

    def travel(self, origin: float, destination: float) -> float:
        shorter = float(wrap_angle(destination - origin))
        direction = "west" if (self.drift_rate or 0) < 0 else self.direction
        return {"east": shorter % math.tau, "west": -(-shorter % math.tau), None: shorter}[direction]


class Scenario(FlightScenario):
    slot: SlotTable
    """The geostationary box."""
    relocation: RelocationTable
    """Where from, and how fast."""
    errors: ErrorsTable | None = None
    """Each burn is flown with its error, and the rest is planned again from the estimated orbit."""
