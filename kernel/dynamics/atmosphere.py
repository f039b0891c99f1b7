"""Air density for the compiled code, filled from an MSIS model (pymsis) for a stated solar activity."""

import functools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from deadband.kernel.arrays import Array, dot, unit
from deadband.kernel.compiled.layout import AIR_CELLS, AIR_LOG_STEP, LOWEST_AIR_KM
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.earth.bodies import DEFAULT_BODIES
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.earth.smooth import cell_polynomials, nodes_around
from deadband.kernel.time import round_time, to_datetime64

Atmosphere = Literal["NRLMSISE-00", "NRLMSIS 2.1"]
DEFAULT_ATMOSPHERE: Atmosphere = "NRLMSISE-00"
TERMS = {"NRLMSIS 2.1": "not for commercial use without the consent of the US Naval Research Laboratory"}
_PYMSIS_VERSIONS = {"NRLMSISE-00": "0", "NRLMSIS 2.1": "2.1"}


@dataclass(frozen=True)
class SolarActivity:
    """F10.7 in solar flux units, taken as both the day's and the 81-day mean, and the daily Ap index."""

    solar_flux: float = 150.0
    geomagnetic_index: float = 15.0


def density_table(model: Atmosphere, activity: SolarActivity, start: float, stop: float) -> Array:
    """Coefficients (height cell, power, shape) of log density in kg/m3, averaged over the span's seasons.

    The nine shapes are the polynomials up to degree 2 in the direction of the satellite, measured
    toward the Sun's meridian, 90 degrees east of it, and north. They hold the day-night bulge.
    """
    span = min(stop - start, YEAR)
    count = 1 + int(span / (60 * DAY))
    days = [round((start + span * (part + 0.5) / count) / DAY) for part in range(count)]
    tables = [_table_on(model, activity, day * DAY) for day in days]
    return tables[0] if count == 1 else np.asarray(np.mean(tables, axis=0))


@functools.lru_cache(maxsize=64)
def _table_on(model: Atmosphere, activity: SolarActivity, tt: float) -> Array:
    import pymsis

    heights = LOWEST_AIR_KM * np.exp(AIR_LOG_STEP * nodes_around(0, AIR_CELLS - 1))
    latitudes = np.arcsin(np.polynomial.legendre.leggauss(6)[0])
    longitudes = np.arange(8) * np.pi / 4
    # Two times half a day apart average out what is tied to the ground and not to the Sun.
    shapes, logs = [], []
    for moment in (tt, tt + DAY / 2):
        air = pymsis.calculate(
            to_datetime64(round_time(np.array([moment]))),
            np.degrees(longitudes),
            np.degrees(latitudes),
            heights,
            [activity.solar_flux],
            [activity.solar_flux],
            [[activity.geomagnetic_index] * 7],
            version=_PYMSIS_VERSIONS[model],
        )
        logs.append(np.log(air[0, ..., 0].astype(float)).reshape(-1, len(heights)))
        sun = unit(dot(rotation_to(moment, "ITRF"), DEFAULT_BODIES.sun(moment)))
        hour, latitude = np.meshgrid(longitudes - np.arctan2(sun[1], sun[0]), latitudes, indexing="ij")
        x, y, z = np.cos(latitude) * np.cos(hour), np.cos(latitude) * np.sin(hour), np.sin(latitude)
        basis = [np.ones_like(x), x, y, z, x * y, x * z, y * z, x * x - y * y, z * z]
        shapes.append(np.stack(basis, axis=-1).reshape(-1, len(basis)))
    return cell_polynomials(np.linalg.lstsq(np.vstack(shapes), np.vstack(logs))[0].T)
