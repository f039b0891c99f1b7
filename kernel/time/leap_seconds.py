"""UTC against the continuous scales.

ERFA's raw ufuncs return a status instead of warning, so dates past the leap-second table are silent.
"""

import functools
from pathlib import Path

import astropy_iers_data
import erfa
import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import DAY, J2000_JD

TT_MINUS_TAI = 32.184


def tt_of_utc(day: Floats, fraction: Floats = 0.0) -> Array:
    """Of a two-part Julian date in UTC."""
    adopt_new_leap_seconds()
    day, fraction, _ = erfa.ufunc.utctai(day, fraction)
    return np.asarray((day - J2000_JD) * DAY + (fraction * DAY + TT_MINUS_TAI))


@functools.cache
def adopt_new_leap_seconds() -> None:
    """Teach ERFA any leap second that astropy-iers-data knows and it does not, as astropy itself would."""
    lines = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text().splitlines()
    rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    known = erfa.leap_seconds.get()
    table = np.array([(int(row[3]), int(row[2]), float(row[4])) for row in rows], dtype=known.dtype)
    if table[-1].item()[:2] > known[-1].item()[:2]:
        erfa.leap_seconds.update(table)
