"""What a small burn does to a geostationary orbit, to first order.

These are the Hill (Clohessy-Wiltshire) equations about the geostationary point, solved for an impulse.
Angles are radians and burns m/s; n is the Earth's rate and V the geostationary speed. The eccentricity and
inclination vectors e and i are complex numbers. At the satellite's right ascension s, its longitude swings by
2 Im(conj(e) exp(i s)), and its latitude is Im(conj(i) exp(i s)).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.constants import EARTH_RATE, GEO_RADIUS, GEO_SPEED

SPEED = 1000 * GEO_SPEED  # m/s
# An eastward m/s changes the drift by -3 / a, with a the geostationary radius in metres.
DELTA_V_PER_DRIFT = 1000 * GEO_RADIUS / 3  # m/s for each rad/s
EAST_WEST, NORTH_SOUTH = "east-west", "north-south"  # the two kinds of burn on station
LONGITUDE, LATITUDE, RADIUS = range(3)  # the rows of a motion; the radius is over the geostationary one


class SmallBurn(Protocol):
    @property
    def direction(self) -> Vector: ...  # in RTN

    @property
    def centre(self) -> float: ...

    @property
    def delta_v(self) -> float: ...

    @property
    def duration(self) -> float: ...


class ImpulseResponse(NamedTuple):
    """Burns as columns: the time of each, its RTN delta-v over V, and its `arc_efficiency`, k below."""

    tt: Array
    radial: Array
    along: Array
    normal: Array
    efficiency: Array

    @classmethod
    def of(cls, tt: Array, rtn_m_s: Array, durations: Array) -> "ImpulseResponse":
        radial, along, normal = np.reshape(rtn_m_s, (-1, 3)).T / SPEED
        return cls(tt, radial, along, normal, arc_efficiency(durations))

    @classmethod
    def to(cls, burns: Sequence[SmallBurn]) -> "ImpulseResponse":
        rows = [(b.centre, *(b.delta_v * part / SPEED for part in b.direction), b.duration) for b in burns]
        tt, radial, along, normal, durations = np.array(rows).reshape(-1, 5).T
        return cls(tt, radial, along, normal, arc_efficiency(durations))

    def motion(self, tt: Array, mean: bool = False) -> Array:
        """The change of longitude, latitude and radius: (3, time, burn). With u = n (tt - t_burn) > 0,

        longitude = ((4 k sin u - 3 u) dv_T - (2 - 2 k cos u) dv_R) / V
        latitude  = k sin u dv_N / V
        radius    = (k sin u dv_R + (2 - 2 k cos u) dv_T) / V

        The `mean` longitude has no terms in k.
        """
        turned = EARTH_RATE * (tt[:, None] - self.tt)
        sine, rest = self.efficiency * np.sin(turned), 2 - 2 * self.efficiency * np.cos(turned)
        longitude = (4 * sine - 3 * turned) * self.along - rest * self.radial
        if mean:
            longitude = -3 * turned * self.along - 2 * self.radial
        rows = np.array([longitude, sine * self.normal, sine * self.radial + rest * self.along])
        return np.asarray(rows * (turned > 0))

    def mean_longitude(self, tt: float) -> Array:
        """The eastward change at `tt` from each earlier burn: -(3 n (tt - t_burn) dv_T + 2 dv_R) / V."""
        return np.asarray((self.tt < tt) * (-3 * EARTH_RATE * (tt - self.tt) * self.along - 2 * self.radial))

    def eccentricity(self, phases: Array) -> Any:
        """The change of the eccentricity vector, for burns at right ascensions s: k (2 dv_T - i dv_R) exp(i s) / V."""
        return self.efficiency * (2 * self.along - 1j * self.radial) * np.exp(1j * phases)

    def inclination(self, phases: Array) -> Any:
        """The change of the inclination vector, which points to the ascending node: k dv_N exp(i s) / V."""
        return self.efficiency * self.normal * np.exp(1j * phases)


def arc_efficiency(duration: Any) -> Any:
    """What a burn of T seconds keeps of an impulse's effect on either vector: sin(n T / 2) / (n T / 2)."""
    half_arc = EARTH_RATE * duration / 2 + 1e-9
    return np.sin(half_arc) / half_arc
