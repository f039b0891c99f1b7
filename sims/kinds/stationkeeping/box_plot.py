"""Longitude and latitude in the box: the whole run, its burns, and one cycle enlarged."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY
from deadband.kernel.geo.slot_offsets import SAMPLES_A_DAY, STEP, offsets
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.manner import KeptFlight
from deadband.sims.products.plots import LIMIT, fix_margins, plot_envelope, purpose_colours, quick_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PLAIN_DAYS = 21  # up to here, each day's swing can be told from the next


def draw_box(flights: Sequence[KeptFlight], box: Box, figure: "Figure") -> None:
    paths = [flight.trajectory for flight in flights]
    start, stop = min(path.start for path in paths), max(path.stop for path in paths)
    is_long, alone = stop - start > _MOST_PLAIN_DAYS * DAY, len(flights) == 1
    fix_margins(figure, 0.85, 0.3, 0.65 if is_long else 1.1, 0.6, wspace=0.07, hspace=0.12)
    grid = figure.add_gridspec(3, 1 + is_long, height_ratios=(3, 3, 1.5), width_ratios=(5, 2)[: 1 + is_long])
    east = figure.add_subplot(grid[0, 0])
    north, burns = (figure.add_subplot(grid[row, 0], sharex=east) for row in (1, 2))
    worst = (0.0, start)
    for index, flight in enumerate(flights):
        tt, rows = _offsets_deg(flight, box, start, stop)
        for axes, row in zip((east, north), rows, strict=False):
            if is_long and len(tt) > 2 * SAMPLES_A_DAY:
                plot_envelope(axes, tt, row, f"C{index}", "" if alone else flight.identity.name, axes is east)
            else:
                axes.plot(quick_dates(tt), row, f"C{index}", label=None if alone else flight.identity.name)
        judged = np.abs(rows[0]) * (tt >= box.judged_from)
        worst = max(worst, (judged.max(), tt[judged.argmax()]))
    _draw_sizes(burns, flights)
    east.set(ylabel=("Mean longitude,\neast" if box.holds_mean else "East") + " of the centre, deg")
    east.set_xlim(*quick_dates(np.array([start, max(stop, start + 1)])))
    north.set(ylabel="Latitude, deg")
    north.tick_params(labelbottom=False)
    _draw_edges((east, north), box)
    entries = {
        label: handle
        for axes in (east, burns)
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if not is_long:
        figure.legend(entries.values(), entries, loc="lower center", ncols=6, frameon=False)
        return
    span = _cycle_around(flights[0], worst[1], start, stop)
    close_east = figure.add_subplot(grid[0, 1], sharey=east, title="The cycle of the largest offset")
    close_north = figure.add_subplot(grid[1, 1], sharey=north, sharex=close_east)
    _draw_cycle((close_east, close_north), flights, box, span)
    for axes in (east, north):
        axes.axvspan(*quick_dates(span), facecolor="#00000012", edgecolor="0.2", linewidth=0.7, zorder=3)
    figure.legend(
        entries.values(),
        entries,
        loc="lower right",
        ncols=1 + len(entries) // 9,
        frameon=False,
        labelspacing=0.3,
    )


def _offsets_deg(flight: KeptFlight, box: Box, start: float, stop: float) -> tuple[Array, Array]:
    """Each sidereal hour, or oftener in a short span, as far as the flight lasts."""
    path = flight.trajectory
    start, stop = np.clip([start, stop], path.start, path.stop)
    is_long = stop - start > _MOST_PLAIN_DAYS * DAY
    tt = np.arange(start, stop, STEP) if is_long else np.linspace(start, stop, 500)
    return tt, np.degrees(offsets(path, tt, box.centre, flight.forces.bodies, box.holds_mean))


def _draw_edges(panels: Sequence["Axes"], box: Box) -> None:
    panels[0].tick_params(labelbottom=False)
    for row in box.rows:
        for side in (1, -1):
            panels[row].axhline(side * math.degrees(box.half_widths[row]), label="Edge of the box", **LIMIT)


def _draw_sizes(axes: "Axes", flights: Sequence[KeptFlight]) -> None:
    burns = [each for flight in flights for each in flight.burns]
    for purpose, colour in purpose_colours(flights).items():
        tt, sizes = np.array([(b.burn.start, b.delta_v_m_s) for b in burns if b.burn.purpose == purpose]).T
        size = 7 if len(tt) < 100 else 3.5
        axes.plot(quick_dates(tt), sizes, ".", color=colour, ms=size, mew=0, label=f"Burn, {purpose}")
    if largest := max((each.delta_v_m_s for each in burns), default=0.0):
        least = max(min(each.delta_v_m_s for each in burns), largest / 1e3)
        axes.set(yscale="log", ylim=(min(least / 2, largest / 20), 2 * largest))
        axes.minorticks_off()
    axes.set(xlabel="UTC", ylabel="Burn, m/s")


def _cycle_around(flight: KeptFlight, tt: float, start: float, stop: float) -> Array:
    """From a day before the burns that open it, to a day after the next ones are due."""
    times = np.array([each.burn.start for each in flight.burns if each.burn.purpose == "east-west"])
    openings = times[np.diff(times, prepend=-math.inf) > 2 * DAY]
    usual = np.median(np.diff(openings)) if len(openings) > 1 else 14 * DAY
    length = min(max(flight.manner.cycle or usual, 5 * DAY), 60 * DAY, (stop - start) / 2)
    opening = max(openings[(openings <= tt) & (openings > tt - length)], default=tt - length / 2)
    first = np.clip(opening - DAY, start, stop - length - 2 * DAY)
    return np.array([first, first + length + 2 * DAY])


def _draw_cycle(panels: Sequence["Axes"], flights: Sequence[KeptFlight], box: Box, span: Array) -> None:
    colours = purpose_colours(flights)
    for index, flight in enumerate(flights):
        tt, rows = _offsets_deg(flight, box, *span)
        burns = [each.burn for each in flight.burns if span[0] <= each.burn.start <= span[1]]
        middles = np.array([(burn.start + burn.stop) / 2 for burn in burns])
        for axes, row in zip(panels, rows, strict=False):
            axes.plot(quick_dates(tt), row, f"C{index}", linewidth=0.7)
            if burns:
                style: Any = {
                    "c": [colours[burn.purpose] for burn in burns],
                    "s": 22 if len(burns) < 20 else 8,
                }
                axes.scatter(
                    quick_dates(middles), np.interp(middles, tt, row), linewidths=0, zorder=3, **style
                )
    _draw_edges(panels, box)
    panels[0].set_xlim(*quick_dates(span))
    for axes in panels:
        axes.tick_params(labelleft=False)
