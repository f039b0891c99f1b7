"""Plans with no burn under the shortest allowed, which a linear program cannot express."""

import math
from collections.abc import Iterator

import numpy as np

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.constants import SIDEREAL_DAY
from deadband.kernel.geo.linear import ImpulseResponse
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.planning.stationkeeping.context import PlanningContext
from deadband.sims.planning.stationkeeping.hours import Hours, duty_rows, set_limits
from deadband.sims.planning.stationkeeping.planned_burn import Firing
from deadband.sims.planning.stationkeeping.program import Bounds, Columns, Goal, solve

_HARMLESS = math.radians(0.0002)


def lengthened(
    view: PlanningContext,
    track: SlotOffsets,
    bounds: Bounds,
    goals: list[Goal],
    firings: list[Firing],
    hours: list[Hours],
    flown_until: float,
) -> list[Firing]:
    """A plan like `firings` in which none that will be flown is too short."""

    def overshoot(plan: list[Firing]) -> float:
        rows = track.plus(plan).rows
        return float((np.maximum(rows - bounds.high, bounds.low - rows) - bounds.depth).max())

    resolved = _resolved(view, track, bounds, goals, firings, hours, flown_until)
    if overshoot(resolved) > _HARMLESS:
        paired = list(_opposed_pairs(view, firings))
        if overshoot(paired) < overshoot(resolved) and view.rules.permit(
            paired, track, view.box.half_widths[0]
        ):
            return paired
    return resolved


def _resolved(
    view: PlanningContext,
    track: SlotOffsets,
    bounds: Bounds,
    goals: list[Goal],
    firings: list[Firing],
    hours: list[Hours],
    flown_until: float,
) -> list[Firing]:
    """Solves again at the same times, with each firing either dropped or at least the shortest allowed."""
    kept, accelerations, longest = [], [], []
    firings = sorted([*firings, *_counterweights(view, firings)], key=lambda firing: firing.centre)
    for each in (each for each in hours if each.opens.size):
        gaps = np.flatnonzero(each.opens[1:] != each.closes[:-1])
        own, shortest = (
            [firing for firing in firings if firing.actuator is each.actuator],
            view.rules.shortest(each.actuator),
        )
        free_from = view.now
        for firing, following in zip(own, [*own[1:], None], strict=False):
            stretch = int(np.searchsorted(each.closes[gaps], firing.centre))
            opens = max(each.opens[np.append(0, gaps + 1)[stretch]], free_from)
            closes = each.closes[np.append(gaps, -1)[stretch]]
            if following and following.start - firing.stop > 2 * shortest:
                closes = min(closes, (firing.stop + following.start) / 2)
            half = max(firing.duration, 1.004 * shortest) / 2
            if closes - opens >= 2 * half - 1e-3:
                centre = min(max(firing.centre, opens + half), closes - half)
                room = min(centre - opens, closes - centre, view.rules.longest(each.actuator) / 2, 4 * half)
                kept.append(firing._replace(centre=centre, delta_v=1.0, duration=2 * half))
                accelerations.append(each.acceleration)
                longest.append(2 * room)
                free_from = centre + room + 1
    if not kept:
        return []
    acceleration = np.array(accelerations)
    most = acceleration * longest
    least = np.minimum(acceleration * [1.004 * view.rules.shortest(firing.actuator) for firing in kept], most)
    pushes = ImpulseResponse.to(kept)
    columns = Columns(pushes, np.ones(len(kept)), most, least * (pushes.tt < flown_until))
    set_limits(
        columns, *duty_rows(view, [firing.actuator for firing in kept], columns.pushes.tt), acceleration
    )
    amounts = solve(track, columns, bounds, goals).tolist()
    return [
        firing._replace(delta_v=amount) for firing, amount in zip(kept, amounts, strict=True) if amount > 1e-6
    ]


def _opposite(view: PlanningContext, actuator: Actuator) -> Actuator | None:
    return next(
        (other for other in view.actuators if np.dot(other.direction, actuator.direction) < -0.99), None
    )


def _counterweights(view: PlanningContext, firings: list[Firing]) -> Iterator[Firing]:
    """Chances for an opposed thruster to take back what lengthening a short firing adds."""
    for firing in firings:
        opposed = _opposite(view, firing.actuator)
        if opposed and firing.duration < 3 * view.rules.shortest(firing.actuator):
            yield from (Firing(opposed, firing.centre + delay, 0.0, 0.0) for delay in (0.0, SIDEREAL_DAY / 2))


def _opposed_pairs(view: PlanningContext, firings: list[Firing]) -> Iterator[Firing]:
    """Each short firing as the difference of two that are long enough: exact, and wasteful."""
    for firing in firings:
        opposed = _opposite(view, firing.actuator)
        if opposed and 0.02 < firing.delta_v / view.least_delta_v(firing.actuator) < 1:
            extra = 1.01 * max(view.least_delta_v(opposed), view.least_delta_v(firing.actuator))
            yield from view.firing(firing.actuator, firing.centre, firing.delta_v + extra)
            yield from view.firing(opposed, firing.centre, extra)
        else:
            yield from view.firing(firing.actuator, firing.centre, firing.delta_v)
