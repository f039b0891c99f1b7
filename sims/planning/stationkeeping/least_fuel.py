"""The firings of least fuel: sets up the linear program, and joins its hours into burns."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.timetable import Span
from deadband.kernel.constants import DAY
from deadband.kernel.geo.slot_offsets import STEP, SlotOffsets
from deadband.kernel.time.days import midnights
from deadband.sims.planning.stationkeeping.box import GuardBand
from deadband.sims.planning.stationkeeping.context import HARMLESS_WAIT_S, NORMAL, SETTLING_S, PlanningContext
from deadband.sims.planning.stationkeeping.hours import IMPATIENCE, Hours, hourly_columns, open_hours
from deadband.sims.planning.stationkeeping.openings import closed_spans, waits
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn
from deadband.sims.planning.stationkeeping.program import Bounds, Goal, solve
from deadband.sims.planning.stationkeeping.short_burns import lengthened
from deadband.sims.planning.stationkeeping.targets import TargetElements

_LOOSE_MARGIN = 2e-6
_MOST_CLASH_ROUNDS = 5  # after these, a burn simply waits for its thruster


def box_bounds(
    context: PlanningContext, forecast: SlotOffsets, guard: GuardBand, untils: Sequence[float]
) -> Bounds:
    """The box, for longitude and latitude each until its own time."""
    bounds = Bounds.none(forecast)
    for row in context.box.rows:
        judged = (forecast.tt >= context.box.held_from) & (forecast.tt <= untils[row])
        limit = context.limit(row, guard, forecast, context.strategy.cycle + DAY)
        bounds.high[row] = np.where(judged, limit, np.inf)
        bounds.low[row] = -bounds.high[row]
        bounds.depth[row] = context.box.limit(row) - limit + _LOOSE_MARGIN
    return bounds


def vector_goals(
    context: PlanningContext,
    aims: TargetElements,
    tt: float,
    lead: float = 0.0,
    inclination_tolerance: complex = 0j,
) -> list[Goal]:
    """Eccentricity and inclination on their aims at `tt`, the inclination `lead` seconds of drift beyond."""
    spare = aims.spare_eccentricity * 0.7
    goals = [Goal("eccentricity", tt, aims.eccentricity(tt), complex(spare, spare), 1.2)]
    best = max((abs(actuator.direction[NORMAL]) for actuator in context.actuators), default=0.0)
    if context.box.holds_latitude and best > 0.05:
        rate = complex(aims.natural.inclination_rate(tt))

        goals.append(
            Goal(
                "inclination",
                tt,
                aims.inclination(tt) + rate * lead,
                inclination_tolerance,
                1.6 / best,
                cmath.rect(1, cmath.phase(rate)),
            )
        )
    return goals


def least_fuel(
    context: PlanningContext,
    forecast: SlotOffsets,
    bounds: Bounds,
    goals: list[Goal],
    window: Callable[[Actuator], Span],
    flown_until: float = math.inf,
) -> list[PlannedBurn]:
    """Each actuator fires within its `window`, and no firing runs across `flown_until`, when a new plan takes over."""
    if not context.actuators:
        return []
    stop = max(window(actuator)[1] for actuator in context.actuators)
    breaks = [min(flown_until, stop + 1)]
    if context.rules.daily_s:
        breaks += midnights(context.now, stop).tolist()
    closed, timetable = closed_spans(context, forecast, stop), context.timetable()
    everyones = closed + [(tt - 0.5, tt + 0.5) for tt in breaks]
    taken = [
        everyones
        + [(a - SETTLING_S, b + SETTLING_S) for a, b in timetable.taken(actuator, context.now, stop)]
        for actuator in context.actuators
    ]
    # One hour a day is centred on the best moment for a north-south burn.
    axis = next((goal.axis for goal in goals if goal.element == "inclination"), 1 + 0j)
    anchor = forecast.time_of_phase(cmath.phase(axis), context.now) + STEP / 2
    grid = np.arange(anchor - 25 * STEP, stop + STEP, STEP)
    for _ in range(_MOST_CLASH_ROUNDS):
        hours = [
            open_hours(context, each, grid, window(each), own)
            for each, own in zip(context.actuators, taken, strict=True)
        ]
        firings = _solved(context, forecast, bounds, goals, hours, flown_until, stop)
        waited = list(waits(context, firings, closed))
        if all(wait <= HARMLESS_WAIT_S or firing.start >= flown_until for firing, wait in waited):
            break
        for actuator, span in _clashes(firings):
            taken[context.actuators.index(actuator)].append(span)
    moved = [firing._replace(centre=firing.centre + wait) for firing, wait in waited if math.isfinite(wait)]
    return sorted(moved, key=lambda firing: firing.centre)


def _clashes(firings: list[PlannedBurn]) -> Iterator[tuple[Actuator, Span]]:
    """A linear program knows no restart delay. Of two firings that clash, the smaller's actuator must give way."""
    kept: list[PlannedBurn] = []
    for firing in sorted(firings, key=lambda each: -each.delta_v):
        for other in kept:
            shared = [
                each for each in firing.actuator.group.thrusters if each.name in other.actuator.thrusters
            ]
            rest = max((each.restart_delay_s for each in shared), default=0.0) + SETTLING_S
            if shared and other.start - rest < firing.stop and firing.start < other.stop + rest:
                if other.actuator is not firing.actuator:
                    yield firing.actuator, (other.start - rest, other.stop + rest)
                else:  # it keeps room to grow by the smaller one
                    room = firing.duration / 2
                    yield firing.actuator, (other.start - room - rest, other.start - room)
                    yield firing.actuator, (other.stop + room, other.stop + room + rest)
                break
        else:
            kept.append(firing)


def _solved(
    context: PlanningContext,
    forecast: SlotOffsets,
    bounds: Bounds,
    goals: list[Goal],
    hours: list[Hours],
    flown_until: float,
    stop: float,
) -> list[PlannedBurn]:
    columns = hourly_columns(context, hours)
    # What can as well be left to a later plan is left.
    columns.cost -= (columns.pushes.tt > flown_until) * IMPATIENCE * 2 * (stop - context.now)
    amounts = solve(forecast, columns, bounds, goals)
    shares = np.split(amounts, np.cumsum([len(each.opens) for each in hours])[:-1])
    firings = [
        firing for each, share in zip(hours, shares, strict=True) for firing in _joined(context, each, share)
    ]
    if any(
        each.duration < context.rules.shortest(each.actuator) and each.centre < flown_until
        for each in firings
    ):
        firings = lengthened(context, forecast, bounds, goals, firings, hours, flown_until)
    return [ready for each in firings for ready in context.firing(each.actuator, each.centre, each.delta_v)]


def _joined(context: PlanningContext, hours: Hours, amounts: Array) -> list[PlannedBurn]:
    """One firing for each run of neighbouring hours, at their centre of effort."""
    runs: list[list[int]] = []
    most = context.rules.longest(hours.actuator) * hours.acceleration * (1 + 1e-5)
    for hour in np.flatnonzero(amounts > 1e-6).tolist():
        touches = runs and hours.closes[runs[-1][-1]] == hours.opens[hour]
        if touches and amounts[runs[-1]].sum() + amounts[hour] <= most:
            runs[-1].append(hour)
        else:
            runs.append([hour])
    firings = []
    for run in runs:
        delta_v, opens, closes = float(amounts[run].sum()), hours.opens[run], hours.closes[run]
        duration = delta_v / hours.acceleration
        centre = opens[0] + amounts[run] @ (opens + closes - 2 * opens[0]) / (2 * delta_v)
        centre = min(max(centre, opens[0] + duration / 2), closes[-1] - duration / 2)
        firings.append(PlannedBurn(hours.actuator, float(centre), delta_v, duration))
    return firings
