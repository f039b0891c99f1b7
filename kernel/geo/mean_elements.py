"""A path's geostationary elements with the daily swings averaged out. They hold while it drifts, too."""

from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, wrap_angle
from deadband.kernel.constants import DAY, SIDEREAL_DAY
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.orbits.source import Motion

_SAMPLES_A_DAY = 12  # the mean of these is exact for every harmonic of the day under the twelfth


class DayMeans(NamedTuple):
    origin: float  # the mean longitude at the time from which it is counted
    first_drift: float  # Keplerian, at that time
    longitude: float  # in the day's middle, with the whole turns made since
    drift: float  # real, in rad/s
    eccentricity: complex
    inclination: complex


def day_means(path: Motion, tt: float, since: float | None = None) -> DayMeans:
    """Over the sidereal day after `tt`."""
    day = tt + np.linspace(0, SIDEREAL_DAY, _SAMPLES_A_DAY + 1)
    times = np.append(np.arange(tt if since is None else since, tt, DAY), day)
    elements = Geostationary.from_state(times, path.states(times))
    longitudes = np.unwrap(elements.mean_longitude)
    own = longitudes[-len(day) :]
    return DayMeans(
        origin=longitudes[0],
        first_drift=elements.drift[0],
        longitude=float(np.trapezoid(own)) / _SAMPLES_A_DAY,
        drift=(own[-1] - own[0]) / SIDEREAL_DAY,
        eccentricity=elements.eccentricity[-_SAMPLES_A_DAY:].mean(),
        inclination=elements.inclination[-_SAMPLES_A_DAY:].mean(),
    )


def eastward_travel(path: Motion, tt: Array, rate: float = 0.0) -> Array:
    """Of the mean longitude since the first of these times. Between two, it strays under half a turn from `rate`."""
    ahead = Geostationary.from_state(tt, path.states(tt)).mean_longitude - rate * (tt - tt[0])
    return np.asarray(np.append(0.0, np.cumsum(wrap_angle(np.diff(ahead)))) + rate * (tt - tt[0]))


def mean_drift(path: Motion, start: float, stop: float, rate: float = 0.0) -> float:
    """In rad/s between two times, given roughly what it is. Whole sidereal days leave out the daily swings."""
    tt = np.linspace(start, stop, 2 + int(4 * (stop - start) / SIDEREAL_DAY - 1e-6))
    return float(eastward_travel(path, tt, rate)[-1] / (stop - start))
