"""A window cut into cells of time, and how long each actuator may fire in each."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.burns.timetable import Span, Timetable
from deadband.kernel.constants import HOUR
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time.days import midnights, utc_days

_USUAL_CELLS = 400  # a program of this size solves in milliseconds
_SHADOW_PAD = math.radians(2)  # for the longitude by which the flown path may differ from the last one tried


class Run(NamedTuple):
    """Neighbouring cells of one actuator, which make one burn."""

    centre: float
    column: int
    delta_v_m_s: float
    first: int
    last: int

    @property
    def rows(self) -> slice:
        return slice(self.first, self.last + 1)


class Cells:
    """Arrays are (cell, actuator). None crosses the edge of a forbidden window, or midnight under a duty limit."""

    def __init__(self, window: Span, actuators: list[Actuator], vehicle: Vehicle, rules: BurnRules) -> None:
        self.actuators, self.vehicle, self.rules = actuators, vehicle, rules
        self.shortest_s = np.array([rules.shortest(each) for each in actuators])
        limit = np.array([min(each.max_duration_s, rules.longest_s) for each in actuators])
        self._longest_s = np.maximum(0.9 * limit, (self.shortest_s + limit) / 2)  # thrust varies in a plan
        self.edges = _edges(window, rules, float(limit.min()))
        self.centres, self.lengths = (self.edges[1:] + self.edges[:-1]) / 2, np.diff(self.edges)
        self._days = utc_days(self.centres) if rules.daily_s else np.zeros(len(self.centres), int)
        self._first_acceleration = np.array([each.acceleration_m_s2(vehicle) for each in actuators])
        forbidden, timetable = self.touching(rules.forbidden_spans(*window)), Timetable(vehicle)
        self._closed = np.column_stack(
            [forbidden | self.touching(timetable.taken(each, *window)) for each in actuators]
        )

    def follow(self, path: Trajectory, after: Vehicle, keep_closed: bool) -> None:
        """Takes the shadow and the stations from the last plan's path, and the thrust from what it left."""
        closed = self._closed | self._out_of_place(path)[:, None]
        if keep_closed:
            self._closed = closed
        self.is_open = ~closed
        first, last = self._first_acceleration, [each.acceleration_m_s2(after) for each in self.actuators]
        self.acceleration = np.minimum(first, last)
        self.least_m_s = self.shortest_s * np.maximum(1.02 * first, last)
        seconds = np.column_stack([self._seconds(column) for column in range(len(self.actuators))])
        self.capacity_m_s = seconds * self.acceleration

    def touching(self, spans: Iterable[Span]) -> np.ndarray:
        touched = np.zeros(len(self.centres), bool)
        for start, stop in spans:
            first = max(int(np.searchsorted(self.edges, start, "right")) - 1, 0)
            touched[first : np.searchsorted(self.edges, stop)] = True
        return touched

    def stretch(self, usable: np.ndarray, cell: int) -> tuple[int, int]:
        """The first and last of the usable cells round this one, through which one burn may last."""
        barred = np.flatnonzero(~usable | (self._days != self._days[cell]))
        return int(barred[barred < cell].max(initial=-1)) + 1, int(
            barred[barred > cell].min(initial=len(usable))
        ) - 1

    def runs(self, amounts: Array) -> Iterator[Run]:
        for column in range(len(self.actuators)):
            used = np.flatnonzero(amounts[:, column])
            ends = np.flatnonzero((np.diff(used) > 1) | (np.diff(self._days[used]) > 0))
            for run in np.split(used, ends + 1) if used.size else ():
                shares = amounts[run, column]
                centre = float(self.centres[run] @ shares / shares.sum())
                yield Run(centre, column, float(shares.sum()), int(run[0]), int(run[-1]))

    def _seconds(self, column: int) -> Array:
        """An empty cell ends each longest burn."""
        seconds, longest = self.lengths * self.is_open[:, column], self._longest_s[column]
        if longest >= self.edges[-1] - self.edges[0]:
            return np.asarray(seconds)
        so_far, enough = 0.0, min(1.03 * self.shortest_s[column], longest)
        for cell, length in enumerate(seconds.tolist()):
            if so_far + length > longest:
                seconds[cell] = longest - so_far if not so_far or so_far < enough else 0.0
            so_far = so_far + seconds[cell] if seconds[cell] > 1e-6 else 0.0
        return np.asarray(seconds)

    def _out_of_place(self, path: Trajectory) -> np.ndarray:
        start, stop = self.edges[0], self.edges[-1]
        barred = np.zeros(len(self.centres), bool)
        if self.rules.sunlit_by:
            hours = np.linspace(start, stop, math.ceil((stop - start) / HOUR) + 1)
            barred |= self.touching(
                self.rules.closed_spans(path, hours, stop, np.full(len(hours), _SHADOW_PAD))
            )
        if self.rules.stations:
            tt = np.linspace(start, stop, 3 * len(self.centres) + 1)
            unseen = tt[replace(self.rules, sunlit_by=None).margins(tt, path.states(tt))[0] < 0]
            reach = 2.5 * (tt[1] - tt[0])  # about a cell, as the path will differ
            barred |= self.touching(zip(unseen - reach, unseen + reach, strict=True))
        return barred


def _edges(window: Span, rules: BurnRules, longest_s: float) -> Array:
    start, stop = window
    # At two hours a cell's mean push on the eccentricity is still within 1.2% of that at its centre.
    length = np.clip((stop - start) / _USUAL_CELLS, HOUR / 2, np.clip(longest_s, HOUR / 2, 2 * HOUR))
    cuts = {edge for span in rules.forbidden_spans(start, stop) for edge in span}
    cuts.update(midnights(start, stop).tolist() if rules.daily_s else ())
    parts = pairwise([start, *sorted(cut for cut in cuts if start < cut < stop), stop])
    return np.concatenate(
        [*(np.linspace(a, b, math.ceil((b - a) / length) + 1)[:-1] for a, b in parts), [stop]]
    )
