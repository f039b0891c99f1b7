"""Moves a least-squares solution downhill, with its weights and outliers held as they are."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.solvers.solution import SETTLED_SIGMAS, Solution

Function = Callable[[Array], Array]
_ROUGHLY_SIGMAS, _EXACTLY_SIGMAS = 0.5, 0.005
_MOST_PLAIN_STEPS = 12
_LEAST_EVALUATIONS = 10
_SURPRISE_SIGMAS = 0.2


class Descent:
    """Derivatives cost the most, so a Jacobian is kept for as long as it foretells the residuals."""

    def __init__(
        self, residuals: Function, jacobian: Function, start: Solution, most_evaluations: int
    ) -> None:
        self._residuals, self._jacobian, self._evaluations_left = residuals, jacobian, most_evaluations
        self._last = start.parameters, start.residuals
        self._tangent = start.parameters, start.residuals, start.jacobian
        self._leeway = 1e-2  # how much of a change in the residuals the Jacobian may fail to foretell

    def roughly(self, fit: Solution) -> Solution:
        return self._settled(fit, _ROUGHLY_SIGMAS)

    def exactly(self, fit: Solution) -> Solution:
        self._leeway, self._evaluations_left = 1e-5, self._evaluations_left + 5 * _LEAST_EVALUATIONS
        return self._settled(self._at(fit, fit.parameters, 0), _EXACTLY_SIGMAS)

    def by_trust_region(self, fit: Solution, huber_at: Array | None = None) -> Solution:
        """Of the sum of squares, or of Huber's loss with each row's corner at `huber_at`."""
        from scipy.optimize import least_squares

        origin, prior, weights = fit.parameters, fit.prior, fit.kept / fit.noise

        def rows(move: Array) -> Array:
            found = self._values(origin + move)
            softened = found if huber_at is None else _huber(found, huber_at)[0]
            return np.concatenate([softened * weights, prior.root @ (origin + move - prior.mean)])

        def design(move: Array) -> Array:
            factor = (
                weights if huber_at is None else weights * _huber(self._values(origin + move), huber_at)[1]
            )
            return np.vstack([self._slopes(origin + move, fit.noise) * factor[:, None], prior.root])

        # From a move of zero, scipy's first trust region has radius 1 in these units: let it reach the whole misfit.
        zero = np.zeros(len(origin))
        sizes = np.linalg.norm(design(zero), axis=0)
        reach = 100 * max(float(np.linalg.norm(rows(zero))), 1.0) / np.where(sizes > 0, sizes, 1.0)
        with np.errstate(all="ignore"):
            found = least_squares(
                rows,
                zero,
                design,
                x_scale=reach,
                ftol=1e-5 / max(len(weights), 10) if huber_at is None else 1e-3,
                xtol=1e-9,
                gtol=None,
                max_nfev=max(self._evaluations_left // 2, _LEAST_EVALUATIONS),
            )
        self._evaluations_left = max(self._evaluations_left - found.nfev, 0)
        return self._at(fit, origin + found.x, found.njev - 1)

    def _settled(self, fit: Solution, within_sigmas: float) -> Solution:
        """By plain Gauss-Newton steps while they go downhill."""
        for _ in range(_MOST_PLAIN_STEPS):
            step, sigmas = fit.next_step
            if sigmas < within_sigmas:
                return fit
            moved = fit.parameters + step
            if not replace(fit, parameters=moved, residuals=self._values(moved)).chi_square <= fit.chi_square:
                break
            fit = self._at(fit, moved, 1)
        return fit if fit.next_step[1] < SETTLED_SIGMAS else self.by_trust_region(fit)

    def _at(self, fit: Solution, parameters: Array, steps: int) -> Solution:
        values, slopes = self._values(parameters), self._slopes(parameters, fit.noise)
        return replace(
            fit, parameters=parameters, residuals=values, jacobian=slopes, iterations=fit.iterations + steps
        )

    def _values(self, parameters: Array) -> Array:
        if not np.array_equal(parameters, self._last[0]):
            self._last = parameters, self._residuals(parameters)
        return self._last[1]

    def _slopes(self, parameters: Array, noise: Array) -> Array:
        (origin, before, slopes), values = self._tangent, self._values(parameters)
        foretold = slopes @ (parameters - origin) / noise
        surprise = np.linalg.norm((values - before) / noise - foretold)
        if surprise > min(self._leeway * np.linalg.norm(foretold), _SURPRISE_SIGMAS * len(values) ** 0.5):
            self._tangent = parameters, values, self._jacobian(parameters)
        return self._tangent[2]


def _huber(residuals: Array, corner: Array) -> tuple[Array, Array]:
    """Values whose squares are Huber's loss, and their slopes against the residuals."""
    outside = np.abs(residuals) > corner
    root = np.sqrt(corner * (2 * np.maximum(np.abs(residuals), corner) - corner))
    return np.where(outside, np.copysign(root, residuals), residuals), np.where(outside, corner / root, 1.0)
