"""The `cycle` strategy, as operators fly: north-south on one day of a fixed cycle, east-west on another."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.allocation import EAST
from deadband.kernel.burns.timetable import Span
from deadband.kernel.constants import DAY, EARTH_RATE, HOUR, SIDEREAL_DAY
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE, NORTH_SOUTH, SPEED, ImpulseResponse
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.planning.stationkeeping.box import GuardBand
from deadband.sims.planning.stationkeeping.context import ALONG, NORMAL, TRACKING_TIME, Plan, PlanningContext
from deadband.sims.planning.stationkeeping.cycle_days import CycleDays
from deadband.sims.planning.stationkeeping.least_fuel import box_bounds, least_fuel, vector_goals
from deadband.sims.planning.stationkeeping.openings import permitted
from deadband.sims.planning.stationkeeping.optimal import Optimal
from deadband.sims.planning.stationkeeping.periodic import SIDEWAYS_INCLINATION, Periodic
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn, purpose_of
from deadband.sims.planning.stationkeeping.program import Goal
from deadband.sims.planning.stationkeeping.targets import (
    WORTH_KEEPING,
    TargetElements,
    nearest_within,
    parabola_half_height,
)

_NODE_LEEWAY = 2 * HOUR
_LINEAR_ERROR = math.radians(0.0003)  # by which the program's burns, once joined, may pass a limit
# Of north-south burns crowded into the cycle's days; that of five hours at each node.
_LEAST_EFFICIENCY = 0.93
_ECCENTRICITY_STEP = 5e-5  # a pair of burns goes at most this far inside the room

Pushes = list[tuple[float, float]]  # along-track burns, as (time, eastward m/s)


class Cycle(Periodic):
    """Burns come from closed forms. Where those break the box or a rule, the linear program plans the same days,
    and where those days are too few, it plans the cycle as `optimal` does."""

    leader: "Cycle | None" = None  # in a fleet, whose inclination the others share
    kept: tuple[tuple[float, complex], ...] = ()  # the inclination left in, at the middle of each cycle
    unscheduled: tuple[float, ...] = ()  # the starts of the cycles that needed other days
    days: CycleDays

    @property
    def room_guard(self) -> GuardBand:
        """Only the parabola's apex, half way, needs room. At its foot the east-west burn can come early."""
        return replace(self.guard, drift=self.guard.drift / 2, coupling=0.0)

    def wanted_longitude(self, context: PlanningContext) -> tuple[float, float]:
        day = CycleDays.of(context, self.cycle_start).east_west
        return day + DAY / 2, parabola_half_height(self.natural, self.cycle)

    def memory(self) -> dict[str, Any]:
        return {**super().memory(), "north_south_done": self.north_south_done}

    def plan(self, context: PlanningContext) -> Plan:
        if self.cycle_start in self.unscheduled:
            return self._on_any_day(context)
        days = self.days = CycleDays.of(context, self.cycle_start)
        if self._can_wait(context):
            return Plan([], days.east_west)
        forecast = context.forecast(
            max(days.next_east_west, days.east_west + 3 * DAY, context.now) + 1.2 * DAY
        )
        aims = self._aims_with_room(context, forecast)
        normal: list[PlannedBurn] | None = []
        if context.box.holds_latitude and not self.north_south_done:
            normal = self._north_south(context, forecast, aims)
        if normal is None or not self._holds(context, forecast, normal, LATITUDE):
            return self._by_program(context, forecast, aims, context.now)
        if context.has_errors and normal:
            self.north_south_done = True
            return Plan(normal, normal[-1].stop + TRACKING_TIME)
        corrected = forecast.plus(normal)
        # The east-west burn comes early if the satellite would not last until its hour.
        limit = context.limit(LONGITUDE, self._guard(context), forecast)
        leaves = corrected.first_exit(LONGITUDE, limit, context.box.held_from)
        opens = day = max(days.east_west, context.now)
        if leaves <= day + SIDEREAL_DAY:
            opens = max(context.rules.past_closures(min(leaves, day), -DAY), context.now)
        if context.has_errors and opens > context.now + HOUR:
            self.north_south_done = True
            return Plan([], opens)
        next_normal = self._next_north_south(context, corrected, aims)
        foreseen = forecast.plus(next_normal)
        for start in dict.fromkeys([day, opens]):
            for pushes in self._east_west(context, corrected.plus(next_normal), aims, start):
                drifting = context.along_track(pushes)
                until = self._next_burn(pushes) + _NODE_LEEWAY
                if drifting is not None and self._holds(
                    context, foreseen, [*normal, *drifting], LONGITUDE, until
                ):
                    return self._finish([*normal, *drifting])
        return self._by_program(context, foreseen, aims, opens if opens == day else context.now)

    def _can_wait(self, context: PlanningContext) -> bool:
        """Whether the look after a north-south burn finds no need to burn east-west early. It mostly does, and a
        forecast of a third the length tells."""
        day, is_alone = self.days.east_west, self.place.circle_radius is None
        if not (context.has_errors and self.north_south_done and is_alone and day > context.now + HOUR):
            return False
        forecast = context.forecast(day + 1.1 * DAY)
        limit = context.limit(LONGITUDE, self._guard(context), forecast)
        return forecast.first_exit(LONGITUDE, limit, context.box.held_from) > day + SIDEREAL_DAY

    @property
    def _untils(self) -> tuple[float, float]:
        """When the next cycle's burns will at last have taken over, for longitude and latitude."""
        return self.days.next_east_west + SIDEREAL_DAY, self.days.next_north_south + SIDEREAL_DAY

    @property
    def _middle(self) -> float:
        """Between this north-south burn and the next."""
        return (self.days.north_south + self.days.next_north_south + DAY) / 2

    def _guard(self, context: PlanningContext) -> GuardBand:
        """For a plan with no north-south burn of its own."""
        return replace(self.guard, next_look=self.days.next_north_south - context.now)

    def _finish(self, firings: list[PlannedBurn]) -> Plan:
        self.restart(self.days.next_start)
        until = min(self.cycle_start, self.days.next_north_south)
        return Plan(sorted(firings, key=lambda firing: firing.centre), until)

    def _holds(
        self,
        context: PlanningContext,
        forecast: SlotOffsets,
        firings: list[PlannedBurn],
        row: int,
        until: float | None = None,
    ) -> bool:
        if row not in context.box.rows or (row == LATITUDE and self.north_south_done):
            return True
        limit = context.limit(row, self._guard(context), forecast)
        leaves = forecast.plus(firings).first_exit(row, limit, context.box.held_from)
        last = max(self.days.next_north_south, self.days.east_west + DAY) + _NODE_LEEWAY
        in_cycle = all(firing.start < last for firing in firings)
        return leaves >= (until or self._untils[row]) and in_cycle and permitted(context, forecast, firings)

    def _aims_with_room(self, context: PlanningContext, forecast: SlotOffsets) -> TargetElements:
        """In a wide box the inclination is left alone, and at the edge of its room only pushed straight back."""
        aims, middle = self.aims(context), self._middle
        if not aims.is_roomy:
            return aims
        if self.leader and self.leader.kept:
            _, kept = min(self.leader.kept, key=lambda each: abs(each[0] - middle))
            return replace(aims, kept_inclination=kept)
        offset = forecast.inclination(middle) - aims.inclination(middle)
        radius = aims.inclination_radius(offset - self._drift(forecast), offset)
        if self.place.circle_radius is not None:
            self.kept = (*self.kept, (middle, nearest_within(offset, radius)))
        return replace(aims, kept_inclination=nearest_within(offset, radius))

    def _drift(self, forecast: SlotOffsets) -> complex:
        """Of the inclination vector, in a cycle."""
        return self.natural.plane.rate(forecast.inclination(self._middle), self._middle) * self.cycle

    def _north_south(
        self, context: PlanningContext, forecast: SlotOffsets, aims: TargetElements
    ) -> list[PlannedBurn] | None:
        change = aims.inclination(self._middle) - forecast.inclination(self._middle)
        if aims.is_roomy and abs(change) < (self.place.tolerance / 4 if self.leader else 1e-9):
            return []
        # With no east-west thrusters, the drift that a canted burn starts must be planned together with it.
        if context.cheaper_canted or not any(context.cheapest(ALONG, sign) for sign in (1, -1)):
            return None
        # In a narrower box too, an inclination that the satellite brought with it stays as far as there is room.
        brought = -change - self.natural.inclination_rate(self._middle) * self.cycle
        is_alone = self.place.circle_radius is None
        if is_alone and not aims.is_roomy and min(abs(brought), aims.spare_inclination) > WORTH_KEEPING:
            change += nearest_within(brought, aims.spare_inclination)
        node = self._first_node(context, forecast, max(self.days.north_south, context.now))
        return context.inclination_burns(forecast, change, node, self.normal_signs(context))

    def _first_node(self, context: PlanningContext, forecast: SlotOffsets, opens: float) -> float:
        """A fleet must burn at one node, so it looks from a little before the node that the drift alone asks for."""
        if self.place.circle_radius is None:
            return opens + 0.25 * HOUR
        signs = self.normal_signs(context)
        usual = cmath.phase(-signs[0] * self.natural.inclination_rate(opens))
        node = forecast.time_of_phase(usual, opens + _NODE_LEEWAY)
        return max(
            node - SIDEREAL_DAY / (4 if self.fleet_sign and len(signs) > 1 else 2), opens + 0.25 * HOUR
        )

    def _next_north_south(
        self, context: PlanningContext, forecast: SlotOffsets, aims: TargetElements
    ) -> list[PlannedBurn]:
        """The next cycle's burn, foreseen where cant makes it change the drift."""
        normals = [
            context.cheapest(NORMAL, sign)
            for sign in self.normal_signs(context)
            if context.box.holds_latitude
        ]
        if not any(each and abs(each.direction[NORMAL]) < 1 - 1e-7 for each in normals):
            return []
        opens = self.days.next_north_south
        change = -complex(self.natural.inclination_rate(opens)) * self.cycle
        if aims.is_roomy:
            offset = aims.kept_inclination + self._drift(forecast)
            change = nearest_within(offset, aims.inclination_radius(aims.kept_inclination, offset)) - offset
        return (
            context.inclination_burns(
                forecast, change, self._first_node(context, forecast, opens), self.normal_signs(context)
            )
            or []
        )

    def _longitude_aim(self, context: PlanningContext, forecast: SlotOffsets) -> tuple[float, float]:
        """A time, and the mean longitude to be at: the parabola's foot, or as near to it as is worth a burn."""
        # Looking less than three days ahead would let the burn's hour of day unsettle the drift.
        interval = self.days.next_east_west - self.days.east_west
        ahead = max(interval, 3 * DAY)
        arrival = self.days.east_west + ahead + DAY / 2
        wanted = (
            parabola_half_height(self.natural, self.cycle)
            + self.natural.acceleration * ahead * (ahead - interval) / 2
        )
        spare = self.spare_longitude(context, forecast)
        return arrival, min(max(forecast.mean_longitude(arrival), wanted - spare), wanted + spare)

    def _next_burn(self, pushes: Pushes) -> float:
        """The next cycle's larger east-west burn is expected at the same hour as this one's."""
        tt, _ = max(pushes, key=lambda push: abs(push[1]))
        return self.days.next_east_west + (tt - self.days.east_west) % DAY

    def _east_west(
        self, context: PlanningContext, forecast: SlotOffsets, aims: TargetElements, opens: float
    ) -> Iterator[Pushes]:
        """Ways to correct drift and eccentricity together, simplest first."""
        arrival, wanted = self._longitude_aim(context, forecast)
        wanted += self._centring(
            context, forecast, next(self._pushes(context, forecast, aims, opens, arrival, wanted))
        )
        return self._pushes(context, forecast, aims, opens, arrival, wanted)

    def _centring(self, context: PlanningContext, forecast: SlotOffsets, pushes: Pushes) -> float:
        """How far to move the aim so that the path, with its swings and guard band, is as near one edge as the other.

        A parabola centred by its mean longitude is not: its foot is too brief for a whole daily swing, and comes
        at the burn's hour. A low parabola keeps its aim, since moving that about would take opposed burns.
        """
        times, eastward = np.array(pushes).T
        ends = times[np.abs(eastward).argmax()], self._next_burn(pushes)
        limit = context.box.limit(LONGITUDE)
        weight = min(5 * abs(parabola_half_height(self.natural, self.cycle)) / limit - 0.75, 1.0)
        if weight <= 0 or ends[1] - ends[0] < 3 * DAY or context.now < context.box.held_from:
            return 0.0
        response = ImpulseResponse.of(times, np.outer(eastward, EAST), 0 * times)
        feet = [forecast.mean_longitude(tt) + response.mean_longitude(tt).sum() for tt in ends]
        path = forecast.rows[LONGITUDE] + response.motion(forecast.tt, forecast.mean)[LONGITUDE].sum(axis=-1)
        shape = path - np.interp(forecast.tt, ends, feet)
        guard = limit - context.limit(LONGITUDE, self._guard(context), forecast)
        during = (forecast.tt >= ends[0]) & (forecast.tt <= ends[1] + _NODE_LEEWAY)
        high, low = (shape + guard)[during].max(), (shape - guard)[during].min()
        return float(weight * (-(high + low) / 2 - feet[1]))

    def _pushes(
        self,
        context: PlanningContext,
        forecast: SlotOffsets,
        aims: TargetElements,
        opens: float,
        arrival: float,
        wanted: float,
    ) -> Iterator[Pushes]:
        middle = (self.days.east_west + self.days.next_east_west + DAY) / 2
        change = aims.eccentricity(middle) - forecast.eccentricity(middle)
        # Each m/s eastward at time t moves the satellite west in proportion to (arrival - t).
        moment = (forecast.mean_longitude(arrival) - wanted) * SPEED / (3 * EARTH_RATE)
        east, west = (forecast.time_of_phase(cmath.phase(sign * change), opens + 60) for sign in (1, -1))
        single = east if moment > 0 else west
        shortfall = abs(change) - 2 * abs(moment) / (arrival - single) / SPEED
        if abs(shortfall) <= aims.spare_eccentricity:
            yield [(single, moment / (arrival - single))]
        left = max(aims.spare_eccentricity / 2, aims.spare_eccentricity - _ECCENTRICITY_STEP)
        wanted_difference = max(abs(change) - math.copysign(left, shortfall), 0.0) * SPEED / 2
        # Two opposed burns can also make up a correction that is smaller than the shortest burn.
        least = max(
            (context.least_delta_v(each) for sign in (1, -1) if (each := context.cheapest(ALONG, sign))),
            default=0.0,
        )
        for difference in (wanted_difference, 2.3 * least + abs(moment) / (arrival - single)):
            first = (moment + difference * (arrival - west)) / (2 * arrival - east - west)
            yield [(east, first), (west, first - difference)]

    def _by_program(
        self, context: PlanningContext, forecast: SlotOffsets, aims: TargetElements, opens: float
    ) -> Plan:
        days = self.days
        closes = min(
            max(days.east_west, opens) + SIDEREAL_DAY, max(days.next_north_south, days.east_west + DAY)
        )
        is_plain = (
            not context.cheaper_canted
            and all(context.cheapest(ALONG, sign) for sign in (1, -1))
            and any(context.cheapest(NORMAL, sign) for sign in (1, -1))
        )

        def window(actuator: Actuator) -> Span:
            is_east_west = is_plain and purpose_of(actuator) != NORTH_SOUTH
            return opens if is_east_west else context.now, min(
                closes, context.next_failure(actuator.thrusters)
            )

        middle = max(self._middle, closes)
        goals = vector_goals(
            context, aims, middle, middle - self._middle, (1 + 1j) * SIDEWAYS_INCLINATION * aims.is_roomy
        )
        goals = [
            self.with_room(goal, aims, forecast, 0j) if goal.element == "eccentricity" else goal
            for goal in goals
            if goal.element == "eccentricity" or not self.north_south_done
        ]
        goals.append(Goal("longitude", *self._longitude_aim(context, forecast), 0, 0.15))
        guard = self._guard(context) if self.north_south_done and is_plain else self.guard
        firings = least_fuel(
            context, forecast, box_bounds(context, forecast, guard, self._untils), goals, window
        )
        # No burn shrinks the figure of eight, so more days would only spend more on a box that it has outgrown.
        is_outgrown = context.box.figure_of_eight > 0.8 * context.box.half_widths[LONGITUDE]
        if is_outgrown or self._suffice(context, forecast, firings, goals):
            return self._finish(firings)
        self.unscheduled = (*self.unscheduled, self.cycle_start)
        return self._on_any_day(context)

    def _suffice(
        self, context: PlanningContext, forecast: SlotOffsets, firings: list[PlannedBurn], goals: list[Goal]
    ) -> bool:
        """Whether burns on the cycle's days hold the box, and do the north-south work without being spread too wide."""
        after, untils = forecast.plus(firings), (self.days.next_east_west, self._untils[LATITUDE])
        for row in context.box.rows:
            if (
                after.first_exit(row, context.box.limit(row) + _LINEAR_ERROR, context.box.held_from)
                < untils[row]
            ):
                return False
        goal = next((each for each in goals if each.element == "inclination"), None)
        if goal is None or context.now < context.box.held_from:
            return True
        pushes, cycle_drift = ImpulseResponse.to(firings), abs(self._drift(forecast))
        changes = pushes.inclination(forecast.phase(pushes.tt))
        missed = abs(after.inclination(goal.tt) - goal.target) - abs(goal.tolerance)
        lost = np.abs(pushes.normal).sum() - np.abs(changes).sum()
        return bool(missed < cycle_drift / 2 and lost < (1 - _LEAST_EFFICIENCY) * cycle_drift)

    def _on_any_day(self, context: PlanningContext) -> Plan:
        optimal = Optimal(context, self.natural, self.errors, {"cycle_start": self.cycle_start})
        optimal.place, optimal.fleet_sign = self.place, self.fleet_sign
        plan = optimal.plan(context)
        while self.cycle_start + self.cycle <= plan.until + 60:
            self.restart(self.cycle_start + self.cycle)
        return plan
