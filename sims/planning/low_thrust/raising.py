"""Flies an electric transfer: a leg on each plan, a new plan from each estimate, and then the end game."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from deadband.kernel.burns.rules import Window
from deadband.kernel.constants import DAY, GEO_SPEED
from deadband.kernel.dynamics.averaged import rough_delta_v, slow_elements
from deadband.kernel.dynamics.events import eclipses
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.time import format_time
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.settle import TRACKING_S, settle
from deadband.sims.planning.low_thrust.end_game import aim_at
from deadband.sims.planning.low_thrust.guidance import Guidance, Law, Memory
from deadband.sims.planning.low_thrust.limits import LEG_WITH_ERRORS_S, Limits
from deadband.sims.planning.low_thrust.planner import PHASING_S, Planner
from deadband.sims.planning.low_thrust.replanning import (
    wait_for,
)
from deadband.sims.planning.low_thrust.shooting import Plan
from deadband.sims.planning.transfer.binding import Bound

_LEG_S = 7 * DAY  # between new plans
_END_GAME_S = 17 * DAY  # in a shorter one, what the Sun and Moon have done costs more to undo
_LONGEST_WAIT_S = 10 * DAY
_UNSURE_EXIT_S = 600.0  # by which trims may move an eclipse
_NEAR_ENOUGH = 3.0  # bands, which together are a tenth of the box
# A coast for the longitude leaves this much to later ones, since an overshoot costs a whole lap. It is for each
# day to go, and grows by its own size with each half per cent of thrust error.
_SHORT_A_DAY, _SHORT_ERROR = math.radians(0.4) / DAY, 0.005
_LEAST_DELTA_V_M_S = 15.0  # a smaller move is left to the trims


@dataclass(kw_only=True)
class Raising:
    """`fly` raises MissedAim where it must; what was found until then stays here."""

    log: FlightLog
    planner: Planner
    progress: Callable[[str, float], None] = lambda words, share: None
    commanded: list[Burn] = field(default_factory=list, init=False)
    _memory: Memory = field(default_factory=Memory, init=False)

    @property
    def limits(self) -> Limits:
        return self.planner.limits

    def fly(self) -> None:
        log, limits = self.log, self.limits
        self._memory.ready = log.vehicle.rested_at(limits.engine.group.thrusters)
        if limits.eclipse_delay_s and (checkout := log.path):
            for _, leaving in eclipses(
                checkout, max(checkout.start, log.tt - DAY), log.tt, log.now.forces.bodies
            ):
                self._memory.ready = max(self._memory.ready, leaving + limits.eclipse_delay_s + 1)
        rough_m_s = (
            1000 * GEO_SPEED * rough_delta_v(slow_elements(log.now.state), self.planner.target(log.tt)[0])
        )
        miss, goal = math.inf, self.planner.goal_at(log.tt)
        if rough_m_s > _LEAST_DELTA_V_M_S:
            self.progress("Planning", 0.0)
            plan = self.planner.first(
                log.estimate(), self._memory, rough_m_s * log.now.mass_kg / limits.thrust_n
            )
            goal = self.planner.goal_at(plan.stop)
            miss = self._end_game(self._spiral(plan), goal)
        key, latest = min(self.planner.deadlines, key=lambda pair: pair[1])
        if (miss > _NEAR_ENOUGH or log.has_errors) and log.tt < latest:
            self._trim(goal, latest)
        if log.tt > latest + 1e-3:
            given, taken = ((tt - limits.epoch) / DAY for tt in (latest, log.tt))
            raise Bound(
                f"The {key}, {given:g} days, is too short: as flown, the transfer takes {taken:.2f} days.",
                [key],
            )

    def _trim(self, goal: Goal, latest: float) -> None:
        """Takes out what the spiral left, as a chemical transfer does."""
        log, rules, delay_s = self.log, self.limits.rules, self.limits.eclipse_delay_s
        opens = min(max(log.tt + TRACKING_S, self._memory.ready), latest)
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

    def _spiral(self, plan: Plan) -> Law:
        """Flies until the end game, and gives the law for that."""
        log, first = self.log, plan
        leg_s = min(LEG_WITH_ERRORS_S if log.has_errors else _LEG_S, first.seconds / 8)
        short = _SHORT_A_DAY * (1 + self.limits.errors.burn_size / _SHORT_ERROR)
        end_game_s = min(_END_GAME_S, max(0.3 * first.seconds, 6 * DAY))
        while True:
            now = log.estimate()
            plan = self.planner.again(plan, now, self._memory)
            is_last, law = plan.stop - now.tt <= end_game_s, Law.of(plan)
            if plan.problem.longitude is None and plan.stop - now.tt < PHASING_S and not law.is_timed:
                wait_s = wait_for(plan, self.planner.slot(plan), short * plan.seconds * (not is_last))
                if wait_s < _LONGEST_WAIT_S:
                    law = law._replace(start=law.start + wait_s, stop=law.stop + wait_s)
                    plan = replace(plan, problem=replace(plan.problem, tt=law.start))
            if is_last:
                return law
            if now.tt > first.stop + first.seconds + _END_GAME_S:
                raise self.planner.failure(
                    now, f"is given up on {format_time(now.tt, digits=0)} UTC, at twice its planned time"
                )
            self.progress("Raising", (now.tt - first.problem.tt) / (plan.stop - first.problem.tt))
            self._fly_leg(now, law, now.tt + leg_s + max(law.start - now.tt, 0.0) * (not log.has_errors))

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
        guidance = Guidance(now, self.limits, self._memory, law, stop)
        burns, self._memory, flown = guidance.burns(), guidance.memory, len(self.log.burns)
        try:
            self.log.fly(burns, guidance.stop)
        finally:
            self.commanded += burns[: len(self.log.burns) - flown]
