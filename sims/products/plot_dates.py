"""Axes of time that can be read: round dates, evenly spaced, with the rest of the date on a second line.

Importing this imports matplotlib.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.dates import date2num, num2date
from matplotlib.ticker import Formatter, Locator

from deadband.kernel.time.date_spellings import SHORT_MONTHS

_STEPS = {  # numpy's unit: its length in days, and the round numbers of it
    "ms": (1 / 86_400_000, (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    "s": (1 / 86_400, (1, 2, 5, 10, 15, 30)),
    "m": (1 / 1440, (1, 2, 5, 10, 15, 30)),
    "h": (1 / 24, (1, 2, 3, 6, 12)),
    "D": (1.0, (1, 2, 4, 7, 14)),
    "M": (30.44, (1, 2, 3, 6)),
    "Y": (365.25, (1, 2, 5, 10, 20, 50, 100, 1000)),
}
_LABEL_INCHES = 0.62


def use_round_dates(axis: Axis) -> None:
    """Before the layout, which then only widens the panel."""
    box = axis.axes.bbox
    axis.set_major_locator(
        _RoundDates((box.width if axis is axis.axes.xaxis else box.height) / axis.figure.dpi)
    )
    axis.set_major_formatter(_TwoLines())


class _RoundDates(Locator):
    def __init__(self, inches: float) -> None:
        self._inches = inches

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        most = max(self._inches / _LABEL_INCHES, 3.0)
        steps = [(unit, count, days * count) for unit, (days, counts) in _STEPS.items() for count in counts]
        unit, count, _ = next((step for step in steps if (high - low) / step[2] <= most), steps[-1])
        ends = np.array([num2date(end).replace(tzinfo=None) for end in (low, high)], "M8[us]")
        first, last = ends.astype(f"M8[{unit}]").astype(np.int64)
        origin = {"Y": -1970, "D": 4}.get(unit, 0)  # the year 0, and a Monday
        ticks = date2num(np.arange(first - (first - origin) % count, last + 1, count).astype(f"M8[{unit}]"))
        return ticks[(ticks >= low) & (ticks <= high)]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if not np.isfinite([v0, v1]).all():
            return 0.0, 1.0
        return (v0 - 1 / 24, v1 + 1 / 24) if v0 == v1 else (min(v0, v1), max(v0, v1))


class _TwoLines(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{num2date(x):%Y-%m-%d %H:%M:%S}"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        times = [num2date(value + 1e-10) for value in values]  # 9 microseconds, against rounding down
        fields = [(t.month - 1, t.day - 1, t.hour + t.minute, t.second, t.microsecond // 1000) for t in times]
        finest = max((place for row in fields for place, value in enumerate(row, 1) if value), default=0)
        lines = [_lines(time, finest) for time in times]
        labels = []
        for index, (own, rest) in enumerate(lines):
            before = lines[index - 1][1] if index else ""
            is_same_year = finest > 2 and rest[-4:] == before[-4:]
            labels.append(own if rest == before else f"{own}\n{rest[:-5] if is_same_year else rest}")
        return labels


def _lines(time: datetime, finest: int) -> tuple[str, str]:
    year, month, clock = str(time.year), SHORT_MONTHS[time.month - 1], f"{time:%H:%M:%S.%f}"
    day = f"{time.day} {month}"
    return (
        (year, ""),
        (month, year),
        (day, year),
        (clock[:5], f"{day} {year}"),
        (clock[:8], f"{day} {year}"),
        (clock[6:12], f"{clock[:5]}\n{day} {year}"),
    )[finest]
