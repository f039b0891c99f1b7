"""The `deadband` strategy of the 1991 ISMS report: coast to the box's edge, then start the longest coast."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.constants import DAY, EARTH_RATE, HOUR, SIDEREAL_DAY, YEAR
from deadband.kernel.errors import warn
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE, SPEED, ImpulseResponse
from deadband.kernel.geo.natural_drift import LUNAR_ECCENTRICITY, PRECESSION, SUN_RATE, NaturalDrift
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.planning.stationkeeping.box import GuardBand
from deadband.sims.planning.stationkeeping.context import TRACKING_TIME, Plan, PlanningContext
from deadband.sims.planning.stationkeeping.least_fuel import box_bounds, least_fuel, vector_goals
from deadband.sims.planning.stationkeeping.openings import permitted
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn
from deadband.sims.planning.stationkeeping.program import Goal
from deadband.sims.planning.stationkeeping.targets import (
    FREE_ECCENTRICITY,
    CollocationOffset,
    TargetElements,
    parabola_half_height,
)

_LOOK_AHEAD, _NOTICE = 20 * DAY, 3.5 * DAY
_SHORT_COAST, _MOST_SWING, _WIDE_SWING = 28 * DAY, 0.75, math.radians(0.04)
_CUSHION = 0.006  # of the box, left at the far edge so that touching it calls for no burn


@dataclass(frozen=True)
class _Choice:
    """Along-track burns (time, m/s), which share `more` equally on top, and when the coast after them ends."""

    pushes: tuple[tuple[float, float], ...]
    more: float
    lasts_until: float
    holds_eccentricity: bool = True

    def with_more(self, factor: float = 1.0) -> list[tuple[float, float]]:
        return [(tt, eastward + factor * self.more / len(self.pushes)) for tt, eastward in self.pushes]


class Deadband:
    def __init__(
        self, context: PlanningContext, natural: NaturalDrift, errors: ErrorsTable, memory: dict[str, Any]
    ) -> None:
        self.natural = natural
        if canted := context.cheaper_canted:
            warn(
                f"{'+'.join(canted.thrusters)} would hold latitude for less propellant, but is too canted for the "
                'deadband strategy; use "cycle" or "optimal"'
            )
        limit, circle = context.box.limit(LONGITUDE), natural.circle_radius(context.vehicle.mass_kg)
        # The daily swing gets at most half the box, and the parabola the rest.
        self._swing_room = min(limit / 2, 2 * circle + 2 * LUNAR_ECCENTRICITY + math.radians(0.004))
        if context.box.holds_mean:
            self._swing_room = min(self._swing_room, math.radians(0.004))
        self._height = max(limit - self._swing_room, limit / 10)
        pull = max(abs(natural.acceleration), 1e-30)
        longest = min(90 * DAY + 300 * DAY * math.degrees(limit), 240 * DAY)
        self.period = min(4 * math.sqrt(self._height / pull), longest)
        normal_burn = 2 * SPEED * context.box.half_widths[LATITUDE] if context.box.holds_latitude else 0.0
        guard = GuardBand.against(errors, SPEED * pull * self.period / (3 * EARTH_RATE), normal_burn)
        # The drift that a north-south burn causes is too large to guard against; it is corrected at once.
        self.guard = GuardBand(guard.position, guard.drift, 0.0, guard.inclination)

    def aims(self, context: PlanningContext) -> TargetElements:
        allowed = max(self._swing_room / 2 - LUNAR_ECCENTRICITY, 0.0)
        radius = min(0.8 * allowed, self.natural.cheapest_circle(context.vehicle.mass_kg))
        # The drift costs the same however often it is turned, so in a wide box the swing may take most of the room.
        box = context.box
        room = box.limit(LONGITUDE) - box.figure_of_eight - 2 * self.guard.width(LONGITUDE, _SHORT_COAST, box)
        swing = min(room - abs(parabola_half_height(self.natural, _SHORT_COAST)), _MOST_SWING * room)
        if box.holds_mean or swing > box.limit(LONGITUDE) / 2 > _WIDE_SWING:
            allowed = FREE_ECCENTRICITY if box.holds_mean else swing / 2 - LUNAR_ECCENTRICITY
        share = float(np.clip(context.box.half_widths[LATITUDE] / math.radians(0.02) - 0.6, 0, 1))
        return TargetElements(
            self.natural, CollocationOffset(), radius, share, share, max(allowed - radius, 1e-5), 0.0
        )

    def wanted_longitude(self, context: PlanningContext) -> tuple[float, float]:
        """From the centre, a parabola to near the far edge."""
        pull = self.natural.acceleration
        climb = min(math.sqrt(1.2 * self._height / max(abs(pull), 1e-30)), self.period / 2)
        return context.now + climb, -pull * climb**2 / 2

    def memory(self) -> dict[str, Any]:
        return {}

    def plan(self, context: PlanningContext) -> Plan:
        free = context.forecast(context.now + _LOOK_AHEAD)
        if (
            context.now < context.box.held_from
            and self._exit(context, free, LONGITUDE) < context.box.held_from + DAY
        ):
            return self._by_program(context, free)
        firings: list[PlannedBurn] = []
        rows, due = list(context.box.rows), context.now + _NOTICE
        while rows:
            forecast = free.plus(firings)
            leaves, row = min((self._exit(context, forecast, row), row) for row in rows)
            if leaves > due:
                break
            rows.remove(row)
            more = (self.east_west if row == LONGITUDE else self.north_south)(context, leaves, firings)
            if not more:
                return self._by_program(context, free)
            firings += more
            due = max(firing.stop for firing in firings) + 1.5 * DAY
        if not firings:
            return Plan(
                [], min(leaves - _NOTICE + DAY / 2, context.now + (4 if context.has_errors else 15) * DAY)
            )
        firings.sort(key=lambda firing: firing.centre)
        until = firings[-1].stop + TRACKING_TIME
        if context.has_errors:
            until = min(
                [
                    until,
                    *(each.stop + TRACKING_TIME for each in firings if abs(each.actuator.direction[2]) > 0.8),
                ]
            )
        forecast = free.plus(firings)
        leaves = min(
            forecast.first_exit(row, context.box.limit(row), context.box.held_from)
            for row in context.box.rows
        )
        if leaves < until + DAY or not permitted(context, free, firings):
            return self._by_program(context, free)
        return Plan([firing for firing in firings if firing.start < until], until)

    def north_south(
        self, context: PlanningContext, leaves: float, earlier: list[PlannedBurn]
    ) -> list[PlannedBurn] | None:
        """At the last node before the exit, across the circle, aimed to drift back through its centre."""
        earliest = max(leaves - SIDEREAL_DAY - 2 * HOUR, context.now + 60)
        forecast = context.forecast(earliest + _LOOK_AHEAD, earlier)
        radius = context.box.limit(LATITUDE) * (1 - _CUSHION) - self.guard.width(
            LATITUDE, _NOTICE, context.box
        )
        when, firings, room = earliest + DAY, None, radius
        for _ in range(8):
            change = self._far_side(when, radius) - forecast.inclination(when)
            firings = (
                context.inclination_burns(forecast, change, earliest)
                if not firings
                else context.inclination_burns(forecast, change, firings[0].centre - HOUR)
            )
            if not firings:
                return None
            after = forecast.plus(firings).rows[LATITUDE, forecast.tt > firings[-1].stop]
            # Off-loading, and the Moon, may at first carry it outward.
            overshoot = (
                np.abs(after[: 24 * min(round(radius / math.radians(0.004)) + 1, 15)]).max(initial=0.0) - room
            )
            if overshoot < _CUSHION * radius / 2:
                break
            radius -= overshoot
        return firings

    def east_west(
        self, context: PlanningContext, leaves: float, earlier: list[PlannedBurn], pairs: bool = True
    ) -> list[PlannedBurn] | None:
        """In the last days before the exit, at the hour that also brings the perigee toward the Sun."""
        horizon = leaves + 1.15 * self.period + 5 * DAY
        forecast, aims = context.forecast(horizon, earlier), self.aims(context)
        circle = max(self.natural.circle_radius(context.vehicle.mass_kg), 1e-9)
        middle = leaves + min(self.period / 2, aims.spare_eccentricity / (circle * SUN_RATE) + 5 * DAY)
        change = aims.eccentricity(middle) - forecast.eccentricity(middle)
        days = dict.fromkeys(max(leaves - back * SIDEREAL_DAY - HOUR, context.now + 60) for back in (1, 2, 3))
        choices = [
            choice
            for opens in days
            for choice in self._choices(context, forecast, opens, change, aims, pairs)
        ]
        choices.append(self._longest(context, forecast, ((min(days), 0.0),), False))
        if any(
            len(each.pushes) == 1 and each.holds_eccentricity and each.lasts_until > leaves + _SHORT_COAST / 2
            for each in choices
        ):
            # A longer coast is not worth a pair.
            choices = [each for each in choices if len(each.pushes) == 1]
        best = max(choice.lasts_until for choice in choices) - context.now
        good = [choice for choice in choices if choice.lasts_until - context.now >= 0.85 * best]
        choice = next((each for each in good if each.holds_eccentricity), good[0])
        # The pull changes along the way, so fly the choice and correct it.
        for _ in range(2):
            firings = context.along_track(choice.with_more())
            if not firings:
                return None
            forecast = context.forecast(horizon, [*earlier, *firings])
            flown = tuple((each.centre, each.delta_v * each.actuator.direction[1]) for each in firings)
            choice = self._longest(context, forecast, flown, True, already_flown=True)
        return self._in_whole_pulses(context, forecast, firings or [], choice)

    def _exit(self, context: PlanningContext, forecast: SlotOffsets, row: int) -> float:
        return forecast.first_exit(
            row, context.limit(row, self.guard, forecast, _NOTICE), context.box.held_from
        )

    def _far_side(self, tt: float, radius: float) -> complex:
        """The point of the circle from which the free drift leads through the centre."""
        rate = max(abs(self.natural.inclination_rate(tt)), 1e-12)
        times = tt + np.linspace(0, min(1.6 * radius / rate + 40 * DAY, 25 * YEAR), 200)
        middles = (times[1:] + times[:-1]) / 2
        steps = self.natural.inclination_rate(middles) * np.diff(times) + np.diff(
            self.natural.periodic_inclination(times)
        )
        starts = -np.cumsum(steps * np.exp(1j * PRECESSION * (middles - tt)))
        reached = np.abs(starts) >= radius
        return (
            cmath.rect(radius, cmath.phase(starts[reached.argmax()]))
            if reached.any()
            else complex(starts[-1])
        )

    def _choices(
        self,
        context: PlanningContext,
        forecast: SlotOffsets,
        opens: float,
        change: complex,
        aims: TargetElements,
        pairs: bool,
    ) -> list[_Choice]:
        east, west = (forecast.time_of_phase(cmath.phase(sign * change), opens) for sign in (1, -1))
        rough = self._longest(context, forecast, ((opens, 0.0),), False).more
        shortfall = abs(change) - 2 * abs(rough) / SPEED
        is_enough = abs(shortfall) <= aims.spare_eccentricity
        choices = [self._longest(context, forecast, ((east if rough > 0 else west, 0.0),), is_enough)]
        if pairs:
            half = max(abs(change) - max(aims.spare_eccentricity - _WIDE_SWING / 2, 0.0), 0.0) * SPEED / 4
            choices.append(self._longest(context, forecast, ((east, half), (west, -half)), True))
        return choices

    def _limit_after(self, context: PlanningContext, forecast: SlotOffsets, burn: float) -> Any:
        limit = context.box.limit(LONGITUDE)
        far = _CUSHION * limit + 2 * self.guard.width(LONGITUDE, self.period / 2, context.box)
        return limit - min(far, limit / 2) * np.clip((forecast.tt - burn - DAY) / (self.period / 4), 0, 1)

    def _longest(
        self,
        context: PlanningContext,
        forecast: SlotOffsets,
        pushes: tuple[tuple[float, float], ...],
        holds_eccentricity: bool,
        already_flown: bool = False,
    ) -> _Choice:
        """Each sample allows a range of delta-v; the coast lasts as long as the ranges so far overlap."""
        times, amounts = np.array(pushes).T
        effects = ImpulseResponse.of(times, np.tile([0.0, 1.0, 0.0], (len(times), 1)), 0 * times).motion(
            forecast.tt, forecast.mean
        )[LONGITUDE]
        path, slope = forecast.rows[LONGITUDE] + effects @ amounts * (not already_flown), effects.mean(axis=1)
        limit = np.where(
            forecast.tt < context.box.held_from, np.inf, self._limit_after(context, forecast, times.max())
        )
        ends = np.array([-limit - path, limit - path]) / np.where(slope == 0, 1e-30, slope)
        low, high = np.maximum.accumulate(ends.min(axis=0)), np.minimum.accumulate(ends.max(axis=0))
        # Past 3 m/s a burn is no longer station-keeping.
        last = max(int(((low <= high) & (low < 3) & (high > -3)).sum()) - 1, 0)
        least = np.clip(-amounts.sum(), low[last], max(high[last], low[last]))
        more = least if last == len(low) - 1 else (low[last] + high[last]) / 2
        return _Choice(
            pushes, float(np.clip(np.nan_to_num(more), -3, 3)), float(forecast.tt[last]), holds_eccentricity
        )

    def _in_whole_pulses(
        self, context: PlanningContext, forecast: SlotOffsets, flown: list[PlannedBurn], choice: _Choice
    ) -> list[PlannedBurn] | None:
        """Rounding to pulses must not carry the parabola over the far edge."""
        undone = [firing._replace(delta_v=-firing.delta_v) for firing in flown]
        pushes, options = choice.with_more(), []
        nudge = 0.004 * sum(abs(eastward) for _, eastward in pushes)
        for step in (0, -1, 1, -2, 2, -4, 4):
            firings = context.along_track(
                [(tt, eastward + step * nudge / len(pushes)) for tt, eastward in pushes]
            )
            if firings:
                lasts = forecast.plus([*undone, *firings]).first_exit(
                    LONGITUDE, context.box.limit(LONGITUDE) * (1 - _CUSHION / 3), firings[-1].stop + 2 * DAY
                )
                options.append((lasts, firings))
                if lasts >= choice.lasts_until - DAY:
                    return firings
        return max(options, key=lambda option: option[0])[1] if options else None

    def _by_program(self, context: PlanningContext, forecast: SlotOffsets) -> Plan:
        """For what the closed forms cannot do: a start at the edge, canted thrusters, a closed window."""
        end = min(max(context.now, context.box.held_from) + 5 * DAY, context.now + _LOOK_AHEAD - 4 * DAY)
        goals = [
            goal for goal in vector_goals(context, self.aims(context), end) if goal.element == "eccentricity"
        ]
        goals.append(
            Goal("drift", end, 0, abs(self.natural.acceleration) * self.period * SIDEREAL_DAY / 2, 0.1)
        )
        goals.append(Goal("longitude", end, 0, self._height, 0.3))
        bounds = box_bounds(context, forecast, self.guard, (end + 2 * DAY, end + 2 * DAY))
        until = min(context.now + (1 if context.has_errors else 2) * DAY, context.next_failure())
        firings = least_fuel(context, forecast, bounds, goals, lambda _: (context.now, end), until)
        return Plan([firing for firing in firings if firing.start < until], until)
