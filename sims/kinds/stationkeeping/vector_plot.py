"""The eccentricity and inclination vectors, with their circles, the Sun's direction and the burns."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY, SIDEREAL_DAY, YEAR
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.slot_offsets import STEP
from deadband.kernel.time.date_spellings import SHORT_MONTHS
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.manner import KeptFlight
from deadband.sims.products.plots import LIMIT, fix_margins, quick_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS, _MOST_BURNS = 1500, 60
_MONTH = 27.32 * DAY  # the period of the Moon's loops in the eccentricity
_CIRCLE = np.exp(1j * np.linspace(0, math.tau, 100))
_SUN = "#b8860b"


def draw_vectors(flights: Sequence[KeptFlight], box: Box, figure: "Figure") -> None:
    from matplotlib import cm, colors, dates

    fix_margins(figure, 0.75, 1.3, 1.0, 0.6, wspace=0.25)
    panels = eccentricity, inclination = figure.subplots(1, 2)
    paths, alone = [flight.trajectory for flight in flights], len(flights) == 1
    start, stop = min(path.start for path in paths), max(path.stop for path in paths)
    scale = colors.Normalize(*dates.date2num(quick_dates(np.array([start, max(stop, start + 1)]))))

    def shades(colour: str) -> Any:
        """In a fleet the hue tells the satellite, and it deepens with time."""
        pale = 0.75 + 0.25 * np.array(colors.to_rgb(colour))
        return "viridis" if alone else colors.LinearSegmentedColormap.from_list("", [tuple(pale), colour])

    reach, is_smoothed = 0.0, stop - start > 4 * _MONTH
    for index, flight in enumerate(flights):
        path, aims, colour = flight.trajectory, flight.manner.aims, "0.15" if alone else f"C{index}"
        tt = _times(path.start, path.stop)
        vectors = _vectors(flight, tt)
        for row, axes in enumerate(panels):
            burns, colouring = _burn_times(flight, row), {"cmap": shades(colour), "norm": scale}
            if row == 0 and is_smoothed:
                _draw_monthly(axes, tt, vectors[row], **colouring)
            else:
                _draw_path(axes, tt, vectors[row], burns, **colouring)
            first = vectors[row][0]
            name = "Start" if alone else f"{flight.identity.name}, at its start"
            axes.plot(first.real, first.imag, "s", color=colour, ms=5, label=name, zorder=4)
            _draw_burns(axes, flight, row, burns)
        circle = 1e4 * (aims.place.offset + aims.circle_radius * _CIRCLE)
        if aims.circle_radius and not box.holds_mean:  # else the eccentricity is left free, or held at zero
            eccentricity.plot(circle.real, circle.imag, "-.", color=colour, lw=0.9, label="Control circle")
        reach = max(reach, np.abs(circle).max(), np.abs(vectors[0]).max())
    if not box.holds_mean:
        _draw_sun(eccentricity, flights[0], 1.08 * reach or 1.0)
    if box.holds_latitude:
        circle = math.degrees(box.half_widths[1]) * _CIRCLE
        inclination.plot(circle.real, circle.imag, label="Latitude limit", **LIMIT)
    eccentricity.set(
        xlabel="e cos(perigee longitude), 1e-4",
        ylabel="e sin(perigee longitude), 1e-4",
        title=f"Eccentricity, {'monthly mean; daily mean in grey' if is_smoothed else 'daily mean'}",
    )
    inclination.set(xlabel="i cos(node), deg", ylabel="i sin(node), deg", title="Inclination, osculating")
    entries: dict[str, Any] = {}
    for axes in panels:
        axes.set_aspect("equal", adjustable="datalim")
        axes.locator_params(nbins=5)
        entries = {
            label: each for each, label in zip(*axes.get_legend_handles_labels(), strict=True)
        } | entries
    figure.legend(entries.values(), entries, loc="lower center", ncols=min(len(entries), 5), frameon=False)
    bar = figure.colorbar(
        cm.ScalarMappable(scale, shades("0.15")), cax=figure.add_axes((0.885, 0.2, 0.013, 0.68))
    )
    bar.locator = dates.AutoDateLocator()


def _times(start: float, stop: float) -> Array:
    """Whole sidereal days apart, so that what is left of the daily terms does not show as a zigzag."""
    days = (stop - start) / SIDEREAL_DAY
    if days < 20:
        return np.linspace(start, stop, 60)
    return np.append(np.arange(start, stop, SIDEREAL_DAY * math.ceil(days / _MOST_POINTS)), stop)


def _vectors(flight: KeptFlight, tt: Array) -> tuple[Any, Any]:
    """In the units of the plot. Four points around a day average out what J2 adds to the eccentricity."""
    path = flight.trajectory
    around = np.clip(tt, path.start + 9 * STEP, path.stop - 9 * STEP)[:, None] + STEP * np.array(
        [-9, -3, 3, 9]
    )
    times = np.clip(np.column_stack([tt, around]), path.start, path.stop)
    elements = Geostationary.from_state(times, path.states(times))
    return 1e4 * elements.eccentricity[:, 1:].mean(axis=1), elements.inclination[:, 0] * 180 / math.pi


def _burn_times(flight: KeptFlight, row: int) -> Array:
    """Of the planned burns that work on the eccentricity (row 0) or on the inclination (row 1)."""
    return np.array(
        [
            each.burn.start
            for each in flight.burns
            if not each.burn.scheduled
            and (math.hypot(*each.rtn_m_s[:2]), abs(each.rtn_m_s[2]))[row] > 0.3 * each.delta_v_m_s
        ]
    )


def _draw_path(axes: "Axes", tt: Array, vectors: Any, burns: Array, **colouring: Any) -> None:
    """A line, faint across a burn; or dots, where the burns are too many for a line to be followed."""
    from matplotlib.collections import LineCollection
    from matplotlib.dates import date2num

    points, when = np.column_stack([vectors.real, vectors.imag]), date2num(quick_dates(tt))
    if tt[1] - tt[0] > DAY and len(burns) > _MOST_BURNS:
        axes.scatter(vectors.real, vectors.imag, c=when, s=6, linewidths=0, **colouring)
        return
    pieces: Any = np.stack([points[:-1], points[1:]], axis=1)
    jumps = np.diff(np.searchsorted(burns, tt)) > 0
    widths = np.where(jumps & (jumps.mean() < 0.3), 0.3, 1.7)
    axes.add_collection(LineCollection(pieces, array=when[1:], lw=widths, capstyle="round", **colouring))


def _draw_monthly(axes: "Axes", tt: Array, vectors: Any, **colouring: Any) -> None:
    step = tt[1] - tt[0]
    axes.plot(vectors.real, vectors.imag, "-" if step < DAY else ".", color="0.75", lw=0.6, ms=1.5, zorder=1)
    count = max(round(_MONTH / step), 1)
    tt, means = (np.convolve(values, np.full(count, 1 / count), "valid") for values in (tt, vectors))
    _draw_path(axes, tt, means, np.zeros(0), zorder=3, **colouring)


def _draw_burns(axes: "Axes", flight: KeptFlight, row: int, burns: Array) -> None:
    """Where the vector was just before each of the latest."""
    if len(burns):
        before = _vectors(flight, burns[-_MOST_BURNS:] - (9 * STEP, 0.0)[row])[row]
        label = (
            "Before a burn" if len(burns) <= _MOST_BURNS else f"Before one of the last {_MOST_BURNS} burns"
        )
        axes.plot(before.real, before.imag, "o", ms=3.2, mfc="none", mec="#d62728", mew=0.7, label=label)


def _draw_sun(axes: "Axes", flight: KeptFlight, radius: float) -> None:
    """Spokes toward the Sun: on the first of each month, or at both ends of a short run."""
    path = flight.trajectory
    tt = np.arange(path.start, min(path.stop + 1, path.start + YEAR - DAY), DAY)
    days = quick_dates(tt).astype("datetime64[D]").tolist()
    chosen = [index for index, day in enumerate(days) if day.day == 1]
    if len(chosen) < 3:
        chosen = [0, -1] if len(days) > 20 else [len(days) // 2]
    x, y, _ = flight.forces.bodies.sun(tt[chosen]).T
    tips = radius * np.exp(1j * np.arctan2(y, x))
    spokes = np.outer(tips, [0, 1]).ravel()
    axes.plot(spokes.real, spokes.imag, color=_SUN, lw=0.4, alpha=0.5, zorder=1)
    axes.plot(tips.real, tips.imag, "*", color=_SUN, ms=7, mew=0, label="Toward the Sun")
    for index, tip in zip(chosen, 1.17 * tips, strict=True):
        text = f"{days[index].day} {SHORT_MONTHS[days[index].month - 1]}"
        axes.text(tip.real, tip.imag, text, color=_SUN, fontsize=7, ha="center", va="center")
    axes.update_datalim(np.column_stack([1.25 * tips.real, 1.2 * tips.imag]))
