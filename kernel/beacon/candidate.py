"""One local best place, refined by least squares under the likeliest model of each pass."""

from collections.abc import Sequence

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.beacon.ground import Chart
from deadband.kernel.beacon.stability import Model, Reading, Stability
from deadband.kernel.solvers.least_squares import solve
from deadband.kernel.solvers.solution import Prior

WIDEST_KM = 3000.0  # a footprint's size: a prior that only keeps a hopeless geometry finite
_MOST_ROUNDS = 6
_MOST_MODELS = 40
_LEAST_LOG_SHARE = -8.0  # a model under 1/3000 as likely as the best adds nothing
_SHARED_ORBIT_ERROR = 0.5  # the correlation between one satellite's errors in two passes


class Candidate:
    def __init__(self, passes: Sequence[Stability], guess: Array, height_km: float) -> None:
        self._passes, self.chart = passes, Chart(guess, height_km)
        self._weigh_models()
        for _ in range(_MOST_ROUNDS):
            before = self.models
            move = self._fit()
            if np.hypot(*move) < 0.1:
                self.chart = Chart(self.chart.points(move), height_km)
                break
            self.chart = Chart(self.chart.points(move), height_km)
            self._weigh_models()
            if self.models == before and np.hypot(*move) < 10:
                break
        design = self.design(np.zeros(2))
        self.covariance = np.linalg.inv(design.T @ design + np.eye(2) / WIDEST_KM**2)

    @property
    def point(self) -> Array:
        return self.chart.origin

    def residuals(self, offsets_km: Array) -> Array:
        """(..., row), of unit variance under the likeliest models."""
        points = self.chart.points(offsets_km)
        return self._whitened([each.heard.offsets_hz(points) for each in self._passes])

    def design(self, offsets_km: Array) -> Array:
        """(..., row, 2): the slopes of `residuals`."""
        points = self.chart.points(offsets_km)
        slopes = [np.swapaxes(each.heard.slopes(points) @ self.chart.axes.T, -1, -2) for each in self._passes]
        return np.swapaxes(self._whitened(slopes), -1, -2)

    def log_density(self, points: Array) -> Array:
        """Of the data if the place is each of `points` (point, 3), summed over the likely models."""
        total = np.zeros(len(points))
        for each, whiteners, scale in zip(self._passes, self._whiteners, self._scales, strict=True):
            white = whiteners @ each.reduce(each.heard.offsets_hz(points)).T
            logs = scale[:, None] - np.einsum("mrp,mrp->mp", white, white) / 2
            total += (top := logs.max(axis=0)) + np.log(np.exp(logs - top).sum(axis=0))
        return total

    def shared_orbit_covariance(self) -> Array:
        """What the place's covariance lacks, since each pass was fitted as if its orbit error were its own."""
        shifts: dict[tuple[str, int], list[Array]] = {}
        for each, whiteners in zip(self._passes, self._whiteners, strict=True):
            if len(self._passes) > 1 and each.heard.orbit_errors is not None:
                design = each.reduce(self.chart.axes @ each.heard.slopes(self.point).T) @ whiteners[0].T
                effects = each.reduce(each.heard.orbit_effects(self.point).T) @ whiteners[0].T
                key = (each.heard.satellite, len(effects))
                shifts.setdefault(key, []).append(self.covariance @ design @ effects.T)
        extra = np.zeros((2, 2))
        for group in shifts.values():
            together = np.sum(group, axis=0)
            extra += together @ together.T - sum(shift @ shift.T for shift in group)
        sizes, axes = np.linalg.eigh(_SHARED_ORBIT_ERROR * extra)
        return np.asarray(axes * np.maximum(sizes, 0.0) @ axes.T)

    def _whitened(self, values: list[Array]) -> Array:
        rows = zip(self._passes, self._whiteners, values, strict=True)
        return np.concatenate([each.reduce(own) @ whiteners[0].T for each, whiteners, own in rows], axis=-1)

    def _fit(self) -> Array:
        prior = Prior.from_sigmas(np.zeros(2), np.full(2, WIDEST_KM))
        return solve(self.residuals, np.zeros(2), self.design, prior=prior, outlier_sigmas=None).parameters

    def _weigh_models(self) -> None:
        """Each pass's models are judged by what the other passes, under their likeliest, say of the place."""
        readings = [each.read(self.point, self.chart.axes) for each in self._passes]
        best = [int(np.argmax(reading.level)) for reading in readings]
        self.models: list[Model] = []
        self._whiteners, self._scales = [], []
        for index, reading in enumerate(readings):
            evidence = reading.log_evidence(*_known_from_others(readings, best, index))
            order = np.argsort(-evidence)[:_MOST_MODELS]
            order = order[evidence[order] > evidence[order[0]] + _LEAST_LOG_SHARE]
            best[index] = int(order[0])
            self.models.append(reading.models[order[0]])
            self._whiteners.append(np.linalg.inv(reading.roots[order]))
            self._scales.append(reading.scale[order])


def _known_from_others(readings: list[Reading], best: list[int], own: int) -> tuple[Array, Array]:
    gradient, curvature = np.zeros(2), np.eye(2) / WIDEST_KM**2
    for index, (reading, model) in enumerate(zip(readings, best, strict=True)):
        if index != own:
            gradient, curvature = gradient + reading.gradient[model], curvature + reading.curvature[model]
    return gradient, curvature
