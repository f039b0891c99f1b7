"""A history on one sheet: longitude, drift and manoeuvres over time, and the two vectors."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from deadband.kernel.arrays import wrap_angle
from deadband.kernel.constants import DAY
from deadband.kernel.geo.linear import EAST_WEST, NORTH_SOUTH
from deadband.kernel.time import parse_times, to_datetime64
from deadband.sims.analysis.neighbours.history import Reading
from deadband.sims.products.plot_files import write_plot
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_history_plot(path: Path, reading: Reading) -> None:
    title = f"{reading.history.name}, from {reading.history.set_count:,} element sets"
    write_plot(path, Plot("history", title, partial(_draw, reading), (12.0, 7.5)))


def _draw(reading: Reading, figure: "Figure") -> None:
    history, means, maneuvers = reading
    from matplotlib.dates import AutoDateLocator, date2num

    size = 5 if reading.history.set_count < 300 else 2
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[2.2, 1])[0]
    longitude, drift, burns = left.subplots(3, 1, sharex=True)
    times = to_datetime64(means.tt)
    # Longitudes are drawn about their own middle, so that a slot at 180 deg is not cut in two.
    middle = wrap_angle(np.median(means.longitude)) if np.ptp(means.longitude) < np.pi else 0.0
    longitude.plot(times, np.degrees(middle + wrap_angle(means.longitude - middle)), ".", markersize=size)
    for slot in history.slots:
        centre = np.degrees(middle + wrap_angle(np.radians(slot["longitude_deg"]) - middle))
        span, half = (
            to_datetime64(parse_times([slot["start_utc"], slot["stop_utc"]])),
            slot["longitude_half_width_deg"],
        )
        longitude.fill_between(span, centre - half, centre + half, color="C2", alpha=0.2, linewidth=0)
    longitude.set_ylabel("Longitude and box, deg E")
    drift.plot(times, np.degrees(means.drift) * DAY, ".", markersize=size)
    drift.set_ylabel("Drift, deg/d")
    for kind, style in ((EAST_WEST, "C1o"), (NORTH_SOUTH, "C3^")):
        if own := [each for each in maneuvers if each.kind == kind]:
            when = to_datetime64(np.array([each.tt for each in own]))
            burns.semilogy(when, [each.delta_v_m_s for each in own], style, markersize=4, label=kind)
    if maneuvers:
        burns.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    else:
        burns.text(0.5, 0.5, "No manoeuvre shows", ha="center", transform=burns.transAxes)
    burns.set(xlabel="UTC", ylabel="Delta-v, m/s")
    panels = right.subplots(2, 1)
    for axes, vector, title in (
        (panels[0], means.eccentricity * 1e4, "Eccentricity vector x 10,000"),
        (panels[1], means.inclination * 180 / np.pi, "Inclination vector, deg"),
    ):
        dots = axes.scatter(vector.real, vector.imag, c=date2num(times), s=size**2, linewidths=0)
        axes.set(title=title, xlabel="Toward the equinox", ylabel="90 deg east of it")
        axes.set_aspect("equal", adjustable="datalim")
    right.colorbar(dots, ax=panels, aspect=40).locator = AutoDateLocator()
