"""The plots of a station-keeping run."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from deadband.kernel.constants import DAY
from deadband.kernel.time import to_datetime64
from deadband.sims.kinds.stationkeeping.box_plot import draw_box
from deadband.sims.kinds.stationkeeping.vector_plot import draw_vectors
from deadband.sims.kinds.stationkeeping.verdict import slot_name
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.collocation import separations
from deadband.sims.planning.stationkeeping.manner import KeptFlight
from deadband.sims.products.plots import (
    LIMIT,
    fix_margins,
    highest_drawn,
    plot_envelope,
    plot_propellant,
    purpose_colours,
    quick_dates,
)
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class StationPlots:
    def __init__(self, flights: list[KeptFlight], box: Box, separation_km: float) -> None:
        self._flights, self._box, self._separation_km = flights, box, separation_km

    def all(self) -> list[Plot]:
        plots = [
            Plot(
                "box",
                f"Longitude and latitude in the box at {slot_name(self._box.centre)}",
                partial(draw_box, self._flights, self._box),
                (10, 6),
            ),
            Plot(
                "vectors",
                "Eccentricity and inclination vectors, of date",
                partial(draw_vectors, self._flights, self._box),
                (10, 5.2),
            ),
            Plot("fuel", "Delta-v and propellant", self._draw_fuel, (9, 5)),
        ]
        if len(self._flights) > 1:
            plots.append(
                Plot("separation", "Least distance between any two satellites", self._draw_separation, (9, 4))
            )
        return plots

    def _draw_fuel(self, figure: "Figure") -> None:
        fix_margins(figure, 0.85, 0.3, 0.65, 0.4, hspace=0.08)
        spent, left = figure.subplots(2, 1, sharex=True)
        colours = purpose_colours(self._flights)
        for flight in self._flights:
            path, alone = flight.trajectory, len(self._flights) == 1
            for purpose in dict.fromkeys(each.burn.purpose for each in flight.burns) if alone else [None]:
                burns = [each for each in flight.burns if purpose in (None, each.burn.purpose)]
                tt = np.array([path.start, *(each.burn.start for each in burns), path.stop])
                total = np.cumsum([0, *(each.delta_v_m_s for each in burns), 0])
                spent.step(
                    to_datetime64(tt),
                    total,
                    where="post",
                    label=purpose or flight.identity.name,
                    color=colours.get(purpose or ""),
                )
            plot_propellant(left, flight, "" if alone else flight.identity.name)
        spent.set(ylabel="Delta-v, m/s")
        left.set(ylabel="Propellant left, kg", xlabel="UTC")
        if spent.lines:
            spent.legend(loc="upper left")
        if len(left.lines) > len(self._flights):
            left.legend(loc="center left")

    def _draw_separation(self, figure: "Figure") -> None:
        tt, distances = separations([*self._flights], -math.inf)
        axes = figure.subplots()
        least = np.min(list(distances.values()), axis=0)
        if tt[-1] - tt[0] > 10 * DAY:
            plot_envelope(axes, tt, least, "C0")
        else:
            axes.plot(quick_dates(tt), least)
        axes.axhline(self._separation_km, label="Least allowed", **LIMIT)
        axes.set(xlabel="UTC", ylabel="Distance, km", ylim=(0, 1.08 * highest_drawn(axes)))
        axes.legend(loc="lower right", ncols=4)
