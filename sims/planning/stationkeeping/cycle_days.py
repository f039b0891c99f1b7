"""The days of a cycle, each moved to the nearest one that is not forbidden."""

import math
from typing import NamedTuple

import numpy as np

from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY
from deadband.sims.planning.stationkeeping.context import PlanningContext

_FURTHEST_MOVE = 30 * DAY
# Of the hours of the most open day: a day with fewer than the first moves to one with the second.
_TOO_CLOSED, _OPEN_ENOUGH = 0.5, 0.75
_PARTS_OF_A_DAY = 48


class CycleDays(NamedTuple):
    """When each day begins, in this cycle and the next."""

    north_south: float
    east_west: float
    next_start: float  # on the calendar; cycles whose days all fall back on this one's are left out
    next_north_south: float
    next_east_west: float

    @classmethod
    def of(cls, context: PlanningContext, start: float) -> "CycleDays":
        first, cycle = _days(context, start, context.now - DAY / 2), context.strategy.cycle
        start += cycle
        while (following := _days(context, start, -math.inf))[1] < first[1] + DAY / 2:
            start += cycle
        return cls(*first, start, max(following[0], first[0] + DAY), following[1])


def _days(context: PlanningContext, start: float, earliest: float) -> tuple[float, float]:
    east_west = start + context.strategy.east_west_delay
    if context.box.holds_latitude:
        start = _nearest_open_day(context.rules, start, earliest)
        earliest, east_west = max(earliest, start), max(east_west, start)
    east_west = _nearest_open_day(context.rules, east_west, earliest)
    return min(start, east_west), east_west


def _nearest_open_day(rules: BurnRules, day: float, earliest: float) -> float:
    if not rules.forbidden_spans(day, day + DAY):
        return day
    spans = np.array(rules.forbidden_spans(day - _FURTHEST_MOVE, day + _FURTHEST_MOVE + DAY))
    moved = np.concatenate([spans[:, 0] - DAY, spans[:, 1]])
    days = np.append(day, moved[(moved >= earliest) & (np.abs(moved - day) <= _FURTHEST_MOVE)])
    tt = days[:, None] + (np.arange(_PARTS_OF_A_DAY) + 0.5) * DAY / _PARTS_OF_A_DAY
    closed = np.searchsorted(np.sort(spans[:, 0]), tt) > np.searchsorted(np.sort(spans[:, 1]), tt)
    hours = (~closed).sum(axis=1)
    if hours[0] >= _TOO_CLOSED * hours.max():
        return day
    days = days[hours >= _OPEN_ENOUGH * hours.max()]
    return float(days[np.abs(days - day).argmin()])
