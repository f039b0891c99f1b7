"""What a small burn does to a geostationary orbit, to first order (Soop 1994, chapter 3).

Angles are radians and burns m/s. The eccentricity and inclination vectors are complex numbers. At the
satellite's right ascension `phase`, its longitude swings by 2 Im(conj(e) exp(i phase)), and its latitude
is Im(conj(inclination) exp(i phase)).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import EARTH_RATE, GEO_SPEED
from deadband.kernel.spacecraft.actuators import Actuator

SPEED = 1000 * GEO_SPEED
LONGITUDE, LATITUDE, RADIUS = range(3)  # the rows of a track; the radius is relative to the geostationary one
EAST_WEST, NORTH_SOUTH = "east-west", "north-south"


class Firing(NamedTuple):
    """A burn as planned."""

    actuator: Actuator
    centre: float
    delta_v: float
    duration: float

    @property
    def start(self) -> float:
        return self.centre - self.duration / 2

    @property
    def stop(self) -> float:
        return self.centre + self.duration / 2


class Pushes(NamedTuple):
    """Burns as columns: the time of each, its RTN delta-v over the orbital speed, and what its length leaves of
    the effect on eccentricity and inclination."""

    tt: Array
    radial: Array
    along: Array
    normal: Array
    efficiency: Array

    @classmethod
    def of(cls, tt: Array, rtn_m_s: Array, durations: Array) -> "Pushes":
        radial, along, normal = np.reshape(rtn_m_s, (-1, 3)).T / SPEED
        return cls(tt, radial, along, normal, arc_efficiency(durations))

    @classmethod
    def of_firings(cls, firings: Sequence[Firing]) -> "Pushes":
        rows = np.array([(*each.actuator.direction, *each[1:]) for each in firings]).reshape(-1, 6)
        return cls.of(rows[:, 3], rows[:, :3] * rows[:, 4:5], rows[:, 5])

    def motion(self, tt: Array) -> Array:
        """The change of longitude, latitude and radius: (3, time, burn)."""
        turned = EARTH_RATE * (tt[:, None] - self.tt)
        sine, rest = self.efficiency * np.sin(turned), 2 - 2 * self.efficiency * np.cos(turned)
        longitude = (4 * sine - 3 * turned) * self.along - rest * self.radial
        rows = np.array([longitude, sine * self.normal, sine * self.radial + rest * self.along])
        return np.asarray(rows * (turned > 0))

    def mean_longitude(self, tt: float) -> Array:
        return np.asarray((self.tt < tt) * (-3 * EARTH_RATE * (tt - self.tt) * self.along - 2 * self.radial))

    def eccentricity(self, phases: Array) -> Any:
        return self.efficiency * (2 * self.along - 1j * self.radial) * np.exp(1j * phases)

    def inclination(self, phases: Array) -> Any:
        return self.efficiency * self.normal * np.exp(1j * phases)


def arc_efficiency(duration: Any) -> Any:
    half_arc = EARTH_RATE * duration / 2 + 1e-9
    return np.sin(half_arc) / half_arc


def purpose_of(actuator: Actuator) -> str:
    _, along, normal = actuator.direction
    return NORTH_SOUTH if abs(normal) > abs(along) else EAST_WEST
