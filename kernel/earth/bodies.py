"""Geometric positions of the Sun and Moon from the Earth's centre, in GCRF and km."""

from collections.abc import Hashable
from typing import Protocol

import numpy as np

from deadband.kernel.arrays import Array, Floats, angle_between, norm
from deadband.kernel.constants import EARTH_RADIUS, SUN_RADIUS
from deadband.kernel.earth import almanac


class Bodies(Hashable, Protocol):
    @property
    def name(self) -> str: ...

    def sun(self, tt: Floats) -> Array: ...

    def moon(self, tt: Floats) -> Array: ...


class AlmanacBodies:
    """The Sun and Moon that serve when no JPL kernel is loaded."""

    name = "DE440 (fitted, 1950 to 2100; ERFA outside)"

    def sun(self, tt: Floats) -> Array:
        return almanac.at(tt, almanac.SUN)

    def moon(self, tt: Floats) -> Array:
        return almanac.at(tt, almanac.MOON)


DEFAULT_BODIES = AlmanacBodies()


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
