"""First guesses from nothing: starts all over a pass's footprint, each slid down the misfit at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from deadband.kernel.arrays import Array, cross, norm, unit
from deadband.kernel.beacon.ground import grounded, level_axes
from deadband.kernel.beacon.heard import Heard, plain_doppler
from deadband.kernel.constants import EARTH_RADIUS

_MOST_PASSES = 6
_MOST_POINTS = 24  # a pass
_MOST_GUESSES = 4
_MOST_STEPS = 40
_ALONG, _ACROSS = (-0.55, 0.0, 0.55), (-0.8, -0.4, -0.08, 0.08, 0.4, 0.8)  # of the footprint's radius
_SETTLED_KM = 0.05
_SAME_PLACE_KM = 1.0
_LEAST_MISFIT = 2e-8  # of the frequency: passes that fit better than this weigh alike
_HORIZON_SLACK = np.radians(4.0)  # for refraction, and the error of the place itself
_POINTS_FOR_DRIFT = 6


def first_guesses(passes: Sequence[Heard], height_km: float, may_drift: bool) -> list[Array]:
    """The distinct local minima from which the satellites could be seen, best first; or else the best."""
    chosen = sorted(passes, key=lambda heard: -np.ptp(heard.direct_hz) * min(len(heard), 8))[:_MOST_PASSES]
    starts = _starts(chosen[0], height_km)
    steady = _Landscape(chosen, height_km, with_drift=False)
    points, squares = steady.descend(starts)
    spare = steady.size - len(chosen) - 2
    noise = max((heard.sigma_hz or 0.0) for heard in chosen)
    misfits = squares[0] > (spare + 10) * noise**2
    if may_drift and misfits and any(len(heard) >= _POINTS_FOR_DRIFT for heard in chosen):
        others, less = _Landscape(chosen, height_km, with_drift=True).descend(starts)
        if squares[0] - less[0] > 10 * less[0] / max(spare - 1, 1):
            points = others
    guesses: list[Array] = []
    for point in points:
        if all(norm(point - guess) > _SAME_PLACE_KM for guess in guesses):
            guesses.append(point)
    return guesses[:_MOST_GUESSES]


def is_in_view(passes: Sequence[Heard], points: Array, height_km: float) -> NDArray[np.bool_]:
    dip = np.arccos(EARTH_RADIUS / (EARTH_RADIUS + max(height_km, 0.0)))
    lowest = np.min([heard.elevations(points).min(axis=-1) for heard in passes], axis=0)
    return np.asarray(lowest > -dip - _HORIZON_SLACK)


def _starts(heard: Heard, height_km: float) -> Array:
    position, velocity = np.split(heard.fixed_states[len(heard) // 2], 2)
    up = unit(position)
    across = cross(up, velocity)
    across = unit(across) if norm(across) > 1e-9 else level_axes(position)[1]
    reach = np.arccos(min(EARTH_RADIUS / norm(position), 0.999))
    shares = np.array([(along, side) for along in _ALONG for side in _ACROSS])
    angle = reach * norm(shares)[:, None]
    toward = unit(shares @ np.array([cross(across, up), across]))
    return grounded(EARTH_RADIUS * (np.cos(angle) * up + np.sin(angle) * toward), height_km)


class _Landscape:
    """The misfit of a few points of each pass, with each pass's offset, and perhaps drift, taken out."""

    def __init__(self, passes: Sequence[Heard], height_km: float, with_drift: bool) -> None:
        rows = [np.linspace(0, len(heard) - 1, min(len(heard), _MOST_POINTS)).astype(int) for heard in passes]
        pairs = list(zip(passes, rows, strict=True))
        self._passes, self._height_km = passes, height_km
        self._states = np.concatenate([heard.fixed_states[kept] for heard, kept in pairs])
        self._shifts = np.concatenate(
            [heard.direct_hz[kept] - heard.direct_hz.mean() for heard, kept in pairs]
        )
        self._sent = np.concatenate([np.full(len(kept), heard.nominal_hz) for heard, kept in pairs])
        self._mean = block_diag(*(np.full((len(kept),) * 2, 1 / len(kept)) for kept in rows))
        self._clean = block_diag(*(_detrender(heard.tt[kept], with_drift) for heard, kept in pairs))
        self.size = len(self._shifts)

    def descend(self, points: Array) -> tuple[Array, Array]:
        """Where the starts come to rest in view of the satellites, best first, and their sums of squares."""
        reach = np.full(len(points), 0.3 * float(norm(points[0] - points[-1])))
        cost, squares, step = self._look(points)
        for _ in range(_MOST_STEPS):
            length = np.minimum(norm(step), reach)
            if length.max() < _SETTLED_KM:
                break
            tried = grounded(points + step * (length / (norm(step) + 1e-12))[:, None], self._height_km)
            new_cost, new_squares, new_step = self._look(tried)
            better = new_cost < cost
            points, step = np.where(better[:, None], tried, points), np.where(better[:, None], new_step, step)
            cost, squares = np.where(better, new_cost, cost), np.where(better, new_squares, squares)
            reach = np.where(better, np.maximum(reach, 1.5 * length), length / 4)
        order = np.argsort(cost)
        seen = is_in_view(self._passes, points[order], self._height_km)
        order = order[seen] if seen.any() else order[:1]
        order = order[(length[order] < _SETTLED_KM) | (order == order[:1])]
        return points[order], squares[order]

    def _look(self, points: Array) -> tuple[Array, Array, Array]:
        """Each pass counts by the logarithm of its misfit, so that one bad pass cannot lead the rest."""
        loss, slopes = plain_doppler(self._states, points, self._sent)
        axes, residuals = level_axes(points), (self._shifts + loss) @ self._clean
        variance = residuals**2 @ self._mean + (_LEAST_MISFIT * self._sent) ** 2
        design = axes @ slopes.transpose(0, 2, 1) @ self._clean
        weighted = design / variance[:, None]
        normal = weighted @ design.transpose(0, 2, 1)
        normal += (1e-12 * np.trace(normal, axis1=1, axis2=2) + 1e-30)[:, None, None] * np.eye(2)
        move = -np.linalg.solve(normal, weighted @ residuals[..., None])
        return np.log(variance).sum(axis=1), np.sum(residuals**2, axis=1), np.sum(move * axes, axis=1)


def _detrender(tt: Array, with_drift: bool) -> Array:
    clean, since = np.eye(len(tt)) - 1 / len(tt), tt - tt.mean()
    if with_drift and len(tt) >= _POINTS_FOR_DRIFT:
        clean -= np.outer(since, since) / (since @ since)
    return clean
