"""Burns that are given, not planned: once, or repeating, as wheel off-loading does."""

import math
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from deadband.formats.schema.fields import Days, DeltaVVector, Duration, Name, Positive, Table, Time
from deadband.kernel.burns.actuators import actuators, held_burn
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.dynamics.thrust import Burn, Impulse
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.model import Group, Vehicle
from deadband.kernel.time import format_time, round_time
from deadband.sims.flight.state import FlightState
from deadband.sims.scenario.context import Context

MOST_SCHEDULED_BURNS = 200_000


class ScheduledBurn(Table):
    """An impulse, or a thruster fired for a time."""

    at: Time
    """When it starts. A repeating burn keeps this phase from then on."""
    every: Annotated[Days, Field(ge=60)] | None = None
    """Repeats at this interval."""
    until: Time | None = None
    """No repeat comes after this."""
    delta_v: DeltaVVector | None = None
    """An impulse, as [radial, along-track, orbit-normal]."""
    isp: Annotated[Duration, Positive] | None = None
    """Charges the impulse to the tank; by default at that of the thruster best aligned with it."""
    thruster: Name | None = None
    """Fires this thruster for `duration`, in place of an impulse."""
    duration: Annotated[Duration, Positive] | None = None
    """How long `thruster` fires."""
    purpose: Name = "scheduled"
    """For burns.csv."""

    @model_validator(mode="after")
    def _is_impulse_or_firing(self) -> Self:
        if (self.delta_v is None) == (self.thruster is None) or (self.thruster is None) != (
            self.duration is None
        ):
            raise InputError("give either delta_v, or thruster and duration")
        if self.isp and self.thruster:
            raise InputError("isp is for an impulse; a thruster burns at its own")
        if self.until is not None and not self.every:
            raise InputError("until ends a repeating burn; give every too")
        if self.every and self.duration and self.duration > self.every:
            raise InputError("the burn lasts longer than the interval at which it repeats")
        return self

    def times(self, start: float, stop: float) -> list[float]:
        """Its starts from `start` up to, but not at, `stop`."""
        tt = np.array([self.at])
        if self.every:
            last = math.floor((min(stop, self.until or stop) + 1e-3 - self.at) / self.every)
            first = max(math.floor((start - self.at) / self.every), 0)
            if last - first > MOST_SCHEDULED_BURNS:
                raise InputError(f"it would repeat more than {MOST_SCHEDULED_BURNS:,} times")
            tt = self.at + self.every * np.arange(first, last + 1)
        tt = round_time(tt)
        return list(tt[(tt >= start) & (tt < stop)].tolist())

    def fire(self, tt: float, vehicle: Vehicle | None) -> Burn:
        if self.delta_v is not None:
            ways = actuators(vehicle) if vehicle and not self.isp else []
            best = max(ways, key=lambda way: float(np.dot(way.direction, self.delta_v or 0)), default=None)
            exhaust = self.isp * STANDARD_GRAVITY if self.isp else math.inf
            if vehicle and best:
                exhaust = best.exhaust_velocity_m_s(vehicle)
            elif vehicle and vehicle.steered_engines and not self.isp:
                exhaust = vehicle.performance(vehicle.steered_engines[0])[1] * STANDARD_GRAVITY
            spent = -math.expm1(-math.hypot(*self.delta_v) / exhaust) * vehicle.mass_kg if vehicle else 0.0
            return Burn((Impulse(tt, self.delta_v, spent),), purpose=self.purpose)
        if vehicle is None:
            raise InputError("firing a thruster needs a [[spacecraft]] entry")
        assert self.thruster and self.duration
        thruster = vehicle.spacecraft.thruster(self.thruster)
        if thruster.direction is None or thruster.is_solid or vehicle.facing.spin_rate:
            raise InputError(f"{thruster.name} has to be aimed or phased; fire it in a maneuver scenario")
        vehicle.require_working([thruster])
        if not thruster.min_duration_s <= self.duration <= thruster.max_duration_s:
            raise InputError(
                f"{thruster.name} burns for {thruster.min_duration_s:g} to {thruster.max_duration_s:g} s"
            )
        return held_burn(vehicle, Group((thruster,)), tt + self.duration / 2, self.duration, self.purpose)


def scheduled_burns(
    tables: Sequence[ScheduledBurn], key: str, start: FlightState, stop: float, context: Context
) -> list[Burn]:
    """All those of a run that has no other burns, in order, each from the mass that the others leave."""
    firings = []
    for index, table in enumerate(tables):
        with context.blame(key, index):
            times = table.times(start.tt, stop)
            if not times or times[-1] + (table.duration or 0) > stop + 1e-3:
                raise InputError(
                    f"it is not inside the run, {format_time(start.tt)} to {format_time(stop)} UTC"
                )
            firings += [(tt, index) for tt in times]
    burns, vehicle = [], start.vehicle
    for tt, index in sorted(firings):
        with context.blame(key, index):
            burns.append(tables[index].fire(tt, vehicle))
        vehicle = vehicle and vehicle.after(burns[-1:])
        if vehicle and vehicle.propellant_kg < 0:
            break
    return burns


def affordable_until(burns: list[Burn], vehicle: Vehicle | None) -> tuple[list[Burn], float | None]:
    """The burns, in order, that the propellant covers; and the start of the first that it does not."""
    for index, burn in enumerate(burns):
        if vehicle and burn.propellant_kg > vehicle.available_for_kg(burn) + 1e-9:
            return burns[:index], burn.start
        vehicle = vehicle and vehicle.after([burn])
    return burns, None
