"""Julian dates in each time scale."""

import erfa
import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import DAY, J2000_JD
from deadband.kernel.errors import InputError
from deadband.kernel.time.eop import ut1_minus_tt
from deadband.kernel.time.leap_seconds import TT_MINUS_TAI, adopt_new_leap_seconds, tt_of_utc

SCALES = ("UTC", "TAI", "TT", "TDB", "GPS", "UT1")
_SECONDS_BEHIND_TT = {"TT": 0.0, "TAI": TT_MINUS_TAI, "GPS": TT_MINUS_TAI + 19}


def from_julian(day: Floats, fraction: Floats = 0.0, scale: str = "UTC") -> Array:
    """The `tt` of a two-part Julian date."""
    if scale == "UTC":
        return tt_of_utc(day, fraction)
    whole, part = (day - J2000_JD) * DAY, fraction * DAY
    return np.asarray(whole + (part + seconds_behind_tt(whole + part, scale)))


def to_julian(tt: Floats, scale: str = "UTC") -> tuple[Array, Array]:
    """The two-part Julian date of `tt`."""
    days = np.floor(np.divide(tt, DAY))
    seconds = tt - days * DAY - seconds_behind_tt(tt, "TAI" if scale == "UTC" else scale)
    if scale != "UTC":
        return days + J2000_JD, seconds / DAY
    adopt_new_leap_seconds()
    day, fraction, _ = erfa.ufunc.taiutc(days + J2000_JD, seconds / DAY)
    return day, fraction


def seconds_behind_tt(tt: Floats, scale: str) -> Floats:
    """TT minus a continuous scale: any but UTC."""
    if scale in _SECONDS_BEHIND_TT:
        return _SECONDS_BEHIND_TT[scale]
    if scale == "TDB":
        return -_tdb_minus_tt(np.asarray(tt))
    if scale == "UT1":
        return -ut1_minus_tt(tt)
    raise InputError(f"the time scale {scale!r} is not one of {', '.join(SCALES)}")


def _tdb_minus_tt(tt: Array) -> Array:
    # The series is slow and the difference is smooth, so long arrays read it from half-day nodes.
    if tt.size > 64 and np.ptp(tt) < tt.size * DAY / 2:
        nodes = np.arange(tt.min(), tt.max() + DAY, DAY / 2)
        return np.asarray(np.interp(tt, nodes, erfa.ufunc.dtdb(J2000_JD, nodes / DAY, 0.0, 0.0, 0.0, 0.0)))
    return np.asarray(erfa.ufunc.dtdb(J2000_JD, tt / DAY, 0.0, 0.0, 0.0, 0.0))
