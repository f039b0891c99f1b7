"""A noisy series, real or complex, as a run of constant levels."""

from typing import Any

import numpy as np

from deadband.kernel.arrays import Array

_WILD = 9.0  # squared sigmas; no point costs more, however far off
_CHANGE = 1.6 * _WILD  # so three wild points in a row cost less than leaving a level and coming back
_MOST_LEVELS = 4000
_NEIGHBOURS, _STEP_SIGMAS = 61, 4.0


def median(values: Any) -> Any:
    """Of complex values, part by part."""
    return np.median(values.real) + (1j * np.median(values.imag) if np.iscomplexobj(values) else 0)


def local_noise(values: Any, lag: int = 2) -> Array:
    """A standard deviation at each point, from its neighbours' differences.

    It goes by their lowest third, and again without those that then look like steps, so steps may be in half of
    them. For Gaussian noise a third of |x - y| are under 0.61 sigma, or 1.27 sigma in the plane.
    """
    from numpy.lib.stride_tricks import sliding_window_view

    lag = min(lag, len(values) - 1)
    sizes, third = np.abs(values[lag:] - values[:-lag]), 1.27 if np.iscomplexobj(values) else 0.61
    places, sigmas = np.arange(len(sizes)) + lag / 2, np.full(len(values), np.inf)
    for _ in range(3):
        quiet = sizes <= _STEP_SIGMAS * sigmas[: len(sizes)]
        width = min(_NEIGHBOURS, int(quiet.sum()))
        local = np.quantile(sliding_window_view(sizes[quiet], width), 1 / 3, axis=1)
        centres = places[quiet][width // 2 :][: len(local)]
        sigmas = (
            np.interp(np.arange(len(values)), centres, np.maximum(local, np.quantile(sizes[quiet], 1 / 3)))
            / third
        )
    return sigmas


def level_changes(values: Any, sigmas: Array, weights: Array) -> list[int]:
    """The first index of each new level, by dynamic programming over the levels that the series visits.

    It minimises sum(weight min(|value - level|^2 / sigma^2, wild)) + change x (number of changes).
    """
    spacing = float(sigmas.min()) / 2
    while len(levels := np.unique(np.round(values / spacing)) * spacing) > _MOST_LEVELS:
        spacing *= 1.3
    sigmas = np.maximum(sigmas, spacing / 2)
    costs, since, starts = np.zeros(len(levels)), np.zeros(len(levels), int), []
    for index, (value, sigma, weight) in enumerate(zip(values, sigmas, weights, strict=True)):
        changing = costs > (fresh := costs.min() + _CHANGE)
        costs[changing], since[changing] = fresh, index
        costs += weight * np.minimum(np.abs(levels - value) ** 2 / sigma**2, _WILD)
        starts.append(int(since[costs.argmin()]))
    changes = [starts[-1]]
    while changes[-1]:
        changes.append(starts[changes[-1] - 1])
    return changes[-2::-1]
