"""The closed loop for one satellite: estimate, plan, fly through the propagator, judge."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from deadband.kernel.arrays import Array
from deadband.kernel.burns.allocation import LEAST_ALIGNMENT
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.errors import warn
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.natural_drift import NaturalDrift
from deadband.kernel.time import format_time, round_time
from deadband.sims.flight.endings import RanDry
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.record import Flight
from deadband.sims.flight.schedule import Schedule
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.context import ALONG, LONGEST_BURN, NORMAL, Plan, PlanningContext
from deadband.sims.planning.stationkeeping.cycle import Cycle
from deadband.sims.planning.stationkeeping.deadband import Deadband
from deadband.sims.planning.stationkeeping.judge import Exit, Judge
from deadband.sims.planning.stationkeeping.keys import Scenario
from deadband.sims.planning.stationkeeping.optimal import Optimal
from deadband.sims.planning.stationkeeping.periodic import Periodic
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn
from deadband.sims.planning.stationkeeping.planner_state import PlannerState

_STRATEGIES: dict[str, type[Deadband | Cycle | Optimal]] = {
    "deadband": Deadband,
    "cycle": Cycle,
    "optimal": Optimal,
}
_FLIGHT_TOLERANCE = 1e-10  # centimetres between two plans
_DISPERSED_TOLERANCE = 1e-9  # decimetres, which any error dwarfs, for a fifth fewer steps
_SHORTEST_RUN = 60.0
_WIDE_LATITUDE = math.radians(0.3)  # under it, the figure of eight is too small to matter
_FASTEST_GROWTH = math.radians(0.003) / DAY  # of the inclination, over a few weeks
_LONGEST_COAST = 100 * DAY


class ControlLoop:
    def __init__(
        self,
        scenario: Scenario,
        start: FlightState,
        memory: PlannerState,
        schedule: Schedule,
        stream: int = 0,
    ) -> None:
        start = replace(start, vehicle=replace(start.require_vehicle(), failures=memory.failures))
        self.memory, self.table = memory, scenario.strategy
        rules = self.table.burn_rules(start.forces.bodies)
        self._has_errors = any(scenario.errors.model_dump(exclude={"seed"}).values())
        tolerance = _DISPERSED_TOLERANCE if self._has_errors else _FLIGHT_TOLERANCE
        self.log = FlightLog(
            start, rules, scenario.errors, schedule=schedule, stream=stream, tolerance=tolerance
        )
        self.box = Box.of(scenario.slot, scenario.latitude_tolerance, start.tt + self.table.acquisition)
        self.natural = NaturalDrift(
            start.forces, self.box.centre, Geostationary.from_state(start.tt, start.state)
        )
        self.judge = Judge(self.box, start.forces.bodies)
        self.exit: Exit | None = None
        self._rules = replace(rules, longest_s=min(rules.longest_s, LONGEST_BURN))
        self.dry_feeds: frozenset[str] = frozenset()
        self._last_context: PlanningContext | None = None
        self.strategy = _STRATEGIES[self.table.name](
            self.context(), self.natural, scenario.errors, memory.strategy
        )

    @property
    def start(self) -> FlightState:
        return self.log.start

    @property
    def failed(self) -> bool:
        return self.exit is not None or self.log.dry is not None

    def begin_at(self, state: Array) -> None:
        self.log.start = self.log.now = replace(self.start, state=state)

    def context(self) -> PlanningContext:
        """Each call is a new orbit determination, with errors of its own."""
        known = self.log.estimate()
        if self.box.half_widths[1] > _WIDE_LATITUDE:
            ahead = _LONGEST_COAST if self.table.name == "deadband" else 2 * self.table.cycle
            inclination = (
                abs(Geostationary.from_state(known.tt, known.state).inclination) + _FASTEST_GROWTH * ahead
            )
            self.box = replace(self.box, inclination=min(float(inclination), self.box.half_widths[1]))
        context = PlanningContext(
            known.tt,
            known.state,
            self.log.vehicle,
            known.forces,
            self.box,
            self.table,
            self._rules,
            partial(self.log.expected, foresees_failures=self.table.name != "optimal"),
            self._has_errors,
            self.log.schedule,
            known.recent,
            self.dry_feeds,
        )
        if self._last_context:
            context.keep_choices_of(self._last_context)
        self._last_context = context
        return context

    def fly(self, stop: float, progress: Callable[[float], None]) -> Flight:
        log, plan = self.log, self.memory.pending
        while log.tt < stop and not self.failed:
            if plan is None or plan.until <= log.tt:
                plan = self.strategy.plan(self.context())
                until = max([plan.until, log.tt + 1, *(firing.stop + 0.01 for firing in plan.firings)])
                plan = Plan(plan.firings, float(round_time(until)))
            now, later = _split(plan.firings, stop, self._rules) if plan.until > stop else (plan.firings, [])
            try:
                requests = [firing.request for firing in sorted(now, key=lambda firing: firing.start)]
                log.fly(requests, min(plan.until, stop), self._first_exit)
                plan = Plan(later, plan.until)
            except RanDry as dry:
                self._go_on_without(dry)
                plan = None
            progress((log.tt - self.start.tt) / (stop - self.start.tt))
        pending = plan if plan and plan.until > log.tt and not self.failed else None
        memory = replace(self.memory, strategy={} if self.failed else self.strategy.memory(), pending=pending)
        return replace(log.flight(), planner=memory.saved(log.tt))

    def _first_exit(self, piece: Trajectory) -> float | None:
        self.exit = self.judge.first_exit(piece)
        return max(self.exit.tt, self.start.tt + _SHORTEST_RUN) if self.exit else None

    def _go_on_without(self, dry: RanDry) -> None:
        """Where the other feeds' thrusters can do all that this one's did, its end is not the satellite's."""
        before = self.context()
        after = replace(before, dry_feeds=self.dry_feeds | {dry.feed})

        def abilities(context: PlanningContext) -> list[bool]:
            normal = any(context.cheapest(NORMAL, sign, LEAST_ALIGNMENT) for sign in (1, -1))
            along = [bool(context.cheapest(ALONG, sign, LEAST_ALIGNMENT)) for sign in (1, -1)]
            return [*along, normal and self.box.holds_latitude]

        if len(after.actuators) in (0, len(before.actuators)) or abilities(after) != abilities(before):
            return
        when = format_time(dry.tt, digits=0)
        warn(f"{dry.feed} of {self.log.name} runs dry on {when} UTC; the other thrusters then keep station")
        self.dry_feeds, self.log.dry = after.dry_feeds, None
        if isinstance(self.strategy, Periodic):
            self.strategy.restart(self.log.tt)


def _split(
    firings: list[PlannedBurn], stop: float, rules: BurnRules
) -> tuple[list[PlannedBurn], list[PlannedBurn]]:
    """Those before the run's end and those left for the next run. One that spans the end is cut in two."""
    now, later = [], []
    for firing in firings:
        done, shortest = stop - 1 - firing.start, max(rules.shortest(firing.actuator), 60.0)
        if firing.stop < stop - 1:
            now.append(firing)
        elif min(done, firing.duration - done) < shortest:
            later.append(firing._replace(centre=max(firing.centre, stop + 1 + firing.duration / 2)))
        else:
            rest, per_second = firing.duration - done, firing.delta_v / firing.duration
            now.append(PlannedBurn(firing.actuator, firing.start + done / 2, per_second * done, done))
            later.append(PlannedBurn(firing.actuator, stop + 1 + rest / 2, per_second * rest, rest))
    return now, later
