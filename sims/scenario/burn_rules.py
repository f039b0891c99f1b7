"""The keys of the burn rules, which every planner's table has."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from deadband.formats.schema.fields import Days, Duration, NotNegative, Positive, Table, Time
from deadband.kernel.burns.rules import BurnRules, Window
from deadband.kernel.constants import DAY
from deadband.kernel.earth.bodies import Bodies
from deadband.kernel.errors import InputError


class WindowTable(Table):
    """A span in which no planned burn may fire."""

    start: Time
    """Of the first span."""
    stop: Time
    """Of the first span."""
    every: Annotated[Days, Field(ge=3600)] | None = None
    """Repeats at this interval from then on."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.stop <= self.start:
            raise InputError("the window stops before it starts")
        return self


class BurnRuleKeys(Table):
    burn_in_eclipse: bool = True
    """False keeps planned burns out of the Earth's shadow, penumbra included."""
    min_burn_duration: Annotated[Duration, NotNegative] = 0.0
    """The shortest burn, where it is longer than the thruster's own."""
    max_burn_duration: Annotated[Duration, Positive] | None = None
    """The longest burn, where it is shorter than the thruster's own."""
    max_firing_per_day: Annotated[Duration, Positive] | None = None
    """The duty limit: each thruster's planned firing time in one UTC day."""
    forbidden: tuple[WindowTable, ...] = ()
    """Spans in which no planned burn may fire."""

    @model_validator(mode="after")
    def _leaves_a_length(self) -> Self:
        if self.min_burn_duration > min(self.max_burn_duration or DAY, self.max_firing_per_day or DAY):
            raise InputError(
                "min_burn_duration is longer than max_burn_duration, max_firing_per_day or a day"
            )
        return self

    def burn_rules(self, bodies: Bodies) -> BurnRules:
        return BurnRules(
            shortest_s=self.min_burn_duration,
            longest_s=self.max_burn_duration or math.inf,
            daily_s=self.max_firing_per_day,
            forbidden=tuple(Window(each.start, each.stop, each.every) for each in self.forbidden),
            sunlit_by=None if self.burn_in_eclipse else bodies,
        )
