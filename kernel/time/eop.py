"""Measured Earth orientation from astropy-iers-data: the IERS C04 series, then Bulletin A.

These are the values that astropy uses. They are read directly because its table reader takes a second.
"""

import functools
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import DAY
from deadband.kernel.errors import warn
from deadband.kernel.time.leap_seconds import tt_of_utc

_MJD_ZERO = 2400000.5
# Character columns of the modified Julian date, pole x and y, and UT1 - UTC.
_C04_COLUMNS = ((16, 26), (26, 38), (38, 50), (50, 62))
_BULLETIN_A_COLUMNS = ((7, 15), (18, 27), (37, 46), (58, 68))


class _Series(NamedTuple):
    tt: Array
    pole_x: Array
    pole_y: Array
    ut1_minus_tt: Array


def ut1_minus_tt(tt: Floats) -> Array:
    series = _series()
    return np.asarray(np.interp(tt, series.tt, series.ut1_minus_tt))


def polar_motion(tt: Floats) -> tuple[Array, Array]:
    series = _series()
    return np.asarray(np.interp(tt, series.tt, series.pole_x)), np.asarray(
        np.interp(tt, series.tt, series.pole_y)
    )


def warn_if_held(tt: Floats) -> None:
    """Say so when a time lies outside the series, where the nearest values are held."""
    if (times := np.asarray(tt)).size:
        warn_if_span_held(times.min(), times.max())


def warn_if_span_held(start: float, stop: float) -> None:
    known = _series().tt
    if stop > known[-1]:
        warn(
            f"Earth orientation is known until {_last_date()}; later dates keep its last "
            "values (each second of UT1 error is 0.004 deg of longitude). Upgrade astropy-iers-data for more."
        )
    if start < known[0]:
        warn("Earth orientation is known from 1962; earlier dates keep its first values.")


@functools.cache
def _last_date() -> str:
    year, month, day, _ = erfa.jd2cal(erfa.DJ00, _series().tt[-1] / DAY)
    return f"{year:04}-{month:02}-{day:02}"


@functools.cache
def _series() -> _Series:
    final = _read_columns(astropy_iers_data.IERS_B_FILE, _C04_COLUMNS)
    rapid = _read_columns(astropy_iers_data.IERS_A_FILE, _BULLETIN_A_COLUMNS, newest=2000)
    mjd, pole_x, pole_y, ut1_minus_utc = np.hstack([final, rapid[:, rapid[0] > final[0, -1]]])
    tt = tt_of_utc(mjd + _MJD_ZERO)
    utc = (mjd - erfa.DJM00) * DAY
    return _Series(tt, pole_x * erfa.DAS2R, pole_y * erfa.DAS2R, ut1_minus_utc + (utc - tt))


def _read_columns(path: str, columns: tuple[tuple[int, int], ...], newest: int = 0) -> Array:
    first, width = columns[-1]
    lines = Path(path).read_bytes().splitlines()[-newest:]
    rows = np.array([line for line in lines if line[:1] != b"#" and line[first:width].strip()], f"S{width}")
    characters = rows.view("S1").reshape(len(rows), width)
    return np.array([characters[:, a:b].copy().view(f"S{b - a}").ravel().astype(float) for a, b in columns])
