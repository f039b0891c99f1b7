"""The plots of a station-keeping run."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.slot_offsets import STEP, offsets
from deadband.kernel.time import to_datetime64
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.stationkeeping.verdict import slot_name
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.collocation import separations
from deadband.sims.products.plots import plot_propellant, plot_series
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_EDGE: Any = {"color": "firebrick", "linestyle": "--", "linewidth": 1}
_MOST_VECTOR_POINTS = 1500


class StationPlots:
    def __init__(self, flights: list[Flight], box: Box, separation_km: float) -> None:
        self._flights, self._box, self._separation_km = flights, box, separation_km

    def all(self) -> list[Plot]:
        plots = [
            Plot(
                "box",
                f"Longitude and latitude in the box at {slot_name(self._box.centre)}",
                self._draw_box,
                (9, 5.5),
            ),
            Plot("vectors", "Eccentricity and inclination vectors, of date", self._draw_vectors, (9, 4.7)),
            Plot("fuel", "Delta-v and propellant", self._draw_fuel, (9, 5)),
        ]
        if len(self._flights) > 1:
            plots.append(
                Plot("separation", "Least distance between any two satellites", self._draw_separation, (9, 4))
            )
        return plots

    @cached_property
    def _opacity(self) -> float:
        return 1.0 if len(self._flights) == 1 else 0.55

    def _draw_box(self, figure: "Figure") -> None:
        panels = figure.subplots(2, 1, sharex=True)
        for flight in self._flights:
            tt = _times(flight, STEP, 500)
            rows, dates = (
                np.degrees(
                    offsets(
                        flight.trajectory, tt, self._box.centre, flight.forces.bodies, self._box.holds_mean
                    )
                ),
                _dates(tt),
            )
            for row, axes in enumerate(panels):
                plot_series(
                    axes, dates, rows[row], linewidth=0.6, alpha=self._opacity, label=flight.identity.name
                )
        for row in self._box.rows:
            for side in (1, -1):
                panels[row].axhline(side * math.degrees(self._box.half_widths[row]), **_EDGE)
        panels[0].set(
            ylabel=f"{'Mean longitude east' if self._box.holds_mean else 'East'} of the centre, deg"
        )
        panels[1].set(ylabel="Latitude, deg", xlabel="UTC")
        self._legend(figure, panels[0])

    def _draw_vectors(self, figure: "Figure") -> None:
        eccentricity, inclination = figure.subplots(1, 2)
        for flight in self._flights:
            days = (flight.trajectory.stop - flight.trajectory.start) / DAY
            centres = np.linspace(
                flight.trajectory.start,
                flight.trajectory.stop,
                int(np.clip(2 * days, 2, _MOST_VECTOR_POINTS)),
            )
            # Four points around a day average out what the Earth's flattening adds to the eccentricity.
            tt = np.clip(centres, centres[0] + 9 * STEP, centres[-1] - 9 * STEP)[:, None] + STEP * np.array(
                [-9, -3, 3, 9]
            )
            tt = np.clip(tt, centres[0], centres[-1])
            elements = Geostationary.from_state(tt, flight.trajectory.states(tt))
            inclined = (
                Geostationary.from_state(centres, flight.trajectory.states(centres)).inclination * 180 / np.pi
            )
            for axes, path in (
                (eccentricity, 1e4 * elements.eccentricity.mean(axis=1)),
                (inclination, inclined),
            ):
                (line,) = axes.plot(path.real, path.imag, linewidth=0.8, label=flight.identity.name)
                axes.plot(path.real[0], path.imag[0], "o", color=line.get_color())
        if self._box.holds_latitude:
            circle = math.degrees(self._box.half_widths[1]) * np.exp(1j * np.linspace(0, math.tau, 100))
            inclination.plot(circle.real, circle.imag, **_EDGE)
        eccentricity.set(
            xlabel="e cos(perigee longitude), 1e-4",
            ylabel="e sin(perigee longitude), 1e-4",
            title="Daily mean; the dot is the start",
        )
        inclination.set(xlabel="i cos(node), deg", ylabel="i sin(node), deg", title="Osculating")
        for axes in (eccentricity, inclination):
            axes.set_aspect("equal", adjustable="datalim")
            axes.locator_params(nbins=5)
        self._legend(figure, inclination)

    def _draw_fuel(self, figure: "Figure") -> None:
        spent, left = figure.subplots(2, 1, sharex=True)
        for flight in self._flights:
            path, alone = flight.trajectory, len(self._flights) == 1
            for purpose in dict.fromkeys(each.burn.purpose for each in flight.burns) if alone else [None]:
                burns = [each for each in flight.burns if purpose in (None, each.burn.purpose)]
                tt = np.array([path.start, *(each.burn.start for each in burns), path.stop])
                total = np.cumsum([0, *(each.delta_v_m_s for each in burns), 0])
                spent.step(to_datetime64(tt), total, where="post", label=purpose or flight.identity.name)
            plot_propellant(left, flight, "" if alone else flight.identity.name)
        spent.set(ylabel="Delta-v, m/s")
        left.set(ylabel="Propellant left, kg", xlabel="UTC")
        if spent.lines:
            spent.legend(loc="upper left")
        if len(left.lines) > len(self._flights):
            left.legend(loc="lower left")

    def _draw_separation(self, figure: "Figure") -> None:
        tt, distances = separations(self._flights, -math.inf)
        axes = figure.subplots()
        plot_series(axes, _dates(tt), np.min(list(distances.values()), axis=0), linewidth=0.6)
        axes.axhline(self._separation_km, **_EDGE)
        axes.set(xlabel="UTC", ylabel="Distance, km", ylim=(0, None))

    def _legend(self, figure: "Figure", axes: "Axes") -> None:
        if len(self._flights) > 1:
            figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=6)


def _times(flight: Flight, step: float, fewest: int) -> Array:
    start, stop = flight.trajectory.start, flight.trajectory.stop
    return np.linspace(start, stop, max(round((stop - start) / step), fewest))


def _dates(tt: Array) -> Any:
    """Leap seconds are too small to see on a plot."""
    return to_datetime64(tt[0]) + (tt - tt[0]).astype("timedelta64[s]")
