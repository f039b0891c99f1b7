"""Geometric positions of the Sun and Moon from the Earth's centre, in GCRF and km."""

from collections.abc import Hashable
from typing import Protocol

import erfa
import numpy as np

from deadband.kernel.arrays import Array, Floats, angle_between, norm
from deadband.kernel.constants import AU, DAY, EARTH_RADIUS, J2000_JD, SUN_RADIUS
from deadband.kernel.earth.smooth import Sampled


class Bodies(Hashable, Protocol):
    @property
    def name(self) -> str: ...

    def sun(self, tt: Floats) -> Array: ...

    def moon(self, tt: Floats) -> Array: ...


class ErfaBodies:
    """ERFA's analytic Sun and Moon, which need no file."""

    name = "ERFA (epv00, moon98)"

    def __init__(self) -> None:
        # Four-day nodes add 3 km to the Sun's position, less than the series' own error.
        self._sun = Sampled(lambda tt: -AU * erfa.ufunc.epv00(J2000_JD, tt / DAY)[0]["p"], 4 * DAY)

    def sun(self, tt: Floats) -> Array:
        return self._sun(tt)

    def moon(self, tt: Floats) -> Array:
        return np.asarray(AU * erfa.ufunc.moon98(J2000_JD, np.divide(tt, DAY))["p"])


DEFAULT_BODIES = ErfaBodies()


def shadow_margins(positions: Array, sun: Array) -> tuple[Array, Array]:
    """Angles by which a satellite is outside the Earth's penumbra and umbra; negative inside.

    Seen from it, the discs have radii asin(R / distance). The penumbra begins where their centres are the sum
    of those apart, and the umbra at the difference. The Earth is a sphere without air.
    """
    to_sun = sun - positions
    separation = angle_between(to_sun, -positions)
    earth_size = np.arcsin(np.minimum(EARTH_RADIUS / norm(positions), 1.0))
    sun_size = np.arcsin(SUN_RADIUS / norm(to_sun))
    return separation - earth_size - sun_size, separation - earth_size + sun_size
