"""The keys of a `transfer` scenario."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from deadband.formats.schema.fields import AnyCase, Days, DeltaV, Name, Positive
from deadband.formats.schema.slot import SlotTable
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.kinds.transfer.window_keys import LaunchWindowTable
from deadband.sims.planning.geo_targeting.plane import ArrivalPlaneKeys
from deadband.sims.planning.low_thrust.keys import LONGEST_S, ElectricKeys
from deadband.sims.planning.transfer.problem import MOST_BURNS
from deadband.sims.scenario.burn_rules import BurnRuleKeys
from deadband.sims.scenario.keys import FlightScenario

_Apogee = Annotated[float, Field(ge=1, le=200, multiple_of=0.5)]


class TransferTable(ElectricKeys, ArrivalPlaneKeys, BurnRuleKeys):
    engine: Name | None = None
    """The steered engine or solid motor for the main burns; by default the one that takes least propellant."""
    method: Annotated[Literal["chemical", "electric"], AnyCase] | None = None
    """A few burns at the apsides, or a steered spiral. By default electric if the engine gives under 2 mm/s2."""
    burns: Annotated[int, Field(ge=1, le=MOST_BURNS)] | None = None
    """How many main burns, not counting the trims that acquire the slot. By default 3, or 1 for a solid motor."""
    first_apogee: Annotated[int, Field(ge=1, le=200)] = 1
    """No burn comes at an earlier apogee. The first after the start is 1."""
    apogees: Annotated[tuple[_Apogee, ...], Field(max_length=MOST_BURNS)] = ()
    """Fixes the apogee of each main burn, as [4, 6, 9]. The perigee after apogee 4 is 4.5."""
    min_revolutions: Annotated[float, Field(ge=0.5, le=50)] = 1.0
    """From one main burn to the next."""
    max_duration: Annotated[Days, Positive, Field(le=LONGEST_S)] = 60 * DAY
    """From the start until the satellite is on station. Chemical: at most 120 days. Electric: no limit by default."""
    stations: tuple[Name, ...] = ()
    """Stations that must see the satellite throughout each burn, trims included."""
    stations_in_sight: Annotated[int, Field(ge=1)] | None = None
    """How many of `stations` must see it at once; by default all."""
    stop_after: Annotated[DeltaV, Positive] | None = None
    """Chemical: stops on the way, when the main burns have given this much, for an electric transfer to follow."""
    backups: bool | None = None
    """Whether to find each burn's backup and its cost; by default yes, unless there are [errors]."""

    @model_validator(mode="after")
    def _has_enough_stations(self) -> Self:
        if (self.stations_in_sight or 0) > len(self.stations):
            raise InputError(f"stations_in_sight is more than the {len(self.stations)} stations named")
        return self

    @model_validator(mode="after")
    def _backs_up_a_whole_transfer(self) -> Self:
        if self.backups and self.stop_after:
            raise InputError("backups are those of a whole transfer, which stop_after cuts short")
        return self

    @model_validator(mode="after")
    def _has_possible_apogees(self) -> Self:
        gaps = [later - earlier for earlier, later in pairwise(self.apogees)]
        if self.apogees and (self.burns or len(self.apogees)) != len(self.apogees):
            raise InputError(f"apogees lists {len(self.apogees)} burns, and burns is {self.burns}")
        if self.apogees and self.apogees[0] < self.first_apogee:
            raise InputError("apogees starts before first_apogee")
        if any(gap < self.min_revolutions for gap in gaps):
            raise InputError("each of apogees must come at least min_revolutions after the one before")
        if sum(gap % 1 > 0 for gap in gaps) > 1:
            raise InputError("the burns at perigee come all before, or all after, those at apogee")
        return self


class Scenario(FlightScenario):
    slot: SlotTable
    """The geostationary box."""
    transfer: TransferTable = Field(default_factory=TransferTable)
    """The engine, and the limits on its burns."""
    errors: ErrorsTable | None = None
    """Each burn is flown with its error, and the rest is planned again from the estimated orbit."""
    launch_window: LaunchWindowTable | None = None
    """Finds the times of each day at which this transfer can be launched, with its node fixed to the Earth."""

    @model_validator(mode="after")
    def _can_have_its_window(self) -> Self:
        if not (window := self.launch_window):
            return self
        table = self.transfer
        if table.stop_after:
            raise InputError("a launch window repeats a whole transfer; leave transfer.stop_after out")
        if self.errors:
            raise InputError("a launch window repeats the nominal transfer; leave [errors] out")
        if table.inclination and (table.raan is not None or self.slot.latitude_tolerance):
            raise InputError(
                "a launch window repeats one plan, which cannot reach a node that is fixed in space from every "
                "launch time; leave transfer.inclination out, or sweep orbit.epoch in a [study]"
            )
        limits = (window.max_eclipse, window.min_sun_angle, window.max_sun_angle, table.max_firing_per_day)
        if all(each is None for each in limits) and table.burn_in_eclipse and not table.forbidden:
            raise InputError(
                "launch_window has no limit that depends on the launch time; "
                "give max_eclipse, min_sun_angle or max_sun_angle"
            )
        return self
