"""Observations, whatever file they came from."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.constants import MINUTE
from deadband.kernel.time import format_time
from deadband.kernel.wording import counted

PASS_GAP_S = 20 * MINUTE


class Kind(NamedTuple):
    """Values are held in `unit`, and shown times `scale` under a key that ends in `suffix`."""

    unit: str
    suffix: str
    scale: float
    usual_sigma: float  # where none is given, the start for estimating it

    @property
    def shown_unit(self) -> str:
        return self.suffix.replace("_", "/").replace("hz", "Hz")


_ANGLE = Kind("rad", "deg", math.degrees(1), math.radians(0.02))
_LENGTH = Kind("km", "m", 1000.0, 0.02)
KINDS = {
    "frequency": Kind("Hz", "hz", 1.0, 20.0),
    "range_rate": Kind("km/s", "m_s", 1000.0, 0.001),
    "range": _LENGTH,
    "azimuth": _ANGLE,
    "elevation": _ANGLE,
    "right_ascension": _ANGLE,
    "declination": _ANGLE,
    "x": _LENGTH,
    "y": _LENGTH,
    "z": _LENGTH,
}
POSITION = ("x", "y", "z")
Link = Literal["down", "up", "two-way"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Track:
    """Values of one of KINDS, from one station, in order of time. A two-way range is half the round trip."""

    kind: str
    tt: Array
    values: Array
    station: str | None = None
    satellite: str | None = None
    sigma: float | None = None
    link: Link = "down"
    frame: str = "GCRF"  # of positions, right ascension and declination
    nominal_hz: float | None = None  # what would be received without Doppler shift
    count_s: float = 0.0  # a rate or frequency is the mean over this long, centred on its time
    modulus_km: float = 0.0  # a range is known only to a multiple of this
    timed_at_emission: bool = False
    file: str = ""
    lines: NDArray[np.intp] | None = None

    def __len__(self) -> int:
        return len(self.tt)

    @property
    def quantity(self) -> str:
        """Its kind, with the three coordinates as one."""
        return "position" if self.kind in POSITION else self.kind

    def take(self, rows: Any) -> "Track":
        lines = None if self.lines is None else self.lines[rows]
        return replace(self, tt=self.tt[rows], values=self.values[rows], lines=lines)

    def in_order(self) -> "Track":
        return self.take(np.argsort(self.tt, kind="stable"))

    def passes(self, gap_s: float = PASS_GAP_S) -> list["Track"]:
        """Cut wherever nothing was heard for `gap_s`."""
        cuts = np.flatnonzero(np.diff(self.tt) > gap_s) + 1
        return [self.take(rows) for rows in np.split(np.arange(len(self)), cuts)]


@dataclass
class Tracking:
    """`unused` counts the values that were read but cannot be used, by what they are and why."""

    tracks: list[Track] = field(default_factory=list)
    unused: Counter[str] = field(default_factory=Counter)

    def describe(self) -> list[str]:
        alike: dict[tuple[str, str | None, str | None], list[Track]] = {}
        for track in self.tracks:
            if track.kind not in POSITION[1:]:
                alike.setdefault((track.quantity, track.satellite, track.station), []).append(track)
        lines = []
        for (quantity, satellite, station), tracks in alike.items():
            tt = np.concatenate([track.tt for track in tracks])
            who = (f" of {satellite}" if satellite else "") + (f" from {station}" if station else "")
            span = f"{format_time(tt.min())} to {format_time(tt.max())} UTC"
            lines.append(f"{quantity.replace('_', ' ')}{who}: {counted(len(tt), 'value')}, {span}")
        return lines + [f"not used: {note}" for note in self.describe_unused()]

    def describe_unused(self) -> list[str]:
        return [f"{what}, {counted(count, 'value')}" for what, count in self.unused.items()]
