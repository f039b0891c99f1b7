"""Long tables of numbers read from text, eight digits at a time.

An OEM of 100,000 states loads in 0.15 s this way, and in 0.27 to 0.31 s with `numpy.loadtxt` alone. The oem package
takes 2.7 to 3.0 s, so `loadtxt` does not reliably meet the `ephemerides` benchmark's target of ten times its speed.

A number of up to 15 digits comes out as `float` would give it, and a longer one within a part in 10^15.
"""

import io
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array

LONGEST_LABEL = 40
_CHUNK_CHARACTERS = 2**18  # keeps the work in the processor's cache
_FEW_CHARACTERS = 2**14
_MOST_DIGITS, _MOST_POWER = 19, 44
_PAD = b" " * LONGEST_LABEL
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([2**64 - 2 ** (64 - 8 * count) for count in range(9)], dtype=np.uint64)
_WHOLE_POWERS = np.array([10**power for power in range(_MOST_DIGITS + 1)], dtype=np.uint64)
_POWERS = np.array([float(10**power) for power in range(_MOST_POWER + 1)])


def load_rows(text: str, width: int, labelled: bool = False) -> tuple[np.ndarray, Array] | None:
    """Each line's opening label, if there is one, and its `width` numbers; None if any line is otherwise."""
    parts, start = [], 0
    while start < len(text):
        stop = text.find("\n", start + _CHUNK_CHARACTERS) + 1 or len(text)
        if chunk := text[start:stop].strip():
            if not chunk.isascii():
                return None
            part = _by_digits(chunk, width, labelled) if len(chunk) > _FEW_CHARACTERS else None
            if (part := part or _by_numpy(chunk, width, labelled)) is None:
                return None
            parts.append(part)
        start = stop
    labels, numbers = zip(*parts, strict=True)
    return np.concatenate(labels), np.concatenate(numbers)


def _by_numpy(text: str, width: int, labelled: bool) -> tuple[np.ndarray, Array] | None:
    fields: list[Any] = [("label", f"S{LONGEST_LABEL}")] * labelled + [("numbers", float, (width,))]
    try:
        rows = np.loadtxt(io.StringIO(text), np.dtype(fields), comments=None, ndmin=1)
    except ValueError:
        return None
    labels = rows["label"] if labelled else np.zeros(0, "S1")
    fits = np.isfinite(rows["numbers"]).all() and np.strings.str_len(labels).max(initial=0) < LONGEST_LABEL
    return (labels, rows["numbers"]) if fits else None


def _by_digits(text: str, width: int, labelled: bool) -> tuple[np.ndarray, Array] | None:
    """For numbers that each have a point; all with an exponent, or none."""
    data = _PAD + text.encode() + b"\n" + _PAD
    characters, cells = np.frombuffer(data, np.uint8), width + labelled
    is_space = characters <= ord(" ")
    edges, breaks = np.flatnonzero(is_space[1:] != is_space[:-1]) + 1, np.flatnonzero(characters == ord("\n"))
    if len(edges) != 2 * cells * len(breaks):
        return None
    starts, stops = edges[::2].reshape(-1, cells), edges[1::2].reshape(-1, cells)
    if (stops[:, -1] > breaks).any() or (starts[1:, 0] < breaks[:-1]).any():
        return None
    points = _one_in_each(characters == ord("."), len(breaks), width, cells)
    if points is None or (stops[:, 0] - starts[:, 0]).max() >= LONGEST_LABEL:
        return None
    numbers = _numbers(data, starts[:, -width:].ravel(), points, stops[:, -width:].ravel())
    labels = _labels(characters, starts[:, 0], stops[:, 0]) if labelled else np.zeros(0, "S1")
    return None if numbers is None else (labels, numbers.reshape(-1, width))


def _one_in_each(found: np.ndarray, rows: int, width: int, cells: int) -> np.ndarray | None:
    places = np.flatnonzero(found)
    return (
        places.reshape(rows, -1)[:, -width:].ravel() if len(places) in (rows * width, rows * cells) else None
    )


def _labels(characters: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    lengths = stops - starts
    table = np.lib.stride_tricks.sliding_window_view(characters, longest := lengths.max())[starts]
    if lengths.min() < longest:
        table *= np.arange(longest) < lengths[:, None]
    return np.asarray(table.view(f"S{longest}").ravel())


def _numbers(data: bytes, starts: np.ndarray, points: np.ndarray, stops: np.ndarray) -> Array | None:
    characters, exponent, ends = np.frombuffer(data, np.uint8), np.zeros(1, np.int64), stops
    if b"e" in data or b"E" in data:
        ends = np.flatnonzero(characters | 32 == ord("e"))
        if len(ends) != len(stops):
            return None
        sign, first = _signed(characters, ends + 1)
        if ((stops - first < 1) | (stops - first > 3)).any() or (size := _digits(data, first, stops)) is None:
            return None
        exponent = size.astype(np.int64) * sign
    sign, first = _signed(characters, starts)
    places, count = ends - points - 1, ends - first - 1
    if (points < first).any() or places.min() < 0 or count.min() < 1 or count.max() > _MOST_DIGITS:
        return None
    whole, fraction, power = _digits(data, first, points), _digits(data, points + 1, ends), places - exponent
    if whole is None or fraction is None or np.abs(power).max() > _MOST_POWER:
        return None
    numbers = (whole * _WHOLE_POWERS[places] + fraction) / _POWERS[np.maximum(power, 0)] * sign
    return np.asarray(numbers * _POWERS[np.maximum(-power, 0)] if power.min() < 0 else numbers)


def _signed(characters: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sign as 1 or -1, and where the digits start."""
    opening = characters[starts]
    is_negative = opening == ord("-")
    return 1 - 2 * is_negative.view(np.int8), starts + (is_negative | (opening == ord("+")))


def _digits(data: bytes, starts: np.ndarray, stops: np.ndarray) -> np.ndarray | None:
    """Eight characters load as one integer; three multiplications join its bytes in twos, fours and eights."""
    words = np.ndarray(len(data) - 7, "<u8", data, strides=1)
    total, lengths = np.zeros(len(starts), np.uint64), stops - starts
    for done in range(0, lengths.max(), 8):
        word = words[stops - (done + 8)]
        word ^= ord("0") * _EACH_BYTE
        word &= _LAST_BYTES.take(lengths - done, mode="clip")
        if np.bitwise_or.reduce(word + (127 - 9) * _EACH_BYTE) & 128 * _EACH_BYTE:
            return None
        for bits, mask in ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF)):
            word *= 10 ** (bits // 8) * 2**bits + 1
            word >>= bits
            word &= mask
        total += word * _WHOLE_POWERS[done]
    return total
