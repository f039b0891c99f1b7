"""The linear program of every planner: how much delta-v each actuator gives in each cell of time.

A column is one actuator in one cell, in m/s. Price it with `allocation.prices`, and the least cost is the least
propellant. Aims are soft rows, so that there is always an answer; what the thrusters can do are hard limits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.rules import BurnRules, Duty
from deadband.kernel.constants import HOUR
from deadband.kernel.time.days import utc_days


class Slack(NamedTuple):
    """A way to miss each soft row: over its high bound (`side` 1) or under its low one (-1), by up to `depth`."""

    side: int
    price: Any
    depth: Any = math.inf


class SoftRows(NamedTuple):
    """low <= coefficients @ amounts <= high, or else a slack's price is paid."""

    coefficients: Array
    low: Any
    high: Any
    slacks: Sequence[Slack]


@dataclass
class FiringLimits:
    """Sets of columns that together may fire for no longer than so many seconds."""

    acceleration_m_s2: Array  # of each column
    members: list[list[int]] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)

    def add(self, columns: list[int], seconds: float) -> None:
        self.members.append(columns)
        self.seconds.append(max(seconds, 0.0))

    def add_duty(self, rules: BurnRules, owners: Sequence[Actuator], centres: Array, used: Duty) -> None:
        """What is left of each thruster's allowance in each UTC day. No column may span a midnight."""
        if not rules.daily_s:
            return
        days: dict[tuple[str, int], list[int]] = {}
        for column, (actuator, day) in enumerate(zip(owners, utc_days(centres).tolist(), strict=True)):
            for name in actuator.thrusters:
                days.setdefault((name, day), []).append(column)
        for key, columns in days.items():
            self.add(columns, rules.daily_s - used.get(key, 0.0))

    def rows(self) -> tuple[Any, Array]:
        """A sparse matrix and its upper bounds, in hours, which keeps them near the other rows in size."""
        from scipy import sparse

        columns = np.array([column for each in self.members for column in each], int)
        rows = np.repeat(np.arange(len(self.members)), [len(each) for each in self.members])
        shape = len(self.members), len(self.acceleration_m_s2)
        matrix = sparse.csr_array(
            (1 / (HOUR * self.acceleration_m_s2[columns]), (rows, columns)), shape=shape
        )
        return matrix, np.array(self.seconds) / HOUR


def minimise(
    cost: Array, lower: Array, upper: Array, soft: SoftRows, hard: Sequence[tuple[Any, Array]] = ()
) -> tuple[float, Array]:
    """The least cost and its amounts; infinity and `lower` if none. `hard` are matrices with their upper bounds."""
    from scipy import optimize, sparse

    count, rows = len(cost), len(soft.coefficients)
    hard = [(matrix, bounds) for matrix, bounds in hard if len(bounds)]
    # Dense first: these programs are small, and scipy's sparse stacking costs more than the solving.
    matrix = sparse.csc_array(
        np.hstack([soft.coefficients, *(-each.side * np.eye(rows) for each in soft.slacks)])
    )
    if hard:
        limits = sparse.vstack([sparse.csr_array(each) for each, _ in hard], format="csr")
        limits.resize(limits.shape[0], matrix.shape[1])
        matrix = sparse.vstack([matrix, limits], format="csc")

    def each_row(value: Any) -> Array:
        return np.broadcast_to(value, rows)

    high = np.concatenate([each_row(soft.high), *(bounds for _, bounds in hard)])
    found = optimize.milp(
        np.concatenate([cost, *(each_row(each.price) for each in soft.slacks)]),
        constraints=optimize.LinearConstraint(
            matrix, np.append(each_row(soft.low), np.full(len(high) - rows, -np.inf)), high
        ),
        bounds=optimize.Bounds(
            np.append(lower, np.zeros(rows * len(soft.slacks))),
            np.concatenate([upper, *(each_row(each.depth) for each in soft.slacks)]),
        ),
        options={"presolve": False},
    )
    return (math.inf, lower) if found.x is None else (found.fun, np.asarray(found.x[:count]))
