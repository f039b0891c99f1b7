"""The calendar of events: date against hour, and each one's length."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from deadband.kernel.constants import DAY, HOUR, MINUTE
from deadband.kernel.time import to_datetime64
from deadband.sims.analysis.events.calendar import EARTH, MOON, NOUNS, OUTAGE, Calendar
from deadband.sims.products.plot_files import write_plot
from deadband.sims.products.plots import highest_drawn
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = {EARTH: "0.15", MOON: "C0", OUTAGE: "C1"}


def write_calendar_plot(path: Path, calendar: Calendar) -> None:
    write_plot(path, calendar_plot(calendar))


def calendar_plot(calendar: Calendar, name: str = "calendar") -> Plot:
    return Plot(name, f"{calendar.name}: calendar of events", partial(_draw, calendar), (9.0, 6.5))


def _draw(calendar: Calendar, figure: "Figure") -> None:
    hours, lengths = figure.subplots(2, 1, sharex=True, height_ratios=[3, 2])
    width = float(np.clip(300 * DAY / (calendar.stop - calendar.start), 1.0, 5.0))
    for kind, found in calendar.found.items():
        starts, stops = np.reshape([(each.start, each.stop) for each in found], (-1, 2)).T
        colour, when = _COLOURS[kind], to_datetime64(starts)
        hour = (when - when.astype("datetime64[D]")) / np.timedelta64(1, "h")
        for shift in (0, 24):  # the part after midnight is drawn from the bottom
            hours.vlines(when, hour - shift, hour - shift + (stops - starts) / HOUR, colour, linewidth=width)
        size = 7 if kind == MOON or len(found) < 40 else 3
        lengths.plot(
            when,
            (stops - starts) / MINUTE,
            ".",
            color=colour,
            markersize=size,
            label=NOUNS[kind] + ("" if found else ": none"),
        )
        if kind == EARTH:
            umbras = [np.ptp(each.umbra) / MINUTE if each.umbra else np.nan for each in found]
            lengths.plot(when, umbras, ".", color="0.65", markersize=size, label="Its umbra", zorder=1)
    hours.set(ylabel="Hour, UTC", ylim=(0, 24), yticks=range(0, 25, 3))
    lengths.set(xlabel="UTC", ylabel="Duration, min", ylim=(0, 1.1 * highest_drawn(lengths)))
    lengths.set_xlim(*to_datetime64(np.array([calendar.start, calendar.stop])))
    figure.legend(loc="outside lower center", ncols=4, markerscale=1.5)
