"""Small systems of equations: many cheap trials at once, and a few costly ones in turn. All are scaled to 1."""

from collections.abc import Callable

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.errors import InputError

Equations = Callable[[Array], Array]
SOLVED = 1e-7
_NUDGE = 1e-6
_POLISHED = 3


def cheapest_root(equations: Equations, cost: Equations, starts: Array, low: Array, high: Array) -> Array:
    """Or, if there is no root, the point that comes nearest. Both functions take rows of points."""
    points, values = _descend(equations, starts, low, high)
    size = np.nan_to_num(norm(values), nan=np.inf)
    near = np.flatnonzero(size <= 1.001 * size.min() + SOLVED)
    best = points[near[np.argsort(cost(points[near]), kind="stable")[:_POLISHED]]]
    if size.min() <= SOLVED and values.shape[1] < starts.shape[1]:
        polished = np.array([_polish(equations, cost, point, low, high) for point in best])
        polished, values = _descend(equations, polished, low, high)
        best = np.concatenate([best, polished[norm(values) <= SOLVED]])
    return np.asarray(best[np.argmin(cost(best))])


def _with_slopes(function: Equations, points: Array) -> tuple[Array, Array]:
    count, size = points.shape
    nudged = points[:, None] + _NUDGE * np.eye(size + 1, size, -1)
    with np.errstate(all="ignore"):
        values = function(nudged.reshape(-1, size)).reshape(count, size + 1, -1)
        return values[:, 0], np.swapaxes(values[:, 1:] - values[:, :1], 1, 2) / _NUDGE


def _descend(equations: Equations, starts: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Levenberg-Marquardt, from every start at once."""
    points = np.clip(starts, low, high)
    values, slopes = _with_slopes(equations, points)
    damping = np.full(len(points), 1e-2)
    for _ in range(50):
        usable = np.isfinite(slopes).all(axis=(1, 2))
        live = np.flatnonzero(usable & (norm(values) > SOLVED / 10) & (damping < 1e4))
        if not live.size:
            break
        transposed = np.swapaxes(slopes[live], 1, 2)
        normal = transposed @ slopes[live]
        floor = damping[live] + 1e-14 * np.trace(normal, axis1=1, axis2=2)
        step = np.linalg.solve(
            normal + floor[:, None, None] * np.eye(len(low)), transposed @ values[live, :, None]
        )
        trial = np.clip(points[live] - step[..., 0], low, high)
        new_values, new_slopes = _with_slopes(equations, trial)
        better = norm(new_values) < norm(values[live])
        taken = live[better]
        points[taken], values[taken], slopes[taken] = trial[better], new_values[better], new_slopes[better]
        damping[live] = np.maximum(damping[live] * np.where(better, 0.2, 10.0), 1e-10)
    return points, values


def _polish(equations: Equations, cost: Equations, point: Array, low: Array, high: Array) -> Array:
    from scipy.optimize import minimize

    def priced(x: Array) -> tuple[float, Array]:
        value, slope = _with_slopes(cost, x[None])
        return float(value[0, 0]), slope[0, 0]

    constraint = {
        "type": "eq",
        "fun": lambda x: np.nan_to_num(equations(x[None])[0], nan=1e3),
        "jac": lambda x: np.nan_to_num(_with_slopes(equations, x[None])[1][0]),
    }
    with np.errstate(all="ignore"):
        found = minimize(
            priced,
            point,
            jac=True,
            method="SLSQP",
            bounds=list(zip(low, high, strict=True)),
            constraints=constraint,
            options={"maxiter": 25, "ftol": 1e-8},
        )
    return np.asarray(found.x) if np.isfinite(found.x).all() else point


def refine(equations: Equations, start: Array, enough: float, accepted: Callable[[Array], None]) -> Array:
    """Gauss-Newton by least steps, on one point at a time. Slopes are renewed only when progress slows."""
    point, values, slopes = start, equations(start), None
    for _ in range(25):
        accepted(point)
        if (size := norm(values)) <= enough:
            break
        is_fresh = slopes is None
        if slopes is None:
            slopes = (
                np.array([equations(point + nudge) - values for nudge in 1e-3 * np.eye(len(point))]).T / 1e-3
            )
        step: Array = -np.linalg.lstsq(slopes, values, rcond=1e-7)[0].astype(float)
        step *= min(1.0, 0.3 / (norm(step) or 1.0))
        for shrink in (1.0, 0.4, 0.1) if is_fresh else (1.0,):
            try:
                trial = equations(point + shrink * step)
            except InputError:  # a step too far, as into the ground
                continue
            if norm(trial) < size:
                point, values = point + shrink * step, trial
                break
        if norm(values) > 0.2 * size:
            if is_fresh and norm(values) > 0.98 * size:
                break
            slopes = None
    accepted(point)
    return point
