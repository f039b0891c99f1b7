"""Geometric positions of the Sun and Moon from the Earth's centre, in GCRF and km."""

from collections.abc import Hashable
from typing import Protocol

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import EARTH_RADIUS
from deadband.kernel.earth import almanac
from deadband.kernel.earth.discs import Discs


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

    The Earth is a sphere without air.
    """
    discs = Discs.seen(sun - positions, -positions, EARTH_RADIUS)
    return discs.penumbra_margin, discs.umbra_margin
