"""What the transmitter, the receiver and the orbit may have done to one pass: Gaussian models, with priors.

A model is white noise of one size, with or without a linear drift and a slow wander. The frequency's offset is
free in all of them. Sizes stand on fixed ladders, so that every candidate place is judged by the same prior.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.beacon.heard import Heard
from deadband.kernel.constants import MINUTE

MOST_NORMAL_POINTS = 24
_DRIFTS_A_MINUTE = (1e-9, 1e-8, 1e-7, 1e-6)  # of the frequency, one sigma each
_STEADY_CHANCE = 0.9
_WANDER_CHANCE = 0.2  # given a drift
_STATED_SIGMA_CHANCE = 0.95
_NOISE_RUNG, _WANDER_RUNG = 1.35, 1.7
_WANDER_RUNGS = 25  # that share its prior
_MOST_RUNGS = 20  # in use at once
_LEAST_NOISE = 1e-11  # of the frequency


class Model(NamedTuple):
    noise_hz: float
    drift_hz_s: float
    wander_hz: float
    log_prior: float


@dataclass(frozen=True)
class Reading:
    """Every model's view of one pass near one place. With d the move from there, in km east and north,
    its log density is `level - gradient . d - d . curvature . d / 2`."""

    models: list[Model]
    roots: Array  # of the covariances: lower triangles
    scale: Array  # the log prior, less the log determinant of the root
    level: Array
    gradient: Array
    curvature: Array

    def log_evidence(self, gradient: Array, curvature: Array) -> Array:
        """Of each model, wherever the place is, given what else is known of it."""
        total, pull = self.curvature + curvature, self.gradient + gradient
        moved = np.linalg.solve(total, pull[..., None])[..., 0]
        return np.asarray(self.level + (np.sum(pull * moved, axis=1) - np.linalg.slogdet(total)[1]) / 2)


class Stability:
    def __init__(self, heard: Heard, near: Array, drift: bool | None) -> None:
        """`near` is any place that fits the pass. `drift` is None to let the data decide."""
        self._drift = drift
        self.heard, self._counts = _normal_points(heard, near)
        tt = self.heard.tt
        # Orthonormal rows that each sum to zero, and so are blind to the offset.
        self._contrasts = np.linalg.svd(np.ones((1, len(tt))))[2][1:]
        self._line, share = self.reduce(tt - tt.mean()), (tt - tt[0]) / np.ptp(tt)
        early, late = np.minimum.outer(share, share), np.maximum.outer(share, share)
        wander = early**2 * (3 * late - early) / 2  # the drift itself takes a random walk
        self._shapes = np.array(
            [
                self._contrasts / self._counts @ self._contrasts.T,
                np.outer(self._line, self._line),
                self._contrasts @ wander @ self._contrasts.T,
            ]
        )

    def reduce(self, values: Array) -> Array:
        """From (..., time) to (..., time - 1), without the offset."""
        return np.asarray(values @ self._contrasts.T)

    def read(self, point: Array, axes: Array) -> Reading:
        residuals = self.reduce(self.heard.offsets_hz(point))
        design = self.reduce(axes @ self.heard.slopes(point).T)
        orbit = self.reduce(self.heard.orbit_effects(point).T)
        models = self._models(residuals, design)
        table = np.array(models)
        covariances = np.tensordot(table[:, :3] ** 2, self._shapes, 1) + orbit.T @ orbit
        rounding = 1e-14 * np.trace(covariances, axis1=1, axis2=2)
        roots = np.linalg.cholesky(covariances + rounding[:, None, None] * np.eye(len(residuals)))
        white = np.linalg.solve(roots, np.vstack([residuals, design]).T[None])
        products = white.transpose(0, 2, 1) @ white
        scale = table[:, 3] - np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
        level = scale - products[:, 0, 0] / 2
        return Reading(models, roots, scale, level, products[:, 0, 1:], products[:, 1:, 1:])

    def _models(self, residuals: Array, design: Array) -> list[Model]:
        """Only the rungs near what the residuals show are worth working out."""
        trend = self._line[None][: self._drift is not False]
        spare = len(residuals) - 2 - len(trend)
        per_point = math.sqrt(self._counts.mean())
        least = _unexplained(residuals, np.vstack([design, trend])) / math.sqrt(max(spare, 1)) * per_point
        most = _unexplained(residuals, trend) / math.sqrt(max(spare, 1)) * per_point
        noises = self._noises(least / 8, most * (3 if spare > 4 else 15))
        drifts = [share * self.heard.nominal_hz / MINUTE for share in _DRIFTS_A_MINUTE]
        chance = {None: 1 - _STEADY_CHANCE, True: 1.0, False: 0.0}[self._drift]
        kinds = [(0.0, 0.0, 1 - chance)]
        kinds += [(drift, 0.0, chance * (1 - _WANDER_CHANCE) / len(drifts)) for drift in drifts]
        wanders = _rungs(1.0, _WANDER_RUNG, max(least, noises[0][0]) * 3 / per_point, 300 * most / per_point)
        each = chance * _WANDER_CHANCE / _WANDER_RUNGS
        kinds += [(drifts[-1], _WANDER_RUNG**rung, each) for rung in wanders]
        return [
            Model(noise, drift, wander, log_prior + math.log(prior))
            for drift, wander, prior in kinds
            if prior
            for noise, log_prior in noises
        ]

    def _noises(self, low: float, high: float) -> list[tuple[float, float]]:
        """Sizes, and their log priors. A stated sigma may prove too small, but is never lowered."""
        floor, stated = _LEAST_NOISE * self.heard.nominal_hz, self.heard.sigma_hz
        if stated is None:
            return [(_NOISE_RUNG**rung, 0.0) for rung in _rungs(1.0, _NOISE_RUNG, max(low, floor), high)]
        stated, doubt = max(stated, floor), math.log((1 - _STATED_SIGMA_CHANCE) * 0.2)
        larger = _rungs(stated, _NOISE_RUNG, max(low, stated * 1.01), high)
        return [
            (stated, math.log(_STATED_SIGMA_CHANCE)),
            *((stated * _NOISE_RUNG**rung, doubt + (rung - 1) * math.log(0.8)) for rung in larger),
        ]


def _normal_points(heard: Heard, near: Array) -> tuple[Heard, Array]:
    """A dense pass as a few points, each moved by the mean residual of its neighbours; and their counts."""
    if len(heard) <= MOST_NORMAL_POINTS:
        return heard, np.ones(len(heard))
    edges = np.arange(MOST_NORMAL_POINTS) * len(heard) // MOST_NORMAL_POINTS
    counts = np.diff(edges, append=len(heard))
    offsets, since = heard.offsets_hz(near), heard.tt - heard.tt.mean()
    residuals = offsets - since * (offsets @ since) / (since @ since)
    middles = edges + counts // 2
    few = heard.take(middles)
    change = np.add.reduceat(residuals, edges) / counts - residuals[middles]
    return replace(few, frequencies_hz=few.frequencies_hz + change), counts.astype(float)


def _rungs(base: float, ratio: float, low: float, high: float) -> range:
    first = math.ceil(math.log(low / base, ratio))
    last = max(math.ceil(math.log(max(high, low) / base, ratio)), first)
    return range(first, last + 1, math.ceil((last + 1 - first) / _MOST_RUNGS))


def _unexplained(values: Array, rows: Array) -> float:
    fitted = np.linalg.lstsq(rows.T, values)[0] @ rows if len(rows) else 0.0
    return float(np.linalg.norm(values - fitted))
