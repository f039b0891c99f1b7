"""Long tables of numbers as text."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from deadband.kernel.arrays import Array

Cells = list[str]
_AT_ONCE = 16384  # rows; bounds the memory that a long table takes
_MOST_DIGITS = 16  # CCSDS allows no more, and a float holds no more


def decimals(values: Array, places: int, aligned: bool = False) -> Cells:
    """In fixed point, with fewer `places` where the digits would be too many."""
    whole = len(f"{np.abs(values).max() + 0.5:.0f}")
    places = min(places, _MOST_DIGITS - whole)
    style = f"%{whole + places + 2 if aligned else ''}.{places}f," if whole < _MOST_DIGITS else "%.15e,"
    if whole < _MOST_DIGITS:
        values = np.where(np.abs(values) <= 0.5 / 10**places, 0.0, values)  # no zero with a minus sign
    return (style * len(values) % tuple(values.tolist())).split(",")[:-1]  # a third quicker than one by one


def text_rows(count: int, parts: Callable[[slice], Sequence[str | Cells]]) -> Iterator[str]:
    """Each row's text. `parts` gives, for a slice of the rows, the constant texts and columns of each."""
    for first in range(0, count, _AT_ONCE):
        size = min(_AT_ONCE, count - first)
        columns = [
            itertools.repeat(part, size) if isinstance(part, str) else part
            for part in parts(slice(first, first + size))
        ]
        yield from map("".join, zip(*columns, strict=True))
