"""Draws plots to PNG, SVG and PDF files, without touching a host program's matplotlib settings."""

import itertools
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.formats.base.output import whole_file
from deadband.kernel.arrays import Array
from deadband.kernel.burns.budget import feed_label
from deadband.kernel.constants import SIDEREAL_DAY
from deadband.kernel.time import to_datetime64
from deadband.sims.flight.record import Flight
from deadband.sims.products.plot_labels import place_labels
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLE: Any = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "date.converter": "concise",
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "axes.titlesize": 9,
    "font.size": 9,
    "grid.alpha": 0.3,
    "legend.fontsize": 8,
    "lines.linewidth": 1.1,
    "pdf.fonttype": 42,  # TrueType, which can be searched and which publishers ask for
    "svg.hashsalt": "deadband",  # with no date either, the same run writes the same file
    "text.parse_math": False,  # a name with dollar signs stays text
}
_SAVING: dict[str, Any] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "svg": {"dpi": 200, "metadata": {"Date": None}},
    "pdf": {"dpi": 200, "metadata": {"CreationDate": None}},
}
_MOST_POINTS = 2000
_MOST_DAYS = 800  # beyond them, a daily mean that saws up and down is solid ink too
LIMIT: Any = {"color": "firebrick", "linestyle": "--", "linewidth": 1}


def write_plot(path: Path, plot: Plot) -> None:
    """As SVG or PDF where the name ends so, and else as PNG. The file is written whole or not at all."""
    figure, kind = drawn_figure(plot), path.suffix.lower()[1:]
    kind = kind if kind in _SAVING else "png"
    with _styled(), whole_file(path) as temporary:
        figure.savefig(temporary, format=kind, **_SAVING[kind])


def drawn_figure(plot: Plot) -> "Figure":
    """A finished figure, of which pyplot knows nothing."""
    from matplotlib.figure import Figure

    with _styled():
        figure = Figure(figsize=plot.size_inches, dpi=110, layout="constrained")
        figure.suptitle(plot.title)
        plot.draw(figure)
        _label_log_axes(figure)
        _round_dates(figure)
        _rasterise_clouds(figure)
        _lend_fonts(figure)
        # Laid out once and for all, which spares each saving a trial drawing.
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
        figure.set_layout_engine(None)
        place_labels(figure)
    return figure


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|AutoDateLocator was unable")
        yield


def _label_log_axes(figure: "Figure") -> None:
    """In plain numbers: the usual labels are mathtext, which is switched off."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if axis.get_scale() == "log":
            low, high = sorted(axis.get_view_interval())
            axis.set_major_formatter("{x:g}")
            digits = "23456789" if high < 10 * low else "25" if high < 100 * low else ""
            axis.set_minor_formatter(partial(_if_it_starts_with, digits))


def _if_it_starts_with(digits: str, value: float, _: int | None) -> str:
    return f"{value:g}" if f"{value:.0e}"[0] in digits else ""


def _rasterise_clouds(figure: "Figure") -> None:
    """Many thousands of dots would make an SVG or PDF of megabytes."""
    for line in (line for axes in figure.axes for line in axes.lines):
        if line.get_linestyle() == "None" and np.size(line.get_xdata()) > 2 * _MOST_POINTS:
            line.set_rasterized(True)


def _round_dates(figure: "Figure") -> None:
    from matplotlib.dates import AutoDateLocator

    from deadband.sims.products.plot_dates import use_round_dates

    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_locator(), AutoDateLocator):
            use_round_dates(axis)


def _lend_fonts(figure: "Figure") -> None:
    """Letters that the usual font lacks, as in a Korean name, come from any installed font that has them."""
    from matplotlib.text import Text

    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    families = _families_with(frozenset("".join(text.get_text() for text in texts)))
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])


@cache
def _families_with(letters: frozenset[str]) -> list[str]:
    from matplotlib import font_manager

    usual = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    missing = {ord(letter) for letter in letters if letter.isprintable() and not letter.isascii()}
    missing -= usual.get_charmap().keys()
    families = []
    # Not matplotlib's cached list, which misses a font that was installed after its first use.
    for path in sorted(font_manager.findSystemFonts(), key=_plainest_first) if missing else ():
        with suppress(OSError, RuntimeError):  # a damaged font, or one of bitmaps
            font = font_manager.get_font(path)
            if found := missing & font.get_charmap().keys():
                font_manager.fontManager.addfont(path)
                families.append(font.family_name)
                missing -= found
        if not missing:
            break
    return families


def _plainest_first(path: str) -> tuple[bool, bool, bool, int, str]:
    name = Path(path).stem.casefold()
    return "lastresort" in name, not re.search("sans|gothic|malgun", name), "bold" in name, len(name), path


def fix_margins(
    figure: "Figure", left: float, right: float, bottom: float, top: float, **gaps: float
) -> None:
    """In inches, for a plot whose labels are of known size. Working a layout out takes longer than drawing."""
    width, height = figure.get_size_inches()
    figure.set_layout_engine(None)
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height, **gaps)


def plot_series(axes: "Axes", x: Any, y: Array, **style: Any) -> None:
    """A line; or, with more points than pixels, the band between its least and greatest values."""
    if len(y) <= 2 * _MOST_POINTS:
        axes.plot(x, y, **style)
        return
    edges = np.linspace(0, len(y), _MOST_POINTS // 2, endpoint=False).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(y, edges), np.maximum.reduceat(y, edges)])
    axes.plot(np.repeat(x[edges], 2), extremes.ravel(), **style)


def plot_envelope(
    axes: "Axes", tt: Array, y: Array, colour: str, name: str = "", with_mean: bool = True
) -> None:
    """Of values at even steps: each sidereal day's range as a band, and its mean as a line.

    Over years, the band is that of several weeks, and a darker one holds their daily means.
    """
    per_day = round(SIDEREAL_DAY / (tt[1] - tt[0]))
    firsts = np.arange(
        0, len(y) - per_day + 1, per_day
    )  # the last range takes in any part of a day that is left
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
