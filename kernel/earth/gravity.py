"""A spherical-harmonic gravity field, and the table from which the compiled code sums it."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.compiled.layout import LANES
from deadband.kernel.errors import InputError


@dataclass(frozen=True, eq=False)
class GravityField:
    """Fully normalised coefficients, indexed [degree, order]."""

    name: str
    gm_km3_s2: float
    radius_km: float
    cosine: Array
    sine: Array
    tide_free: bool = True  # otherwise it holds the permanent tide

    @property
    def max_degree(self) -> int:
        return len(self.cosine) - 1


@functools.lru_cache(maxsize=16)
def acceleration_terms(field: GravityField, degree: int, order: int) -> Array:
    """(row, term, lane): the harmonics up to degree + 1, four orders side by side, each from its sectoral one up.

    The terms are the factor c of the recursion F(n + 1) = 2 sin(latitude) F(n) - c F(n - 1), then six weights.
    F is the Legendre function over a constant, which the weights take up.

    Each component of the acceleration is itself a sum of solid harmonics V and W one degree higher
    (Cunningham 1970). The weights are those of V and W in x, y and z, with the central term left out.
    """
    if degree > field.max_degree:
        raise InputError(f"gravity degree {degree} is more than {field.name} holds, {field.max_degree}")
    weights = np.zeros((degree + 2, degree + 2, 6))
    for n in range(2, degree + 1):
        for m in range(min(n, order) + 1):
            c, s = field.cosine[n, m], field.sine[n, m] if m else 0.0
            up, level = _rescale(n, m, m + 1) * (0.5 if m else 1.0), _rescale(n, m, m) * (n - m + 1)
            weights[n + 1, m + 1, :4] += up * np.array([-c, -s, s, -c])
            weights[n + 1, m, 4:] -= level * np.array([c, s])
            if m:
                down = _rescale(n, m, m - 1) * 0.5 * (n - m + 2) * (n - m + 1)
                weights[n + 1, m - 1, :4] += down * np.array([c, s, s, -c])
    weights *= field.gm_km3_s2 / field.radius_km**2
    terms = np.zeros((degree + 1 + LANES, degree + 2, 7))
    sectoral = 1.0
    for m in range(degree + 2):
        sectoral *= 1.0 if m == 0 else math.sqrt(3.0 if m == 1 else 1 + 0.5 / m)
        rows = degree + 2 - m
        degrees = m + np.arange(float(rows))
        # For fully normalised functions, P(n + 1) = a sin(latitude) P(n) - a P(n - 1) / a', with a' the a before.
        half_a = np.sqrt((2 * degrees + 1) * (2 * degrees + 3) / ((degrees + 1) ** 2 - m * m)) / 2
        terms[m, 1:rows, 0] = 1 / half_a[:-1] ** 2
        terms[m, :rows, 1:] = np.cumprod([sectoral, *half_a[:-1]])[:, None] * weights[m:, m]
    blocks = [terms[m : m + LANES, : degree + 2 - m] for m in range(0, degree + 2, LANES)]
    return _aligned(np.concatenate(blocks, axis=1).transpose(1, 2, 0))


def _aligned(values: Array) -> Array:
    """A copy that starts on a 64-byte line of the processor's cache, so that no vector straddles two."""
    room = np.empty(values.size + 8)
    copy = room[-room.ctypes.data % 64 // 8 :][: values.size].reshape(values.shape)
    copy[...] = values
    return copy


def _rescale(n: int, m: int, next_order: int) -> float:
    """The normalising factor of (n, m) over that of (n + 1, next_order)."""

    def log_factor(n: int, m: int) -> float:
        return math.log((2 if m else 1) * (2 * n + 1)) + math.lgamma(n - m + 1) - math.lgamma(n + m + 1)

    return math.exp(0.5 * (log_factor(n, m) - log_factor(n + 1, next_order)))
