"""The keys of a station-keeping scenario."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from deadband.formats.schema.fields import AnyCase, Days, Name, NotNegative, Table, Time
from deadband.formats.schema.orbit import OrbitTable
from deadband.formats.schema.slot import SlotTable
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.scenario.burn_rules import BurnRuleKeys
from deadband.sims.scenario.keys import TimedScenario
from deadband.sims.scenario.schedule import ScheduledBurn

MOST_SATELLITES = 16
LONGEST_CYCLE_DAYS = 120


class FailureTable(Table):
    """A thruster that stops working for good."""

    thruster: Name
    """The one that fails."""
    at: Time
    """When it fails."""
    satellite: Name | None = None
    """Which member of a fleet; by default all."""


class StrategyTable(BurnRuleKeys):
    name: Annotated[Literal["deadband", "cycle", "optimal"], AnyCase] = "cycle"
    """Burn at the box's edge; on a fixed cycle; or for least fuel, which is the default at low thrust."""
    cycle: Days = 7 * DAY
    """Between north-south burns for `cycle`, and between plans for `optimal`."""
    east_west_offset: Annotated[Days, NotNegative] | None = None
    """For `cycle`: from the north-south day to the east-west day. By default 2 d."""
    north_south: bool = True
    """False for inclined operation: latitude is then neither controlled nor judged."""
    acquisition: Annotated[Days, NotNegative] = 0.0
    """How long a satellite that starts outside the box may take to enter it."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not DAY <= self.cycle <= LONGEST_CYCLE_DAYS * DAY:
            raise InputError(f"a cycle lasts from 1 to {LONGEST_CYCLE_DAYS} d, not {self.cycle / DAY:g} d")
        if self.east_west_delay > self.cycle - DAY:
            raise InputError("east_west_offset must end at least a day before the cycle does")
        return self

    @property
    def east_west_delay(self) -> float:
        return min(2 * DAY, self.cycle - DAY) if self.east_west_offset is None else self.east_west_offset


class MemberTable(Table):
    """One satellite of a fleet."""

    name: Name
    """What the products call it."""
    satellite: Name | None = None
    """Its spacecraft; by default the one of its own name."""
    catalog_number: Annotated[int, Field(gt=0, lt=10**9)] | None = None
    """Its NORAD number, for TLEs."""
    orbit: OrbitTable | None = None
    """By default its entry in the scenario's [orbit] file or the pool, or else on station."""


class Scenario(TimedScenario):
    slot: SlotTable
    """The geostationary box."""
    strategy: StrategyTable = Field(default_factory=StrategyTable)
    """How the burns are planned."""
    fleet: Annotated[tuple[MemberTable, ...], Field(max_length=MOST_SATELLITES)] = ()
    """Satellites that share the slot, in place of `satellite`."""
    burn: tuple[ScheduledBurn, ...] = ()
    """Wheel off-loading and other burns that the planner must allow for."""
    failure: tuple[FailureTable, ...] = ()
    """Thrusters that stop working for good."""
    errors: ErrorsTable = Field(default_factory=ErrorsTable)
    """Errors of the burns, and of what the planner knows."""

    @property
    def latitude_tolerance(self) -> float | None:
        return self.slot.latitude_tolerance if self.strategy.north_south else None
