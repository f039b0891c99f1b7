"""The track and the solutions on a map, each ellipse close up, and the Doppler curves."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from deadband.kernel.arrays import Array, norm, unit
from deadband.kernel.beacon.ground import Chart, geodetic, grounded
from deadband.kernel.beacon.heard import Heard
from deadband.kernel.beacon.locate import Fix
from deadband.kernel.constants import EARTH_RADIUS, MINUTE
from deadband.kernel.earth.frames import geodetic_to_itrf
from deadband.kernel.wording import east_or_west, north_or_south
from deadband.sims.products.maps import COAST_COLOUR, coastlines
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = ("C3", "C0", "C2", "C4")


def fix_plots(fix: Fix, given: list[Heard]) -> list[Plot]:
    curves = Plot(
        "doppler", "Doppler shift on the beacon's own leg", partial(_draw_curves, fix, given), (9, 6)
    )
    if not fix.places:
        return [curves]
    return [
        Plot("map", "Ground track, solutions and 95% ellipses", partial(_draw_map, fix), (10, 6.5)),
        curves,
    ]


def _draw_map(fix: Fix, figure: "Figure") -> None:
    places = fix.places[:2]
    grid = figure.add_gridspec(len(places), 2, width_ratios=(2, 1))
    whole = figure.add_subplot(grid[:, 0])
    tracks = [grounded(heard.fixed_states[:, :3], 0.0) for heard in fix.passes]
    chart = Chart(grounded(np.mean([place.point for place in places], axis=0), 0.0), 0.0)
    for index, track in enumerate(tracks):
        x, y = chart.offsets_km(track).T
        whole.plot(
            x,
            y,
            ".",
            color="0.3",
            markersize=4 if len(x) < 50 else 1,
            label="_" * index + "below the satellite",
        )
        whole.annotate("", (x[-1], y[-1]), (x[-2], y[-2]), arrowprops={"arrowstyle": "-|>", "color": "0.3"})
    for number, (place, colour) in enumerate(zip(fix.places, _COLOURS, strict=False), 1):
        label, outline = f"solution {number}: {place.probability:.1%}", place.ellipse.outline_km()
        whole.plot(*chart.offsets_km(place.point), "*", color=colour, markersize=11, label=label)
        whole.plot(*chart.offsets_km(place.chart.points(outline)).T, color=colour)
        if number <= len(places):
            close = figure.add_subplot(grid[number - 1, 1])
            close.fill(*outline.T, color=colour, alpha=0.25)
            close.plot(0, 0, "*", color=colour)
            title = "{}: lat {:.4f}, lon {:.4f}".format(number, *place.latitude_longitude_deg)
            close.set(xlabel="East, km", ylabel="North, km", title=title)
            close.set_aspect("equal", adjustable="datalim")
            close.locator_params(nbins=5)
    shown = np.concatenate([*tracks, [place.point for place in fix.places]])
    _draw_graticule(whole, chart, min(1.15 * float(np.abs(chart.offsets_km(shown)).max()), EARTH_RADIUS))
    _draw_coast(whole, chart)
    whole.legend()


def _draw_coast(axes: "Axes", chart: Chart) -> None:
    """On the near side of the Earth."""
    rings = [np.radians(ring[ring[:, 1] > -90]) for ring in coastlines()]
    longitude, latitude = np.concatenate(rings).T
    points = geodetic_to_itrf(latitude, longitude, 0.0)
    offsets = np.where((points @ chart.origin > 0)[:, None], chart.offsets_km(points), np.nan)
    offsets = np.insert(offsets, np.cumsum(list(map(len, rings))), np.nan, axis=0)
    axes.plot(*offsets.T, color=COAST_COLOUR, linewidth=0.9, zorder=0)


def _draw_graticule(axes: "Axes", chart: Chart, reach_km: float) -> None:
    """As contours, which need no care at a pole."""
    span = np.linspace(-reach_km, reach_km, 121)
    offsets = np.stack(np.meshgrid(span, span), axis=-1)
    depth: Array = np.sqrt(np.maximum(EARTH_RADIUS**2 - norm(offsets) ** 2, 0.0))
    points = chart.origin + offsets @ chart.axes + (depth - EARTH_RADIUS)[..., None] * unit(chart.origin)
    latitude, longitude = (np.where(depth > 0, np.degrees(angle), np.nan) for angle in geodetic(points))
    middle = 10 * round(longitude[60, 60] / 10)
    east = (longitude - middle + 180) % 360 - 180
    meridians = np.where((np.abs(east) < 170) & (np.abs(latitude) < 86), east + middle, np.nan)
    for values, label in ((latitude, north_or_south), (meridians, east_or_west)):
        if np.isfinite(values).any():
            lines = axes.contour(
                span, span, values, levels=7, colors="0.75", linewidths=0.6, linestyles="solid"
            )
            axes.clabel(lines, fmt=label, fontsize=7, colors="0.4")
    axes.set(xlim=(-reach_km, reach_km), ylim=(-reach_km, reach_km), aspect="equal", xlabel="km", ylabel="km")
    axes.grid(False)


def _draw_curves(fix: Fix, given: list[Heard], figure: "Figure") -> None:
    curve, residual = figure.subplots(2, 1, sharex=True)
    for index, (heard, kept) in enumerate(zip(given, fix.passes, strict=True)):
        hide, used = "_" * index, np.isin(heard.tt, kept.tt)
        minutes, shift = (heard.tt - heard.tt[0]) / MINUTE, (heard.direct_hz - heard.nominal_hz) / 1000
        size = 6 if len(heard) < 50 else 1.5
        curve.plot(minutes[used], shift[used], ".", color="0.2", markersize=size, label=hide + "measured")
        if not used.all():
            curve.plot(minutes[~used], shift[~used], "x", color="C1", markersize=4, label=hide + "left out")
        for number, (place, colour) in list(enumerate(zip(fix.places[:2], _COLOURS, strict=False), 1))[::-1]:
            left, label = place.fits[index].residuals_hz, f"{hide}solution {number}"
            residual.plot(minutes[used], left, ".", color=colour, markersize=size, label=label)
            if number == 1:
                curve.plot(minutes[used], shift[used] - left / 1000, color=colour, linewidth=0.8, label=label)
    curve.set(ylabel="From the nominal frequency, kHz")
    residual.set(xlabel="Minutes from the first point of each pass", ylabel="Residual, Hz")
    for axes in (curve, residual) if fix.places else (curve,):
        axes.legend(loc="upper right")
