"""Where a satellite was held: spans in which it keeps coming back to the same longitudes."""

import math
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY
from deadband.kernel.geo.history import MeanHistory

_WIDEST = math.radians(2.0)  # of a box, side to side
_SAME = math.radians(0.02)
_SHORTEST_DAYS, _LONGEST_DAYS = 7, 180  # of a cycle
_FASTEST = math.radians(0.15) / DAY  # the drift at the edge of the widest box, under the greatest pull
_STRAY = math.radians(0.1)


def without_strays(history: MeanHistory) -> MeanHistory:
    """A stray set is far from where most of its neighbours' longitudes and drifts put the satellite."""
    count = len(history.tt)
    others = np.clip(np.arange(count)[:, None] + np.array([-4, -3, -2, -1, 1, 2, 3, 4]), 0, count - 1)
    seconds = history.tt[:, None] - history.tt[others]
    travel = seconds * (history.drift[others] + history.drift[:, None]) / 2
    misses = np.abs(history.longitude[others] + travel - history.longitude[:, None])
    agrees = (misses < _STRAY * (1 + (seconds / (7 * DAY)) ** 2)) & (seconds != 0)
    good = agrees.sum(axis=1) >= np.minimum((seconds != 0).sum(axis=1) / 2, 3)
    return history.only(good) if good.mean() > 0.5 else history


def stays(history: MeanHistory) -> list[Any]:
    """The indices of the sets of each. A free object's slow turn counts too, so ask next whether it was held."""
    days = np.arange(history.tt[0], history.tt[-1] + DAY, DAY)
    longitude = np.interp(days, history.tt, history.longitude)
    slow = np.abs(np.interp(days, history.tt, history.drift)) < _FASTEST
    marks, low, high = np.zeros(len(days) + 1), longitude, longitude
    for lag in range(1, min(_LONGEST_DAYS, len(days) - 1) + 1):
        low, high = np.minimum(low[:-1], longitude[lag:]), np.maximum(high[:-1], longitude[lag:])
        returns = (np.abs(longitude[lag:] - longitude[:-lag]) < _SAME) & (high - low < _WIDEST)
        if lag >= _SHORTEST_DAYS:
            firsts = np.flatnonzero(returns & slow[lag:] & slow[:-lag])
            marks[firsts] += 1
            marks[firsts + lag] -= 1
    found: list[Any] = []
    for first, last in np.flatnonzero(np.diff(marks.cumsum() > 0, prepend=False)).reshape(-1, 2):
        rows = _widened(history, days[first], days[last], longitude[first : last + 1])
        if found and len(rows) and _is_same_place(history, found[-1], rows):
            found[-1] = np.union1d(found[-1], rows)
        elif len(rows) > 1:
            found.append(rows)
    return found


def _is_same_place(history: MeanHistory, earlier: Any, later: Any) -> bool:
    """Two stays that touch, or that only a few days of another object's sets keep apart."""
    low, high = history.longitude[earlier].min(), history.longitude[earlier].max()
    is_soon = history.tt[later[0]] - history.tt[earlier[-1]] < 3 * _SHORTEST_DAYS * DAY
    return bool(later[0] <= earlier[-1] or (is_soon and low < np.median(history.longitude[later]) < high))


def _widened(history: MeanHistory, start: float, stop: float, longitudes: Array) -> Any:
    """With the sets on each side that are still in the same box."""
    inside = (history.longitude > longitudes.min() - _SAME) & (history.longitude < longitudes.max() + _SAME)
    inside = (inside & (np.abs(history.drift) < _FASTEST)) | ((history.tt >= start) & (history.tt <= stop))
    runs = np.cumsum(~inside)
    return np.flatnonzero(inside & (runs == runs[min(int(history.tt.searchsorted(start)), len(runs) - 1)]))
