"""A Doppler pass cleaned with no orbit known: outliers, a smooth curve, and the closest approach."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.constants import HOUR, LIGHT_SPEED
from deadband.kernel.estimation.height_analysis import CircularPass, fit_doppler_curve
from deadband.kernel.estimation.tracking import Track

DOPPLER_KINDS = ("frequency", "range_rate")
LEAST_POINTS = 8
_LONGEST_PASS_S = 2 * HOUR
_LEAST_SWING_KM_S = 0.3  # with less, it is no pass of a low satellite
_MOST_MISFIT = 0.05  # of the swing; with more, the curve is no S
_SPLINE_SPANS = 24
_STIFFNESSES = np.logspace(-4, 8, 25)
_LEAST_NOISE = 1e-4  # of the curve's swing; without a floor, computed data would be full of outliers


@dataclass(frozen=True, kw_only=True, eq=False)
class CleanPass:
    track: Track
    kept: NDArray[np.bool_]
    values_at: Callable[[Array], Array]  # the smooth curve, which also bridges gaps
    circular: CircularPass | None  # None where the track is not the S of a low satellite's pass

    @property
    def residuals(self) -> Array:
        return self.track.values - self.values_at(self.track.tt)

    @property
    def closest_tt(self) -> float | None:
        """None unless it lies within the data. A range rate is zero then; a frequency is at the S's centre."""
        if self.circular is None or not self.track.tt[0] <= self.circular.closest_tt <= self.track.tt[-1]:
            return None
        tt = self.circular.closest_tt
        for _ in range(5 * (self.track.kind == "range_rate")):
            before, now, after = self.values_at(tt + np.array([-0.5, 0.0, 0.5]))
            tt -= float(now / (after - before))
        return tt

    @property
    def transmitter_hz(self) -> float | None:
        tt = self.closest_tt
        return (
            None if tt is None or self.track.kind != "frequency" else float(self.values_at(np.array([tt]))[0])
        )


def clean_pass(track: Track, station_radius_km: float, outlier_sigmas: float | None) -> CleanPass:
    """A circular orbit's curve takes the bulk, and a penalised spline what is left."""
    low, middle, high = np.percentile(track.values, [10, 50, 90])
    swing_km_s = (high - low) * (LIGHT_SPEED / max(middle, 1.0) if track.kind == "frequency" else 1.0)
    circular = None
    if np.ptp(track.tt) < _LONGEST_PASS_S and swing_km_s > _LEAST_SWING_KM_S:
        circular = fit_doppler_curve(track, station_radius_km)
        if np.median(np.abs(track.values - circular.values_at(track.tt))) > _MOST_MISFIT * (high - low):
            circular = None

    def bulk(tt: Array) -> Array:
        return circular.values_at(tt) if circular else np.full(len(tt), middle)

    rest, floor = track.values - bulk(track.tt), track.sigma or _LEAST_NOISE * (high - low)
    smoother, kept = _Smoother(track.tt), np.ones(len(track), dtype=bool)
    if outlier_sigmas:
        kept = _near_neighbours(rest, outlier_sigmas, floor)
        for _ in range(10):
            scores = smoother.fit(rest, kept)[1]
            scatter = 1.4826 * np.median(np.abs(scores)) * (1 + 5 / (len(track) - 5))
            kept, before = np.abs(scores) <= outlier_sigmas * max(scatter, floor), kept
            if np.array_equal(kept, before):
                break
    curve = smoother.fit(rest, kept)[0]
    return CleanPass(track=track, kept=kept, values_at=lambda tt: bulk(tt) + curve(tt), circular=circular)


def _near_neighbours(values: Array, sigmas: float, floor: float) -> NDArray[np.bool_]:
    """A first sieve by a running median, since a spline would bend toward a wild point."""
    from scipy.ndimage import median_filter

    off = np.abs(
        values - median_filter(values, size=int(np.clip(len(values) // 20, 2, 25)) * 2 + 1, mode="mirror")
    )
    return np.asarray(off <= sigmas * max(float(np.percentile(off, 70)), floor))


class _Smoother:
    """Eilers and Marx's P-spline, whose stiffness is chosen by generalised cross-validation."""

    def __init__(self, tt: Array) -> None:
        from scipy.interpolate import BSpline

        self._origin, self._span = tt[0], max(float(np.ptp(tt)), 1e-3)
        self._knots = np.arange(-3, _SPLINE_SPANS + 4) / _SPLINE_SPANS
        self._basis = BSpline.design_matrix((tt - self._origin) / self._span, self._knots, 3).toarray()
        bends = np.diff(np.eye(self._basis.shape[1]), 3, axis=0)
        self._roughness = bends.T @ bends + 1e-12 * np.eye(len(bends.T))

    def fit(self, values: Array, kept: NDArray[np.bool_]) -> tuple[Callable[[Array], Array], Array]:
        """The curve, and each residual as it would be if that point alone had all its noise."""
        from scipy.interpolate import BSpline

        basis, count = self._basis[kept], int(kept.sum())
        normal, right = basis.T @ basis, basis.T @ values[kept]
        inverses = np.linalg.inv(normal + _STIFFNESSES[:, None, None] * self._roughness)
        squares = np.sum((values[kept] - inverses @ right @ basis.T) ** 2, axis=1)
        freedom = count - 1.4 * np.einsum("kij,ji->k", inverses, normal)  # the 1.4 guards against overfitting
        inverse = inverses[np.argmin(np.where(freedom > 0, squares / np.maximum(freedom, 1e-9) ** 2, np.inf))]
        spline = BSpline(self._knots, inverse @ right, 3)
        leverage = np.sum(self._basis @ inverse * self._basis, axis=1)
        spread = np.sqrt(np.where(kept, np.maximum(1 - leverage, 1e-6), 1 + leverage))
        scores = (values - self._basis @ inverse @ right) / spread
        return lambda tt: np.asarray(spline((tt - self._origin) / self._span)), scores
