"""UTC days, by which a thruster's duty is counted."""

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.time.scales import from_julian, to_julian


def utc_days(tt: Array) -> np.ndarray:
    day, fraction = to_julian(tt)
    return np.asarray(np.floor(day + 0.5 + fraction).astype(int))


def midnights(start: float, stop: float) -> Array:
    first, last = utc_days(np.array([start, stop]))
    return from_julian(np.arange(first + 1, last + 1) - 0.5)
