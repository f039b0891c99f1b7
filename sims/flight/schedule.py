"""Burns that are given, not planned: once, or repeating, as wheel off-loading does."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.burns.timetable import Span
from deadband.kernel.errors import InputError
from deadband.kernel.time import round_time

MOST_SCHEDULED_BURNS = 200_000


class Repeat(NamedTuple):
    request: BurnRequest  # the first, timed by its start
    every: float | None = None
    until: float | None = None

    @property
    def seconds(self) -> float:
        return self.request.seconds or 0.0

    @property
    def thrusters(self) -> tuple[str, ...]:
        return self.request.actuator.thrusters if self.request.actuator else ()

    def times(self, start: float, stop: float) -> list[float]:
        """Its starts from `start` up to, but not at, `stop`."""
        at = self.request.tt
        tt = np.array([at])
        if self.every:
            last = math.floor((min(stop, self.until or stop) + 1e-3 - at) / self.every)
            first = max(math.floor((start - at) / self.every), 0)
            if last - first > MOST_SCHEDULED_BURNS:
                raise InputError(f"it would repeat more than {MOST_SCHEDULED_BURNS:,} times")
            tt = at + self.every * np.arange(first, last + 1)
        tt = round_time(tt)
        return list(tt[(tt >= start) & (tt < stop)].tolist())


@dataclass(frozen=True)
class Schedule:
    repeats: tuple[Repeat, ...] = ()
    stop: float = math.inf  # of the run; a burn that would last beyond it is not flown

    def plus(self, requests: Iterable[BurnRequest]) -> "Schedule":
        return Schedule((*self.repeats, *map(Repeat, requests)), self.stop)

    def requests(self, start: float, stop: float) -> list[BurnRequest]:
        """Those that start between these times."""
        return [each.request._replace(tt=tt) for each in self.repeats for tt in each.times(start, stop)]

    def spans(self, thruster: str, start: float, stop: float) -> Iterator[Span]:
        for each in self.repeats:
            if thruster in each.thrusters:
                yield from ((tt, tt + each.seconds) for tt in each.times(start - each.seconds, stop))
