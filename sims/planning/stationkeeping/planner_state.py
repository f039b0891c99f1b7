"""The planner's own part of an end state: cycle phase, burns planned but not yet flown, failed thrusters."""

import hashlib
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from deadband.formats.schema.fields import DeltaV, Name, Table, Time
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.catalog import name_key
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.gimbal import aimed
from deadband.kernel.spacecraft.model import Group, Vehicle
from deadband.kernel.time import format_time
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.stationkeeping.context import Plan
from deadband.sims.planning.stationkeeping.keys import Scenario
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn
from deadband.sims.planning.stationkeeping.thrusters import keeping_actuators
from deadband.sims.scenario.context import Context

# Stored end states hold a digest of these keys in this order. A key that is not here follows them, by name.
_DIGEST_ORDER = (
    "name",
    "cycle",
    "east_west_offset",
    "north_south",
    "burn_in_eclipse",
    "min_burn_duration",
    "max_burn_duration",
    "max_firing_per_day",
    "forbidden",
)
_FORESEEN_KM = 0.3  # within a week; a box is tens of kilometres wide
_LEAST_REST_S = 2 * DAY  # of a cycle, to be worth a plan of its own
_LEAST_NOTICE_S = 60.0


class _PendingTable(Table):
    thrusters: tuple[Name, ...]
    direction: tuple[float, float, float]
    centre: Time
    delta_v: DeltaV


class _PlannerTable(Table):
    failed_thrusters: tuple[Name, ...] = ()
    setup: str = ""
    saved_at: Time = 0.0
    cycle_start: Time | None = None
    north_south_done: bool = False
    next_plan: Time | None = None
    pending: tuple[_PendingTable, ...] = ()


@dataclass(frozen=True)
class PlannerState:
    setup: str  # a digest of all that a plan depends on
    failures: dict[str, float]
    strategy: dict[str, Any]
    pending: Plan | None = None

    @classmethod
    def recalled(cls, scenario: Scenario, start: FlightState, context: Context) -> "PlannerState":
        """The cycle and its plan carry on only in the same slot, under the same rules, from the same instant."""
        vehicle = start.require_vehicle()
        try:
            saved = _PlannerTable.model_validate(
                {key: start.planner[key] for key in _PlannerTable.model_fields if key in start.planner}
            )
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(
                f"the end state's planner.{fault['loc'][0]} is damaged: {fault['msg']}"
            ) from None
        failures = dict(vehicle.failures)
        for index, failure in enumerate(scenario.failure):
            if failure.satellite is None or name_key(failure.satellite) in map(
                name_key, start.identity.names
            ):
                with context.blame("failure", index, "thruster"):
                    name = vehicle.spacecraft.thruster(failure.thruster).name
                failures[name] = min(failure.at, failures.get(name, failure.at))
        given = scenario.strategy.model_dump(exclude={"acquisition"}, exclude_defaults=True)
        rules = {key: given[key] for key in (*_DIGEST_ORDER, *sorted(given)) if key in given}
        facts = (
            scenario.slot.model_dump(exclude_defaults=True),
            rules,
            sorted(failures),
            len(scenario.fleet),
        )
        setup = hashlib.sha256(repr(facts).encode()).hexdigest()[:12]
        if saved.setup == setup and start.off_plan_km is not None:
            saved = _on_new_orbit(saved, start, scenario.strategy.cycle)
        if saved.setup != setup or abs(saved.saved_at - start.tt) > 1e-3:
            return cls(setup, failures, {})
        strategy = {"cycle_start": saved.cycle_start, "north_south_done": saved.north_south_done}
        firings = [_recalled_firing(table, vehicle) for table in saved.pending]
        if None in firings:
            return cls(setup, failures, {})
        return cls(
            setup,
            failures,
            strategy,
            Plan([each for each in firings if each], saved.next_plan) if saved.next_plan else None,
        )

    def saved(self, tt: float) -> dict[str, Any]:
        table: dict[str, Any] = {"setup": self.setup, "saved_at": _text(tt)}
        table |= {
            key: _text(value) if isinstance(value, float) else value for key, value in self.strategy.items()
        }
        if failed := [name for name, at in self.failures.items() if at <= tt]:
            table["failed_thrusters"] = failed
        if self.pending:
            table["next_plan"] = _text(self.pending.until)
        if self.pending and self.pending.firings:
            table["pending"] = [
                {
                    "thrusters": list(firing.actuator.thrusters),
                    "direction": [float(part) for part in firing.actuator.direction],
                    "centre": _text(firing.centre),
                    "delta_v": f"{float(firing.delta_v)!r} m/s",
                }
                for firing in self.pending.firings
            ]
        return table


def _on_new_orbit(saved: _PlannerTable, start: FlightState, cycle: float) -> _PlannerTable:
    """The cycle keeps its phase. Its burns stand if the orbit is as foreseen, and are otherwise planned again."""
    opens = saved.cycle_start
    if opens is None or not opens - cycle <= start.tt < opens + cycle - _LEAST_REST_S:
        return saved.model_copy(update={"setup": ""})
    left = tuple(each for each in saved.pending if each.centre > start.tt + _LEAST_NOTICE_S)
    update: dict[str, Any] = {"saved_at": start.tt, "pending": left}
    is_foreseen = (start.off_plan_km or 0.0) < _FORESEEN_KM and len(left) == len(saved.pending)
    if opens - start.tt > _LEAST_REST_S and not is_foreseen:
        done = all(abs(each.direction[2]) < 0.5 for each in left)
        update |= {"cycle_start": opens - cycle, "north_south_done": done, "pending": (), "next_plan": None}
    elif opens <= start.tt and not is_foreseen:
        update |= {"pending": (), "next_plan": None}
    return saved.model_copy(update=update)


def _text(tt: float) -> str:
    return f"{format_time(tt)} UTC"


def _recalled_firing(table: _PendingTable, vehicle: Vehicle) -> PlannedBurn | None:
    for actuator in keeping_actuators(vehicle):
        if actuator.thrusters == table.thrusters and any(each.gimbal for each in actuator.group.thrusters):
            designed = Group(tuple(map(vehicle.spacecraft.thruster, table.thrusters)))
            actuator = Actuator.held(vehicle, aimed(designed, table.direction))
        alignment = sum(a * b for a, b in zip(actuator.direction, table.direction, strict=True))
        if actuator.thrusters == table.thrusters and alignment > 0.99 and table.delta_v > 0:
            return PlannedBurn(
                actuator, table.centre, table.delta_v, table.delta_v / actuator.acceleration_m_s2(vehicle)
            )
    return None
