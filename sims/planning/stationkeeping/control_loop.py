"""The closed loop for one satellite: estimate, plan, fly through the propagator, judge."""

import math
from collections.abc import Callable
from dataclasses import replace

from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import Burn, measure_burns
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.geo.natural_drift import NaturalDrift
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.time import round_time
from deadband.sims.flight.errors import Dispersion
from deadband.sims.flight.record import Flight
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.context import Plan, PlanningContext
from deadband.sims.planning.stationkeeping.cycle import Cycle
from deadband.sims.planning.stationkeeping.deadband import Deadband
from deadband.sims.planning.stationkeeping.judge import Exit, Judge
from deadband.sims.planning.stationkeeping.keys import Scenario
from deadband.sims.planning.stationkeeping.optimal import Optimal
from deadband.sims.planning.stationkeeping.planned_burn import Firing, purpose_of
from deadband.sims.planning.stationkeeping.planner_state import PlannerState
from deadband.sims.planning.stationkeeping.rules import Rules

_STRATEGIES: dict[str, type[Deadband | Cycle | Optimal]] = {
    "deadband": Deadband,
    "cycle": Cycle,
    "optimal": Optimal,
}
_FLIGHT_TOLERANCE = 1e-10  # centimetres between two plans
_SHORTEST_RUN = 60.0
_WIDE_LATITUDE = math.radians(0.3)  # also how far the inclination may grow within a plan


class ControlLoop:
    def __init__(self, scenario: Scenario, start: FlightState, memory: PlannerState, stream: int = 0) -> None:
        self.start, self.memory, self._schedule = start, memory, scenario.burn
        self.now, self.state, self.vehicle = start.tt, start.state, start.require_vehicle()
        half_widths = (scenario.slot.longitude_tolerance, scenario.latitude_tolerance or math.inf)
        self.box = Box(scenario.slot.longitude, half_widths, start.tt + scenario.strategy.acquisition)
        self.rules = Rules(scenario.strategy, memory.failures, start.forces.bodies)
        self.natural = NaturalDrift(start.forces, self.box.centre)
        self.judge = Judge(self.box, start.forces.bodies)
        self.exit: Exit | None = None
        self.dry_at: float | None = None
        self._dispersion = Dispersion(scenario.errors, stream)
        self.true_forces = self._dispersion.true_forces(start.forces)
        self._has_errors = any(scenario.errors.model_dump(exclude={"seed"}).values())
        self._mass_kg = self.vehicle.mass_kg
        self._pieces: list[Trajectory] = []
        self._burns: list[Burn] = []
        self._scheduled_ids: set[int] = set()
        self._running: list[Burn] = []  # scheduled burns that began in an earlier piece
        self.strategy = _STRATEGIES[scenario.strategy.name](
            self.view(), self.natural, scenario.errors, memory.strategy
        )

    @property
    def failed(self) -> bool:
        return self.exit is not None or self.dry_at is not None

    def is_planned(self, burn: Burn) -> bool:
        return id(burn) not in self._scheduled_ids

    def view(self) -> PlanningContext:
        def scheduled(stop: float) -> list[Burn]:
            return [
                *self._running,
                *(
                    table.fire(tt, self.vehicle)
                    for table in self._schedule
                    for tt in table.times(self.now, stop)
                ),
            ]

        state = self._dispersion.estimate(self.state)
        if self.box.half_widths[1] > _WIDE_LATITUDE:
            inclination = float(Keplerian.from_state(state).inclination) + _WIDE_LATITUDE
            self.box = replace(self.box, inclination=inclination)
        return PlanningContext(
            self.now,
            state,
            self.vehicle,
            self.start.forces,
            self.box,
            self.rules,
            scheduled,
            self._has_errors,
        )

    def fly(self, stop: float, progress: Callable[[float], None]) -> Flight:
        plan = self.memory.pending
        while self.now < stop and not self.failed:
            if plan is None or plan.until <= self.now:
                plan = self.strategy.plan(self.view())
                until = max([plan.until, self.now + 1, *(firing.stop + 0.01 for firing in plan.firings)])
                plan = Plan(plan.firings, float(round_time(until)))
            now, later = _split(plan.firings, stop, self.rules) if plan.until > stop else (plan.firings, [])
            self._fly_piece(now, min(plan.until, stop), stop)
            plan = Plan(later, plan.until)
            progress((self.now - self.start.tt) / (stop - self.start.tt))
        trajectory = Trajectory.join(self._pieces)
        pending = plan if plan and plan.until > self.now and not self.failed else None
        memory = replace(self.memory, strategy={} if self.failed else self.strategy.memory(), pending=pending)
        return Flight(
            identity=self.start.identity,
            trajectory=trajectory,
            forces=self.start.forces,
            vehicle=self.vehicle,
            burns=measure_burns(trajectory, self._burns),
            planner=memory.saved(self.now),
        )

    def _fly_piece(self, firings: list[Firing], until: float, run_stop: float) -> None:
        burns, until = self._commanded(firings, until, run_stop)
        piece = self._propagate(burns, until)
        if leaving := self.judge.first_exit(piece):
            self.exit, self.dry_at = leaving, None
            burns = [burn for burn in burns if burn.start < leaving.tt]
            ends = [leaving.tt, self.start.tt + _SHORTEST_RUN, *(burn.stop + 1e-3 for burn in burns)]
            until = float(round_time(max(ends)))
            piece = self._propagate(burns, until)
        self._pieces.append(piece)
        self._burns += burns
        self._running = [burn for burn in (*self._running, *burns) if burn.stop > until]
        self.rules.remember(firings)
        self.now, self.state, self._mass_kg = until, piece.states(until), float(piece.mass_kg(until))
        self.vehicle = self.vehicle.after(burns)

    def _commanded(self, firings: list[Firing], until: float, run_stop: float) -> tuple[list[Burn], float]:
        """The burns as they really fire, in order, as far as the propellant goes; and when the piece ends."""
        orders: list[tuple[float, Firing | int]] = [(firing.start, firing) for firing in firings]
        for index, table in enumerate(self._schedule):
            orders += [
                (tt, index) for tt in table.times(self.now, until) if tt + (table.duration or 0) <= run_stop
            ]
        burns: list[Burn] = []
        vehicle = self.vehicle
        for tt, order in sorted(orders, key=lambda each: each[0]):
            if isinstance(order, int):
                burn = self._schedule[order].fire(tt, vehicle)
            else:
                burn = order.actuator.fire(vehicle, order.centre, order.delta_v, purpose_of(order.actuator))
                # Lighter or at a lower pressure than when it was planned, it may have moved out of the piece.
                if shift := max(self.now - burn.start, 0.0) + min(until - burn.stop, 0.0):
                    burn = order.actuator.fire(
                        vehicle,
                        order.centre + shift * 1.01 + math.copysign(1e-3, shift),
                        order.delta_v,
                        burn.purpose,
                    )
            burn = self._dispersion.executed(burn)
            if burn.propellant_kg > vehicle.available_for_kg(burn):
                self.dry_at = burn.start
                ends = [burn.start, self.now + 1, *(earlier.stop + 1e-3 for earlier in burns)]
                return burns, float(round_time(max(ends)))
            burns.append(burn)
            if isinstance(order, int):
                self._scheduled_ids.add(id(burn))
            vehicle = vehicle.after([burn])
        return burns, until

    def _propagate(self, burns: list[Burn], until: float) -> Trajectory:
        active = [*self._running, *burns]
        return propagate(
            self.true_forces,
            self.now,
            self.state,
            until,
            mass_kg=self._mass_kg,
            burns=active,
            tolerance=_FLIGHT_TOLERANCE,
        )


def _split(firings: list[Firing], stop: float, rules: Rules) -> tuple[list[Firing], list[Firing]]:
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
            now.append(Firing(firing.actuator, firing.start + done / 2, per_second * done, done))
            later.append(Firing(firing.actuator, stop + 1 + rest / 2, per_second * rest, rest))
    return now, later
