"""Draws plots to PNG files, without touching a host program's matplotlib settings."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.sims.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=plot.size_inches, dpi=110, layout="constrained")
        figure.suptitle(plot.title)
        plot.draw(figure)
        figure.savefig(path, format="png", pil_kwargs={"compress_level": 3})


def plot_series(axes: "Axes", x: Any, y: Array, **style: Any) -> None:
    """A line; or, with more points than pixels, the band between its least and greatest values."""
    if len(y) <= 2 * _MOST_POINTS:
        axes.plot(x, y, **style)
        return
    edges = np.linspace(0, len(y), _MOST_POINTS // 2, endpoint=False).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(y, edges), np.maximum.reduceat(y, edges)])
    axes.plot(np.repeat(x[edges], 2), extremes.ravel(), **style)
