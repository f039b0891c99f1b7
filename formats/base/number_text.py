"""Long tables of numbers as text, made a column of digits at a time instead of a number at a time."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.time import format_times

Characters = NDArray[np.uint8]  # a row of text in each row; zeros are padding, and are left out
_QUADS = np.frombuffer("".join(f"{number:04}" for number in range(10_000)).encode(), dtype=np.uint32)
_AT_ONCE = 16384
_MOST_DIGITS = 16  # CCSDS allows no more, and a float holds no more


def decimals(values: Array, places: int, pad: str = "") -> Characters:
    """In fixed point, aligned on the right with `pad`."""
    whole = len(f"{np.abs(values).max() + 0.5:.0f}")
    if whole >= _MOST_DIGITS:
        return labels([f"{value:.15e}" for value in values.tolist()])
    places = min(places, _MOST_DIGITS - whole)
    # Scaling the fraction alone keeps its last digits exact.
    size = np.abs(values)
    scaled = size.astype(np.int64) * 10**places + np.rint(size % 1.0 * 10**places).astype(np.int64)
    quads, rest = np.empty((len(values), _MOST_DIGITS // 4), dtype=np.uint32), scaled
    for column in range(quads.shape[1] - 1, -1, -1):
        above = rest // 10_000
        quads[:, column], rest = _QUADS[rest - above * 10_000], above
    digits = quads.view(np.uint8)[:, _MOST_DIGITS - whole - places :]
    text = np.empty((len(values), whole + places + 2), dtype=np.uint8)
    text[:, 1 : whole + 1], text[:, whole + 1], text[:, whole + 2 :] = (
        digits[:, :whole],
        ord("."),
        digits[:, whole:],
    )
    blanks = whole - 1 - (10 ** np.arange(places + 1, places + whole)).searchsorted(scaled, "right")
    text[:, :whole][np.arange(whole) <= blanks[:, None]] = ord(pad or "\0")
    negative = np.flatnonzero((values < 0) & (scaled > 0))
    text[negative, blanks[negative]] = ord("-")
    return text


def labels(texts: Sequence[str]) -> Characters:
    encoded = np.array([text.encode() for text in texts])
    return encoded.view(np.uint8).reshape(len(texts), -1)


def stamps(tt: Array, scale: str) -> Characters:
    return np.array(format_times(tt, scale, 6), dtype="S26").view(np.uint8).reshape(len(tt), -1)


class Rows:
    """The text of a table, made in batches as it is asked for in order.

    `parts` gives, for a slice of the rows, the constant texts and columns that make up each.
    """

    def __init__(self, count: int, parts: Callable[[slice], Sequence[str | Characters]]) -> None:
        self._count, self._parts = count, parts
        self._first = self._next = 0
        self._text, self._offsets = b"", [0]

    def take(self, count: int) -> Iterator[str]:
        """The next `count` rows."""
        stop = self._next + count
        while self._next < stop:
            if self._next == self._first + len(self._offsets) - 1:
                self._make_batch()
            start = self._next - self._first
            end = min(stop - self._first, len(self._offsets) - 1)
            self._next = self._first + end
            yield self._text[self._offsets[start] : self._offsets[end]].decode()

    def _make_batch(self) -> None:
        self._first, size = self._next, min(_AT_ONCE, self._count - self._next)
        columns = [
            labels([part]).repeat(size, axis=0) if isinstance(part, str) else part
            for part in self._parts(slice(self._first, self._first + size))
        ]
        table = np.concatenate(columns, axis=1)
        self._text = table.tobytes().replace(b"\0", b"")
        self._offsets = [0, *np.count_nonzero(table, axis=1).cumsum().tolist()]
