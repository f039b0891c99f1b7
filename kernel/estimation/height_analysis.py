"""A circular orbit over a still Earth, fitted to one Doppler pass: the 1993 report's first program.

With the satellite at radius r, the station at radius s and g radians off the orbit's plane,
range^2 = r^2 + s^2 - 2 r s cos g cos(n (t - t0)).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import GM_EARTH, LIGHT_SPEED
from deadband.kernel.estimation.least_squares import OUTLIER_SIGMAS, by_differences, solve
from deadband.kernel.estimation.solution import Solution
from deadband.kernel.estimation.tracking import KINDS, Track

LEAST_POINTS = 6
_HEIGHT, _COSINE, _CLOSEST, _RATE, _OFFSET = range(5)
_STEPS = np.array([1e-2, 1e-6, 1e-3, 1e-9, 1e-2])
_GRID_HEIGHTS_KM = np.geomspace(200.0, 25_000.0, 16)
_GRID_POINTS = 25


@dataclass(frozen=True, kw_only=True, eq=False)
class CircularPass:
    """Each sigma is formal: it leaves out the Earth's rotation and the eccentricity, which matter more."""

    track: Track
    station_radius_km: float
    parameters: Array
    sigmas: Array
    solution: Solution

    @property
    def height_km(self) -> float:
        return float(self.parameters[_HEIGHT])

    @property
    def height_sigma_km(self) -> float:
        return float(self.sigmas[_HEIGHT])

    @property
    def period_s(self) -> float:
        return float(2 * np.pi / abs(self.parameters[_RATE]))

    @property
    def cross_track_angle(self) -> float:
        return float(np.arccos(np.clip(self.parameters[_COSINE], -1, 1)))

    @property
    def closest_tt(self) -> float:
        return float(self.track.tt[0] + self.parameters[_CLOSEST])

    @property
    def transmitter_hz(self) -> float | None:
        if self.track.kind != "frequency":
            return None
        return float(np.median(self.track.values) + self.parameters[_OFFSET])

    def values_at(self, tt: Array) -> Array:
        return _curve(self.track, self.station_radius_km, self.parameters, tt)


def fit_circular_pass(
    track: Track, station_radius_km: float, free_period: bool, outlier_sigmas: float | None = OUTLIER_SIGMAS
) -> CircularPass:
    """To one pass of frequency or range rate. Unless `free_period`, Kepler's third law ties it to the height."""
    free = [_HEIGHT, _COSINE, _CLOSEST, *[_OFFSET] * (track.kind == "frequency")]
    fit = _refined(track, station_radius_km, _grid_guess(track, station_radius_km), free, outlier_sigmas)
    if free_period:
        free = [*free, _RATE]
        fit = _refined(track, station_radius_km, fit.parameters, free, outlier_sigmas)
    if fit.parameters[_COSINE] > 1:
        overhead = fit.parameters.copy()
        overhead[_COSINE] = 1.0
        free.remove(_COSINE)
        fit = _refined(track, station_radius_km, overhead, free, outlier_sigmas)
    return fit


def _refined(track: Track, radius: float, guess: Array, free: list[int], limit: float | None) -> CircularPass:
    sigma = track.sigma or KINDS[track.kind].usual_sigma

    def whole(some: Array) -> Array:
        parameters = guess.copy()
        parameters[free] = some
        if _RATE not in free:
            parameters[_RATE] = _mean_motion(radius + abs(parameters[_HEIGHT]))
        return parameters

    def residuals(some: Array) -> Array:
        parameters = whole(some)
        if parameters[_HEIGHT] <= 0:
            return np.full(len(track), np.nan)
        return (track.values - _curve(track, radius, parameters, track.tt)) / sigma

    solution = solve(
        residuals,
        guess[free],
        by_differences(residuals, _STEPS[free]),
        outlier_sigmas=limit,
        unknown_noise=() if track.sigma else (0,),
    )
    sigmas = np.zeros(len(guess))
    sigmas[free] = solution.sigmas
    parameters = whole(solution.parameters)
    return CircularPass(
        track=track, station_radius_km=radius, parameters=parameters, sigmas=sigmas, solution=solution
    )


def _curve(track: Track, radius: float, parameters: Any, tt: Array) -> Array:
    height, cosine, closest, rate, offset = parameters
    phase, product = rate * (tt - track.tt[0] - closest), (radius + height) * radius * cosine
    with np.errstate(invalid="ignore"):
        distance = np.sqrt((radius + height) ** 2 + radius**2 - 2 * product * np.cos(phase))
    range_rate = product * rate * np.sin(phase) / distance
    if track.kind != "frequency":
        return np.asarray(range_rate)
    legs = 2 if track.link == "two-way" else 1
    return np.asarray((np.median(track.values) + offset) * (1 - legs * range_rate / LIGHT_SPEED))


def _grid_guess(track: Track, radius: float) -> Array:
    """The best of a coarse grid, by a measure that wild points do not sway."""
    rows = np.unique(np.linspace(0, len(track) - 1, _GRID_POINTS).round().astype(int))
    span = track.tt[-1] - track.tt[0]
    axes = (_GRID_HEIGHTS_KM, np.linspace(0.05, 0.95, 8), np.linspace(-0.3, 1.3, 33) * span)
    height, share, closest = (axis.reshape(-1, 1) for axis in np.meshgrid(*axes))
    cosine, rate = np.cos(share * np.arccos(radius / (radius + height))), _mean_motion(radius + height)
    misfit = track.values[rows] - _curve(track, radius, (height, cosine, closest, rate, 0.0), track.tt[rows])
    offset = np.median(misfit, axis=1, keepdims=True) * (track.kind == "frequency")
    best = np.argmin(np.sqrt(np.abs(misfit - offset)).sum(axis=1))
    return np.array([each[best, 0] for each in (height, cosine, closest, rate, offset)])


def _mean_motion(radius_km: Any) -> Any:
    return np.sqrt(GM_EARTH / radius_km**3)
