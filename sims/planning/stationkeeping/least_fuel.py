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
from deadband.kernel.spacecraft.gimbal import mixed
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
    mounts = {each.mount: each for each in reversed(context.actuators)}
    taken = {
        mount: everyones
        + [(a - SETTLING_S, b + SETTLING_S) for a, b in timetable.taken(each, context.now, stop)]
        for mount, each in mounts.items()
    }
    # One hour a day is centred on the best moment for a north-south burn.
    axis = next((goal.axis for goal in goals if goal.element == "inclination"), 1 + 0j)
    anchor = forecast.time_of_phase(cmath.phase(axis), context.now) + STEP / 2
    grid = np.arange(anchor - 25 * STEP, stop + STEP, STEP)
    for _ in range(_MOST_CLASH_ROUNDS):
        hours = [
            open_hours(context, each, grid, window(mounts[each.mount]), taken[each.mount])
            for each in context.actuators
        ]
        firings = _solved(context, forecast, bounds, goals, hours, flown_until, stop)
        waited = list(waits(context, firings, closed))
        if all(wait <= HARMLESS_WAIT_S or firing.start >= flown_until for firing, wait in waited):
            break
        for actuator, span in _clashes(context, firings):
            taken[actuator.mount].append(span)
    moved = [firing._replace(centre=firing.centre + wait) for firing, wait in waited if math.isfinite(wait)]
    return sorted(moved, key=lambda firing: firing.centre)


def _clashes(context: PlanningContext, firings: list[PlannedBurn]) -> Iterator[tuple[Actuator, Span]]:
    """A linear program knows no order within an hour. Of firings that clash, the smaller's actuator must give way."""
    timetable, kept = context.timetable(), list[PlannedBurn]()
    for firing in sorted(firings, key=lambda each: -each.delta_v):
        actuator, rest = firing.actuator, firing.actuator.restart_delay_s + SETTLING_S
        in_the_way = timetable.taken(actuator, firing.start + 1e-3, firing.stop - 1e-3)
        own = [
            each
            for each in kept
            if each.actuator.mount == actuator.mount
            and each.start - rest < firing.stop
            and firing.start < each.stop + rest
        ]
        if not in_the_way:
            timetable.book(actuator.thrusters, firing.start, firing.stop)
            kept.append(firing)
        elif own:  # the larger one keeps room to grow by this one
            room = firing.duration / 2
            yield actuator, (own[0].start - room - rest, own[0].start - room)
            yield actuator, (own[0].stop + room, own[0].stop + room + rest)
        else:
            yield from ((actuator, (start - SETTLING_S, stop + SETTLING_S)) for start, stop in in_the_way)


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
    mounts: dict[object, list[tuple[Hours, Array]]] = {}
    for each, share in zip(hours, shares, strict=True):
        mounts.setdefault(each.actuator.mount, []).append((each, share))
    firings = [firing for aims in mounts.values() for firing in _joined(context, aims)]
    hours = [aims[0][0] for aims in mounts.values()]
    if any(
        each.duration < context.rules.shortest(each.actuator) and each.centre < flown_until
        for each in firings
    ):
        firings = lengthened(context, forecast, bounds, goals, firings, hours, flown_until)
    return [ready for each in firings for ready in context.firing(each.actuator, each.centre, each.delta_v)]


def _joined(context: PlanningContext, aims: list[tuple[Hours, Array]]) -> list[PlannedBurn]:
    """One firing for each run of neighbouring hours, at their centre of effort and with their mean aim."""
    hours, by_aim = aims[0][0], np.array([share for _, share in aims])
    amounts = by_aim.sum(axis=0)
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
        actuator, weights = hours.actuator, by_aim[:, run].sum(axis=1)
        if len(aims) > 1:
            actuator = Actuator.held(
                context.vehicle, mixed([each.actuator.group for each, _ in aims], weights)
            )
            delta_v = math.hypot(*weights @ np.array([each.actuator.direction for each, _ in aims]))
        firings.append(PlannedBurn(actuator, float(centre), delta_v, delta_v / hours.acceleration))
    return firings
