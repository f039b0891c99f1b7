"""When, and for how long, each thruster may fire."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.constants import DAY
from deadband.kernel.earth.bodies import Bodies, shadow_margins
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.planning.stationkeeping.keys import StrategyTable
from deadband.sims.planning.stationkeeping.planned_burn import Firing

Span = tuple[float, float]
LONGEST_BURN = 6 * 3600.0  # a quarter of the orbit; beyond it a burn begins to undo its own work
_SHADOW_STEP = 120.0
_SHADOW_PAD = math.radians(0.05)


class Rules:
    def __init__(self, strategy: StrategyTable, failures: dict[str, float], bodies: Bodies) -> None:
        self.strategy, self.failures, self._bodies = strategy, failures, bodies
        self._recent: list[Firing] = []

    def shortest(self, actuator: Actuator) -> float:
        return max(actuator.min_duration_s, self.strategy.min_burn_duration)

    def longest(self, actuator: Actuator) -> float:
        limits = (
            actuator.max_duration_s,
            self.strategy.max_burn_duration,
            self.strategy.max_firing_per_day,
            LONGEST_BURN,
        )
        return min(limit for limit in limits if limit)

    def works(self, actuator: Actuator, tt: float) -> bool:
        return all(self.failures.get(name, math.inf) > tt for name in actuator.thrusters)

    def remember(self, flown: Sequence[Firing]) -> None:
        if flown and self.strategy.max_firing_per_day:
            self._recent = [each for each in (*self._recent, *flown) if each.stop > flown[-1].start - DAY]

    def duty_used(self, planned: Iterable[Firing] = ()) -> dict[tuple[str, int], float]:
        """Seconds of firing, by thruster and UTC day."""
        used: dict[tuple[str, int], float] = defaultdict(float)
        for firing in (*self._recent, *planned):
            for day in set(utc_days(np.array([firing.start, firing.stop])).tolist()):
                for name in firing.actuator.thrusters:
                    used[name, day] += firing.duration
        return used

    def permit(self, firings: Sequence[Firing], track: SlotOffsets, box_size: float) -> bool:
        if not firings:
            return True
        duty = self.strategy.max_firing_per_day
        if duty and max(self.duty_used(firings).values()) > duty + 1e-3:
            return False
        closed = self.closed_spans(track, max(firing.stop for firing in firings), box_size)
        return all(
            firing.duration <= self.longest(firing.actuator) + 1e-3
            and self.works(firing.actuator, firing.stop)
            and not any(start < firing.stop and firing.start < stop for start, stop in closed)
            for firing in firings
        )

    def closed_spans(self, track: SlotOffsets, until: float, box_size: float) -> list[Span]:
        """Forbidden windows, and eclipses if burns must avoid them, from the track's start."""
        start, spans = float(track.tt[0]), []
        for window in self.strategy.forbidden:
            repeats = [0.0]
            if window.every:
                first = max(math.floor((start - window.stop) / window.every), 0)
                repeats = [
                    k * window.every
                    for k in range(first, math.floor((until - window.start) / window.every) + 1)
                ]
            # A second to spare covers the rounding of a burn's edges.
            spans += [(window.start + shift - 1, window.stop + shift + 1) for shift in repeats]
        if not self.strategy.burn_in_eclipse:
            spans += self._eclipses(track, min(until, float(track.tt[-1])), box_size)
        return [(opens, closes) for opens, closes in spans if closes > start and opens < until]

    def _eclipses(self, track: SlotOffsets, until: float, box_size: float) -> list[Span]:
        """Widened by how far the planned burns can move the satellite from this forecast."""
        strayed = np.abs(track.rows[LONGITUDE]) + np.minimum(np.abs(track.rows[LATITUDE]), box_size)
        pad = np.maximum.accumulate(strayed) + 2 * box_size + _SHADOW_PAD
        hours = np.flatnonzero(track.tt[:-1] < until)
        hours = hours[self._margin(track, track.tt[hours]) < pad[hours] + math.radians(16)]
        if not hours.size:
            return []
        tt = np.linspace(track.tt[hours], track.tt[hours + 1], round(3600 / _SHADOW_STEP) + 1, axis=1)
        dark = np.sort(tt[self._margin(track, tt) < pad[hours + 1, None]])
        if not dark.size:
            return []
        breaks = np.flatnonzero(np.diff(dark) > 2 * _SHADOW_STEP)
        opens, closes = (
            dark[np.append(0, breaks + 1)] - _SHADOW_STEP,
            dark[np.append(breaks, -1)] + _SHADOW_STEP,
        )
        return list(zip(opens.tolist(), closes.tolist(), strict=True))

    def _margin(self, track: SlotOffsets, tt: Array) -> Array:
        return shadow_margins(track.trajectory.states(tt)[..., :3], self._bodies.sun(tt))[0]
