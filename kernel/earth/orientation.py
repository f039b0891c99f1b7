"""Rotations from GCRF, by the IAU 2006/2000A models of ERFA. Each is (..., 3, 3) for `tt` of shape (...)."""

import erfa
import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import DAY, J2000_JD
from deadband.kernel.earth import almanac
from deadband.kernel.time import eop, to_julian


def _pole(tt: Floats) -> Array:
    """X, Y, s and the equation of the origins, within 10 microarcseconds of ERFA's series."""
    return almanac.at(tt, almanac.POLE)


def rotation_angle(tt: Floats) -> Array:
    """The Earth rotation angle in radians, which is linear in UT1."""
    return np.asarray(erfa.ufunc.era00(*to_julian(tt, "UT1")))


def sidereal_time(tt: Floats) -> Array:
    """Greenwich apparent sidereal time: the angle from the true equinox of date."""
    return rotation_angle(tt) - _pole(tt)[..., 3]


def to_eme2000(tt: Floats) -> Array:
    return np.broadcast_to(erfa.ufunc.bp06(J2000_JD, 0.0)[0], (*np.shape(tt), 3, 3))


def to_mod(tt: Floats) -> Array:
    return np.asarray(erfa.ufunc.pmat06(J2000_JD, np.divide(tt, DAY)))


def to_tod(tt: Floats) -> Array:
    x, y, s, origins = np.moveaxis(_pole(tt), -1, 0)
    return np.asarray(erfa.ufunc.c2ixys(x, y, s - origins))


def to_teme(tt: Floats) -> Array:
    """TEME as astropy defines it: the rotating frame turned back by the 1982 mean sidereal time."""
    x, y, s, _ = np.moveaxis(_pole(tt), -1, 0)
    ut1 = to_julian(tt, "UT1")
    return np.asarray(erfa.ufunc.c2ixys(x, y, s - erfa.ufunc.era00(*ut1) + erfa.ufunc.gmst82(*ut1)))


def to_rotating(tt: Floats) -> Array:
    """To the frame that turns with the Earth about the celestial pole: ITRF without polar motion."""
    x, y, s, _ = np.moveaxis(_pole(tt), -1, 0)
    return np.asarray(erfa.ufunc.c2ixys(x, y, s - rotation_angle(tt)))


def polar_motion_matrix(tt: Floats) -> Array:
    """From the rotating frame to ITRF."""
    eop.warn_if_held(tt)
    return np.asarray(erfa.ufunc.pom00(*eop.polar_motion(tt), erfa.ufunc.sp00(J2000_JD, np.divide(tt, DAY))))


def to_itrf(tt: Floats) -> Array:
    return polar_motion_matrix(tt) @ to_rotating(tt)
