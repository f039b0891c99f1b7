"""What the plots of several kinds share: margins, long series, dates, colours and propellant."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.budget import feed_label
from deadband.kernel.constants import SIDEREAL_DAY
from deadband.kernel.time import to_datetime64
from deadband.sims.flight.record import Flight

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 2000
_MOST_DAYS = 800  # beyond them, a daily mean that saws up and down is solid ink too
LIMIT: Any = {"color": "firebrick", "linestyle": "--", "linewidth": 1}


def fix_margins(
    figure: "Figure", left: float, right: float, bottom: float, top: float, **gaps: float
) -> None:
    """In inches, for a plot whose labels are of known size. Working a layout out takes longer than drawing."""
    width, height = figure.get_size_inches()
    figure.set_layout_engine(None)
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height, **gaps)


def highest_drawn(axes: "Axes") -> float:
    """Or 1, on axes with nothing above zero; matplotlib's own `ymax` of empty axes is infinite."""
    return float(axes.dataLim.y1) if axes.dataLim.y1 > 0 else 1.0


def plot_series(axes: "Axes", x: Any, y: Array, **style: Any) -> None:
    """A line; or, with more points than pixels, its local mean in a pale band that holds all its values."""
    if len(y) <= 2 * _MOST_POINTS:
        axes.plot(x, y, **style)
        return
    edges = np.linspace(0, len(y), _MOST_POINTS // 4, endpoint=False).astype(int)
    counts = np.diff(edges, append=len(y))
    middles = np.r_[0, (edges + counts // 2)[1:-1], len(y) - 1]
    (line,) = axes.plot(x[middles], np.add.reduceat(y, edges) / counts, **style)
    low, high = np.minimum.reduceat(y, edges), np.maximum.reduceat(y, edges)
    axes.fill_between(x[middles], low, high, color=line.get_color(), alpha=0.3, linewidth=0.5)


def plot_envelope(
    axes: "Axes", tt: Array, y: Array, colour: str, name: str = "", with_mean: bool = True
) -> None:
    """Of values at even steps: each sidereal day's range as a band, and its mean as a line.

    Over years, the band is that of several weeks, and a darker one holds their daily means.
    """
    per_day = round(SIDEREAL_DAY / (tt[1] - tt[0]))
    # The last range takes in any part of a day that is left.
    firsts = np.arange(0, len(y) - per_day + 1, per_day)
    means = y[: firsts[-1] + per_day].reshape(-1, per_day).mean(axis=1)
    days = 1 if len(firsts) <= _MOST_DAYS else 28 * math.ceil(len(firsts) / (28 * 400))
    edges = quick_dates(np.append(tt[firsts[::days]], tt[-1]))

    def band(values: Array, starts: Any, alpha: float, label: str) -> None:
        low, high = (extreme.reduceat(values, starts) for extreme in (np.minimum, np.maximum))
        low, high = np.append(low, low[-1]), np.append(high, high[-1])
        axes.fill_between(edges, low, high, step="post", color=colour, alpha=alpha, linewidth=0, label=label)

    band(y, firsts[::days], 0.25, "" if name else "Daily range" if days == 1 else f"Range in {days} days")
    if with_mean and days == 1:
        axes.plot(
            quick_dates(tt[firsts + per_day // 2]), means, color=colour, lw=0.9, label=name or "Daily mean"
        )
    elif with_mean:
        starts = np.arange(0, len(means), days)
        band(means, starts, 0.45, "" if name else "Range of the daily mean")
        whole = means[: len(means) // days * days].reshape(-1, days).mean(axis=1)
        middles = quick_dates(tt[firsts[starts[: len(whole)] + days // 2]])
        axes.plot(middles, whole, color=colour, lw=0.9, label=name or f"Mean of {days} days")


def quick_dates(tt: Array) -> Any:
    """Quicker than `to_datetime64`: leap seconds are too small to see on a plot of days."""
    return to_datetime64(tt[0]) + (tt - tt[0]).astype("timedelta64[s]")


def purpose_colours(flights: Sequence[Flight]) -> dict[str, str]:
    """A colour for each purpose of their burns. Those of station-keeping are the same in every plot."""
    fixed = {"east-west": "#e07b00", "north-south": "#7b3fa0"}
    others = itertools.cycle(("#2a9d5c", "#d62728", "#17a2b8", "#8c564b", "#e377c2", "#7f7f7f", "#a3a416"))
    purposes = dict.fromkeys(each.burn.purpose for flight in flights for each in flight.burns)
    return {purpose: fixed.get(purpose) or next(others) for purpose in purposes}


def plot_propellant(
    axes: "Axes", flight: Flight, label: str = "", only: str | None = None, **style: Any
) -> None:
    """What is on board against time: a line for each feed, named where there are several, or for `only` one."""
    path, burns = flight.trajectory, [each.burn for each in flight.burns]
    held = flight.vehicle.feeds_kg if flight.vehicle else {}
    feeds = {feed: kg for feed, kg in held.items() if only in (None, feed)}
    edges = np.array([(burn.start, max(burn.stop, burn.start + 1e-3)) for burn in burns]).reshape(-1, 2)
    tt = np.unique([path.start, *edges.ravel(), path.stop])
    for (feed, left_kg), dashes in zip(feeds.items(), itertools.cycle(("-", "--", ":", "-."))):
        # Each burn draws evenly from its start to its stop: an electric one may last for months.
        steps = np.zeros(len(tt))
        for burn, (first, last) in zip(burns, tt.searchsorted(edges), strict=True):
            shares = np.diff(tt[first : last + 1]) / (tt[last] - tt[first])
            steps[first + 1 : last + 1] += burn.by_feed_kg.get(feed, 0.0) * shares
        used = np.cumsum(steps)
        name = ", ".join(filter(None, [label, feed_label(feed) if len(feeds) > 1 else ""]))
        axes.plot(to_datetime64(tt), left_kg + used[-1] - used, linestyle=dashes, label=name or None, **style)
