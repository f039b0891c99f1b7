"""The `optimal` strategy: each cycle a linear program looks two cycles ahead, and the first is flown."""

import bisect
import cmath
import math
from dataclasses import replace

import numpy as np

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.timetable import Span
from deadband.kernel.constants import DAY, EARTH_RATE, HOUR, SIDEREAL_DAY
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE, RADIUS, SPEED
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.planning.stationkeeping.box import REACTION_TIME, GuardBand
from deadband.sims.planning.stationkeeping.context import (
    ALONG,
    NEARLY_PURE,
    NORMAL,
    TRACKING_TIME,
    Plan,
    PlanningContext,
)
from deadband.sims.planning.stationkeeping.least_fuel import box_bounds, least_fuel, vector_goals
from deadband.sims.planning.stationkeeping.periodic import Periodic
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn
from deadband.sims.planning.stationkeeping.program import Bounds, Goal
from deadband.sims.planning.stationkeeping.targets import WORTH_KEEPING, parabola_half_height

_LONGEST_LOOK = 10 * DAY  # beyond the present cycle
_SHORTEST_LOOK = 4 * DAY
_SPARE_LONGITUDE = math.radians(0.003)


class Optimal(Periodic):
    """The end conditions are goals at each cycle's end, which keep the vectors near their cheapest yearly paths."""

    leader: "Optimal | None" = None  # in a fleet, whose plans this satellite keeps its distance from
    # Each forecast with its burns, and until when it was flown.
    plans: tuple[tuple[SlotOffsets, float], ...] = ()

    def wanted_longitude(self, context: PlanningContext) -> tuple[float, float]:
        return context.now + self.cycle / 2, -parabola_half_height(self.natural, self.cycle) / 2

    def plan(self, context: PlanningContext) -> Plan:
        while self.cycle_start + self.cycle <= context.now + 60:
            self.cycle_start += self.cycle
        cycle_end = self.cycle_start + self.cycle
        horizon = cycle_end + min(max(self.cycle, _SHORTEST_LOOK), _LONGEST_LOOK)
        forecast = context.forecast(horizon + 1.2 * DAY)
        # A failure is a surprise: it ends the plan, but the plan does not allow for it.
        until = min(cycle_end, context.next_failure())
        bounds = box_bounds(context, forecast, self.guard, (horizon + DAY, horizon + DAY))
        self._leave_room_for_fleet(bounds)
        if self.leader:
            until = min(until, self._follow(self.leader, context, forecast, bounds))
        goals = self._goals(context, forecast, cycle_end, horizon)
        signs = self.normal_signs(context)

        def window(actuator: Actuator) -> Span:
            is_barred = any(
                sign * actuator.direction[NORMAL] >= NEARLY_PURE for sign in (1, -1) if sign not in signs
            )
            return context.now, context.now if is_barred else horizon

        firings = least_fuel(context, forecast, bounds, goals, window, until)
        if context.has_errors:
            until = min(until, self._trusted_until(firings, forecast, self.guard))
        if self.place.circle_radius is not None and not self.leader:
            self.plans = (*self.plans, (forecast.plus(firings), until))
        return Plan([firing for firing in firings if firing.start < until], until)

    def _goals(
        self, context: PlanningContext, forecast: SlotOffsets, cycle_end: float, horizon: float
    ) -> list[Goal]:
        aims = self.aims(context)
        spare_inclination = aims.spare_inclination if math.isfinite(aims.spare_inclination) else 0.0
        spare_inclination = max(
            spare_inclination - 2 * min(self.place.tolerance, abs(self.place.offset)), 0.0
        )
        ends = [cycle_end, horizon] if cycle_end > context.now + DAY else [horizon]
        ends = [end for end in ends if end >= min(context.box.held_from, horizon)]
        # The tolerance is a rectangle inside the spare circle, wide enough for where the vector now is.
        offset = forecast.inclination(context.now) - aims.inclination(context.now)
        aside = abs((offset * cmath.rect(1, -cmath.phase(self.natural.inclination_rate(context.now)))).imag)
        across = min(
            max(aside if aside > WORTH_KEEPING else 0.0, 0.3 * spare_inclination), 0.95 * spare_inclination
        )
        tolerance = complex(math.sqrt(spare_inclination**2 - across**2), across)
        goals = [goal for end in ends for goal in vector_goals(context, aims, end, self.cycle / 2, tolerance)]
        if aims.is_roomy:
            aims = replace(aims, spare_inclination=spare_inclination)
        # The goals lie half a cycle's drift beyond the aim.
        before = offset - self.natural.inclination_rate(context.now) * self.cycle / 2
        goals = [self.with_room(goal, aims, forecast, before) for goal in goals]
        height = abs(parabola_half_height(self.natural, self.cycle + DAY)) + _SPARE_LONGITUDE
        height += self.spare_longitude(context, forecast)
        goals += [Goal("longitude", end, 0, height, 0.1) for end in ends]
        arriving = self.natural.acceleration * self.cycle / 2
        return [*goals, Goal("drift", horizon, arriving * SIDEREAL_DAY, _SPARE_LONGITUDE / 4, 0.1)]

    def _leave_room_for_fleet(self, bounds: Bounds) -> None:
        """The followers repeat the leader's path, shifted; so the leader stays further in."""
        if self.place.circle_radius is not None and not self.leader:
            for row, swing in ((LONGITUDE, 2), (LATITUDE, 1)):
                room = np.minimum(swing * 2 * abs(self.place.offset), bounds.high[row] / 2)
                bounds.high[row] -= room
                bounds.low[row] += room
                bounds.depth[row] += room

    def _follow(
        self, leader: "Optimal", context: PlanningContext, forecast: SlotOffsets, bounds: Bounds
    ) -> float:
        """Holds height and latitude near the leader's plus this satellite's own daily circle about it."""
        index = bisect.bisect_right([plan.tt[0] for plan, _ in leader.plans], context.now + 1) - 1
        if index < 0 or leader.plans[index][1] <= context.now + 1:
            return math.inf
        led, until = leader.plans[index]
        circle = np.conj(self.place.offset - leader.place.offset) * np.exp(1j * forecast.phase(forecast.tt))
        shared = forecast.tt <= min(until + DAY, led.tt[-1])
        for row, apart in ((RADIUS, -circle.real), (LATITUDE, circle.imag)):
            wanted = (np.interp(forecast.tt, led.tt, led.rows[row]) + apart)[shared]
            room = self.place.tolerance * np.minimum(
                1.0, 0.6 + 0.4 * np.exp((context.now - forecast.tt[shared]) / DAY)
            )
            bounds.high[row, shared] = np.minimum(bounds.high[row, shared], wanted + room)
            bounds.low[row, shared] = np.maximum(bounds.low[row, shared], wanted - room)
            bounds.depth[row, shared] = np.maximum(bounds.depth[row, shared], self.place.tolerance - room)
        return until

    def _trusted_until(self, firings: list[PlannedBurn], forecast: SlotOffsets, guard: GuardBand) -> float:
        """When the errors of the planned burns could have used up the guard band."""
        variance = np.zeros(len(forecast.tt))
        for firing in firings:
            along = firing.actuator.direction[ALONG]
            share = math.hypot(
                self.errors.burn_size * along, self.errors.burn_direction * math.sqrt(1 - along**2)
            )
            late = np.maximum(forecast.tt + REACTION_TIME - TRACKING_TIME - firing.centre, 0.0) * (
                forecast.tt > firing.stop
            )
            variance += (3 * EARTH_RATE * share * firing.delta_v / SPEED * late) ** 2
        doubtful = (
            variance > (0.7 * guard.coupling) ** 2 + (guard.drift * (forecast.tt - forecast.tt[0])) ** 2
        )
        return float(forecast.tt[doubtful.argmax()]) + TRACKING_TIME - HOUR if doubtful.any() else math.inf
