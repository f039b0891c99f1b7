"""The linear program: least delta-v that keeps a forecast inside its bounds and meets its goals.

There is a column for each thruster in each hour. The bounds would add thousands of dense rows, so only
those that the last solution broke are added, until none is. Every row is soft, so that there is always an
answer: if the box cannot be held, the flight shows it.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import EARTH_RATE, SIDEREAL_DAY
from deadband.kernel.geo.linear import SPEED, ImpulseResponse
from deadband.kernel.geo.slot_offsets import SAMPLES_A_DAY, SlotOffsets

# Prices in m/s for each m/s that the miss is worth (an angle times the orbital speed).
_GUARD_PRICE, _EDGE_PRICE = (0.6, 2.0, 3.0), 30.0
_CLOSE_ENOUGH = math.radians(0.00008)
_MOST_ROUNDS = 14


class Goal(NamedTuple):
    """A mean element to be near at a time. A vector's tolerance is along and across `axis`."""

    element: str  # "longitude", "drift", "eccentricity" or "inclination"
    tt: float
    target: complex
    tolerance: complex
    price: float
    axis: complex = 1 + 0j


@dataclass
class Bounds:
    """For each row and sample of a track. Past `low` or `high` is a guard band `depth` deep, then the edge."""

    low: Array
    high: Array
    depth: Array

    @classmethod
    def none(cls, track: SlotOffsets) -> "Bounds":
        return cls(
            np.full_like(track.rows, -np.inf), np.full_like(track.rows, np.inf), np.zeros_like(track.rows)
        )


@dataclass
class Columns:
    pushes: ImpulseResponse  # for 1 m/s each
    cost: Array
    most: Array
    least: Array | None = None  # if given, each column is either zero or at least this
    limits: Any = None  # a sparse matrix whose rows may not exceed `allowances`
    allowances: Array = field(default_factory=lambda: np.zeros(0))


def solve(track: SlotOffsets, columns: Columns, bounds: Bounds, goals: list[Goal]) -> Array:
    """The delta-v of each column."""
    rows = _Rows(track, columns, bounds)
    for goal in goals:
        _add_goal(rows, goal, track, columns.pushes)
    lower, upper = np.zeros(len(columns.cost)), columns.most.copy()
    _, amounts = rows.minimise(lower, upper)
    # Columns under their least are settled one by one, the earliest first, each the cheaper way. HiGHS's own
    # branch and bound is slower here, and prints to standard output.
    while columns.least is not None:
        short = np.flatnonzero(
            (amounts > 1e-7) & (amounts < columns.least - 1e-7) & (lower == 0) & (upper > 0)
        )
        if not short.size:
            break
        settled = np.arange(len(amounts)) == short[columns.pushes.tt[short].argmin()]
        ways = [(lower, np.where(settled, 0.0, upper)), (np.where(settled, columns.least, lower), upper)]
        answers = [(*rows.minimise(*way), *way) for way in ways]
        _, amounts, lower, upper = min(answers, key=lambda answer: answer[0])
    return amounts


class _Rows:
    """Each is `coefficients @ amounts <= bound`, at one price for the first `depth` of excess, then the edge's."""

    def __init__(self, track: SlotOffsets, columns: Columns, bounds: Bounds) -> None:
        self._track, self._columns, self._bounds = track, columns, bounds
        self._parts: list[tuple[Array, Array, Array, Array]] = []
        self._watched = np.zeros((2, *track.rows.shape), bool)
        self._limited = np.zeros(len(columns.allowances), bool)

    def add(self, coefficients: Array, bound: Any, price: Any, depth: Any) -> None:
        bound = np.atleast_1d(bound)
        price, depth = np.broadcast_to(price, bound.shape), np.broadcast_to(depth, bound.shape)
        self._parts.append((SPEED * np.atleast_2d(coefficients), SPEED * bound, price, SPEED * depth))

    def minimise(self, lower: Array, upper: Array) -> tuple[float, Array]:
        """The cost and the amounts, adding the rows that turn out to matter."""
        track, columns, bounds = self._track, self._columns, self._bounds
        for round_number in range(_MOST_ROUNDS):
            cost, amounts = self._minimise_known(lower, upper)
            used = np.flatnonzero(amounts > 1e-9)
            path = (
                track.rows
                + ImpulseResponse(*(part[used] for part in columns.pushes)).motion(track.tt) @ amounts[used]
            )
            broken = _worst_each_day(np.array([path - bounds.high, bounds.low - path]), self._watched)
            exceeded = ~self._limited
            if exceeded.any():
                exceeded &= columns.limits @ amounts > columns.allowances + 1e-6
            if not (broken.any() or exceeded.any()):
                break
            self._watched |= broken
            # One full limit pushes the work into the next, so all go in before the rounds run out.
            self._limited |= exceeded | (round_number == _MOST_ROUNDS - 2)
            _add_bounds(self, broken, track, columns.pushes, bounds)
        return cost, amounts

    def _minimise_known(self, lower: Array, upper: Array) -> tuple[float, Array]:
        from scipy import optimize, sparse

        columns, count = self._columns, len(lower)
        if not (self._parts and count):
            return 0.0, lower
        coefficients, bound, price, depth = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        if self._limited.any():
            coefficients = np.vstack([coefficients, columns.limits[np.flatnonzero(self._limited)].toarray()])
            bound = np.append(bound, columns.allowances[self._limited])
        excess = -np.eye(len(bound), len(price))
        matrix = sparse.csc_array(np.hstack([coefficients, excess, excess]))
        found = optimize.milp(
            np.concatenate([columns.cost, price, np.full(len(price), _EDGE_PRICE)]),
            constraints=optimize.LinearConstraint(matrix, ub=bound),
            bounds=optimize.Bounds(
                np.append(lower, np.zeros(2 * len(price))),
                np.concatenate([upper, depth, np.full(len(price), np.inf)]),
            ),
            options={"presolve": False},
        )
        return (math.inf, np.zeros(count)) if found.x is None else (found.fun, np.asarray(found.x[:count]))


def _add_goal(rows: _Rows, goal: Goal, track: SlotOffsets, pushes: ImpulseResponse) -> None:
    before = pushes.tt < goal.tt
    free: complex
    effect: Any
    if goal.element == "longitude":
        free, effect = track.mean_longitude(goal.tt), pushes.mean_longitude(goal.tt)
    elif goal.element == "drift":
        free, effect = (
            track.drift(goal.tt) * SIDEREAL_DAY,
            -3 * EARTH_RATE * SIDEREAL_DAY * pushes.along * before,
        )
    else:
        free = getattr(track, goal.element)(goal.tt)
        effect = getattr(pushes, goal.element)(track.phase(pushes.tt)) * before
    miss, effect = (free - goal.target) / goal.axis, effect / goal.axis
    for part in (np.real, np.imag) if goal.element in ("eccentricity", "inclination") else (np.real,):
        for side in (1, -1):
            rows.add(side * part(effect), part(goal.tolerance) - side * part(miss), goal.price, np.inf)


def _worst_each_day(excess: Array, watched: np.ndarray) -> np.ndarray:
    """Marks the worst sample of each day that is out of bounds and has no row yet."""
    samples = excess.shape[-1]
    padded = np.full((*excess.shape[:-1], -(-samples // SAMPLES_A_DAY) * SAMPLES_A_DAY), -np.inf)
    padded[..., :samples] = excess
    days = padded.reshape(*excess.shape[:-1], -1, SAMPLES_A_DAY)
    worst = (days == days.max(axis=-1, keepdims=True)) & (days > _CLOSE_ENOUGH)
    return np.asarray(worst.reshape(padded.shape)[..., :samples] & ~watched)


def _add_bounds(
    rows: _Rows, broken: np.ndarray, track: SlotOffsets, pushes: ImpulseResponse, bounds: Bounds
) -> None:
    side, row, sample = np.nonzero(broken)
    if not side.size:
        return
    effect = pushes.motion(track.tt[sample])[row, np.arange(len(row))]
    sign, edge = 1 - 2 * side, np.where(side, bounds.low[row, sample], bounds.high[row, sample])
    rows.add(
        sign[:, None] * effect,
        sign * (edge - track.rows[row, sample]),
        np.take(_GUARD_PRICE, row),
        bounds.depth[row, sample],
    )
