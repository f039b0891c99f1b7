"""Steps in one element of a history, told from noise, bad sets and gaps."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY
from deadband.kernel.solvers.levels import level_changes, local_noise, median

_SIGMAS = 6.0  # errors of element sets have long tails, and successive ones share their tracking
_NEAREST, _NEAR_S = 5, 10 * DAY  # the sets that stand for a level beside a step
_TAIL_FACTOR = 2.5  # over the 99th percentile: years of sets hold a few errors well beyond it
_SETTLING_S = 2.5 * DAY  # a catalogue's sets mix tracking from both sides of a burn for this long


class Noise(NamedTuple):
    least: float  # what SGP4 itself cannot hold
    most: float  # of any catalogue; more scatter than this is burns between most sets
    rate: float  # the error of the natural motion, a second
    tail: float = 0.0  # the size of the errors that last


class Step(NamedTuple):
    before: Any  # the indices of good sets on each side
    after: Any
    size: Any
    threshold: float
    sigma: float


def find_steps(tt: Array, values: Any, noise: Noise) -> tuple[list[Step], float]:
    """And the smallest that the usual noise lets through."""
    gaps = np.diff(tt)
    spacing = float(np.median(gaps))
    sigmas = np.clip(
        local_noise(values, int(np.clip(2 * DAY / spacing, 1, 6) + 0.5)), noise.least, noise.most
    )
    # A set counts by the time that it stands for: one a week is a level, and three in a day are not.
    weights = np.full(len(tt), np.clip(spacing / DAY, 0.4, 2.0))
    edges = [0, *level_changes(values, sigmas, weights), len(tt)]
    levels = [_good(np.arange(a, b), values, sigmas) for a, b in pairwise(edges)]
    if spacing < _SETTLING_S / 2:
        levels = [each for each in levels if tt[each[-1]] - tt[each[0]] > _SETTLING_S / 2] or levels[:1]
    steps = []
    for earlier, later in pairwise(levels):
        before, after = earlier[-_NEAREST:], later[:_NEAREST]
        before, after = (
            before[tt[before] > tt[before[-1]] - _NEAR_S],
            after[tt[after] < tt[after[0]] + _NEAR_S],
        )
        size = median(values[after]) - median(values[before])
        threshold = max(_SIGMAS * sigmas[after[0]], noise.tail) + noise.rate * (
            tt[after].mean() - tt[before].mean()
        )
        if abs(size) > threshold:
            steps.append(Step(before, after, size, float(threshold), float(sigmas[after[0]])))
    return steps, max(_SIGMAS * float(np.median(sigmas)), noise.tail)


def lasting_error(values: Any, direction: Any) -> float:
    """The size of errors that hold for several sets, from the changes in a direction that no burn takes."""
    from numpy.lib.stride_tricks import sliding_window_view

    if len(values) < 4 * _NEAREST:
        return 0.0
    medians = np.median(sliding_window_view((values / direction).real, _NEAREST), axis=1)
    return _TAIL_FACTOR * max(float(np.quantile(medians[_NEAREST:] - medians[:-_NEAREST], 0.99)), 0.0)


def _good(rows: Any, values: Any, sigmas: Array) -> Any:
    errors = np.abs(values[rows] - median(values[rows])) / sigmas[rows]
    return rows[errors <= max(_SIGMAS * 2 / 3, errors.min())]
