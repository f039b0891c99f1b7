"""The linear program: least propellant that keeps a forecast inside its bounds and meets its goals.

There is a column for each thruster in each hour. The bounds would add thousands of dense rows, so only
those that the last solution broke are added, until none is. Every row is soft, so that there is always an
answer: if the box cannot be held, the flight shows it.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import EARTH_RATE, SIDEREAL_DAY
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE, SPEED, ImpulseResponse
from deadband.kernel.geo.slot_offsets import SAMPLES_A_DAY, SlotOffsets
from deadband.sims.planning.linear_program import FiringLimits, Slack, SoftRows, minimise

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
    """For each row and sample of a forecast. Past `low` or `high` is a guard band `depth` deep, then the edge."""

    low: Array
    high: Array
    depth: Array

    @classmethod
    def none(cls, forecast: SlotOffsets) -> "Bounds":
        return cls(
            np.full_like(forecast.rows, -np.inf),
            np.full_like(forecast.rows, np.inf),
            np.zeros_like(forecast.rows),
        )


@dataclass
class Columns:
    pushes: ImpulseResponse  # for 1 m/s each
    cost: Array
    most: Array
    limits: FiringLimits
    row_prices: tuple[float, float, float]  # what one m/s costs on each row of a motion
    least: Array | None = None  # if given, each column is either zero or at least this


def solve(forecast: SlotOffsets, columns: Columns, bounds: Bounds, goals: list[Goal]) -> Array:
    """The delta-v of each column."""
    rows = _Rows(forecast, columns, bounds)
    for goal in goals:
        _add_goal(rows, goal, forecast, columns)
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
        sides = [(lower, np.where(settled, 0.0, upper)), (np.where(settled, columns.least, lower), upper)]
        answers = [(*rows.minimise(*side), *side) for side in sides]
        _, amounts, lower, upper = min(answers, key=lambda answer: answer[0])
    return amounts


class _Rows:
    """Each is `coefficients @ amounts <= bound`, at one price for the first `depth` of excess, then the edge's."""

    def __init__(self, forecast: SlotOffsets, columns: Columns, bounds: Bounds) -> None:
        self._track, self._columns, self._bounds = forecast, columns, bounds
        self._parts: list[tuple[Array, Array, Array, Array]] = []
        self._watched = np.zeros((2, *forecast.rows.shape), bool)
        limits: tuple[Any, Array] = columns.limits.rows() if columns.limits.members else (None, np.zeros(0))
        self._limits, self._allowances = limits
        self._limited = np.zeros(len(self._allowances), bool)

    def add(self, coefficients: Array, bound: Any, price: Any, depth: Any) -> None:
        bound = np.atleast_1d(bound)
        price, depth = np.broadcast_to(price, bound.shape), np.broadcast_to(depth, bound.shape)
        self._parts.append((SPEED * np.atleast_2d(coefficients), SPEED * bound, price, SPEED * depth))

    def minimise(self, lower: Array, upper: Array) -> tuple[float, Array]:
        """The cost and the amounts, adding the rows that turn out to matter."""
        forecast, columns, bounds = self._track, self._columns, self._bounds
        for round_number in range(_MOST_ROUNDS):
            cost, amounts = self._minimise_known(lower, upper)
            used = np.flatnonzero(amounts > 1e-9)
            path = (
                forecast.rows
                + ImpulseResponse(*(part[used] for part in columns.pushes)).motion(forecast.tt, forecast.mean)
                @ amounts[used]
            )
            broken = _worst_each_day(np.array([path - bounds.high, bounds.low - path]), self._watched)
            exceeded = ~self._limited
            if exceeded.any():
                exceeded &= self._limits @ amounts > self._allowances + 1e-6
            if not (broken.any() or exceeded.any()):
                break
            self._watched |= broken
            # One full limit pushes the work into the next, so all go in before the rounds run out.
            self._limited |= exceeded | (round_number == _MOST_ROUNDS - 2)
            _add_bounds(self, broken, forecast, columns, bounds)
        return cost, amounts

    def _minimise_known(self, lower: Array, upper: Array) -> tuple[float, Array]:
        columns, watched = self._columns, np.flatnonzero(self._limited)
        if not (self._parts and len(lower)):
            return 0.0, lower
        coefficients, bound, price, depth = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        edge = Slack(1, _EDGE_PRICE * max(*columns.row_prices, round(columns.cost.max(), 1)))
        soft = SoftRows(coefficients, -np.inf, bound, [Slack(1, price, depth), edge])
        hard = [(self._limits[watched], self._allowances[watched])] if watched.size else []
        return minimise(columns.cost, lower, upper, soft, hard)


def _add_goal(rows: _Rows, goal: Goal, forecast: SlotOffsets, columns: Columns) -> None:
    pushes = columns.pushes
    price = goal.price * columns.row_prices[LATITUDE if goal.element == "inclination" else LONGITUDE]
    before = pushes.tt < goal.tt
    free: complex
    effect: Any
    if goal.element == "longitude":
        free, effect = forecast.mean_longitude(goal.tt), pushes.mean_longitude(goal.tt)
    elif goal.element == "drift":
        free, effect = (
            forecast.drift(goal.tt) * SIDEREAL_DAY,
            -3 * EARTH_RATE * SIDEREAL_DAY * pushes.along * before,
        )
    else:
        free = getattr(forecast, goal.element)(goal.tt)
        effect = getattr(pushes, goal.element)(forecast.phase(pushes.tt)) * before
    miss, effect = (free - goal.target) / goal.axis, effect / goal.axis
    for part in (np.real, np.imag) if goal.element in ("eccentricity", "inclination") else (np.real,):
        for side in (1, -1):
            rows.add(side * part(effect), part(goal.tolerance) - side * part(miss), price, np.inf)


def _worst_each_day(excess: Array, watched: np.ndarray) -> np.ndarray:
    """Marks the worst sample of each day that is out of bounds and has no row yet."""
    samples = excess.shape[-1]
    padded = np.full((*excess.shape[:-1], -(-samples // SAMPLES_A_DAY) * SAMPLES_A_DAY), -np.inf)
    padded[..., :samples] = excess
    days = padded.reshape(*excess.shape[:-1], -1, SAMPLES_A_DAY)
    worst = (days == days.max(axis=-1, keepdims=True)) & (days > _CLOSE_ENOUGH)
    return np.asarray(worst.reshape(padded.shape)[..., :samples] & ~watched)


def _add_bounds(
    rows: _Rows, broken: np.ndarray, forecast: SlotOffsets, columns: Columns, bounds: Bounds
) -> None:
    side, row, sample = np.nonzero(broken)
    if not side.size:
        return
    effect = columns.pushes.motion(forecast.tt[sample], forecast.mean)[row, np.arange(len(row))]
    sign, edge = 1 - 2 * side, np.where(side, bounds.low[row, sample], bounds.high[row, sample])
    rows.add(
        sign[:, None] * effect,
        sign * (edge - forecast.rows[row, sample]),
        np.multiply(_GUARD_PRICE, columns.row_prices)[row],
        bounds.depth[row, sample],
    )
