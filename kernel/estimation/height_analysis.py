"""A circular orbit over a still Earth, fitted to one Doppler pass: the 1993 report's first program.

With the satellite at radius r, the station at radius s and g radians off the orbit's plane,
range^2 = r^2 + s^2 - 2 r s cos g cos(n (t - t0)). The least range, which the curve fixes well, stands in for g.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import LIGHT_SPEED
from deadband.kernel.estimation.tracking import KINDS, Track
from deadband.kernel.orbits.elements import mean_motion
from deadband.kernel.solvers.least_squares import OUTLIER_SIGMAS, by_differences, solve

_HEIGHT, _NEAREST, _CLOSEST, _RATE, _SENT, _DRIFT = range(6)
_STEPS = np.array([1e-2, 1e-2, 1e-3, 1e-9, 1e-2, 1e-3])
_GRID_HEIGHTS_KM = np.geomspace(200.0, 25_000.0, 16)  # from low orbit to navigation satellites
_GRID_POINTS = 25


@dataclass(frozen=True, kw_only=True, eq=False)
class CircularPass:
    """Each sigma is formal: it leaves out the Earth's rotation and the eccentricity, which matter more."""

    track: Track
    station_radius_km: float
    parameters: Array
    sigmas: Array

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
        radius, height = self.station_radius_km, self.height_km
        versine = (self.closest_range_km**2 - height**2) / (2 * radius * (radius + height))
        return float(np.arccos(np.clip(1 - versine, -1, 1)))

    @property
    def closest_range_km(self) -> float:
        return float(abs(self.parameters[_NEAREST]))

    @property
    def closest_tt(self) -> float:
        return float(self.track.tt[0] + self.parameters[_CLOSEST])

    def values_at(self, tt: Array) -> Array:
        return _curve(self.track, self.station_radius_km, self.parameters, tt)


def fit_doppler_curve(track: Track, station_radius_km: float) -> CircularPass:
    """To one pass of frequency or range rate, for its shape alone: the orbit may be an impossible one."""
    guess = _grid_guess(track, station_radius_km)
    return _refined(track, station_radius_km, guess, _free(track), OUTLIER_SIGMAS)


def analyse_height(track: Track, curve: CircularPass, free_period: bool, drift: bool) -> CircularPass:
    """Of a pass without outliers. Unless `free_period`, Kepler's third law ties the period to the height."""
    free, guess = [*_free(track), *[_RATE] * free_period, *[_DRIFT] * drift], curve.parameters.copy()
    guess[_CLOSEST] = curve.closest_tt - track.tt[0]
    fit = _refined(track, curve.station_radius_km, guess, free, None)
    if fit.height_km > fit.closest_range_km:
        guess[_HEIGHT] = fit.closest_range_km
        overhead = [each for each in free if each != _NEAREST]
        fit = _refined(track, curve.station_radius_km, guess, overhead, None)
    return fit


def _free(track: Track) -> list[int]:
    return [_HEIGHT, _NEAREST, _CLOSEST, *[_SENT] * (track.kind == "frequency")]


def _refined(track: Track, radius: float, guess: Array, free: list[int], limit: float | None) -> CircularPass:
    sigma = track.sigma or KINDS[track.kind].usual_sigma

    def whole(some: Array) -> Array:
        parameters = guess.copy()
        parameters[free] = some
        if _RATE not in free:
            parameters[_RATE] = mean_motion(abs(radius + parameters[_HEIGHT]))
        if _NEAREST not in free:
            parameters[_NEAREST] = parameters[_HEIGHT]
        return parameters

    def residuals(some: Array) -> Array:
        return (track.values - _curve(track, radius, whole(some), track.tt)) / sigma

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
    return CircularPass(track=track, station_radius_km=radius, parameters=parameters, sigmas=sigmas)


def _curve(track: Track, radius: float, parameters: Any, tt: Array) -> Array:
    height, nearest, closest, rate, sent, drift = parameters
    phase, product = (
        rate * (tt - track.tt[0] - closest),
        ((radius + height) ** 2 + radius**2 - nearest**2) / 2,
    )
    with np.errstate(invalid="ignore"):
        distance = np.sqrt(nearest**2 + 2 * product * (1 - np.cos(phase)))
    range_rate = product * rate * np.sin(phase) / distance
    if track.kind != "frequency":
        return np.asarray(range_rate)
    legs = 2 if track.link == "two-way" else 1
    return np.asarray((sent + drift * phase / rate) * (1 - legs * range_rate / LIGHT_SPEED))


def _grid_guess(track: Track, radius: float) -> Array:
    """The best of a coarse grid, by a measure that wild points do not sway."""
    rows = np.unique(np.linspace(0, len(track) - 1, _GRID_POINTS).round().astype(int))
    span = track.tt[-1] - track.tt[0]
    axes = (_GRID_HEIGHTS_KM, np.linspace(0.05, 0.95, 8), np.linspace(-0.3, 1.3, 33) * span)
    height, share, closest = (axis.reshape(-1, 1) for axis in np.meshgrid(*axes))
    cosine, rate = np.cos(share * np.arccos(radius / (radius + height))), mean_motion(radius + height)
    nearest = np.sqrt(height**2 + 2 * radius * (radius + height) * (1 - cosine))
    typical = np.median(track.values) * (track.kind == "frequency")
    misfit = track.values[rows] - _curve(
        track, radius, (height, nearest, closest, rate, typical, 0.0), track.tt[rows]
    )
    offset = np.median(misfit, axis=1, keepdims=True) * (track.kind == "frequency")
    best = np.argmin(np.sqrt(np.abs(misfit - offset)).sum(axis=1))
    return np.append([each[best, 0] for each in (height, nearest, closest, rate, typical + offset)], 0.0)
