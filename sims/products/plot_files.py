"""Draws plots to PNG, SVG and PDF files, without touching a host program's matplotlib settings."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.formats.base.output import whole_file
from deadband.sims.products.plot_labels import place_labels
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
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
_MOST_DOTS = 4000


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
        if line.get_linestyle() == "None" and np.size(line.get_xdata()) > _MOST_DOTS:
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
