"""The `cycle` strategy, as operators fly: north-south on one day of a fixed cycle, east-west on another."""

import cmath
import math
from collections.abc import Iterator
from typing import Any

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.timetable import Span
from deadband.kernel.constants import DAY, EARTH_RATE, HOUR, SIDEREAL_DAY
from deadband.kernel.dynamics.thrust import Impulse
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE, SPEED
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.planning.stationkeeping.context import ALONG, NORMAL, TRACKING_TIME, Plan, PlanningContext
from deadband.sims.planning.stationkeeping.least_fuel import box_bounds, least_fuel, vector_goals
from deadband.sims.planning.stationkeeping.openings import permitted
from deadband.sims.planning.stationkeeping.periodic import Periodic
from deadband.sims.planning.stationkeeping.planned_burn import NORTH_SOUTH, PlannedBurn, purpose_of
from deadband.sims.planning.stationkeeping.program import Goal
from deadband.sims.planning.stationkeeping.targets import WORTH_KEEPING, parabola_half_height

_NODE_LEEWAY = 2 * HOUR
_LARGE_IMPULSE = 0.02  # m/s


class Cycle(Periodic):
    """Burns come from closed forms. Where those break the box or a rule, the linear program plans the same days."""

    def wanted_longitude(self, context: PlanningContext) -> tuple[float, float]:
        return self._east_west_day + DAY / 2, parabola_half_height(self.natural, self.cycle)

    def memory(self) -> dict[str, Any]:
        return {**super().memory(), "north_south_done": self.north_south_done}

    def plan(self, context: PlanningContext) -> Plan:
        forecast = context.forecast(
            max(self._east_west_day + max(self.cycle, 3 * DAY), context.now) + 1.2 * DAY
        )
        normal: list[PlannedBurn] | None = []
        if context.box.holds_latitude and not self.north_south_done:
            normal = None if context.cheaper_canted else self._north_south(context, forecast)
        if normal is None or not self._holds(context, forecast, normal, LATITUDE):
            return self._finish(context, self._by_program(context, forecast, context.now))
        if context.has_errors and normal:
            self.north_south_done = True
            return Plan(normal, normal[-1].stop + TRACKING_TIME)
        corrected = forecast.plus(normal)
        # The east-west burn comes early if the satellite would not last until its day is over.
        leaves = corrected.first_exit(
            LONGITUDE, context.limit(LONGITUDE, self.guard, forecast), context.box.held_from
        )
        opens = (
            max(self._east_west_day, context.now)
            if leaves > self._east_west_day + SIDEREAL_DAY
            else context.now
        )
        if context.has_errors and opens > context.now + HOUR:
            self.north_south_done = True
            return Plan([], opens)
        next_normal = self._next_north_south(context, forecast)
        forecast = forecast.plus(next_normal)
        for pushes in self._east_west(context, corrected.plus(next_normal), opens):
            drifting = context.along_track(pushes)
            if drifting is not None and self._holds(context, forecast, [*normal, *drifting], LONGITUDE):
                return self._finish(context, [*normal, *drifting])
        return self._finish(context, self._by_program(context, forecast, opens))

    @property
    def _east_west_day(self) -> float:
        return self.cycle_start + self.strategy.east_west_delay

    @property
    def _untils(self) -> tuple[float, float]:
        """When the next cycle's burns will at last have taken over, for longitude and latitude."""
        return self._east_west_day + self.cycle + SIDEREAL_DAY, self.cycle_start + self.cycle + SIDEREAL_DAY

    def _finish(self, context: PlanningContext, firings: list[PlannedBurn]) -> Plan:
        self.cycle_start += self.cycle
        self.north_south_done = False
        return Plan(sorted(firings, key=lambda firing: firing.centre), self.cycle_start)

    def _holds(
        self, context: PlanningContext, forecast: SlotOffsets, firings: list[PlannedBurn], row: int
    ) -> bool:
        if row not in context.box.rows or (row == LATITUDE and self.north_south_done):
            return True
        leaves = forecast.plus(firings).first_exit(
            row, context.limit(row, self.guard, forecast), context.box.held_from
        )
        in_cycle = all(firing.start < self.cycle_start + self.cycle + _NODE_LEEWAY for firing in firings)
        return leaves >= self._untils[row] and in_cycle and permitted(context, forecast, firings)

    def _north_south(self, context: PlanningContext, forecast: SlotOffsets) -> list[PlannedBurn] | None:
        middle = self.cycle_start + (self.cycle + DAY) / 2
        aims = self.aims(context)
        change = aims.inclination(middle) - forecast.inclination(middle)
        # An inclination that the satellite brought with it stays, as far as the box has room.
        brought = -change - self.natural.inclination_rate(middle) * self.cycle
        if self.place.circle_radius is None and min(abs(brought), aims.spare_inclination) > WORTH_KEEPING:
            change += brought * min(aims.spare_inclination / abs(brought), 1.0)
        return context.inclination_burns(
            forecast, change, self._first_node(context, forecast, context.now), self.normal_signs(context)
        )

    def _first_node(self, context: PlanningContext, forecast: SlotOffsets, opens: float) -> float:
        """A fleet must burn at one node, so it looks from a little before the node that the drift alone asks for."""
        if self.place.circle_radius is None:
            return opens + 0.25 * HOUR
        usual = cmath.phase(-self.normal_signs(context)[0] * self.natural.inclination_rate(opens))
        node = forecast.time_of_phase(usual, opens + _NODE_LEEWAY)
        return max(node - SIDEREAL_DAY / 2, opens + 0.25 * HOUR)

    def _next_north_south(self, context: PlanningContext, forecast: SlotOffsets) -> list[PlannedBurn]:
        """The next cycle's burn, foreseen where cant makes it change the drift."""
        normals = [
            context.cheapest(NORMAL, sign)
            for sign in self.normal_signs(context)
            if context.box.holds_latitude
        ]
        if not any(each and abs(each.direction[NORMAL]) < 1 - 1e-7 for each in normals):
            return []
        opens = self.cycle_start + self.cycle
        change = -complex(self.natural.inclination_rate(opens)) * self.cycle
        return (
            context.inclination_burns(
                forecast, change, self._first_node(context, forecast, opens), self.normal_signs(context)
            )
            or []
        )

    def _longitude_aim(self) -> tuple[float, float]:
        # Looking less than three days ahead would let the burn's hour of day unsettle the drift.
        ahead = max(self.cycle, 3 * DAY)
        beyond = self.natural.acceleration * ahead * (ahead - self.cycle) / 2
        return self._east_west_day + ahead + DAY / 2, parabola_half_height(self.natural, self.cycle) + beyond

    def _east_west(
        self, context: PlanningContext, forecast: SlotOffsets, opens: float
    ) -> Iterator[list[tuple[float, float]]]:
        """Ways to correct drift and eccentricity together, simplest first, as (time, eastward m/s)."""
        aims, (arrival, wanted) = self.aims(context), self._longitude_aim()
        middle = self._east_west_day + (self.cycle + DAY) / 2
        change = aims.eccentricity(middle) - forecast.eccentricity(middle)
        # Each m/s eastward at time t moves the satellite west in proportion to (arrival - t).
        moment = (forecast.mean_longitude(arrival) - wanted) * SPEED / (3 * EARTH_RATE)
        east, west = (forecast.time_of_phase(cmath.phase(sign * change), opens + 60) for sign in (1, -1))
        single = east if moment > 0 else west
        shortfall = abs(change) - 2 * abs(moment) / (arrival - single) / SPEED
        if abs(shortfall) <= aims.spare_eccentricity:
            yield [(single, moment / (arrival - single))]
        wanted_difference = (
            max(abs(change) - math.copysign(aims.spare_eccentricity / 2, shortfall), 0.0) * SPEED / 2
        )
        # Two opposed burns can also make up a correction that is smaller than the shortest burn.
        least = max(
            (context.least_delta_v(each) for sign in (1, -1) if (each := context.cheapest(ALONG, sign))),
            default=0.0,
        )
        for difference in (wanted_difference, 2.3 * least + abs(moment) / (arrival - single)):
            first = (moment + difference * (arrival - west)) / (2 * arrival - east - west)
            yield [(east, first), (west, first - difference)]

    def _by_program(self, context: PlanningContext, forecast: SlotOffsets, opens: float) -> list[PlannedBurn]:
        closes = min(max(self._east_west_day, opens) + SIDEREAL_DAY, self.cycle_start + self.cycle)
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

        aims, (arrival, wanted) = self.aims(context), self._longitude_aim()
        middle = max(self.cycle_start + (self.cycle + DAY) / 2, closes)
        lead = middle - self.cycle_start - (self.cycle + DAY) / 2
        goals = [*vector_goals(context, aims, middle, lead), Goal("longitude", arrival, wanted, 0, 0.15)]
        if self.north_south_done:
            goals = [goal for goal in goals if goal.element != "inclination"]
        bounds = box_bounds(context, forecast, self.guard, self._untils)
        firings = least_fuel(context, forecast, bounds, goals, window)
        cycle_end = self.cycle_start + self.cycle
        pushes = (
            math.hypot(*part.delta_v_m_s) if isinstance(part, Impulse) else math.inf
            for burn in context.scheduled(cycle_end)
            for part in burn.parts
        )
        if max(pushes, default=0.0) > _LARGE_IMPULSE and not all(
            self._holds(context, forecast, firings, row) for row in context.box.rows
        ):
            # A large scheduled burn has to be answered on its own day.
            return least_fuel(context, forecast, bounds, goals, lambda _: (context.now, cycle_end))
        return firings
