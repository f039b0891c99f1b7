"""A century of a near-circular orbit close to GEO, with the forces averaged over each revolution.

A full flight of a century takes seconds, and this takes hundredths. The orbit normal h and the eccentricity vector e
follow Milankovitch's equations, here to first order in e, with the averaged potential R in units of n a^2:

    dh/dt = h x dR/dh                de/dt = h x dR/de + e x dR/dh

    a body at distance d, toward u:  R = GM / (4 n d^3) [1 - 6 e^2 + 15 (e.u)^2 - 3 (h.u)^2]
                                       + 15 GM a / (16 n d^4) (e.u) [5 (h.u)^2 - 1]
    the flattening, about the pole p:  R = n J2 (radius / a)^2 [3 (h.p)^2 / h^5 - 1 / h^3] / 4
    sunlight of acceleration f, from u:  R = 3 f (e.u) / (2 n a)

Since e is linear in its first value, one flight serves every first value.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import erfa
import numpy as np

from deadband.kernel.arrays import Array, cross, dot, norm, rotate, unit
from deadband.kernel.constants import (
    AU,
    DAY,
    EARTH_J2,
    EARTH_RADIUS,
    GM_MOON,
    GM_SUN,
    J2000_JD,
    SOLAR_PRESSURE,
    YEAR,
)
from deadband.kernel.earth.frames import rotation_to, rtn_axes
from deadband.kernel.orbits.elements import mean_motion

CENTURY_S = 100 * YEAR
_STEP_S = 2 * DAY  # the Moon's push on the eccentricity turns in a third of a month
# Two of the Moon's revolutions, in which the plane and the perigee turn by about a degree.
_STEPS_A_STRIDE = 27
_STEPS_A_BLOCK = 512


@dataclass(frozen=True)
class Century:
    """The mean eccentricity vector at `tt` is `forced + turned @ (x, y)`, if x + iy is that at the first time."""

    tt: Array
    forced: Array  # (time, 3)
    turned: Array  # (time, 3, 2)

    @classmethod
    def fly(cls, tt: float, state: Array, axis_km: float, radiation_m2_kg: float) -> "Century":
        """In the plane of that GCRF state. `radiation_m2_kg` is Cr A/m; the Earth's shadow is left out."""
        strides = math.ceil(CENTURY_S / _STEP_S / _STEPS_A_STRIDE)
        first, shape = round(tt / _STEP_S), (strides, _STEPS_A_STRIDE, 3)
        sun, moon = (each.reshape(shape) for each in _sun_and_moon(first, strides * _STEPS_A_STRIDE))
        edges = _STEP_S * (first + np.arange(strides * _STEPS_A_STRIDE + 1))
        rate, normal = mean_motion(axis_km), rtn_axes(state)[2]
        tides: Any = sum(
            np.einsum("sti,stj->sij", body * (gm / norm(body) ** 5)[..., None], body)
            for gm, body in ((GM_SUN, sun), (GM_MOON, moon))
        ) / (4 * rate * _STEPS_A_STRIDE)
        poles = erfa.ufunc.pmat06(J2000_JD, edges[:-1:_STEPS_A_STRIDE] / DAY)[:, 2]
        normals, turns = _precession(
            normal, tides, poles, rate * EARTH_J2 * (EARTH_RADIUS / axis_km) ** 2 / 4
        )
        sunlight = SOLAR_PRESSURE / 1000 * radiation_m2_kg * AU**2 / norm(sun) ** 2
        lopsided = 15 * GM_MOON * axis_km / (16 * rate * norm(moon) ** 4)
        lopsided *= 5 * dot(normals[:, None], unit(moon)) ** 2 - 1
        slope = (1.5 * sunlight / (rate * axis_km))[..., None] * unit(sun) + lopsided[..., None] * unit(moon)
        # Variation of the constant: each push is carried back to the start, summed, and carried forward.
        pushes = rotate(
            np.asarray(np.linalg.inv(turns), float)[:, None], cross(normals[:, None], slope) * _STEP_S
        )
        summed = np.cumsum(pushes.reshape(-1, 3), axis=0).reshape(shape)
        turned = np.repeat(turns @ _plane_axes(tt, normal), _STEPS_A_STRIDE, axis=0)
        return cls(edges[1:].astype(float), rotate(turns[:, None], summed).reshape(-1, 3), turned)

    def eccentricities(self, first: complex) -> Array:
        return np.asarray(
            norm(self.forced + first.real * self.turned[..., 0] + first.imag * self.turned[..., 1])
        )

    def best_eccentricity(self) -> complex:
        """The first vector that makes the greatest eccentricity least, and so the lowest perigee highest."""
        from scipy.optimize import minimize

        # Its square is a quadratic in (x, y) at each time; the unit of 1e-4 is 4 km.
        forced, (along_x, along_y) = 1e4 * self.forced, np.moveaxis(self.turned, -1, 0)
        pairs = (
            (forced, forced),
            (forced, along_x),
            (forced, along_y),
            (along_x, along_x),
            (along_x, along_y),
        )
        terms = np.array([dot(*pair) for pair in (*pairs, (along_y, along_y))])

        def greatest(first: Array) -> float:
            x, y = first
            return float((np.array([1, 2 * x, 2 * y, x * x, 2 * x * y, y * y]) @ terms).max())

        options = {"initial_simplex": [[0, 0], [2, 0], [0, 2]], "xatol": 1e-3, "fatol": np.inf}
        return complex(*minimize(greatest, [0, 0], method="Nelder-Mead", options=options).x) / 1e4


def _precession(normal: Array, tides: Array, poles: Array, flattening: float) -> tuple[Array, Array]:
    """In the middle of each stride: the normal, and the matrix that takes the first free eccentricity there.

    `tides` is the mean of GM u u' / (4 n d^3) over each stride.
    """
    stride, eye = _STEP_S * _STEPS_A_STRIDE, np.eye(3)
    tensors = 6 * (flattening * poles[:, :, None] * poles[:, None] - tides)
    normals = np.empty_like(poles)
    for index, tensor in enumerate(tensors):
        middle = normal + stride / 2 * cross(normal, tensor @ normal)
        normals[index], normal = middle, normal + stride * cross(middle, tensor @ middle)
    slopes = rotate(tensors, normals) + flattening * (3 - 15 * dot(normals, poles) ** 2)[:, None] * normals
    stretch = 30 * tides - 12 * np.trace(tides, axis1=1, axis2=2)[:, None, None] * eye
    half = stride / 2 * (cross(eye, normals[:, None]) @ stretch - cross(eye, slopes[:, None]))
    half = eye + half @ (eye + half / 2 @ (eye + half / 3))
    turns, turn = np.empty_like(half), eye
    for index, step in enumerate(half):
        turns[index] = step @ turn
        turn = step @ turns[index]
    return normals, turns


def _plane_axes(tt: float, normal: Array) -> Array:
    """Columns: the GCRF directions that `Geostationary` takes as x and y of an eccentricity in that plane."""
    x, y, z = rotation_to(tt, "TOD")
    return np.column_stack([axis - (axis @ normal) / (1 + z @ normal) * (normal + z) for axis in (x, y)])


def _sun_and_moon(first: int, count: int) -> Array:
    """In the middle of each of these steps, which count from J2000."""
    block, skipped = divmod(first, _STEPS_A_BLOCK)
    blocks = range(block, (first + count) // _STEPS_A_BLOCK + 1)
    return np.concatenate([_block(each) for each in blocks], axis=1)[:, skipped : skipped + count]


@functools.cache
def _block(number: int) -> Array:
    """ERFA's quickest series: they reach any date, and their arcseconds do not count here."""
    days = _STEP_S / DAY * (number * _STEPS_A_BLOCK + np.arange(_STEPS_A_BLOCK) + 0.5)
    earth, moon = erfa.ufunc.plan94(J2000_JD, days, 3)[0], erfa.ufunc.moon98(J2000_JD, days)
    return np.array([-AU * earth["p"], AU * moon["p"]])
