"""How a geostationary orbit drifts when left alone, averaged over each day and split by period.

The planner aims with this, so that it need not pay for what comes back by itself. It flies with the propagator.
"""

import functools
import math
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import (
    AU,
    DAY,
    EARTH_RATE,
    GEO_RADIUS,
    GM_MOON,
    GM_SUN,
    SOLAR_PRESSURE,
    YEAR,
)
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.earth.bodies import DEFAULT_BODIES
from deadband.kernel.earth.gravity import GravityField
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.inclination_drift import InclinationDrift
from deadband.kernel.geo.linear import SPEED
from deadband.kernel.orbits.elements import Equinoctial

SUN_RATE = math.tau / YEAR
PRECESSION = math.tau / (53 * YEAR)  # of the perigee forward, and of the node backward
# The largest size of each periodic term.
SOLAR_INCLINATION, LUNAR_INCLINATION, LUNAR_ECCENTRICITY = math.radians(0.026), math.radians(0.0045), 5.5e-5
# Means are over whole periods of the terms that they remove: a year, or three lunar months.
_YEAR_DAYS, _THREE_MONTHS_DAYS, _BLOCK_DAYS = 365, 83, 1024
_TRACK_POINTS = 24


class NaturalDrift:
    def __init__(self, forces: Forces, slot_longitude: float, orbit: Geostationary | None = None) -> None:
        """The pull in longitude is averaged over the daily figure of `orbit`, if one is given."""
        self.sun, self.moon = float(forces.sun), float(forces.moon)
        self.plane = InclinationDrift(self.sun, self.moon, float(forces.degree >= 2))
        order = forces.degree if forces.order is None else forces.order
        self.acceleration_at = functools.partial(longitude_acceleration, forces.gravity, forces.degree, order)
        vectors = (orbit.inclination, orbit.eccentricity) if orbit else ()
        self.acceleration = self.acceleration_at(slot_longitude, *vectors)
        self._radiation_area_m2 = forces.radiation_area_m2

    def inclination_rate(self, tt: Any) -> Any:
        """The secular drift of the inclination vector in rad/s, at zero inclination.

        A body at distance r in the unit direction (x, y, z) gives di/dt = 3 GM z (x + iy) / (2 n r^3) over a day,
        with n the Earth's rate. This is its mean over a year.
        """
        return self.sun * _read("solar rate", tt) + self.moon * _read("lunar rate", tt)

    def periodic_inclination(self, tt: Any, solar_share: float = 1.0, lunar_share: float = 1.0) -> Any:
        """In radians: the half-yearly and fortnightly swings that the secular drift leaves out."""
        return solar_share * self.sun * _read("solar inclination", tt) + lunar_share * self.moon * _read(
            "lunar inclination", tt
        )

    def circle_radius(self, mass_kg: float) -> float:
        """Of the yearly circle on which radiation pressure drives the eccentricity vector.

        It is 3 P Cr A / (2 m V w): P is the solar pressure, V the geostationary speed and w the Sun's rate.
        """
        return 1.5 * SOLAR_PRESSURE * self._radiation_area_m2 / mass_kg / (SPEED * SUN_RATE)

    def cheapest_circle(self, mass_kg: float) -> float:
        """The burns that hold the drift can shrink that circle at no cost; half of it is kept, to face the Sun.

        Against a longitude acceleration L they move the vector by 2 |L| / (3 n) a second, off the circumference.
        """
        free = self.circle_radius(mass_kg)
        return max(free - abs(self.acceleration) * YEAR / (3 * math.pi * EARTH_RATE), free / 2)

    def sun_pointing(self, tt: Any, radius: float) -> Any:
        """The eccentricity vector on such a circle, with the Moon's monthly term left in."""
        return radius * _read("solar circle", tt) + self.moon * _read("lunar eccentricity", tt)


def longitude_acceleration(
    field: GravityField,
    degree: int,
    order: int,
    longitude: float,
    inclination: complex = 0j,
    eccentricity: complex = 0j,
) -> float:
    """Of the mean longitude in rad/s2: -3 / a^2 times dU/dlongitude, averaged over the day's ground track.

        dU/dlongitude = GM / r sum (R / r)^n P_nm(sin latitude) m (S_nm cos(m longitude) - C_nm sin(m longitude))

    P, C and S are fully normalised. Past degree 8, (R / r)^n is under 1e-7.
    """
    node = math.tan(abs(inclination) / 2) * np.exp(1j * np.angle(inclination))
    phases = np.arange(_TRACK_POINTS) * math.tau / _TRACK_POINTS
    shape = {"ex": eccentricity.real, "ey": eccentricity.imag, "hx": node.real, "hy": node.imag}
    x, y, z = Equinoctial(semi_major_axis_km=GEO_RADIUS, mean_longitude=phases, **shape).to_state().T[:3]
    radius, track = np.sqrt(x**2 + y**2 + z**2), longitude + np.arctan2(y, x) - phases
    slope = np.zeros(_TRACK_POINTS)
    sine, top = z / radius, min(degree, 8)
    for m in range(1, min(order, top) + 1):
        # Unnormalised, P_mm = (2m - 1)!! cos^m, and (n - m) P_nm = (2n - 1) sin P_n-1,m - (n + m - 1) P_n-2,m.
        below, legendre = 0.0, math.prod(range(1, 2 * m, 2)) * (1 - sine**2) ** (m / 2)
        for n in range(m, top + 1):
            if n > m:
                below, legendre = legendre, ((2 * n - 1) * sine * legendre - (n + m - 1) * below) / (n - m)
            if n > 1:
                scale = m * math.sqrt(2 * (2 * n + 1) / math.perm(n + m, 2 * m))
                wave = field.sine[n, m] * np.cos(m * track) - field.cosine[n, m] * np.sin(m * track)
                slope += scale * legendre * (field.radius_km / radius) ** n * wave / radius
    return float(-3 * slope.mean() * field.gm_km3_s2 / GEO_RADIUS**2)


def _read(name: str, tt: Any) -> Any:
    if isinstance(tt, np.ndarray) and tt.ndim:
        return np.array([_read(name, each) for each in tt.tolist()])
    block, day = divmod(float(tt) / DAY, _BLOCK_DAYS)
    series, whole = _block(int(block))[name], int(day)
    return series[whole] + (day - whole) * (series[whole + 1] - series[whole])


@functools.lru_cache(maxsize=128)
def _block(block: int) -> dict[str, list[complex]]:
    """Daily values of each series. Symbols are those of `inclination_rate`, and a is the geostationary radius.

    The Moon's third-degree term drives de/dt = 15/16 i GM a (4 - 5 (x^2 + y^2)) (x + iy) / (n r^4).
    """
    margin = _YEAR_DAYS // 2
    tt: Any = (block * _BLOCK_DAYS + np.arange(-margin, _BLOCK_DAYS + margin + 1)) * DAY
    (sun, sun_z, sun_km), (moon, moon_z, moon_km) = map(
        _direction, (DEFAULT_BODIES.sun(tt), DEFAULT_BODIES.moon(tt))
    )
    solar_rate = 1.5 * GM_SUN / (EARTH_RATE * sun_km**3) * sun_z * sun
    lunar_rate = 1.5 * GM_MOON / (EARTH_RATE * moon_km**3) * moon_z * moon
    parallactic = (
        15j / 16 * GM_MOON * GEO_RADIUS / (EARTH_RATE * moon_km**4) * (4 - 5 * abs(moon) ** 2) * moon
    )
    series = {
        "solar rate": _running_mean(solar_rate, _YEAR_DAYS),
        "lunar rate": _running_mean(lunar_rate, _YEAR_DAYS),
        "solar inclination": _periodic_part(solar_rate, _YEAR_DAYS),
        "lunar inclination": _periodic_part(lunar_rate, _THREE_MONTHS_DAYS),
        "solar circle": _periodic_part(1j * SUN_RATE * sun * (AU / sun_km) ** 2, _YEAR_DAYS),
        "lunar eccentricity": _periodic_part(parallactic, _THREE_MONTHS_DAYS),
    }
    return {name: values[margin:-margin].tolist() for name, values in series.items()}


def _direction(positions: Array) -> tuple[Any, Array, Array]:
    distance = norm(positions)
    return (positions[:, 0] + 1j * positions[:, 1]) / distance, positions[:, 2] / distance, distance


def _running_mean(values: Any, days: int) -> Any:
    return np.convolve(values, np.full(days, 1 / days), "same")


def _periodic_part(rate: Any, days: int) -> Any:
    travelled = (np.cumsum(rate) - rate / 2) * DAY
    return travelled - _running_mean(travelled, days)
