"""Roots of a few costly equations, and the following of one root while its equations are changed."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.solvers.equations import Equations

Found = TypeVar("Found")


def damped_root(
    equations: Equations, start: Array, enough: float, most_slopes: int = 12, nudge: float = 1e-6
) -> tuple[Array, float]:
    """The nearest that Levenberg-Marquardt comes to a root, and the size of the equations there.

    They give NaN at an impossible point. Broyden's update spares new slopes for as long as progress is quick.
    """
    point, values, damping = start, equations(start), 1e-7
    size, stalls = float(norm(values)), 0
    for _ in range(most_slopes):
        if not size > enough or stalls == 3:
            break
        slopes = np.array([equations(point + each) - values for each in nudge * np.eye(len(point))]).T / nudge
        if not np.isfinite(slopes).all():
            break
        before, is_fresh = size, True
        while size > enough and damping < 1e3:
            left, scales, right = np.linalg.svd(slopes, full_matrices=False)
            step = -(scales / (scales**2 + damping * size) * (values @ left)) @ right
            trial = equations(point + step)
            if not (gain := float(norm(trial)) / size) < 1:
                if not is_fresh:
                    break
                damping = (
                    max(8 * damping, 0.1 * scales[scales > 1e-9][-1] ** 2 / size) if scales[0] > 1e-9 else 1e3
                )
                continue
            slopes += np.outer(trial - values - slopes @ step, step / (step @ step))
            point, values, size, damping, is_fresh = point + step, trial, gain * size, damping / 5, False
            if gain > 0.7:
                break
        stalls = 3 if is_fresh else stalls + 1 if size > 0.95 * before else 0
    return point, size if np.isfinite(size) else np.inf


def follow(
    solve: Callable[[float, Found], Found | None], start: Found, first_step: float = 1.0, most_tries: int = 16
) -> tuple[Found, float]:
    """The last solution on the way from share 0, which `start` solves, to 1; and its share.

    `solve` takes a share and the solution before. A step that fails is cut to a third.
    """
    found, share, step = start, 0.0, first_step
    for _ in range(most_tries):
        wanted = min(share + step, 1.0)
        if (following := solve(wanted, found)) is None:
            step = (wanted - share) / 3
        else:
            found, share, step = following, wanted, 1.7 * step
        if share == 1 or step < 2e-3:
            break
    return found, share
