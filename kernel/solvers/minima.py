"""Many minima of one signal at once."""

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.solvers.roots import Signal

_SAMPLES = 17  # so each round narrows a bracket eightfold


def narrowed_minima(signal: Signal, lows: Array, highs: Array, rounds: int = 3) -> tuple[Array, Array]:
    """The place and value of the least in each bracket: rounds of sampling, and then a parabola.

    It calls the signal only `rounds` + 1 times, where a call costs far more than a sample, and a kink does no harm.
    """
    rows = np.arange(len(lows))
    for _ in range(rounds):
        places = np.linspace(lows, highs, _SAMPLES, axis=-1)
        values = signal(places.ravel()).reshape(places.shape)
        best = values.argmin(axis=1)
        middle = np.clip(best, 1, _SAMPLES - 2)
        lows, highs = places[rows, middle - 1], places[rows, middle + 1]
    before, at, after = (values[rows, middle + side] for side in (-1, 0, 1))
    with np.errstate(all="ignore"):
        shift = np.clip(np.nan_to_num((before - after) / (2 * (before - 2 * at + after))), -1, 1)
    vertex = np.clip(places[rows, middle] + shift * (highs - lows) / 2, lows, highs)
    there, sampled = signal(vertex), values[rows, best]
    return np.where(there <= sampled, vertex, places[rows, best]), np.minimum(there, sampled)
