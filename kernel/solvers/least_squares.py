"""Weighted, robust least squares with a prior. It knows nothing of orbits."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError
from deadband.kernel.solvers.descent import Descent, Function
from deadband.kernel.solvers.solution import Prior, Solution

OUTLIER_SIGMAS = 4.0  # Gaussian noise passes this once in 16,000 values
_HUBER_SIGMAS = 1.5  # keeps over 95% of least squares' efficiency on Gaussian noise
_MOST_ROUNDS = 10
_FEW_CHANGES = 0.002  # of the rows; real data have tails that no list of outliers ever quite settles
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
    most_evaluations: int = 200,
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
        iterations=0,
    )
    descent = Descent(residuals, jacobian, fit, most_evaluations)
    limit = outlier_sigmas if fit.degrees_of_freedom >= _LEAST_FREEDOM else None
    if limit:
        for _ in range(_MOST_ROUNDS):
            scatter = _median_scatter(fit, groups, unknown)
            fit = descent.by_trust_region(fit, huber_at=_HUBER_SIGMAS * scatter)
            scatter, before = _median_scatter(fit, groups, unknown), scatter
            if np.all(scatter > 0.7 * before):
                break
        fit = _without_outliers(fit, limit * _with_tails(scatter, fit, groups))
    fit = descent.roughly(fit)
    for _ in range(_MOST_ROUNDS):
        scatter = _rms_scatter(fit, groups, unknown)
        following = replace(fit, noise=np.where(unknown, scatter, 1.0))
        following = _without_outliers(following, limit * scatter) if limit else following
        changed = np.mean(following.kept != fit.kept)
        is_steady = np.allclose(following.noise, fit.noise, rtol=0.02, atol=0)
        if changed or not is_steady:
            fit = descent.roughly(following)
        if is_steady and changed <= _FEW_CHANGES:
            break
    return descent.exactly(fit)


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


def _median_scatter(fit: Solution, groups: NDArray[np.intp], unknown: NDArray[np.bool_]) -> Array:
    """Each row's group's scatter, blind to outliers. The last factor is Rousseeuw's, for few points."""
    scatter = np.ones(len(groups))
    for group in np.unique(groups):
        rows = groups == group
        freedom = max(rows.sum() * fit.degrees_of_freedom / len(groups), 1.0)
        scatter[rows] = 1.4826 * np.median(np.abs(fit.residuals[rows])) * (1 + 5 / freedom)
    return np.maximum(scatter, np.where(unknown, _LEAST_NOISE, 1.0))


def _with_tails(scatter: Array, fit: Solution, groups: NDArray[np.intp]) -> Array:
    """Wider in large groups with long tails, as a model that misses something leaves. Those are no wild points."""
    widened = scatter.copy()
    for group in np.flatnonzero(np.bincount(groups) >= 100):
        rows = groups == group
        widened[rows] = np.percentile(np.abs(fit.residuals[rows]), 98) / 2.33
    return np.asarray(np.clip(widened, scatter, 3 * scatter))


def _rms_scatter(fit: Solution, groups: NDArray[np.intp], unknown: NDArray[np.bool_]) -> Array:
    squares = np.bincount(groups, np.where(fit.kept, fit.residuals, 0.0) ** 2)
    freedom = np.bincount(groups, fit.kept - fit.leverage)
    scatter = np.sqrt(squares / np.maximum(freedom, 0.5))[groups]
    floor = np.where(unknown & (freedom[groups] >= _LEAST_FREEDOM), _LEAST_NOISE, 1.0)
    return np.asarray(np.maximum(scatter, floor))


def _without_outliers(fit: Solution, limits: Array) -> Solution:
    cleaned = replace(fit, kept=np.abs(fit.residuals) <= limits)
    return cleaned if cleaned.degrees_of_freedom > 0 else fit
