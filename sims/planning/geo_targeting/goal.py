"""An orbit to reach, and by how much a path misses it."""

import math
from dataclasses import dataclass

import numpy as np

from deadband.formats.schema.slot import SlotTable
from deadband.kernel.arrays import Array, wrap_angle
from deadband.kernel.constants import DAY, SIDEREAL_DAY
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.mean_elements import day_means

ELEMENT_NAMES = ("longitude", "drift", "eccentricity", "eccentricity", "inclination", "inclination")
_WIDEST_TOLERANCE = math.radians(0.05)  # a wider box is no reason to aim less well


@dataclass(frozen=True, kw_only=True)
class Goal:
    """An orbit, judged by its means over the sidereal day after `tt`. What is None is free."""

    tt: float
    longitude: float | None = None
    travel: float | None = None  # about how far east that is; by default the cheapest way round
    slack: float = 0.0  # in longitude, where later burns will make up for a miss
    drift: float | None = None  # real, not Keplerian
    or_higher: bool = False  # a higher orbit, which drifts west faster, meets it too
    eccentricity: complex = 0j
    inclination: complex = 0j
    longitude_tolerance: float = _WIDEST_TOLERANCE
    latitude_tolerance: float | None = None  # with it, the inclination vector is brought to `inclination`

    @classmethod
    def on_station(cls, tt: float, slot: SlotTable, level: bool) -> "Goal":
        return cls(
            tt=tt,
            longitude=slot.longitude,
            drift=0.0,
            longitude_tolerance=slot.longitude_tolerance,
            latitude_tolerance=(slot.latitude_tolerance or _WIDEST_TOLERANCE) if level else None,
        )

    @property
    def bands(self) -> Array:
        """The miss in each of `ELEMENT_NAMES` that is not worth a burn.

        Over the first day they take a tenth of the box's half-width: the eccentricity swings the longitude by 2e.
        """
        width = min(self.longitude_tolerance, _WIDEST_TOLERANCE)
        inclination = (
            0.05 * min(self.latitude_tolerance, _WIDEST_TOLERANCE) if self.latitude_tolerance else math.inf
        )
        longitude = math.inf if self.longitude is None else max(0.04 * width, self.slack)
        drift = math.inf if self.drift is None else 0.01 * width / DAY
        return np.array([longitude, drift, 0.012 * width, 0.012 * width, inclination, inclination])

    @property
    def lowest(self) -> Array:
        """The miss that each element may have, in bands; the highest is 1."""
        return np.array([-1, -math.inf if self.or_higher else -1, -1, -1, -1, -1])

    def shortfall(self, miss: Array) -> Array:
        """What counts of a miss."""
        return np.where(np.isinf(self.lowest), np.maximum(miss, 0.0), miss)

    def miss(self, path: Trajectory) -> Array:
        """In bands. The path runs from the planner's present to a day past `tt`."""
        means = day_means(path, self.tt, since=path.start)
        travel = means.first_drift * (self.tt - path.start) / 2 if self.travel is None else self.travel
        wanted = means.origin + travel + wrap_angle((self.longitude or 0.0) - means.origin - travel)
        e, i = means.eccentricity - self.eccentricity, means.inclination - self.inclination
        drift = means.drift - (self.drift or 0.0)
        return np.asarray(
            np.array([means.longitude - wanted, drift, e.real, e.imag, i.real, i.imag]) / self.bands
        )

    def sensitivity(self, tt: Array, states: Array) -> Array:
        """Of the miss (time, axis, element), to 1 m/s along each RTN axis.

        By differences of the osculating elements, so it holds far from GEO too. A change of drift adds to the
        longitude until the middle of the day that is judged.
        """
        kicked = np.repeat(states[:, None], 4, axis=1)
        kicked[:, 1:, 3:] += 1e-3 * rtn_axes(states)
        elements = Geostationary.from_state(np.repeat(tt[:, None], 4, axis=1), kicked)
        longitude, drift, e, i = (
            each[:, 1:] - each[:, :1]
            for each in (elements.mean_longitude, elements.drift, elements.eccentricity, elements.inclination)
        )
        longitude = wrap_angle(longitude) + drift * (self.tt + SIDEREAL_DAY / 2 - tt[:, None])
        return np.asarray(np.stack([longitude, drift, e.real, e.imag, i.real, i.imag], axis=-1) / self.bands)
