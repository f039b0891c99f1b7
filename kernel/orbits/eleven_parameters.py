"""Intelsat's eleven parameters: a week of a geostationary path, as antenna controllers take it.

The formulas are those of IESS-412, as Orekit implements them. With t in days, angles in degrees,
W = LM1 + 360.98564 and K = pi / 360:

    longitude = LM0 + LM1 t + LM2 t^2 + (LONC + LONC1 t) cos Wt + (LONS + LONS1 t) sin Wt
                + K/2 (LATC^2 - LATS^2) sin 2Wt - K LATC LATS cos 2Wt
    latitude = (LATC + LATC1 t) cos Wt + (LATS + LATS1 t) sin Wt
    radius = 42164.57 km (1 - 2 LM1 / (3 (W - LM1))) (1 + K LONC sin Wt - K LONS cos Wt)
"""

from dataclasses import dataclass, replace

import numpy as np

from deadband.kernel.arrays import Array, Floats, angle_between, norm
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.earth.frames import from_gcrf, to_gcrf
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.source import Identity, Motion, require_coverage
from deadband.kernel.time import format_time, parse_time

NAMES = ("LM0", "LM1", "LM2", "LONC", "LONC1", "LONS", "LONS1", "LATC", "LATC1", "LATS", "LATS1")
DECIMALS = (4, 4, 6, *[4] * 8)
CHECK_S = 170 * HOUR  # a message ends with the place at this time
# Beyond these, in the order of NAMES, the series mean nothing.
LARGEST = np.array([360.0, 10.0, 1.0, 10.0, 2.0, 10.0, 2.0, 20.0, 2.0, 20.0, 2.0])
_EARTH_DEG_DAY, _RADIUS_KM, _K = 360.98564, 42164.57, np.pi / 360
_FIT_STEP_S = 900.0


@dataclass(frozen=True, kw_only=True, eq=False)
class ElevenParameters:
    identity: Identity
    epoch: float
    values: Array  # in the order of NAMES; degrees and days

    @property
    def coverage(self) -> list[tuple[float, float]]:
        return [(self.epoch, self.epoch + CHECK_S)]

    def place(self, seconds: Floats) -> tuple[Array, Array, Array]:
        """East longitude and geocentric latitude in degrees, and the radius in km, so long after the epoch."""
        lm0, lm1, lm2, lonc, lonc1, lons, lons1, latc, latc1, lats, lats1 = self.values
        t = np.asarray(seconds) / DAY
        angle = np.radians(lm1 + _EARTH_DEG_DAY) * t
        cos, sin = np.cos(angle), np.sin(angle)
        eight = _K / 2 * (latc**2 - lats**2) * np.sin(2 * angle) - _K * latc * lats * np.cos(2 * angle)
        return (
            lm0 + lm1 * t + lm2 * t**2 + (lonc + lonc1 * t) * cos + (lons + lons1 * t) * sin + eight,
            (latc + latc1 * t) * cos + (lats + lats1 * t) * sin,
            _RADIUS_KM * (1 - 2 * lm1 / (3 * _EARTH_DEG_DAY)) * (1 + _K * (lonc * sin - lons * cos)),
        )

    def fixed_positions(self, seconds: Floats) -> Array:
        longitude, latitude, radius = self.place(seconds)
        east, north = np.radians(longitude), np.radians(latitude)
        line = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)
        return np.asarray(radius[..., None] * line)

    def states(self, tt: Floats) -> Array:
        require_coverage(f"the eleven parameters of {self.identity.name}", self.coverage, tt)
        before, here, after = self.fixed_positions(
            np.add.outer([-0.5, 0.0, 0.5], np.subtract(tt, self.epoch))
        )
        return to_gcrf(tt, np.concatenate([here, after - before], axis=-1), "ITRF")


@dataclass(frozen=True)
class ElevenFit:
    parameters: ElevenParameters
    stop: float  # of the path that was fitted
    largest_deg: float  # the misfit of the rounded parameters, as seen from the Earth's centre
    rms_deg: float


def fit_eleven(identity: Identity, path: Motion, start: float, stop: float) -> ElevenFit:
    """By least squares on longitude and latitude, from the first whole second and for at most 170 hours."""
    from scipy.optimize import least_squares

    epoch = parse_time(format_time(start + 0.4999, digits=0))
    span_s = min(stop - epoch, CHECK_S)
    if span_s < 2 * DAY - 1:
        raise InputError(
            f"eleven parameters need at least two days of the path, and there are {span_s / HOUR:.1f} hours"
        )
    seconds = np.linspace(0, span_s, int(span_s / _FIT_STEP_S) + 1)
    tt = np.maximum(epoch + seconds, start)
    fixed = from_gcrf(tt, path.states(tt), "ITRF")[:, :3]
    longitude = np.degrees(np.unwrap(np.arctan2(fixed[:, 1], fixed[:, 0])))
    wanted = np.concatenate([longitude, np.degrees(np.arcsin(fixed[:, 2] / norm(fixed)))])
    found = ElevenParameters(identity=identity, epoch=epoch, values=np.zeros(len(NAMES)))
    values, free = found.values.copy(), np.ones(len(NAMES), dtype=bool)
    values[1], values[0] = np.polyfit(seconds / DAY, longitude, 1)

    def misfit(own: Array) -> Array:
        values[free] = own
        return np.asarray(np.concatenate(replace(found, values=values).place(seconds)[:2]) - wanted)

    # The rates are rounded first, so that the other parameters make up for what a week of that would cost.
    for rounded in ([1], [2, 4, 6, 8, 10], [0, 3, 5, 7, 9]):
        values[free] = least_squares(misfit, values[free], method="lm").x
        values[rounded], free[rounded] = [round(values[index], DECIMALS[index]) for index in rounded], False
    values[0] = round(values[0] % 360, DECIMALS[0]) % 360
    if (np.abs(values) > LARGEST).any() or np.abs(norm(fixed) / _RADIUS_KM - 1).max() > 0.1:
        raise InputError(
            f"{identity.name} is not near the geostationary orbit, which alone eleven parameters describe"
        )
    found = replace(found, values=values)
    misses = np.degrees(angle_between(found.fixed_positions(seconds), fixed))
    return ElevenFit(found, epoch + span_s, float(misses.max()), float(np.sqrt(np.mean(misses**2))))
