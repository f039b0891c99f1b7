"""Plans with no burn under the shortest allowed, which a linear program cannot express."""

import math
from collections.abc import Iterator

import numpy as np

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.allocation import allocate
from deadband.kernel.constants import SIDEREAL_DAY
from deadband.kernel.geo.linear import ImpulseResponse
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.planning.stationkeeping.context import PlanningContext
from deadband.sims.planning.stationkeeping.hours import Hours, priced_columns
from deadband.sims.planning.stationkeeping.openings import permitted
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn
from deadband.sims.planning.stationkeeping.program import Bounds, Goal, solve

_HARMLESS = math.radians(0.0002)


def lengthened(
    context: PlanningContext,
    forecast: SlotOffsets,
    bounds: Bounds,
    goals: list[Goal],
    firings: list[PlannedBurn],
    hours: list[Hours],
    flown_until: float,
) -> list[PlannedBurn]:
    """A plan like `firings` in which none that will be flown is too short."""

    def overshoot(plan: list[PlannedBurn]) -> float:
        rows = forecast.plus(plan).rows
        return float((np.maximum(rows - bounds.high, bounds.low - rows) - bounds.depth).max())

    resolved = _resolved(context, forecast, bounds, goals, firings, hours, flown_until)
    if overshoot(resolved) > _HARMLESS:
        paired = list(_opposed_pairs(context, firings))
        if overshoot(paired) < overshoot(resolved) and permitted(context, forecast, paired):
            return paired
    return resolved


def _resolved(
    context: PlanningContext,
    forecast: SlotOffsets,
    bounds: Bounds,
    goals: list[Goal],
    firings: list[PlannedBurn],
    hours: list[Hours],
    flown_until: float,
) -> list[PlannedBurn]:
    """Solves again at the same times, with each firing either dropped or at least the shortest allowed."""
    kept, accelerations, longest = [], [], []
    firings = sorted([*firings, *_counterweights(context, firings)], key=lambda firing: firing.centre)
    for each in (each for each in hours if each.opens.size):
        gaps = np.flatnonzero(each.opens[1:] != each.closes[:-1])
        own, shortest = (
            [firing for firing in firings if firing.actuator.mount == each.actuator.mount],
            context.rules.shortest(each.actuator),
        )
        free_from = context.now
        for firing, following in zip(own, [*own[1:], None], strict=False):
            stretch = int(np.searchsorted(each.closes[gaps], firing.centre))
            opens = max(each.opens[np.append(0, gaps + 1)[stretch]], free_from)
            closes = each.closes[np.append(gaps, -1)[stretch]]
            if following and following.start - firing.stop > 2 * shortest:
                closes = min(closes, (firing.stop + following.start) / 2)
            half = max(firing.duration, 1.004 * shortest) / 2
            if closes - opens >= 2 * half - 1e-3:
                centre = min(max(firing.centre, opens + half), closes - half)
                room = min(
                    centre - opens, closes - centre, context.rules.longest(each.actuator) / 2, 4 * half
                )
                kept.append(firing._replace(centre=centre, delta_v=1.0, duration=2 * half))
                accelerations.append(each.acceleration)
                longest.append(2 * room)
                free_from = centre + room + 1
    if not kept:
        return []
    acceleration = np.array(accelerations)
    owners = [firing.actuator for firing in kept]
    columns = priced_columns(context, owners, ImpulseResponse.to(kept), acceleration, np.array(longest))
    least = np.minimum(acceleration * [1.004 * context.rules.shortest(each) for each in owners], columns.most)
    columns.least = least * (columns.pushes.tt < flown_until)
    amounts = solve(forecast, columns, bounds, goals).tolist()
    return [
        firing._replace(delta_v=amount) for firing, amount in zip(kept, amounts, strict=True) if amount > 1e-6
    ]


def _opposite(context: PlanningContext, actuator: Actuator) -> Actuator | None:
    radial, along, normal = actuator.direction
    return allocate((-radial, -along, -normal), context.vehicle, context.actuators, least_alignment=0.99)


def _counterweights(context: PlanningContext, firings: list[PlannedBurn]) -> Iterator[PlannedBurn]:
    """Chances for an opposed thruster to take back what lengthening a short firing adds."""
    for firing in firings:
        opposed = _opposite(context, firing.actuator)
        if opposed and firing.duration < 3 * context.rules.shortest(firing.actuator):
            yield from (
                PlannedBurn(opposed, firing.centre + delay, 0.0, 0.0) for delay in (0.0, SIDEREAL_DAY / 2)
            )


def _opposed_pairs(context: PlanningContext, firings: list[PlannedBurn]) -> Iterator[PlannedBurn]:
    """Each short firing as the difference of two that are long enough: exact, and wasteful."""
    for firing in firings:
        opposed = _opposite(context, firing.actuator)
        if opposed and 0.02 < firing.delta_v / context.least_delta_v(firing.actuator) < 1:
            extra = 1.01 * max(context.least_delta_v(opposed), context.least_delta_v(firing.actuator))
            yield from context.firing(firing.actuator, firing.centre, firing.delta_v + extra)
            yield from context.firing(opposed, firing.centre, extra)
        else:
            yield from context.firing(firing.actuator, firing.centre, firing.delta_v)
