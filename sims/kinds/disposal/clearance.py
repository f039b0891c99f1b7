"""How far a retired satellite stays above GEO for a century, and the orbit that keeps it highest."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY, GEO_RADIUS, HOUR, SIDEREAL_DAY, YEAR
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.earth.bodies import DEFAULT_BODIES
from deadband.kernel.errors import withheld_warnings
from deadband.kernel.geo.disposal import radiation_m2_kg
from deadband.kernel.geo.graveyard import CENTURY_S, Century
from deadband.kernel.geo.mean_elements import day_means
from deadband.kernel.orbits.elements import Keplerian
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.results import GEO_HEIGHT_KM
from deadband.sims.products.plots import plot_series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PROTECTED_KM = 200.0  # the top of the protected region, above GEO
_FULL_FLIGHT_S = 120 * DAY  # four months of the Moon, and a turn of the drift round the Earth
_SPARE_KM = 2.0  # full flights of a century dip up to 1.7 km lower than those four months foretell


@dataclass(frozen=True)
class Clearance:
    tt: Array
    perigees_km: Array  # above GEO: the lowest osculating one to expect about each time

    @classmethod
    def of(cls, now: FlightState) -> "Clearance":
        """A short full flight gives the mean elements, and how far the osculating perigee dips under the mean one.

        The Sun, the Moon and sunlight act, whatever the scenario's forces.
        """
        design = now.require_vehicle().spacecraft
        ratio = radiation_m2_kg(design)
        forces = replace(now.forces, sun=True, moon=True, bodies=DEFAULT_BODIES, radiation_area_m2=ratio)
        forces = replace(forces, degree=min(max(forces.degree, 4), forces.gravity.max_degree), order=None)
        with withheld_warnings():  # of the Earth's rotation, which no perigee feels
            coast = propagate(forces, now.tt, now.state, now.tt + _FULL_FLIGHT_S, mass_kg=1.0)
            first = day_means(coast, now.tt).eccentricity
        tt = np.arange(coast.start, coast.stop, HOUR)
        orbit = Keplerian.from_state(coast.states(tt))
        axis, osculating = float(orbit.semi_major_axis_km.mean()), orbit.perigee_height_km - GEO_HEIGHT_KM
        century = Century.fly(now.tt + SIDEREAL_DAY / 2, now.state, axis, ratio)
        means = axis * (1 - century.eccentricities(first)) - GEO_RADIUS
        dip = (np.interp(tt, century.tt, means) - osculating).max() + _SPARE_KM
        inside = century.tt <= now.tt + CENTURY_S
        return cls(century.tt[inside], means[inside] - dip)

    @property
    def lowest_km(self) -> float:
        return float(self.perigees_km.min())

    @property
    def lowest_tt(self) -> float:
        return float(self.tt[self.perigees_km.argmin()])

    def draw(self, required_km: float, figure: "Figure") -> None:
        axes = figure.subplots()
        plot_series(axes, (self.tt - self.tt[0]) / YEAR, self.perigees_km, label="Perigee", linewidth=0.6)
        axes.axhline(required_km, color="0.4", linestyle=":", label="The IADC's first perigee")
        axes.axhline(PROTECTED_KM, color="C3", label="Top of the protected region")
        axes.set(xlabel="Years after the disposal", ylabel="Above GEO, km", xlim=(0, 100))
        figure.legend(loc="outside lower center", ncols=3)


def best_eccentricity(now: FlightState, tt: float, axis_km: float, most: float) -> complex:
    """For an orbit of that size, from the day after `tt`. With no area it is not known, and zero is taken."""
    if not (ratio := radiation_m2_kg(now.require_vehicle().spacecraft)):
        return 0j
    best = Century.fly(tt + SIDEREAL_DAY / 2, now.state, axis_km, ratio).best_eccentricity()
    return best if abs(best) <= most else best * (most / abs(best))
