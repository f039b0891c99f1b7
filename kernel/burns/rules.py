"""When, where and for how long a planned burn may fire.

Optimisers take the rules as margins, linear programs as closed spans and daily allowances; `violations.py` judges
what was flown.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.timetable import Span
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.earth.bodies import Bodies, shadow_margins
from deadband.kernel.ground.station import Station
from deadband.kernel.orbits.source import Motion
from deadband.kernel.orbits.timeline import merged
from deadband.kernel.time import from_julian
from deadband.kernel.time.days import midnights, utc_days

Duty = dict[tuple[str, int], float]  # seconds of firing, by thruster and UTC day
_SHADOW_STEP = 120.0
_FARTHEST_S = 730 * DAY
_HOUR_OF_GEO = math.radians(16)  # the most that a geostationary satellite nears the shadow in an hour


class Window(NamedTuple):
    """A forbidden span, which may repeat from then on."""

    start: float
    stop: float
    every: float | None = None

    def spans(self, start: float, stop: float) -> list[Span]:
        first = max(math.floor((start - self.stop) / self.every), 0) if self.every else 0
        last = math.floor((stop - self.start) / self.every) if self.every else 0
        shifts = (k * (self.every or 0.0) for k in range(first, last + 1))
        return [
            (self.start + s, self.stop + s) for s in shifts if self.start + s < stop and start < self.stop + s
        ]

    def clearance(self, starts: Array, stops: Array) -> Array:
        """Seconds between each burn and the nearest span; negative by how far it must move to leave one."""
        apart = (starts + stops - self.start - self.stop) / 2
        if self.every:
            apart = apart - self.every * np.maximum(np.round(apart / self.every), 0)
        return np.asarray(np.abs(apart) - (stops - starts + self.stop - self.start) / 2)


@dataclass(frozen=True, kw_only=True)
class BurnRules:
    shortest_s: float = 0.0
    longest_s: float = math.inf
    daily_s: float | None = None  # each thruster's planned firing in one UTC day
    forbidden: tuple[Window, ...] = ()
    sunlit_by: Bodies | None = None  # with it, no burn is in the Earth's shadow
    stations: tuple[Station, ...] = ()
    in_sight: int = 1  # how many of the stations must see the satellite
    turns_freely: bool = False  # the spacecraft may turn to aim any thruster, wherever that saves propellant

    def shortest(self, actuator: Actuator) -> float:
        return max(actuator.min_duration_s, self.shortest_s)

    def longest(self, actuator: Actuator) -> float:
        return min(actuator.max_duration_s, self.longest_s, self.daily_s or math.inf)

    def past_closures(self, tt: float, seconds: float) -> float:
        """The time `seconds` from `tt`, either way, not counting forbidden spans other than the daily ones."""
        sign, reach = math.copysign(1.0, seconds), sorted((tt, tt + math.copysign(_FARTHEST_S, seconds)))
        rare = [each for each in self.forbidden if (each.every or math.inf) > DAY]
        away = [sorted((sign * (a - tt), sign * (b - tt))) for each in rare for a, b in each.spans(*reach)]
        left = abs(seconds)
        for opens, closes in merged([(max(a, 0.0), b) for a, b in away]):
            if opens < left:
                left += closes - opens
        # Beyond the farthest, no wait helps, so the plan will fail.
        return tt + sign * (left if left < _FARTHEST_S else abs(seconds))

    @property
    def restricts_place(self) -> bool:
        return bool(self.stations or self.sunlit_by)

    def margins(self, tt: Array, states: Array) -> Array:
        """Angles (rule, ...) by which GCRF states keep the rules of place; negative where they break one."""
        rows = []
        if self.stations:
            clearances = [station.clearance(station.look(tt, states)) for station in self.stations]
            rows.append(np.sort(clearances, axis=0)[-self.in_sight])
        if self.sunlit_by:
            rows.append(shadow_margins(states[..., :3], self.sunlit_by.sun(tt))[0])
        return np.array(rows).reshape(len(rows), *tt.shape)

    def time_margins(
        self, actuator: Actuator, starts: Array, stops: Array, rested_at: float, used: Duty
    ) -> Array:
        """Seconds (rule, burn, plan) by which an actuator's burns, in order, keep the rules of time."""
        rows = [window.clearance(starts, stops) for window in self.forbidden]
        if rest := actuator.restart_delay_s:
            first = np.maximum(rested_at, starts[:1] - DAY)
            rows.append(starts - np.concatenate([first, stops[:-1] + rest]))
        for edges in (starts, stops) if self.daily_s else ():
            days = utc_days(edges)
            opens = from_julian(days - 0.5)[:, None]
            inside = np.maximum(np.minimum(stops, opens + DAY) - np.maximum(starts, opens), 0.0).sum(axis=1)
            before = sum(
                s * (days == day) for (name, day), s in used.items() if name == actuator.thrusters[0]
            )
            rows.append(self.daily_s - inside - before)
        return np.array(rows).reshape(len(rows), *starts.shape)

    def forbidden_spans(self, start: float, stop: float) -> list[Span]:
        # A second to spare covers the rounding of a burn's edges.
        return [(a - 1, b + 1) for window in self.forbidden for a, b in window.spans(start - 1, stop + 1)]

    def closed_spans(self, path: Motion, hours: Array, until: float, pad: Array) -> list[Span]:
        """Forbidden windows, and eclipses if burns must avoid them, for a path near the geostationary orbit.

        `hours` are times about an hour apart, and `pad` the angle by which to widen the shadow at each.
        """
        spans = self.forbidden_spans(float(hours[0]), until)
        if not self.sunlit_by:
            return spans
        sunlit = BurnRules(sunlit_by=self.sunlit_by)
        near = np.flatnonzero(hours[:-1] < until)
        if near.size:
            near = near[sunlit.margins(hours[near], path.states(hours[near]))[0] < pad[near] + _HOUR_OF_GEO]
        if not near.size:
            return spans
        tt = np.linspace(hours[near], hours[near + 1], round(HOUR / _SHADOW_STEP) + 1, axis=1)
        dark = np.sort(tt[sunlit.margins(tt, path.states(tt))[0] < pad[near + 1, None]])
        for run in np.split(dark, np.flatnonzero(np.diff(dark) > 2 * _SHADOW_STEP) + 1) if dark.size else ():
            spans.append((float(run[0]) - _SHADOW_STEP, float(run[-1]) + _SHADOW_STEP))
        return [(opens, closes) for opens, closes in spans if opens < until]


def duty(firings: Iterable[tuple[tuple[str, ...], float, float]]) -> Duty:
    """Of firings given as thrusters, start and stop."""
    used: Duty = defaultdict(float)
    firings = list(firings)
    days = utc_days(np.array([each[1:] for each in firings]).reshape(-1, 2)).tolist()
    for (names, start, stop), (first, last) in zip(firings, days, strict=True):
        edges = [start, *(midnights(start, stop).tolist() if last > first else ()), stop]
        for day, (early, late) in enumerate(pairwise(edges), first):
            for name in names:
                used[name, day] += late - early
    return used


def planned_duty(burns: Iterable[Burn]) -> Duty:
    return duty((burn.thrusters, burn.start, burn.stop) for burn in burns if not burn.scheduled)
