"""Lanes as tuples of four floats, which any numba compiles and Python itself can run."""

from collections.abc import Callable
from typing import TypeVar

from numba.extending import register_jitable

from deadband.kernel.arrays import Array

Lanes = tuple[float, float, float, float]
Function = TypeVar("Function")
_plain: Callable[[Function], Function] = register_jitable(forceinline=True, fastmath={"contract"}, _nrt=False)


@_plain
def pack(first: float, second: float, third: float, fourth: float) -> Lanes:
    return first, second, third, fourth


@_plain
def spread(value: float) -> Lanes:
    return value, value, value, value


@_plain
def unpack(lanes: Lanes) -> Lanes:
    return lanes


@_plain
def load(table: Array, row: int, line: int, first: int) -> Lanes:
    values = table[row, line]
    return values[first], values[first + 1], values[first + 2], values[first + 3]


@_plain
def product(a: Lanes, b: Lanes) -> Lanes:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]


@_plain
def add_product(total: Lanes, a: Lanes, b: Lanes) -> Lanes:
    return total[0] + a[0] * b[0], total[1] + a[1] * b[1], total[2] + a[2] * b[2], total[3] + a[3] * b[3]
