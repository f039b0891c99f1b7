"""Tries the launch times, and finds where each day's windows open and close."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.constants import MINUTE
from deadband.kernel.time import format_time
from deadband.kernel.time.days import midnights
from deadband.sims.kinds.transfer.window.limits import Limits
from deadband.sims.kinds.transfer.window_keys import LaunchWindowTable
from deadband.sims.scenario.context import Progress

_LAUNCHES_AT_ONCE = 5000
_FINEST_S = 5.0
_Edge = tuple[float, str]  # a time, and the limits that are broken just outside it


@dataclass(frozen=True)
class Survey:
    tt: Array  # of the launches tried
    keys: list[str]
    broken: NDArray[np.bool_]  # (limit, launch)
    windows: list[tuple[_Edge, _Edge]]

    @classmethod
    def of(cls, table: LaunchWindowTable, limits: Limits, progress: Progress) -> "Survey":
        def broken_at(tt: Array) -> NDArray[np.bool_]:
            return np.array(list(limits.broken(tt).values()))

        tt = np.append(np.arange(table.start, table.stop - 1e-3, table.step), table.stop)
        keys, parts = list(limits.broken(tt[:1])), []
        for first in range(0, len(tt), _LAUNCHES_AT_ONCE):
            progress("Launch window", first / len(tt))
            parts.append(broken_at(tt[first : first + _LAUNCHES_AT_ONCE]))
        broken = np.concatenate(parts, axis=1)
        is_open: Any = ~broken.any(axis=0)
        edges: list[_Edge] = [(table.start, "")] if is_open[0] else []
        if (left := np.flatnonzero(is_open[1:] != is_open[:-1])).size:
            inside, outside = tt[left + is_open[left + 1]], tt[left + is_open[left]]
            for _ in range(math.ceil(math.log2(table.step / _FINEST_S))):
                middle = (inside + outside) / 2
                closed = broken_at(middle).any(axis=0)
                inside, outside = np.where(closed, inside, middle), np.where(closed, middle, outside)
            edges += zip(inside.tolist(), (_named(keys, each) for each in broken_at(outside).T), strict=True)
        return cls(tt, keys, broken, list(zip(edges[::2], [*edges[1::2], (table.stop, "")], strict=False)))

    def rows(self) -> list[dict[str, Any]]:
        """Each UTC day's windows, in whole minutes inside the true ones, or what keeps it closed."""
        start, stop, rows = float(self.tt[0]), float(self.tt[-1]), list[dict[str, Any]]()
        days = [start, *(each for each in midnights(start, stop).tolist() if each < stop - 1e-3), stop]
        for early, late in pairwise(days):
            date, own = format_time(early, digits=0)[:10], []
            for (opens, before), (closes, after) in self.windows:
                if opens < late and closes > early:
                    first, last = (
                        _whole_minute(max(opens, early), True),
                        _whole_minute(min(closes, late), False),
                    )
                    if last > first:
                        row = {
                            "opens_utc": format_time(first, digits=0),
                            "closes_utc": format_time(last, digits=0),
                            "duration_min": round((last - first) / MINUTE),
                            "limit_at_opening": before if opens > early else "",
                            "limit_at_closing": after if closes < late else "",
                        }
                        own.append({"date": date, **row, "closed_by": ""})
            rows += own or [{"date": date, **_CLOSED, "closed_by": self.closed_by(early, late)}]
        return rows

    def closed_by(self, start: float, stop: float) -> str:
        """The limits that each close all this time alone, or else all those that share it."""
        first, last = self.tt.searchsorted([start + 1e-3, stop - 1e-3])
        broken = self.broken[:, max(first - 1, 0) : last + 1]
        return _named(self.keys, broken.all(axis=1)) or _named(self.keys, broken.any(axis=1))


_CLOSED = {
    "opens_utc": None,
    "closes_utc": None,
    "duration_min": 0,
    "limit_at_opening": "",
    "limit_at_closing": "",
}


def _named(keys: list[str], chosen: Any) -> str:
    return " and ".join(key for key, is_chosen in zip(keys, chosen, strict=True) if is_chosen)


def _whole_minute(tt: float, later: bool) -> float:
    past = float(format_time(tt)[17:])
    return tt - past + MINUTE * (later and past > 0)
