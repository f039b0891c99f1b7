"""The linear program: how much delta-v each actuator gives in each cell of time."""

from dataclasses import dataclass

import numpy as np

from deadband.kernel.arrays import Array

_COST_OF_A_BAND_MISSED = 30.0  # in m/s; far more than closing it ever takes
_LEAST_M_S = 1e-5
_MOST_ROUNDS = 16


@dataclass(frozen=True, kw_only=True)
class Program:
    """Arrays are (cell, actuator), in m/s."""

    effect: Array  # (cell, actuator, element), in bands
    cost: Array
    capacity: Array
    rate: Array  # (actuator,): what a whole cell of firing gives
    least: Array  # (actuator,): the smallest burn

    def solve(self, miss: Array) -> Array:
        """The cheapest amounts that bring `miss`, the one without any burn, inside its bands."""
        floor = np.zeros(self.cost.shape)
        for _ in range(_MOST_ROUNDS):
            amounts = self._solve_above(floor, miss)
            # A burn that is too short is forced up to the least, and others make up for it.
            around = np.pad(amounts, ((1, 1), (0, 0)))
            short = (amounts > 0) & (amounts + around[2:] + around[:-2] < 0.999 * self.least)
            if not short.any():
                break
            chosen = np.unravel_index(np.argmax(np.where(short, amounts, 0)), short.shape)
            floor[chosen] = min(self.least[chosen[1]], self.capacity[chosen])
        return amounts

    def _solve_above(self, floor: Array, miss: Array) -> Array:
        from scipy import sparse
        from scipy.optimize import Bounds, LinearConstraint, milp

        cells, count = len(self.cost), self.cost.size
        slack = np.hstack([np.eye(6), -np.eye(6)])
        elements = np.hstack([self.effect.reshape(count, 6).T, slack])
        one_at_a_time = sparse.hstack(
            [sparse.kron(sparse.eye(cells), 1 / self.rate[None]), sparse.csr_array((cells, 12))]
        )
        result = milp(
            np.append(self.cost, np.full(12, _COST_OF_A_BAND_MISSED * self.cost.min())),
            constraints=[
                LinearConstraint(elements, -miss - 1, -miss + 1),
                LinearConstraint(one_at_a_time, ub=np.maximum((floor / self.rate).sum(axis=1), 0.95)),
            ],
            bounds=Bounds(np.append(floor, np.zeros(12)), np.append(self.capacity, np.full(12, np.inf))),
            options={"presolve": False},
        )
        amounts = floor if result.x is None else result.x[:count].reshape(floor.shape)
        return np.where(amounts > _LEAST_M_S, amounts, 0.0)
