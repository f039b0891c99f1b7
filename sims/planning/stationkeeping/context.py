"""All that a strategy may know when it plans, and the burns that it can ask for."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.allocation import (
    EAST,
    LEAST_ALIGNMENT,
    NORTH,
    SOUTH,
    WEST,
    alignment,
    allocate,
    prices,
    useful_exhaust_m_s,
)
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.burns.rules import BurnRules, Duty, duty
from deadband.kernel.burns.timetable import Timetable
from deadband.kernel.constants import DAY, EARTH_RATE, HOUR, SIDEREAL_DAY
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.geo.linear import SPEED
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.schedule import Schedule
from deadband.sims.planning.stationkeeping.box import Box, GuardBand, guarded_limit
from deadband.sims.planning.stationkeeping.keys import StrategyTable
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn
from deadband.sims.planning.stationkeeping.targets import TargetElements
from deadband.sims.planning.stationkeeping.thrusters import LONGEST_AT_A_NODE, keeping_actuators

ALONG, NORMAL = 1, 2
TRACKING_TIME = 3 * HOUR  # after a burn, before the orbit is known again
_FORECAST_TOLERANCE = 1e-8  # metres in a month
_ROUGH_TOLERANCE = 1e-7  # 40 m in ten days, an eighth of the box's margin, for a seventh fewer steps
NEARLY_PURE = 0.85  # the cosine of a cant that the closed forms can ignore, until the next burn corrects it
SETTLING_S = 1.0  # between a burn and whatever it waits for
HARMLESS_WAIT_S = 300.0  # 1.25 deg of the orbit, which turns 2% of a burn's effect aside
LONGEST_BURN = 6 * HOUR  # a quarter of the orbit; beyond it a burn begins to undo its own work
_WORTH_A_PROGRAM = 1.1  # a canted thruster that saves less than this is left to the `optimal` strategy
_USUAL_BURN = 0.1  # m/s
_SHORTEST_BURN = 0.05  # s, where nothing else is stated


def toward(axis: int, sign: float) -> Vector:
    return ((WEST, EAST), (SOUTH, NORTH))[axis == NORMAL][bool(sign >= 0)]


class Plan(NamedTuple):
    """The firings to fly, and when to plan again."""

    firings: list[PlannedBurn]
    until: float


@dataclass(frozen=True)
class PlanningContext:
    now: float
    state: Array  # as estimated
    vehicle: Vehicle
    forces: Forces
    box: Box
    strategy: StrategyTable
    rules: BurnRules
    scheduled: Callable[[float], list[Burn]]  # the burns that are not the planner's, up to a time
    has_errors: bool = False
    schedule: Schedule = field(default_factory=Schedule)
    recent: Sequence[Burn] = ()  # flown in the last day
    dry_feeds: frozenset[str] = frozenset()

    def forecast(self, stop: float, firings: Sequence[PlannedBurn] = ()) -> SlotOffsets:
        burns = [*self.scheduled(stop), *(fire(firing.request, self.vehicle) for firing in firings)]
        trajectory = propagate(
            self.forces,
            self.now,
            self.state,
            stop,
            mass_kg=self.vehicle.mass_kg,
            burns=burns,
            tolerance=_ROUGH_TOLERANCE
            if self.has_errors and stop < self.now + 11 * DAY
            else _FORECAST_TOLERANCE,
        )
        return SlotOffsets.of(trajectory, self.box.centre, self.forces.bodies, self.box.holds_mean)

    @cached_property
    def actuators(self) -> list[Actuator]:
        working = keeping_actuators(self.vehicle, self.now, self.box.holds_latitude)
        return [each for each in working if self.dry_feeds.isdisjoint(t.source for t in each.group.thrusters)]

    def keep_choices_of(self, last: "PlanningContext") -> None:
        """Where thrust is constant and nothing fails, the actuators and the choices among them stay as they were."""
        is_alike = not (self.vehicle.failures or self.vehicle.attitude) and self.dry_feeds == last.dry_feeds
        if is_alike and all(each.constant for each in last.actuators):
            vars(self).update(actuators=last.actuators, _chosen=last._chosen)

    @cached_property
    def _chosen(self) -> dict[tuple[Vector, float], Actuator | None]:
        return {}

    def cheapest(self, axis: int, sign: float, least_alignment: float = NEARLY_PURE) -> Actuator | None:
        """Of the actuators that push this way; by default, nearly enough so to work alone."""
        key = toward(axis, sign), least_alignment
        if key not in self._chosen:
            self._chosen[key] = allocate(
                key[0], self.vehicle, self.actuators, least_alignment=least_alignment
            )
        return self._chosen[key]

    def useful_exhaust_m_s(self, axis: int, sign: float, least_alignment: float = NEARLY_PURE) -> float:
        """Of the cheapest; zero if there is none."""
        actuator = self.cheapest(axis, sign, least_alignment)
        return useful_exhaust_m_s(actuator, toward(axis, sign), self.vehicle) if actuator else 0.0

    @cached_property
    def cheaper_canted(self) -> Actuator | None:
        """One that is too canted for the closed forms, yet holds latitude for less than any that they can use."""
        if not self.box.holds_latitude or all(
            max(map(abs, each.direction)) >= NEARLY_PURE for each in self.actuators
        ):
            return None
        pure = max(self.useful_exhaust_m_s(NORMAL, sign) for sign in (1, -1))
        best, sign = max((self.useful_exhaust_m_s(NORMAL, sign, LEAST_ALIGNMENT), sign) for sign in (1, -1))
        return self.cheapest(NORMAL, sign, LEAST_ALIGNMENT) if best > _WORTH_A_PROGRAM * pure > 0 else None

    @cached_property
    def prices(self) -> dict[tuple[str, ...], float]:
        """Of one m/s, by the thrusters that give it; see `allocation.prices`."""
        names = [each.thrusters for each in self.actuators]
        return dict(zip(names, prices(self.actuators, self.vehicle).tolist(), strict=True)) if names else {}

    def price_along(self, axis: int) -> float:
        """What a miss on this axis costs to correct, against a spacecraft whose thrusters all have the best Isp."""
        costs = []
        for sign in (1, -1):
            if actuator := self.cheapest(axis, sign, LEAST_ALIGNMENT):
                straightest = max(alignment(each, toward(axis, sign)) for each in self.actuators)
                costs.append(self.prices[actuator.thrusters] * straightest / abs(actuator.direction[axis]))
        # Either node serves the inclination, but the longitude needs both ways.
        return (min if axis == NORMAL else max)(costs, default=1.0)

    def timetable(self) -> Timetable:
        return Timetable(self.vehicle, self.schedule.spans if self.schedule.repeats else None)

    def duty_used(self, planned: Sequence[PlannedBurn] = ()) -> Duty:
        flown = [(burn.thrusters, burn.start, burn.stop) for burn in self.recent if not burn.scheduled]
        return duty([*flown, *((each.actuator.thrusters, each.start, each.stop) for each in planned)])

    def next_failure(self, thrusters: Sequence[str] | None = None) -> float:
        failures = self.vehicle.failures.items()
        return min(
            (tt for name, tt in failures if tt > self.now and (thrusters is None or name in thrusters)),
            default=math.inf,
        )

    @property
    def pulse_delta_v(self) -> float:
        """What one pulse gives, at most; zero if no actuator is pulsed."""
        trains = [
            fire(BurnRequest(self.now, each, _USUAL_BURN), self.vehicle).pulses for each in self.actuators
        ]
        return max((_USUAL_BURN / pulses for pulses in trains if pulses), default=0.0)

    def least_delta_v(self, actuator: Actuator) -> float:
        return max(self.rules.shortest(actuator), _SHORTEST_BURN) * actuator.acceleration_m_s2(self.vehicle)

    def firing(self, actuator: Actuator, centre: float, delta_v: float) -> list[PlannedBurn]:
        """The nearest that can be fired, in whole pulses and no shorter than allowed; none if that is nearer."""
        least = self.least_delta_v(actuator)
        if delta_v < least / 2:
            return []
        burn = fire(BurnRequest(centre, actuator, max(delta_v, least * 1.002)), self.vehicle)
        duration = burn.stop - burn.start
        given = burn.impulse_n_s / (self.vehicle.mass_kg - burn.propellant_kg / 2)
        if burn.pulses and given > 2 * delta_v:
            return []
        centre = max(centre, self.now + duration / 2 + 0.01)
        if self.schedule.repeats:
            start = centre - duration / 2
            wait = self.timetable().first_free(actuator, start, duration, SETTLING_S) - start
            centre += wait if wait <= HARMLESS_WAIT_S else 0.0
        return [
            PlannedBurn(actuator, centre, given if burn.pulses else max(delta_v, least * 1.002), duration)
        ]

    def along_track(self, pushes: Sequence[tuple[float, float]]) -> list[PlannedBurn] | None:
        """Firings for (time, eastward m/s) pairs; None if no thruster points a way that is needed."""
        firings = []
        for tt, eastward in pushes:
            actuator = self.cheapest(ALONG, eastward)
            if actuator is None:
                return None
            firings += self.firing(actuator, tt, eastward / actuator.direction[ALONG])
        return firings

    def inclination_burns(
        self, forecast: SlotOffsets, change: complex, earliest: float, signs: Sequence[int] = (1, -1)
    ) -> list[PlannedBurn] | None:
        """Moves the inclination vector at the first node, and at later ones if one burn would be too long."""
        exhausts = {sign: self.useful_exhaust_m_s(NORMAL, sign) for sign in signs}
        nodes = []
        for sign, exhaust in exhausts.items():
            # Both nodes are used only where they cost the same.
            if exhaust > 0.995 * max(exhausts.values()) and (actuator := self.cheapest(NORMAL, sign)):
                first = forecast.time_of_phase(cmath.phase(sign * change), earliest)
                nodes += [(first + day * SIDEREAL_DAY, actuator) for day in range(30)]
        if not nodes:
            return None
        nodes.sort(key=lambda node: node[0])
        # A burn of length T gives 2 a sin(n T / 2) / n at the node.
        reaches = [
            2 * abs(each.direction[NORMAL]) * each.acceleration_m_s2(self.vehicle) / EARTH_RATE
            for _, each in nodes[:2]
        ]
        longest = min(min(self.rules.longest(actuator) for _, actuator in nodes[:2]), LONGEST_AT_A_NODE)
        needed = abs(change) * SPEED
        count = math.ceil(needed / (0.97 * min(reaches) * math.sin(EARTH_RATE * longest / 2))) or 1
        if count > len(nodes):
            return None
        firings = []
        for index, (tt, actuator) in enumerate(nodes[:count]):
            reach = reaches[index % 2]
            firings += self.firing(
                actuator, tt, reach * math.asin(needed / count / reach) / abs(actuator.direction[NORMAL])
            )
        return firings

    def limit(self, row: int, guard: GuardBand, forecast: SlotOffsets, oldest: float = 30 * DAY) -> Any:
        """What each sample of a forecast may reach."""
        if not (self.has_errors or guard.drift):
            return self.box.limit(row)
        return guarded_limit(self.box, guard, row, oldest, len(forecast.tt))


class Strategy(Protocol):
    def aims(self, context: PlanningContext) -> TargetElements: ...

    def wanted_longitude(self, context: PlanningContext) -> tuple[float, float]:
        """For a start on station: a later time, and the mean longitude to drift to by then."""

    def plan(self, context: PlanningContext) -> Plan: ...

    def memory(self) -> dict[str, Any]:
        """For the end state."""
