"""Draws plots to PNG files, without touching a host program's matplotlib settings."""

import itertools
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.budget import feed_label
from deadband.kernel.time import to_datetime64
from deadband.sims.flight.record import Flight
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLE: Any = {
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "date.converter": "concise",
    "font.size": 9,
    "grid.alpha": 0.3,
    "legend.fontsize": 8,
    "lines.linewidth": 1.1,
    "text.parse_math": False,  # a name with dollar signs stays text
}
_MOST_POINTS = 2000


def write_plot(path: Path, plot: Plot) -> None:
    figure = drawn_figure(plot)
    with _styled():
        figure.savefig(path, format="png", pil_kwargs={"compress_level": 3})


def drawn_figure(plot: Plot) -> "Figure":
    """A finished figure, of which pyplot knows nothing."""
    from matplotlib.figure import Figure

    with _styled():
        figure = Figure(figsize=plot.size_inches, dpi=110, layout="constrained")
        figure.suptitle(plot.title)
        plot.draw(figure)
        _label_log_axes(figure)
        _thin_dates(figure)
        _lend_fonts(figure)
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
            axis.set_minor_formatter("{x:g}" if high < 10 * low else "")


def _thin_dates(figure: "Figure") -> None:
    """The usual number of dates would overlap under a panel of half the width."""
    from matplotlib.dates import AutoDateLocator

    for axes in figure.axes:
        locator = axes.xaxis.get_major_locator()
        if isinstance(locator, AutoDateLocator) and axes.get_position().width < 0.5:
            locator.minticks, locator.maxticks = 2, dict.fromkeys(locator.maxticks, 5)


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


def plot_series(axes: "Axes", x: Any, y: Array, **style: Any) -> None:
    """A line; or, with more points than pixels, the band between its least and greatest values."""
    if len(y) <= 2 * _MOST_POINTS:
        axes.plot(x, y, **style)
        return
    edges = np.linspace(0, len(y), _MOST_POINTS // 2, endpoint=False).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(y, edges), np.maximum.reduceat(y, edges)])
    axes.plot(np.repeat(x[edges], 2), extremes.ravel(), **style)


def plot_propellant(
    axes: "Axes", flight: Flight, label: str = "", only: str | None = None, **style: Any
) -> None:
    """What is on board against time: a line for each feed, named where there are several, or for `only` one."""
    path, burns = flight.trajectory, [each.burn for each in flight.burns]
    held = flight.vehicle.feeds_kg if flight.vehicle else {}
    feeds = {feed: kg for feed, kg in held.items() if only in (None, feed)}
    when = to_datetime64(np.array([path.start, *(burn.stop for burn in burns), path.stop]))
    for (feed, left_kg), dashes in zip(feeds.items(), itertools.cycle(("-", "--", ":", "-."))):
        used = np.cumsum([0.0, *(burn.by_feed_kg.get(feed, 0.0) for burn in burns), 0.0])
        name = ", ".join(filter(None, [label, feed_label(feed) if len(feeds) > 1 else ""]))
        axes.step(
            when, left_kg + used[-1] - used, where="post", linestyle=dashes, label=name or None, **style
        )
