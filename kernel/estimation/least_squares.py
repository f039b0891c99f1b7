"""Weighted, robust least squares with a prior. It knows nothing of orbits."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.solution import Prior, Solution

Function = Callable[[Array], Array]
OUTLIER_SIGMAS = 4.0
_HUBER_SIGMAS = 1.5
_MOST_ROUNDS = 15
_SETTLED_SIGMAS = 0.1  # a fit has converged when one more step would move it less than this
_LEAST_NOISE = 1e-6
_LEAST_FREEDOM = 4  # with fewer spare rows, neither noise nor outliers can be told


def solve(
    residuals: Function,
    guess: Array,
    jacobian: Function,
    *,
    prior: Prior | None = None,
    outlier_sigmas: float | None = OUTLIER_SIGMAS,
    groups: NDArray[np.intp] | None = None,
    unknown_noise: Collection[int] = (),
    most_evaluations: int = 100,
) -> Solution:
    """Finds the parameters that make `residuals`, (observed - computed) / sigma, least.

    `residuals` returns NaN where the parameters are impossible. `jacobian` gives its derivatives (row,
    parameter); see `by_differences`. `groups` numbers the rows that share a noise level, from 0. The sigmas of
    the groups in `unknown_noise` are only first guesses, and are estimated.

    With `outlier_sigmas`, Huber's loss is minimised first, so that wild points cannot lead the fit away. Then rows
    further out than that many sigmas, or times their group's scatter if that is larger, are left out.
    """
    guess = np.asarray(guess, dtype=float)
    first = residuals(guess)
    if not np.isfinite(first).all():
        raise InputError("the measurements cannot be computed from the first guess")
    prior = prior or Prior(guess, np.zeros((0, len(guess))))
    groups = np.zeros(len(first), dtype=np.intp) if groups is None else groups
    unknown = np.isin(groups, list(unknown_noise))
    fit = Solution(
        parameters=guess,
        residuals=first,
        jacobian=jacobian(guess),
        kept=np.ones(len(first), dtype=bool),
        noise=np.ones(len(first)),
        prior=prior,
        converged=False,
        iterations=0,
    )
    limit = outlier_sigmas if fit.degrees_of_freedom >= _LEAST_FREEDOM else None
    if limit:
        for _ in range(_MOST_ROUNDS):
            scatter = _median_scatter(fit, groups, unknown)
            fit = _descend(fit, residuals, jacobian, most_evaluations, huber_at=_HUBER_SIGMAS * scatter)
            scatter, before = _median_scatter(fit, groups, unknown), scatter
            if np.all(scatter > 0.7 * before):
                break
        fit = _without_outliers(fit, limit * scatter)
    for _ in range(_MOST_ROUNDS):
        fit = _descend(fit, residuals, jacobian, most_evaluations)
        scatter = _rms_scatter(fit, groups, unknown)
        following = replace(fit, noise=np.where(unknown, scatter, 1.0))
        following = _without_outliers(following, limit * scatter) if limit else following
        if np.array_equal(following.kept, fit.kept) and np.allclose(
            following.noise, fit.noise, rtol=0.02, atol=0
        ):
            break
        fit = following
    return replace(fit, converged=_next_step_sigmas(fit) < _SETTLED_SIGMAS)


def by_differences(function: Function, steps: Array) -> Function:
    """The Jacobian of `function` by central differences, or one-sided ones beside an impossible point."""

    def jacobian(parameters: Array) -> Array:
        columns = []
        for step, move in zip(steps, np.diag(steps), strict=True):
            above, below = function(parameters + move), function(parameters - move)
            column = (above - below) / (2 * step)
            if not np.isfinite(column).all():
                here = function(parameters)
                column = np.nan_to_num((above - here if np.isfinite(above).all() else here - below) / step)
            columns.append(column)
        return np.column_stack(columns)

    return jacobian


def _descend(
    fit: Solution,
    residuals: Function,
    jacobian: Function,
    most_evaluations: int,
    huber_at: Array | None = None,
) -> Solution:
    from scipy.optimize import least_squares

    if huber_at is None and _next_step_sigmas(fit) < _SETTLED_SIGMAS / 100:
        return fit
    origin, prior, weights = fit.parameters, fit.prior, fit.kept / fit.noise
    values, slopes = (
        _Remembered(residuals, origin, fit.residuals),
        _Remembered(jacobian, origin, fit.jacobian),
    )

    def rows(move: Array) -> Array:
        found = values(origin + move)
        softened = found if huber_at is None else _huber(found, huber_at)[0]
        return np.concatenate([softened * weights, prior.root @ (origin + move - prior.mean)])

    def design(move: Array) -> Array:
        factor = weights if huber_at is None else weights * _huber(values(origin + move), huber_at)[1]
        return np.vstack([slopes(origin + move) * factor[:, None], prior.root])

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
            ftol=(1e-5 if huber_at is None else 1e-2) / max(len(weights), 10),
            xtol=1e-9,
            gtol=None,
            max_nfev=most_evaluations,
        )
    best = origin + found.x
    return replace(
        fit,
        parameters=best,
        residuals=values(best),
        jacobian=slopes(best),
        iterations=fit.iterations + found.njev - 1,
    )


class _Remembered:
    """A function that keeps its last answer."""

    def __init__(self, function: Function, argument: Array, answer: Array) -> None:
        self._function, self._argument, self._answer = function, argument, answer

    def __call__(self, argument: Array) -> Array:
        if not np.array_equal(argument, self._argument):
            self._argument, self._answer = argument, self._function(argument)
        return self._answer


def _huber(residuals: Array, corner: Array) -> tuple[Array, Array]:
    """Values whose squares are Huber's loss, and their slopes against the residuals."""
    outside = np.abs(residuals) > corner
    root = np.sqrt(corner * (2 * np.maximum(np.abs(residuals), corner) - corner))
    return np.where(outside, np.copysign(root, residuals), residuals), np.where(outside, corner / root, 1.0)


def _median_scatter(fit: Solution, groups: NDArray[np.intp], unknown: NDArray[np.bool_]) -> Array:
    """Each row's group's scatter, blind to outliers. The last factor is Rousseeuw's, for few points."""
    scatter = np.ones(len(groups))
    for group in np.unique(groups):
        rows = groups == group
        freedom = max(rows.sum() * fit.degrees_of_freedom / len(groups), 1.0)
        scatter[rows] = 1.4826 * np.median(np.abs(fit.residuals[rows])) * (1 + 5 / freedom)
    return np.maximum(scatter, np.where(unknown, _LEAST_NOISE, 1.0))


def _rms_scatter(fit: Solution, groups: NDArray[np.intp], unknown: NDArray[np.bool_]) -> Array:
    squares = np.bincount(groups, np.where(fit.kept, fit.residuals, 0.0) ** 2)
    freedom = np.bincount(groups, fit.kept - fit.leverage)
    scatter = np.sqrt(squares / np.maximum(freedom, 0.5))[groups]
    floor = np.where(unknown & (freedom[groups] >= _LEAST_FREEDOM), _LEAST_NOISE, 1.0)
    return np.asarray(np.maximum(scatter, floor))


def _without_outliers(fit: Solution, limits: Array) -> Solution:
    cleaned = replace(fit, kept=np.abs(fit.residuals) <= limits)
    return cleaned if cleaned.degrees_of_freedom > 0 else fit


def _next_step_sigmas(fit: Solution) -> float:
    """The length of the Gauss-Newton step from here, in standard deviations of the parameters."""
    weights, prior = fit.kept / fit.noise, fit.prior
    gradient = fit.jacobian.T @ (fit.residuals * weights**2)
    gradient += prior.root.T @ (prior.root @ (fit.parameters - prior.mean))
    return float(np.linalg.norm(fit.covariance_root.T @ gradient)) / fit.variance_factor
