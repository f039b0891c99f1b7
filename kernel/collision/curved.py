"""The probability of collision along curved paths, with errors that change as the objects move.

It is the integral of the rate of entry into the hard-body sphere: the expected number of collisions, which NASA
CARA calls 3D-Nc. That counts a pair that enters twice as two, so for a slow encounter it is scaled by the share of
entries that are a pair's first. It is never less than the chance of touching at any one instant.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, dot
from deadband.kernel.collision.encounter import UncertainState
from deadband.kernel.collision.overlap import Relative, UncertainOrbit, relative_state
from deadband.kernel.collision.sphere import FINEST_SHARE, entry_rates, share_inside
from deadband.kernel.errors import InputError
from deadband.kernel.solvers.minima import narrowed_minima

MOST_ORBITS = 4
_SCAN_TIMES = 200  # an orbit
_ELSEWHERE = 0.1
# With the radius as a blur of 6 sigma, whatever is within 6 sigma of the sphere is within 2 x 6^2 of its centre.
_BLUR_SIGMAS, _REACH = 6.0, 72.0
_NOTHING = 1400.0  # squared sigmas at which a Gaussian underflows
_FEWEST_TIMES, _MOST_TIMES, _TOLERANCE = 64, 2048, 2e-3
_SLOW_SHARE = 0.02  # of an orbit; in a shorter passage the path is too straight to enter twice
_DRAWS, _FEWEST_ENTRIES = 40_000, 20

_At = Callable[[Array], Relative]


class CurvedProbability(NamedTuple):
    probability: float
    window_s: tuple[float, float]  # from the states' time
    over_one_orbit: float  # with the approaches half an orbit before and after


def probability_3d(
    first: UncertainState, second: UncertainState, radius_km: float, half_window_s: float | None = None
) -> CurvedProbability:
    """Over one encounter, since two orbits can meet again at the opposite node, half an orbit on.

    Each way it ends where the two are safest, between a quarter and half an orbit from the states' time. Where nearly
    all of an orbit's risk lies beyond, that time is not the encounter's, and the whole orbit counts.
    """
    orbits = UncertainOrbit(first), UncertainOrbit(second)
    period = min(orbit.period_s for orbit in orbits)
    if half_window_s and half_window_s > MOST_ORBITS * period:
        raise InputError(
            f"the span is more than {MOST_ORBITS} orbits of {period:.0f} s; Kepler's motion would not hold"
        )
    at: _At = partial(relative_state, *orbits, blur_km=radius_km / _BLUR_SIGMAS)
    blur_km, orbit = radius_km / _BLUR_SIGMAS, (-period / 2, period / 2)
    window = (-half_window_s, half_window_s) if half_window_s else _encounter(at, period, blur_km)
    spans = _risky_spans(at, _scan(orbit, period), blur_km)
    own = whole = _probability(at, spans, period, radius_km)
    if half_window_s or not all(window[0] <= start and stop <= window[1] for start, stop in spans):
        own = _probability(at, _risky_spans(at, _scan(window, period), blur_km), period, radius_km)
    if half_window_s is None and own < _ELSEWHERE * whole:
        return CurvedProbability(whole, orbit, whole)
    return CurvedProbability(own, window, whole)


def _encounter(at: _At, period_s: float, blur_km: float) -> tuple[float, float]:
    seconds = np.outer([-period_s, period_s], np.linspace(0.25, 0.5, 26))
    sigmas = np.sqrt(at(seconds.ravel()).sigmas_squared(blur_km)).reshape(2, -1)
    # The first that is within a sigma of the safest, so that a level risk is not followed.
    start, stop = seconds[[0, 1], (sigmas > sigmas.max(axis=1, keepdims=True) - 1).argmax(axis=1)]
    return float(start), float(stop)


def _scan(window: tuple[float, float], period_s: float) -> Array:
    return np.linspace(*window, int(_SCAN_TIMES * max((window[1] - window[0]) / period_s, 0.5)))


def _probability(at: _At, spans: list[tuple[float, float]], period_s: float, radius_km: float) -> float:
    count = sum((_entries(at, *span, radius_km) for span in spans), 0.0)
    if (length := sum(b - a for a, b in spans)) > _SLOW_SHARE * period_s and count * _DRAWS > _FEWEST_ENTRIES:
        times = int(_SCAN_TIMES * max(length / period_s, 1)) // len(spans) + 8
        slow = at(np.concatenate([np.linspace(*span, times) for span in spans]))
        count *= _share_of_first_entries(slow, radius_km)
    instants = np.concatenate([np.linspace(*span, _FEWEST_TIMES // 2 + 1) for span in spans or [(0.0, 0.0)]])
    return min(max(count, float(share_inside(at(instants), radius_km).max())), 1.0)


def _risky_spans(at: _At, scan: Array, blur_km: float) -> list[tuple[float, float]]:
    """A fast passage takes milliseconds, so each dip of the scan is followed down, and then out again."""

    def squared(seconds: Array) -> Array:
        return at(seconds).sigmas_squared(blur_km)

    values = np.pad(squared(scan), 1, constant_values=np.inf)
    dips = np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
    brackets = scan[np.maximum(dips - 1, 0)], scan[np.minimum(dips + 1, len(scan) - 1)]
    centres, least = narrowed_minima(squared, *brackets, rounds=6)
    # The stated time of closest approach is never lost, however the scan falls.
    centres = np.append(centres[least < least.min() + _REACH], 0.0)
    outward = (scan[1] - scan[0]) * 0.5 ** np.arange(26)
    around = np.add.outer(centres, np.concatenate([[0.0], outward, -outward]))
    times = np.union1d(scan, np.clip(around, scan[0], scan[-1]))
    values = squared(times)
    if values.min() > _NOTHING:
        return []
    changes = np.flatnonzero(np.diff(values < values.min() + _REACH, prepend=False, append=False))
    return [
        (float(times[max(opens - 1, 0)]), float(times[min(closes, len(times) - 1)]))
        for opens, closes in changes.reshape(-1, 2)
    ]


def _entries(at: _At, start: float, stop: float, radius_km: float) -> float:
    """The trapezoidal rule, with its step halved until the sum stands still."""
    times = np.linspace(start, stop, _FEWEST_TIMES + 1)
    relative = at(times)
    # A sure state enters within sigma / speed, and a step that is much longer could miss it twice running.
    sharpest = max(
        np.sqrt(np.linalg.eigvalsh(relative.covariance[:, :3, :3])[:, -1].min()), FINEST_SHARE * radius_km
    )
    fewest = min(8 * radius_km / sharpest, _MOST_TIMES)
    total, steps = float(np.trapezoid(entry_rates(relative, radius_km), times)), _FEWEST_TIMES
    while steps < _MOST_TIMES:
        middles = start + (np.arange(steps) + 0.5) * (stop - start) / steps
        other = float(entry_rates(at(middles), radius_km).mean()) * (stop - start)
        total, steps = (total + other) / 2, 2 * steps
        if abs(other - total) <= _TOLERANCE * total and steps >= fewest:
            break
    return total


def _share_of_first_entries(relative: Relative, radius_km: float) -> float:
    """From seeded draws. It is exactly one where none enters twice, so it adds no noise there."""
    slopes, draws = relative.factor[:, :3].reshape(-1, 12), np.random.default_rng(0)
    pairs = entries = 0
    for _ in range(_DRAWS // 2000):
        offsets = relative.mean[:, :3] + (draws.standard_normal((2000, 12)) @ slopes.T).reshape(2000, -1, 3)
        inside = dot(offsets, offsets) < radius_km**2
        entering = inside[:, 1:] & ~inside[:, :-1]
        pairs, entries = pairs + int(entering.any(axis=1).sum()), entries + int(entering.sum())
    return pairs / entries if entries >= _FEWEST_ENTRIES else 1.0
