"""Elements for a near-geostationary orbit, against the true equator and equinox of date."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, Floats, wrap_angle
from deadband.kernel.constants import EARTH_J2, EARTH_RADIUS, EARTH_RATE, GEO_RADIUS, GM_EARTH
from deadband.kernel.earth.frames import from_gcrf, to_gcrf
from deadband.kernel.earth.orientation import sidereal_time
from deadband.kernel.orbits.elements import Equinoctial, mean_motion

# rad/s: what J2 adds to the rate of the mean longitude, from `j2_rates` at zero e and i.
FLATTENING_DRIFT = 3 * EARTH_J2 * (EARTH_RADIUS / GEO_RADIUS) ** 2 * EARTH_RATE


@dataclass(frozen=True, kw_only=True)
class Geostationary:
    """Osculating elements; the vectors are complex numbers, x + iy.

    `mean_longitude` is east of Greenwich and free of the daily swing. `drift` (rad/s) is the Keplerian mean
    motion less the Earth's rate: the satellite really moves FLATTENING_DRIFT (0.027 deg/d) faster.
    `eccentricity` points to perigee and `inclination` (radians) to the ascending node.
    """

    mean_longitude: Any
    drift: Any
    eccentricity: Any
    inclination: Any

    @classmethod
    def at_rest(cls, longitude: float) -> "Geostationary":
        return cls(mean_longitude=longitude, drift=-FLATTENING_DRIFT, eccentricity=0j, inclination=0j)

    @classmethod
    def from_state(cls, tt: Floats, states: Array) -> "Geostationary":
        elements = Equinoctial.from_state(from_gcrf(tt, states, "TOD"))
        half_tangent = elements.hx + 1j * elements.hy
        return cls(
            mean_longitude=wrap_angle(elements.mean_longitude - sidereal_time(tt)),
            drift=mean_motion(elements.semi_major_axis_km) - EARTH_RATE,
            eccentricity=elements.ex + 1j * elements.ey,
            inclination=2 * np.arctan(np.abs(half_tangent)) * np.exp(1j * np.angle(half_tangent)),
        )

    def to_state(self, tt: Floats) -> Array:
        half_tangent = np.tan(np.abs(self.inclination) / 2) * np.exp(1j * np.angle(self.inclination))
        elements = Equinoctial(
            semi_major_axis_km=np.cbrt(GM_EARTH / (EARTH_RATE + self.drift) ** 2),
            ex=np.real(self.eccentricity),
            ey=np.imag(self.eccentricity),
            hx=half_tangent.real,
            hy=half_tangent.imag,
            mean_longitude=self.mean_longitude + sidereal_time(tt),
        )
        return to_gcrf(tt, elements.to_state(), "TOD")


def drift_at_radius(radius_km: float) -> float:
    """The real one, in rad/s: the mean motion less the Earth's rate, with what the flattening adds."""
    return float(mean_motion(radius_km)) - EARTH_RATE + FLATTENING_DRIFT


def radius_at_drift(drift: float) -> float:
    return math.cbrt(GM_EARTH / (drift + EARTH_RATE - FLATTENING_DRIFT) ** 2)


def against_plane(states: Array, inclination: complex) -> Array:
    """States of date, in axes turned about the node so that the plane of this inclination vector is their equator."""
    if not inclination:
        return states
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_rotvec([inclination.real, inclination.imag, 0.0]).as_matrix()
    return np.asarray((states.reshape(-1, 3) @ turn).reshape(states.shape))
