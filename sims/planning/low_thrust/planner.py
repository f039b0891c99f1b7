"""Chooses the averaged plan to follow: at the start, and again from each estimate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY, EARTH_RATE, YEAR
from deadband.kernel.dynamics.averaged import apsis_heights_km, slow_elements
from deadband.kernel.geo.elements import Geostationary
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.low_thrust.guidance import Memory
from deadband.sims.planning.low_thrust.keys import LONGEST_S
from deadband.sims.planning.low_thrust.least_propellant import least_propellant
from deadband.sims.planning.low_thrust.least_time import above_floor, least_time
from deadband.sims.planning.low_thrust.limits import Limits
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

PHASING_S = 70 * DAY  # before then, the longitude at the end cannot be foreseen, and need not be
_FLOOR_MARGIN_KM = 15.0  # between the mean perigee and the lowest point flown


@dataclass(kw_only=True)
class Planner:
    limits: Limits
    goal_at: Callable[[float], Goal]  # for about the time of arrival
    has_errors: bool
    arrival: float | None = None  # with it, the least propellant by then
    spare_s: float = 0.0  # by which the spiral is to end before that
    may_coast: bool = True
    deadline: float = math.inf
    quickest: Plan | None = field(default=None, init=False)
    first_plan: Plan | None = field(default=None, init=False)

    @property
    def deadlines(self) -> list[tuple[str, float]]:
        return [("duration", self.arrival or math.inf), ("max_duration", self.deadline)]

    def target(self, tt: float) -> tuple[Array, float]:
        """The elements at that time; and the mean longitude, less the Earth's turn since the limits' epoch."""
        goal = self.goal_at(tt)
        on_station = replace(Geostationary.at_rest(goal.longitude or 0.0), inclination=goal.inclination)
        *elements, longitude = slow_elements(on_station.to_state(tt))
        return np.array(elements), longitude - EARTH_RATE * (tt - self.limits.epoch)

    def first(self, now: FlightState, memory: Memory, rough_s: float) -> Plan:
        model = self.limits.averaged(now, LONGEST_S + YEAR)
        if (rough_s := model.seconds_to_give(now.tt, rough_s)) > LONGEST_S:
            raise self.failure(now, f"would take over {LONGEST_S / YEAR:g} years")
        start, target = osculating_start(now, now.tt, now.mass_kg), self.target(now.tt + rough_s)[0]
        problem = Problem(model=model, tt=now.tt, start=start, target=target, steps=steps_for(rough_s))
        if (plan := least_time(problem, self._floor_km(start))) is None:
            raise self.failure(now, "was not found: the optimiser converges from none of its first guesses")
        if plan.lowest_perigee_km >= self.limits.floor_km:
            plan = renewed(plan, now.tt, mean_start(plan, now, self.limits, memory), False) or plan
        else:
            raise Bound(
                f"No transfer was found that keeps min_perigee_height, {self.limits.floor_km:.0f} km: the best takes "
                f"the perigee to {plan.lowest_perigee_km:.0f} km.",
                ["min_perigee_height"],
            )
        self.quickest = self.first_plan = plan
        for key, limit in self.deadlines:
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
        spare_s = self.spare_s if self.has_errors else min(self.spare_s, slack_s / 2)
        if not self.may_coast or slack_s <= max(spare_s, 0.0):
            return quickest
        return least_propellant(quickest, (self.arrival or 0.0) - spare_s)

    def again(self, plan: Plan, now: FlightState, memory: Memory) -> Plan:
        """With the old plan as the last resort, since the next estimate may serve better."""
        start, left_s = mean_start(plan, now, self.limits, memory), plan.stop - now.tt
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
        if free and left_s < PHASING_S:
            choices = filter(None, (found, phased(free, self.slot(free))))
            found = min(choices, key=lambda each: each.propellant_kg, default=None)
            # A nearly circular spiral has little hold on its longitude, and a coast may then do better.
            if (
                found
                and free.problem.stop is None
                and wait_for(free, self.slot(free)) < found.stop - free.stop
            ):
                return free
        return found or free or plan

    def slot(self, plan: Plan) -> float:
        """Its longitude, as the plan counts that."""
        return self.target(plan.stop)[1] + EARTH_RATE * (plan.problem.model.epoch - self.limits.epoch)

    def failure(self, now: FlightState, words: str) -> Bound:
        keys = self.limits.keys
        within = f", within {', '.join(keys)}" if keys else ""
        return Bound(f"The electric transfer of {now.identity.name} {words}{within}.", keys)
