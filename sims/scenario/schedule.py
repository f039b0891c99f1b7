"""[[burn]]: burns that are given, not planned."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from deadband.formats.schema.fields import Days, DeltaVVector, Duration, Name, Positive, Table, Time
from deadband.kernel.arrays import as_vector
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.power import overloads
from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.errors import InputError, warn
from deadband.kernel.spacecraft.model import Group, Vehicle
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import CameDown, MissedAim
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.record import Flight
from deadband.sims.flight.schedule import Repeat, Schedule
from deadband.sims.flight.state import FlightState
from deadband.sims.scenario.context import Context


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
    """Charges the impulse to the tank; by default the cheapest thruster that pushes that way pays, cant included."""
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

    def build(self, vehicle: Vehicle | None) -> Repeat:
        request = BurnRequest(self.at, None, purpose=self.purpose, is_centred=False, scheduled=True)
        if self.delta_v is not None:
            size = math.hypot(*self.delta_v)
            request = request._replace(
                delta_v_m_s=size,
                direction=as_vector(np.divide(self.delta_v, size or 1.0)),
                exhaust_m_s=self.isp and self.isp * STANDARD_GRAVITY,
            )
            return Repeat(request, self.every, self.until)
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
        actuator = Actuator.held(vehicle, Group((thruster,)))
        return Repeat(request._replace(actuator=actuator, seconds=self.duration), self.every, self.until)


def schedule_of(
    tables: Sequence[ScheduledBurn], start: FlightState, stop: float, context: Context, must_fit: bool = True
) -> Schedule:
    """A burn outside the run is refused; or, unless it `must_fit`, left out with a warning."""
    repeats, firings, is_backward = [], [], stop < start.tt
    first, stop = sorted((start.tt, stop))
    for index, table in enumerate(tables):
        with context.blame("burn", index):
            repeats.append(repeat := table.build(start.vehicle))
            # A backward run ends just after an impulse at its last instant.
            times = repeat.times(first + 5e-4 * (is_backward and not repeat.seconds), stop)
            if must_fit and (not times or times[-1] + repeat.seconds > stop + 1e-3):
                raise InputError(f"it is not inside the run, {format_time(first)} to {format_time(stop)} UTC")
        if not times:
            warn(f"burn {index + 1} is not inside the run, and is not flown")
        firings += [(name, tt, tt + repeat.seconds, index) for name in repeat.thrusters for tt in times]
    for (name, _, ends, earlier), (other, tt, _, later) in pairwise(sorted(firings)):
        if name == other and tt < ends - 1e-3:
            raise context.document.error(
                ["burn", later],
                f"burn {later + 1} fires {name} at {format_time(tt)} UTC, while burn {earlier + 1} still does",
            )
    if start.vehicle and (design := start.vehicle.spacecraft).is_short_of_power:
        draws = [(tt, ends, design.thruster(name).power_w) for name, tt, ends, _ in firings]
        for opens, _ in overloads(draws, design.propulsion_power_w):
            *others, last = sorted(index for _, tt, ends, index in firings if tt <= opens < ends)
            raise context.document.error(
                ["burn", last],
                f"with burn {' and '.join(str(index + 1) for index in others)}, at {format_time(opens)} UTC, it would "
                f"draw more than the propulsion_power, {design.propulsion_power_w / 1000:g} kW",
            )
    return Schedule(tuple(repeats), stop)


def fly_as_given(
    tables: Sequence[ScheduledBurn],
    start: FlightState,
    stop: float,
    context: Context,
    planned: Sequence[BurnRequest] = (),
    errors: ErrorsTable | None = None,
) -> tuple[Flight, MissedAim | None]:
    """A flight with no planner, and why it ended early if it did."""
    log = FlightLog(start, errors=errors, schedule=schedule_of(tables, start, stop, context).plus(planned))
    if stop < start.tt:
        flight = log.flown_back(stop)
        return flight, CameDown(log.name, flight.trajectory.start) if flight.trajectory.reentered else None
    try:
        log.fly([], stop)
    except MissedAim as ending:
        return log.flight(), ending
    return log.flight(), None
