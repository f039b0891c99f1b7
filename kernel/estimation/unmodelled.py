"""Accelerations that a fit's model may lack, and what they would do to its orbit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.estimation.orbit_models import OrbitModel

_STEPS_A_TURN = 48
_MOST_STEPS = 20_000
_MOST_SLOW_KNOTS = 6
_QUICK_KNOTS_A_TURN, _MOST_QUICK_KNOTS = 8, 25


class Unmodelled(NamedTuple):
    """Terms of 1 km/s2 each. Those of one kind are taken to be independent, and alike in size."""

    tt: Array
    changes: Array  # (time, 6, term): of the model's six coordinates, for the orbit that osculates then
    kinds: list[NDArray[np.intp]]  # the terms of each

    def on(self, tt: Array, slopes: Array) -> Array:
        """Their effect (row, term) on values at these times, whose derivatives by the coordinates are `slopes`."""
        place = np.interp(tt, self.tt, np.arange(len(self.tt)))
        before = np.minimum(place.astype(int), len(self.tt) - 2)
        share = (place - before)[:, None]
        effect = np.zeros((len(tt), self.changes.shape[2]))
        for index, column in enumerate(slopes.T):
            changes = self.changes[:, index]
            effect += column[:, None] * ((1 - share) * changes[before] + share * changes[before + 1])
        return effect


def unmodelled(
    model: OrbitModel, parameters: Array, start: float, stop: float, period_s: float
) -> Unmodelled:
    """By variation of parameters from the model's epoch: dp/dt = (dx/dp)^-1 (0, a), x being the state.

    The kinds are: a push along the track, as from drag or a leak; steady and once-a-turn terms in the orbit's plane,
    and across it, as from sunlight on a body that is no sphere; terms that come two or three times a turn, as from
    tides; changes from day to day; and quick ones.
    """
    from scipy.integrate import cumulative_trapezoid

    start, stop = min(start, model.epoch), max(stop, model.epoch, start + 1.0)
    turns = (stop - start) / period_s
    tt = np.union1d(
        np.linspace(start, stop, int(np.clip(turns * _STEPS_A_TURN, 200, _MOST_STEPS))), model.epoch
    )
    sampler = model.sampler(tt)
    states, moves = sampler(parameters), np.diag(model.steps)[:6]
    slopes = np.stack([(sampler(parameters + move) - states) / move.sum() for move in moves], axis=-1)
    rates = np.linalg.inv(slopes)[:, :, 3:] @ np.swapaxes(rtn_axes(states), 1, 2)
    x, y = rtn_axes(states[0])[:2] @ states[:, :3].T
    angle, steady = np.arctan2(y, x)[:, None], np.ones((len(tt), 1))
    once, oftener = (np.hstack([np.cos(angle * each), np.sin(angle * each)]) for each in ([1], [2, 3]))
    slow = _tents(tt, int(np.clip(round((stop - start) / DAY) + 1, 2, _MOST_SLOW_KNOTS)))
    daily = np.hstack([slow * once[:, :1], slow * once[:, 1:]])
    quick = _tents(tt, min(round(turns * _QUICK_KNOTS_A_TURN) + 3, _MOST_QUICK_KNOTS))
    kinds = [
        [(1, steady), (1, slow)],
        [(0, steady), (0, once), (1, once)],
        [(2, steady), (2, once)],
        [(axis, oftener) for axis in range(3)],
        [(0, slow), (2, slow), *((axis, daily) for axis in range(3))],
        [(axis, quick) for axis in range(3)],
    ]
    terms = [rates[:, :, axis, None] * shape[:, None] for kind in kinds for axis, shape in kind]
    changes = cumulative_trapezoid(np.concatenate(terms, axis=2), tt, axis=0, initial=0)
    edges = np.cumsum([sum(shape.shape[1] for _, shape in kind) for kind in kinds])
    return Unmodelled(
        tt, changes - changes[tt.searchsorted(model.epoch)], np.split(np.arange(edges[-1]), edges[:-1])
    )


def _tents(tt: Array, count: int) -> Array:
    """Columns that interpolate linearly between evenly spaced knots."""
    knots = np.linspace(tt[0], tt[-1], count)
    return np.column_stack([np.interp(tt, knots, row) for row in np.eye(count)])
