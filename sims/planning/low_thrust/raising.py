"""Flies an electric transfer: a leg on each plan, a new plan from each estimate, and then the end game."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.rules import Window
from deadband.kernel.constants import DAY, EARTH_RATE, GEO_SPEED, HOUR, YEAR
from deadband.kernel.dynamics.averaged import apsis_heights_km, rough_delta_v, slow_elements
from deadband.kernel.dynamics.events import eclipses
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.settle import settle
from deadband.sims.planning.low_thrust.end_game import aim_at
from deadband.sims.planning.low_thrust.keys import LONGEST_S
from deadband.sims.planning.low_thrust.least_propellant import least_propellant
from deadband.sims.planning.low_thrust.least_time import above_floor, least_time
from deadband.sims.planning.low_thrust.limits import LEG_WITH_ERRORS_S, Limits
from deadband.sims.planning.low_thrust.pilot import Law, Memory, Pilot
from deadband.sims.planning.low_thrust.replanning import (
    mean_start,
    osculating_start,
    phased,
    renewed,
    steps_for,
    wait_for,
)
from deadband.sims.planning.low_thrust.shooting import Plan, Problem
from deadband.sims.planning.transfer.binding import Bound

_LEG_S = 7 * DAY  # between new plans
_END_GAME_S = 17 * DAY  # in a shorter one, what the Sun and Moon have done costs more to undo
_PHASING_S = 70 * DAY  # before then, the longitude at the end cannot be foreseen, and need not be
_LONGEST_WAIT_S = 10 * DAY
_TRACKING_S = 2 * HOUR  # before the first trim
_UNSURE_EXIT_S = 600.0  # by which trims may move an eclipse
_NEAR_ENOUGH = 3.0  # bands, which together are a tenth of the box
_SHORT_A_DAY = (
    math.radians(0.2) / DAY
)  # a coast for the longitude leaves this to later ones, for each day to go
_FLOOR_MARGIN_KM = 15.0  # between the mean perigee and the lowest point flown
_LEAST_DELTA_V_M_S = 15.0  # a smaller move is left to the trims


@dataclass(kw_only=True)
class Raising:
    """`fly` raises MissedAim where it must; what was found until then stays here."""

    log: FlightLog
    limits: Limits
    goal_at: Callable[[float], Goal]  # for about the time of arrival
    arrival: float | None = None  # with it, the least propellant by then
    spare_s: float = 0.0  # by which the spiral is to end before that
    may_coast: bool = True
    deadline: float = math.inf
    progress: Callable[[str, float], None] = lambda words, share: None
    quickest: Plan | None = field(default=None, init=False)
    first_plan: Plan | None = field(default=None, init=False)
    commanded: list[Burn] = field(default_factory=list, init=False)
    _memory: Memory = field(default_factory=Memory, init=False)

    def fly(self) -> None:
        log, limits = self.log, self.limits
        self._memory.ready = log.vehicle.rested_at(limits.engine.group.thrusters)
        if limits.eclipse_delay_s and (checkout := log.path):
            for _, leaving in eclipses(
                checkout, max(checkout.start, log.tt - DAY), log.tt, log.now.forces.bodies
            ):
                self._memory.ready = max(self._memory.ready, leaving + limits.eclipse_delay_s + 1)
        rough_m_s = 1000 * GEO_SPEED * rough_delta_v(slow_elements(log.now.state), self._target(log.tt)[0])
        miss, goal = math.inf, self.goal_at(log.tt)
        if rough_m_s > _LEAST_DELTA_V_M_S:
            plan = self._plan(log.estimate(), rough_m_s * log.now.mass_kg / limits.thrust_n)
            goal = self.goal_at(plan.stop)
            miss = self._end_game(self._spiral(plan), goal)
        key, latest = min(self._deadlines, key=lambda pair: pair[1])
        if (miss > _NEAR_ENOUGH or log.has_errors) and log.tt < latest:
            self._trim(goal, latest)
        if log.tt > latest + 1e-3:
            given, taken = ((tt - limits.epoch) / DAY for tt in (latest, log.tt))
            raise Bound(
                f"The {key}, {given:g} days, is too short: as flown, the transfer takes {taken:.2f} days.",
                [key],
            )

    @property
    def _deadlines(self) -> list[tuple[str, float]]:
        return [("duration", self.arrival or math.inf), ("max_duration", self.deadline)]

    def _trim(self, goal: Goal, latest: float) -> None:
        """Takes out what the spiral left, as a chemical transfer does."""
        log, rules, delay_s = self.log, self.limits.rules, self.limits.eclipse_delay_s
        opens = min(max(log.tt + _TRACKING_S, self._memory.ready), latest)
        if delay_s:
            ahead = log.estimate().path_to(log.tt + _END_GAME_S)
            shadows = eclipses(ahead, ahead.start, ahead.stop, log.now.forces.bodies)
            waits = (Window(entry, leaving + delay_s + _UNSURE_EXIT_S) for entry, leaving in shadows)
            rules = replace(rules, forbidden=(*rules.forbidden, *waits))
        settle(
            log,
            opens,
            replace(goal, tt=min(opens + 1.5 * DAY, latest)),
            rules,
            "acquisition",
            latest,
            hampered=self.limits.hampered,
        )

    def _target(self, tt: float) -> tuple[Array, float]:
        """The elements at that time; and the mean longitude, less the Earth's turn since the limits' epoch."""
        goal = self.goal_at(tt)
        on_station = replace(Geostationary.at_rest(goal.longitude or 0.0), inclination=goal.inclination)
        *elements, longitude = slow_elements(on_station.to_state(tt))
        return np.array(elements), longitude - EARTH_RATE * (tt - self.limits.epoch)

    def _plan(self, now: FlightState, rough_s: float) -> Plan:
        self.progress("Planning", 0.0)
        model = self.limits.averaged(now, LONGEST_S + YEAR)
        if (rough_s := model.seconds_to_give(now.tt, rough_s)) > LONGEST_S:
            raise self._failure(f"would take over {LONGEST_S / YEAR:g} years")
        start, target = osculating_start(now, now.tt, now.mass_kg), self._target(now.tt + rough_s)[0]
        problem = Problem(model=model, tt=now.tt, start=start, target=target, steps=steps_for(rough_s))
        if (plan := least_time(problem, self._floor_km(start))) is None:
            raise self._failure("was not found: the optimiser converges from none of its first guesses")
        if plan.lowest_perigee_km >= self.limits.floor_km:
            plan = renewed(plan, now.tt, mean_start(plan, now, self.limits, self._memory), False) or plan
        else:
            raise Bound(
                f"No transfer was found that keeps min_perigee_height, {self.limits.floor_km:.0f} km: the best takes "
                f"the perigee to {plan.lowest_perigee_km:.0f} km.",
                ["min_perigee_height"],
            )
        self.quickest = self.first_plan = plan
        for key, limit in self._deadlines:
            if plan.stop > limit:
                least, given = ((tt - self.limits.epoch) / DAY for tt in (plan.stop, limit))
                raise Bound(
                    f"The {key}, {given:g} days, is too short: the least time is {least:.1f} days.", [key]
                )
        self.first_plan = self._with_coasts(plan)
        return self.first_plan

    def _floor_km(self, start: Array) -> float:
        return min(self.limits.floor_km + _FLOOR_MARGIN_KM, float(apsis_heights_km(start)[0]) - 1)

    def _with_coasts(self, quickest: Plan) -> Plan:
        slack_s = (self.arrival or 0.0) - quickest.stop
        spare_s = self.spare_s if self.log.has_errors else min(self.spare_s, slack_s / 2)
        if not self.may_coast or slack_s <= max(spare_s, 0.0):
            return quickest
        return least_propellant(quickest, (self.arrival or 0.0) - spare_s)

    def _spiral(self, plan: Plan) -> Law:
        """Flies until the end game, and gives the law for that."""
        log, first = self.log, plan
        leg_s = min(LEG_WITH_ERRORS_S if log.has_errors else _LEG_S, first.seconds / 8)
        end_game_s = min(_END_GAME_S, max(0.3 * first.seconds, 6 * DAY))
        while True:
            now = log.estimate()
            plan = self._renewed(plan, now)
            is_last, law = plan.stop - now.tt <= end_game_s, Law.of(plan)
            if plan.problem.longitude is None and plan.stop - now.tt < _PHASING_S and not law.is_timed:
                wait_s = wait_for(plan, self._slot(plan), _SHORT_A_DAY * plan.seconds * (not is_last))
                if wait_s < _LONGEST_WAIT_S:
                    law = law._replace(start=law.start + wait_s, stop=law.stop + wait_s)
                    plan = replace(plan, problem=replace(plan.problem, tt=law.start))
            if is_last:
                return law
            if now.tt > first.stop + first.seconds + _END_GAME_S:
                raise self._failure(
                    f"is given up on {format_time(now.tt, digits=0)} UTC, at twice its planned time"
                )
            self.progress("Raising", (now.tt - first.problem.tt) / (plan.stop - first.problem.tt))
            self._fly_leg(now, law, now.tt + leg_s + max(law.start - now.tt, 0.0) * (not log.has_errors))

    def _renewed(self, plan: Plan, now: FlightState) -> Plan:
        """With the old plan as the last resort, since the next estimate may serve better."""
        start, left_s = mean_start(plan, now, self.limits, self._memory), plan.stop - now.tt
        is_phased = plan.problem.longitude is not None
        found = renewed(plan, now.tt, start, True) if is_phased else None
        if found and abs(found.stop - plan.stop) < 0.02 * left_s:
            return above_floor(found, self._floor_km(start))
        free = renewed(plan, now.tt, start, False)
        if free is None:
            model = replace(plan.problem.model, smoothing=0.0, floor_weight=0.0)
            problem = Problem(
                model=model, tt=now.tt, start=start, target=plan.problem.target, steps=steps_for(left_s)
            )
            free = (quickest := least_time(problem, self._floor_km(start))) and self._with_coasts(quickest)
        free = free and above_floor(free, self._floor_km(start))
        if free and left_s < _PHASING_S:
            choices = filter(None, (found, phased(free, self._slot(free))))
            found = min(choices, key=lambda each: each.propellant_kg, default=None)
            # A nearly circular spiral has little hold on its longitude, and a coast may then do better.
            if (
                found
                and free.problem.stop is None
                and wait_for(free, self._slot(free)) < found.stop - free.stop
            ):
                return free
        return found or free or plan

    def _slot(self, plan: Plan) -> float:
        """Its longitude, as the plan counts that."""
        return self._target(plan.stop)[1] + EARTH_RATE * (plan.problem.model.epoch - self.limits.epoch)

    def _end_game(self, law: Law, goal: Goal) -> float:
        """Flies it, and gives the miss that the last estimate foresaw, in bands."""
        log = self.log
        self.progress("Acquiring the slot", 0.9)
        while True:
            now = log.estimate()
            law, miss = aim_at(goal, law, now, self.limits, self._memory)
            left_s = law.stop - now.tt
            if left_s < 1.25 * LEG_WITH_ERRORS_S or (miss <= _NEAR_ENOUGH and not log.has_errors):
                self._fly_leg(now, law, law.stop)
                return miss
            # Pauses that come and go can stall the aim, and there are fewer of them in a shorter time.
            self._fly_leg(now, law, now.tt + (LEG_WITH_ERRORS_S if log.has_errors else left_s / 2))

    def _fly_leg(self, now: FlightState, law: Law, stop: float) -> None:
        pilot = Pilot(now, self.limits, self._memory, law, stop)
        burns, self._memory, flown = pilot.burns(), pilot.memory, len(self.log.burns)
        try:
            self.log.fly(burns, pilot.stop)
        finally:
            self.commanded += burns[: len(self.log.burns) - flown]

    def _failure(self, words: str) -> MissedAim:
        keys = self.limits.keys
        within = f", within {', '.join(keys)}" if keys else ""
        return Bound(f"The electric transfer of {self.log.name} {words}{within}.", keys)
