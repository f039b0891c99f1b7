"""The Sun, the Moon and the celestial pole, from their values at each noon TT. Day 0 is J2000.

From 1950 to 2100 the values are stored: the Sun and Moon of JPL's DE440, and ERFA's pole. On other days ERFA gives
them all. One interpolation runs through both, so nothing jumps where the stored values end.
"""

import functools
import math
from importlib.resources import files

import erfa
import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import AU, DAY, J2000_JD
from deadband.kernel.earth.smooth import POINTS, wide_stencil

# Columns. Sun and Moon are geometric, in GCRF and km. The pole is X, Y, s and the equation of the origins.
SUN, MOON, POLE = slice(0, 3), slice(3, 6), slice(6, 10)
# The file holds 32-bit whole numbers of these units, which are about the finest that fit.
UNITS = np.repeat([0.075, 2e-4, 1.2e-11], [3, 3, 4])
FIRST_DAY, LAST_DAY = -18280, 36910  # 1950 to 2100, with over two weeks to spare at each end
FILE = files("deadband.spacecraft_data") / "earth" / "almanac.npy"

# The days around one, from which its polynomial comes. With eight the Moon would be 100 m out; these leave 0.3 m.
STENCIL_DAYS = np.arange(-9, 11)
STENCIL = wide_stencil(STENCIL_DAYS.astype(float))
_POWERS = np.arange(POINTS)
_BLOCK_DAYS = 16


def at(tt: Floats, columns: slice) -> Array:
    """The values (..., column) at any times."""
    days = np.asarray(tt) / DAY
    if days.ndim == 0 and math.isfinite(days):
        day = math.floor(days)
        return np.asarray((float(days) - day) ** _POWERS @ _polynomial(day)[:, columns])
    whole = np.floor(days.ravel())
    fraction = (days.ravel() - whole)[:, None]
    cells = np.where(np.isfinite(whole), whole, 0).astype(np.intp)
    if len(cells) and (first := cells.min()) + len(cells) > (last := cells.max()):
        cells, which = np.arange(first, last + 1), cells - first
    else:
        cells, which = np.unique(cells, return_inverse=True)
    polynomials = (STENCIL @ on_days(cells[:, None] + STENCIL_DAYS, columns)).swapaxes(0, 1).copy()
    values = polynomials[-1].take(which, axis=0)
    for coefficients in polynomials[-2::-1]:
        values *= fraction
        values += coefficients.take(which, axis=0)
    return np.asarray(values.reshape(*days.shape, values.shape[-1]))


def on_days(days: NDArray[np.intp], columns: slice = slice(None)) -> Array:
    """The values (..., column) at these noons."""
    rows = days - FIRST_DAY
    values: Array = _stored().take(rows, axis=0, mode="clip")[..., columns] * UNITS[columns]
    outside = (rows < 0) | (days > LAST_DAY)
    if outside.any():
        blocks, which = np.unique(days[outside] // _BLOCK_DAYS, return_inverse=True)
        computed = np.array([_computed(block) for block in blocks.tolist()])
        values[outside] = computed[which, days[outside] % _BLOCK_DAYS, columns]
    return values


def from_erfa(days: Array) -> Array:
    """Every column, by ERFA's series: epv00, moon98, and the IAU 2006/2000A precession and nutation."""
    sun, moon = -erfa.ufunc.epv00(J2000_JD, days)[0]["p"], erfa.ufunc.moon98(J2000_JD, days)["p"]
    matrix = erfa.ufunc.pnm06a(J2000_JD, days)
    x, y = matrix[:, 2, 0], matrix[:, 2, 1]
    s = erfa.ufunc.s06(J2000_JD, days, x, y)
    return np.column_stack([AU * sun, AU * moon, x, y, s, erfa.ufunc.eors(matrix, s)])


@functools.lru_cache(maxsize=1024)
def _polynomial(day: int) -> Array:
    return STENCIL @ on_days(day + STENCIL_DAYS)


@functools.lru_cache(maxsize=8192)
def _computed(block: int) -> Array:
    return from_erfa(np.arange(_BLOCK_DAYS, dtype=float) + block * _BLOCK_DAYS)


@functools.cache
def _stored() -> NDArray[np.int32]:
    with FILE.open("rb") as file:
        return np.asarray(np.load(file))
