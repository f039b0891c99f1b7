"""The `cycle` strategy, as operators fly: north-south on one day of a fixed cycle, east-west on another."""

import cmath
import math
from collections.abc import Iterator
from typing import Any

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.constants import DAY, EARTH_RATE, HOUR, SIDEREAL_DAY
from deadband.kernel.dynamics.thrust import Impulse
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE, SPEED
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.planning.stationkeeping.context import ALONG, NORMAL, TRACKING_TIME, Plan, PlanningContext
from deadband.sims.planning.stationkeeping.least_fuel import box_bounds, least_fuel, vector_goals
from deadband.sims.planning.stationkeeping.periodic import Periodic
from deadband.sims.planning.stationkeeping.planned_burn import NORTH_SOUTH, Firing, purpose_of
from deadband.sims.planning.stationkeeping.program import Goal
from deadband.sims.planning.stationkeeping.rules import Span
from deadband.sims.planning.stationkeeping.targets import WORTH_KEEPING, parabola_half_height

_NODE_LEEWAY = 2 * HOUR
_LARGE_IMPULSE = 0.02  # m/s


class Cycle(Periodic):
    """Burns come from closed forms. Where those break the box or a rule, the linear program plans the same days."""

    def wanted_longitude(self, view: PlanningContext) -> tuple[float, float]:
        return self._east_west_day + DAY / 2, parabola_half_height(self.natural, self.cycle)

    def memory(self) -> dict[str, Any]:
        return {**super().memory(), "north_south_done": self.north_south_done}

    def plan(self, view: PlanningContext) -> Plan:
        track = view.forecast(max(self._east_west_day + max(self.cycle, 3 * DAY), view.now) + 1.2 * DAY)
        tilting: list[Firing] | None = []
        if view.box.holds_latitude and not self.north_south_done:
            tilting = self._north_south(view, track)
        if tilting is None or not self._holds(view, track, tilting, LATITUDE):
            return self._finish(view, self._by_program(view, track, view.now))
        if view.has_errors and tilting:
            self.north_south_done = True
            return Plan(tilting, tilting[-1].stop + TRACKING_TIME)
        tilted = track.plus(tilting)
        # The east-west burn comes early if the satellite would not last until its day is over.
        leaves = tilted.first_exit(LONGITUDE, view.limit(LONGITUDE, self.guard, track), view.box.held_from)
        opens = (
            max(self._east_west_day, view.now) if leaves > self._east_west_day + SIDEREAL_DAY else view.now
        )
        if view.has_errors and opens > view.now + HOUR:
            self.north_south_done = True
            return Plan([], opens)
        next_tilting = self._next_north_south(view, track)
        track = track.plus(next_tilting)
        for pushes in self._east_west(view, tilted.plus(next_tilting), opens):
            drifting = view.along_track(pushes)
            if drifting is not None and self._holds(view, track, [*tilting, *drifting], LONGITUDE):
                return self._finish(view, [*tilting, *drifting])
        return self._finish(view, self._by_program(view, track, opens))

    @property
    def _east_west_day(self) -> float:
        return self.cycle_start + self.strategy.east_west_delay

    @property
    def _untils(self) -> tuple[float, float]:
        """When the next cycle's burns will at last have taken over, for longitude and latitude."""
        return self._east_west_day + self.cycle + SIDEREAL_DAY, self.cycle_start + self.cycle + SIDEREAL_DAY

    def _finish(self, view: PlanningContext, firings: list[Firing]) -> Plan:
        self.cycle_start += self.cycle
        self.north_south_done = False
        return Plan(sorted(firings, key=lambda firing: firing.centre), self.cycle_start)

    def _holds(self, view: PlanningContext, track: SlotOffsets, firings: list[Firing], row: int) -> bool:
        if row not in view.box.rows or (row == LATITUDE and self.north_south_done):
            return True
        leaves = track.plus(firings).first_exit(row, view.limit(row, self.guard, track), view.box.held_from)
        in_cycle = all(firing.start < self.cycle_start + self.cycle + _NODE_LEEWAY for firing in firings)
        return (
            leaves >= self._untils[row]
            and in_cycle
            and view.rules.permit(firings, track, view.box.half_widths[0])
        )

    def _north_south(self, view: PlanningContext, track: SlotOffsets) -> list[Firing] | None:
        middle = self.cycle_start + (self.cycle + DAY) / 2
        aims = self.aims(view)
        change = aims.inclination(middle) - track.inclination(middle)
        # An inclination that the satellite brought with it stays, as far as the box has room.
        brought = -change - self.natural.tilt_rate(middle) * self.cycle
        if self.place.circle_radius is None and min(abs(brought), aims.spare_tilt) > WORTH_KEEPING:
            change += brought * min(aims.spare_tilt / abs(brought), 1.0)
        return view.tilt(track, change, self._first_node(view, track, view.now), self.tilt_signs(view))

    def _first_node(self, view: PlanningContext, track: SlotOffsets, opens: float) -> float:
        """A fleet must burn at one node, so it looks from a little before the node that the drift alone asks for."""
        if self.place.circle_radius is None:
            return opens + 0.25 * HOUR
        usual = cmath.phase(-self.tilt_signs(view)[0] * self.natural.tilt_rate(opens))
        node = track.time_of_phase(usual, opens + _NODE_LEEWAY)
        return max(node - SIDEREAL_DAY / 2, opens + 0.25 * HOUR)

    def _next_north_south(self, view: PlanningContext, track: SlotOffsets) -> list[Firing]:
        """The next cycle's burn, foreseen where cant makes it change the drift."""
        pushers = [view.pusher(NORMAL, sign) for sign in self.tilt_signs(view) if view.box.holds_latitude]
        if not any(pusher and abs(pusher.direction[NORMAL]) < 1 - 1e-7 for pusher in pushers):
            return []
        opens = self.cycle_start + self.cycle
        change = -complex(self.natural.tilt_rate(opens)) * self.cycle
        return view.tilt(track, change, self._first_node(view, track, opens), self.tilt_signs(view)) or []

    def _longitude_aim(self) -> tuple[float, float]:
        # Looking less than three days ahead would let the burn's hour of day unsettle the drift.
        ahead = max(self.cycle, 3 * DAY)
        beyond = self.natural.acceleration * ahead * (ahead - self.cycle) / 2
        return self._east_west_day + ahead + DAY / 2, parabola_half_height(self.natural, self.cycle) + beyond

    def _east_west(
        self, view: PlanningContext, track: SlotOffsets, opens: float
    ) -> Iterator[list[tuple[float, float]]]:
        """Ways to correct drift and eccentricity together, simplest first, as (time, eastward m/s)."""
        aims, (arrival, wanted) = self.aims(view), self._longitude_aim()
        middle = self._east_west_day + (self.cycle + DAY) / 2
        change = aims.eccentricity(middle) - track.eccentricity(middle)
        # Each m/s eastward at time t moves the satellite west in proportion to (arrival - t).
        moment = (track.mean_longitude(arrival) - wanted) * SPEED / (3 * EARTH_RATE)
        east, west = (track.time_of_phase(cmath.phase(sign * change), opens + 60) for sign in (1, -1))
        single = east if moment > 0 else west
        shortfall = abs(change) - 2 * abs(moment) / (arrival - single) / SPEED
        if abs(shortfall) <= aims.spare_eccentricity:
            yield [(single, moment / (arrival - single))]
        wanted_difference = (
            max(abs(change) - math.copysign(aims.spare_eccentricity / 2, shortfall), 0.0) * SPEED / 2
        )
        # Two opposed burns can also make up a correction that is smaller than the shortest burn.
        least = max(
            (view.least_delta_v(way) for sign in (1, -1) if (way := view.pusher(ALONG, sign))), default=0.0
        )
        for difference in (wanted_difference, 2.3 * least + abs(moment) / (arrival - single)):
            first = (moment + difference * (arrival - west)) / (2 * arrival - east - west)
            yield [(east, first), (west, first - difference)]

    def _by_program(self, view: PlanningContext, track: SlotOffsets, opens: float) -> list[Firing]:
        closes = min(max(self._east_west_day, opens) + SIDEREAL_DAY, self.cycle_start + self.cycle)
        is_plain = all(view.pusher(ALONG, sign) for sign in (1, -1)) and any(
            view.pusher(NORMAL, sign) for sign in (1, -1)
        )

        def window(actuator: Actuator) -> Span:
            is_east_west = is_plain and purpose_of(actuator) != NORTH_SOUTH
            failure = min(view.rules.failures.get(name, math.inf) for name in actuator.thrusters)
            return opens if is_east_west else view.now, min(closes, failure)

        aims, (arrival, wanted) = self.aims(view), self._longitude_aim()
        middle = max(self.cycle_start + (self.cycle + DAY) / 2, closes)
        lead = middle - self.cycle_start - (self.cycle + DAY) / 2
        goals = [*vector_goals(view, aims, middle, lead), Goal("longitude", arrival, wanted, 0, 0.15)]
        if self.north_south_done:
            goals = [goal for goal in goals if goal.element != "inclination"]
        bounds = box_bounds(view, track, self.guard, self._untils)
        firings = least_fuel(view, track, bounds, goals, window)
        cycle_end = self.cycle_start + self.cycle
        pushes = (
            math.hypot(*part.delta_v_m_s) if isinstance(part, Impulse) else math.inf
            for burn in view.scheduled(cycle_end)
            for part in burn.parts
        )
        if max(pushes, default=0.0) > _LARGE_IMPULSE and not all(
            self._holds(view, track, firings, row) for row in view.box.rows
        ):
            # A large scheduled burn has to be answered on its own day.
            return least_fuel(view, track, bounds, goals, lambda _: (view.now, cycle_end))
        return firings
