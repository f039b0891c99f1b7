"""One satellite's shadows and Sun outages over a window."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from deadband.kernel.constants import MINUTE
from deadband.kernel.dynamics.events import Overlap, earth_shadows, moon_shadows
from deadband.kernel.earth.bodies import Bodies
from deadband.kernel.ground.outages import sun_outages
from deadband.kernel.ground.station import Station
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.source import Motion
from deadband.kernel.time import format_time, format_times
from deadband.kernel.wording import counted

EARTH, MOON, OUTAGE = "earth-shadow", "moon-shadow", "sun-outage"
NOUNS = {EARTH: "Earth shadow", MOON: "Moon shadow", OUTAGE: "Sun outage"}
_SEASON_GAP = 2.5  # revolutions; a season goes on over one without a shadow, as after a burn


@dataclass(frozen=True, kw_only=True)
class SunEvent:
    """A shadow, with its penumbra, or a Sun outage."""

    kind: str  # earth-shadow, moon-shadow or sun-outage
    start_utc: str
    peak_utc: str
    stop_utc: str
    duration_s: float
    umbra_start_utc: str | None
    umbra_stop_utc: str | None
    umbra_duration_s: float | None
    depth: float  # the share of the Sun's disc that is hidden, or inside the beam, at the peak
    separation_deg: float  # of the Sun's centre from that of the Earth, the Moon or the beam, at the peak
    season: int | None  # of an Earth shadow, counted from 1
    cut: bool  # it runs past an end of the window, and the figures are of the part inside


@dataclass(frozen=True)
class Calendar:
    name: str
    path: Motion
    start: float
    stop: float
    found: dict[str, list[Overlap]]  # by kind, of those that were looked for

    @classmethod
    def search(
        cls,
        name: str,
        path: Motion,
        window: tuple[float, float],
        bodies: Bodies,
        beam: tuple[Station, float] | None = None,
        shadows: bool = True,
    ) -> "Calendar":
        finders = {EARTH: earth_shadows, MOON: moon_shadows} if shadows else {}
        found = {kind: find(path, *window, bodies) for kind, find in finders.items()}
        if beam:
            found[OUTAGE] = sun_outages(path, *beam, *window, bodies)
        return cls(name, path, *window, found)

    @cached_property
    def events(self) -> list[SunEvent]:
        """In order of time."""
        listed = [event for kind in self.found for event in self._of_kind(kind)]
        return sorted(listed, key=lambda event: event.start_utc)

    @property
    def seasons(self) -> list[dict[str, Any]]:
        """Each run of the Earth's shadows. A day is the UTC date on which a shadow starts."""
        rows = []
        for number, group in groupby((each for each in self.events if each.season), lambda each: each.season):
            run = list(group)
            longest = max(run, key=lambda each: each.duration_s)
            rows.append(
                {
                    "season": number,
                    "first_day": run[0].start_utc[:10],
                    "last_day": run[-1].start_utc[:10],
                    "longest_day": longest.start_utc[:10],
                    "longest_min": longest.duration_s / MINUTE,
                    "longest_umbra_min": max(each.umbra_duration_s or 0.0 for each in run) / MINUTE,
                    "count": len(run),
                    "cut": False,
                }
            )
        if rows:
            first, last = self.found[EARTH][0], self.found[EARTH][-1]
            periods = self._periods_s([first.peak, last.peak])
            rows[0]["cut"] = bool(first.stop - self.start < periods[0] + first.stop - first.start)
            rows[-1]["cut"] |= bool(self.stop - last.start < periods[1] + last.stop - last.start)
        return rows

    @property
    def verdict(self) -> str:
        *some, last = (counted(len(each), NOUNS[kind]) for kind, each in self.found.items())
        window = f"from {format_time(self.start, digits=0)} to {format_time(self.stop, digits=0)} UTC"
        return f"{self.name} has {', '.join(some) + ' and ' if some else ''}{last} {window}."

    def _of_kind(self, kind: str) -> list[SunEvent]:
        if not (found := self.found[kind]):
            return []
        tt = np.array([(*each[:3], *(each.umbra or each[:2])) for each in found])
        gaps = np.diff(tt[:, 1]) > _SEASON_GAP * self._periods_s(tt[1:, 1])
        return [
            SunEvent(
                kind=kind,
                start_utc=text[0],
                peak_utc=text[1],
                stop_utc=text[2],
                duration_s=round(each.stop - each.start, 3),
                umbra_start_utc=text[3] if each.umbra and kind != OUTAGE else None,
                umbra_stop_utc=text[4] if each.umbra and kind != OUTAGE else None,
                umbra_duration_s=None if kind == OUTAGE else round(float(np.ptp(each.umbra or 0.0)), 3),
                depth=each.depth,
                separation_deg=math.degrees(each.separation),
                season=season if kind == EARTH else None,
                cut=each.start <= self.start or each.stop >= self.stop,
            )
            for each, text, season in zip(
                found,
                np.reshape(format_times(tt.ravel()), tt.shape).tolist(),
                np.cumsum([1, *gaps]).tolist(),
                strict=True,
            )
        ]

    def _periods_s(self, tt: Any) -> Any:
        """Infinite on an escape."""
        if not len(tt):
            return np.zeros(0)
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(Keplerian.from_state(self.path.states(np.asarray(tt))).period_s, nan=np.inf)
