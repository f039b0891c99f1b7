"""What goes into a least-squares fit besides the data, and what comes out."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError

SETTLED_SIGMAS = 0.1  # a fit has converged when one more step would move it less than this
_LEAST_SINGULAR_VALUE = 1e-13  # of unit columns; a direction below it gets a vast variance, not a zero one
_THREE_SIGMA = 3.09  # one tail of 0.1%


class Prior(NamedTuple):
    """Earlier knowledge in square-root form: `root @ (parameters - mean)` has unit variance."""

    mean: Array
    root: Array

    @classmethod
    def from_sigmas(cls, mean: Array, sigmas: Array) -> "Prior":
        """An infinite sigma says that nothing is known of that parameter."""
        return cls(mean, np.diag(1 / sigmas)[np.isfinite(sigmas)])

    @classmethod
    def from_covariance(cls, mean: Array, covariance: Array) -> "Prior":
        try:
            if not (np.diag(covariance) > 0).all():
                raise np.linalg.LinAlgError
            sigmas = np.sqrt(np.diag(covariance))
            lower = np.linalg.cholesky(covariance / np.outer(sigmas, sigmas))
        except np.linalg.LinAlgError:
            raise InputError("the covariance is not positive definite") from None
        return cls(mean, np.linalg.inv(lower) / sigmas)


class WeakDirection(NamedTuple):
    """A combination of parameters, each counted in its tolerance."""

    sigma: float
    direction: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """Each row is one measurement. Residuals and their Jacobian are in the sigmas that the caller used."""

    parameters: Array
    residuals: Array
    jacobian: Array
    kept: NDArray[np.bool_]  # false for an outlier
    noise: Array  # what each row's sigma was multiplied by: 1, unless it was estimated
    prior: Prior
    iterations: int

    @cached_property
    def chi_square(self) -> float:
        """Of the rows kept, and the prior."""
        misfit = self.prior.root @ (self.parameters - self.prior.mean)
        return float(np.sum((self.residuals / self.noise)[self.kept] ** 2) + misfit @ misfit)

    @cached_property
    def next_step(self) -> tuple[Array, float]:
        """That of Gauss and Newton, and its length in standard deviations of the parameters."""
        gradient = self.jacobian.T @ (self.residuals * self.kept / self.noise**2)
        gradient += self.prior.root.T @ (self.prior.root @ (self.parameters - self.prior.mean))
        root = self._factors[1]
        return -root @ (root.T @ gradient), float(
            np.linalg.norm(root.T @ gradient) / self.variance_factor**0.5
        )

    @property
    def converged(self) -> bool:
        return self.next_step[1] < SETTLED_SIGMAS

    @property
    def degrees_of_freedom(self) -> int:
        return int(self.kept.sum()) + len(self.prior.root) - len(self.parameters)

    @property
    def variance_factor(self) -> float:
        """1, or the reduced chi-square where the residuals are too large for their sigmas to be true."""
        freedom = self.degrees_of_freedom
        if freedom <= 0:
            return 1.0
        spread = 2 / (9 * freedom)  # Wilson and Hilferty's cube-root approximation
        reduced = self.chi_square / freedom
        return reduced if reduced > (1 - spread + _THREE_SIGMA * spread**0.5) ** 3 else 1.0

    @property
    def covariance_root(self) -> Array:
        """R with covariance = R R'. Transform this, not the covariance, when some directions are weak."""
        return np.asarray(self._factors[1] * self.variance_factor**0.5)

    @property
    def covariance(self) -> Array:
        """Widened by `variance_factor`."""
        return self.covariance_root @ self.covariance_root.T

    @property
    def sigmas(self) -> Array:
        return np.asarray(np.linalg.norm(self.covariance_root, axis=1))

    @property
    def leverage(self) -> Array:
        """The share of a parameter that each row determines; zero for an outlier."""
        shares = np.zeros(len(self.residuals))
        shares[self.kept] = np.sum(self._factors[0] ** 2, axis=1)
        return shares

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        design = np.vstack([(self.jacobian / self.noise[:, None])[self.kept], self.prior.root])
        left, root = factors(design)
        return left[: self.kept.sum()], root


def factors(design: Array) -> tuple[Array, Array]:
    """U and R, by singular values: R U' is the pseudo-inverse of a weighted design, and R R' the covariance."""
    missing_rows = max(design.shape[1] - len(design), 0)
    sizes = np.linalg.norm(design, axis=0)
    sizes = np.where(sizes > 0, sizes, 1.0)
    padded = np.pad(design / sizes, ((0, missing_rows), (0, 0)))
    left, singular, right = np.linalg.svd(padded, full_matrices=False)
    return left[: len(design)], right.T / np.maximum(singular, _LEAST_SINGULAR_VALUE) / sizes[:, None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Reweighed(Solution):
    """One that was carried on with fuller weights than a sigma for each row, which also give its covariance."""

    root: Array
    is_settled: bool

    @property
    def converged(self) -> bool:
        return self.is_settled

    @property
    def covariance_root(self) -> Array:
        return self.root


def weak_directions(covariance_root: Array, tolerances: Array) -> list[WeakDirection]:
    """Those in which the parameters are known worse than their tolerances, the weakest first."""
    axes, sigmas, _ = np.linalg.svd(covariance_root / tolerances[:, None], full_matrices=False)
    return [
        WeakDirection(float(sigma), axis * np.sign(axis[np.argmax(np.abs(axis))]))
        for sigma, axis in zip(sigmas, axes.T, strict=True)
        if sigma > 1
    ]
