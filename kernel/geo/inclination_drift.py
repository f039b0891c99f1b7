"""The plane of a geosynchronous orbit over the years, at any inclination.

Averaged over the satellite's day and the body's own orbit, the Earth's flattening, the Sun and the Moon each turn
the orbit normal h about their own pole k: dh/dt = -w (h . k) k x h. With n the Earth's rate, w is
3 n J2 (R / a)^2 / 2 for the flattening, and 3 GM / (4 n b^3) for a body whose orbit has the semi-minor axis b. The
Moon is near enough for its fourth-degree term to add the share 15/32 (a / b)^2 (7 (h . k)^2 - 3), and its pole
circles the ecliptic's in 18.6 years.

Inclination vectors are complex, of date, and leave out the periodic terms of `NaturalDrift`.
"""

import cmath
import math
from dataclasses import dataclass

from deadband.kernel.constants import AU, EARTH_RATE, GEO_RADIUS, GM_MOON, GM_SUN, YEAR
from deadband.kernel.geo.elements import FLATTENING_DRIFT

LUNAR_CYCLE = 18.613 * YEAR
_OBLIQUITY, _MOON_INCLINATION = math.radians(23.437), math.radians(5.145)
_MOON_NODE_AT_J2000 = math.radians(125.045)
_MOON_AXIS_KM = 384_400.0
_SUN_TURN = 0.75 * GM_SUN / (EARTH_RATE * AU**3 * (1 - 0.0167**2) ** 1.5)
_MOON_TURN = 0.75 * GM_MOON / (EARTH_RATE * _MOON_AXIS_KM**3 * (1 - 0.0549**2) ** 1.5)
_EQUINOX_RATE = math.tau / (25_772 * YEAR)  # at which the axes of date turn about the ecliptic's pole
_ECLIPTIC_POLE = -1j * math.sin(_OBLIQUITY), math.cos(_OBLIQUITY)  # x + iy, and z


@dataclass(frozen=True)
class InclinationDrift:
    """Each force is on (1) or off (0)."""

    sun: float = 1.0
    moon: float = 1.0
    flattening: float = 1.0

    def after(self, inclination: complex, tt: float, seconds: float) -> complex:
        """One midpoint step, of up to a few months."""
        half = inclination + self.rate(inclination, tt) * seconds / 2
        return inclination + self.rate(half, tt + seconds / 2) * seconds

    def rate(self, inclination: complex, tt: float) -> complex:
        """In rad/s."""
        size, node = abs(inclination), cmath.rect(1, cmath.phase(inclination))
        flat, up = -1j * node * math.sin(size), math.cos(size)  # the orbit normal
        spin_flat, spin_up = _EQUINOX_RATE * _ECLIPTIC_POLE[0], _EQUINOX_RATE * _ECLIPTIC_POLE[1]
        for turn, nearness, (pole_flat, pole_up) in (
            (self.flattening * FLATTENING_DRIFT / 2, 0.0, (0j, 1.0)),
            (self.sun * _SUN_TURN, 0.0, _ECLIPTIC_POLE),
            (self.moon * _MOON_TURN, GEO_RADIUS / _MOON_AXIS_KM, _moon_pole(tt)),
        ):
            cosine = (flat * pole_flat.conjugate()).real + up * pole_up
            speed = -turn * cosine * (1 + 15 / 32 * nearness**2 * (7 * cosine**2 - 3))
            spin_flat, spin_up = spin_flat + speed * pole_flat, spin_up + speed * pole_up
        # The spin's part along the node changes the inclination; the rest moves the node.
        local = spin_flat / node
        return node * complex(
            local.real, spin_up * size + local.imag * (size / math.tan(size) if size else 1.0)
        )


def _moon_pole(tt: float) -> tuple[complex, float]:
    ecliptic = -1j * cmath.rect(
        math.sin(_MOON_INCLINATION), _MOON_NODE_AT_J2000 - math.tau * tt / LUNAR_CYCLE
    )
    equatorial = complex(ecliptic.imag, math.cos(_MOON_INCLINATION)) * cmath.rect(1, _OBLIQUITY)
    return complex(ecliptic.real, equatorial.real), equatorial.imag
