"""Columns of times in data files, read fast, in the time systems that those files name."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import erfa
import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.kernel.time import SCALES, from_calendar, from_julian, parse_time, parse_times, to_julian

_ALIASES = {"TDT": "TT", "ET": "TDB", "GMT": "UTC", "GPST": "GPS", "GAL": "GPS", "QZS": "GPS", "IRN": "GPS"}
# Systems that the kernel lacks: the scale whose calendar each is read in, and the correction to that reading.
_DERIVED: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "TCG": ("TT", lambda tt: _through(erfa.ufunc.tcgtt, tt, "TT")),
    "TCB": ("TT", lambda tt: _through(erfa.ufunc.tcbtdb, tt, "TDB")),
    "BDT": ("GPS", lambda tt: tt + 14.0),
}
TIME_SYSTEMS = (*SCALES, *_DERIVED)
_PLAIN = re.compile(rb"\d{4}-(\d\d-\d\d|\d{3})[T ]\d\d:\d\d:\d\d(\.\d*)?(Z?)")
_FEW = 4


def time_system(name: str) -> str:
    """The one of TIME_SYSTEMS that `name` means."""
    upper = name.strip().upper()
    upper = _ALIASES.get(upper, upper)
    if upper not in TIME_SYSTEMS:
        raise InputError(
            f"the time system {name} cannot be tied to UTC from the file alone; "
            f"deadband reads {', '.join(TIME_SYSTEMS)}"
        )
    return upper


def parse_stamp(text: str, system: str) -> float:
    """A final Z only ends a CCSDS time; it does not overrule the file's time system."""
    scale, correct = _DERIVED.get(system, (system, None))
    tt = parse_time(_without_z(text), scale)
    return float(correct(np.asarray(tt))) if correct else tt


def parse_stamps(texts: Any, system: str, fail: Callable[[str, int], InputError]) -> Array:
    """The `tt` of a list or array of texts. `fail` makes the error for a message and the index at fault."""
    scale, correct = _DERIVED.get(system, (system, None))
    try:
        tt = _parse_aligned(texts, scale) if len(texts) > _FEW else None
        if tt is None:
            tt = parse_times(map(_without_z, _strings(texts)), scale)
    except InputError:
        for index, text in enumerate(_strings(texts)):
            try:
                parse_stamp(text, system)
            except InputError as error:
                raise fail(str(error), index) from None
        raise
    return correct(tt) if correct else tt


def from_days(days: Array, origin_jd: float, system: str) -> Array:
    """The `tt` of Julian dates, or of modified ones, counted from `origin_jd`."""
    scale, correct = _DERIVED.get(system, (system, None))
    whole = np.floor(days)
    tt = from_julian(whole + origin_jd, days - whole, scale)
    return correct(tt) if correct else tt


def within_calendar(tt: Array) -> Any:
    """Which of these numbers, read from a file, are times of the years 1900 to 2200."""
    return (tt > -36525 * DAY) & (tt < 73414 * DAY)


def _through(change: Callable[..., Any], reading: Array, scale: str) -> Array:
    day, fraction, _ = change(*to_julian(reading, "TT"))
    return from_julian(day, fraction, scale)


def _strings(texts: Any) -> Sequence[str]:
    return [text.decode("latin-1") if isinstance(text, bytes) else text for text in texts]


def _without_z(text: str) -> str:
    return text.rstrip().removesuffix("Z")


def _parse_aligned(texts: Any, scale: str) -> Array | None:
    """By columns of digits; None unless all are laid out as the first, but for the number of decimals."""
    try:
        stamps = np.ascontiguousarray(texts, dtype=bytes)
    except UnicodeError:
        return None
    first = _PLAIN.fullmatch(stamps[0])
    if not first:
        return None
    clock = first.end(1) + 1
    width = max(int(np.strings.str_len(stamps).max()), clock + 9)
    characters = stamps.astype(f"S{width}").view(np.uint8).reshape(len(stamps), width)
    if first[3]:
        characters[characters == ord("Z")] = 0
    digits = characters - np.uint8(ord("0"))
    marks = np.flatnonzero(digits[0, : clock + 8] > 9)
    point, decimals = characters[:, clock + 8], digits[:, clock + 9 :]
    ended = characters[:, clock + 8 :] == 0
    if (
        (characters[:, marks] != characters[0, marks]).any()
        or (np.delete(digits[:, : clock + 8], marks, axis=1) > 9).any()
        or ((point != ord(".")) & (point != 0)).any()
        or ((decimals > 9) & ~ended[:, 1:]).any()
        or (ended[:, :-1] & ~ended[:, 1:]).any()
    ):
        return None

    def number(start: int, length: int) -> Any:
        return digits[:, start : start + length] @ 10 ** np.arange(length - 1, -1, -1, dtype=np.int32)

    year = number(0, 4)
    month, day = (number(5, 2), number(8, 2)) if clock == 11 else _month_and_day(year, number(5, 3))
    second = number(clock + 6, 2).astype(float)
    for place in range(min(decimals.shape[1], 12)):
        second += np.where(ended[:, place + 1], 0, decimals[:, place]) * 0.1 ** (place + 1)
    return from_calendar(year, month, day, number(clock, 2), number(clock + 3, 2), second, scale=scale)


def _month_and_day(year: Any, day_of_year: Any) -> tuple[Any, Any]:
    origin, new_year, _ = erfa.ufunc.cal2jd(year, 1, 1)
    reached, month, day, *_ = erfa.ufunc.jd2cal(origin, new_year + day_of_year - 1)
    return np.where(reached == year, month, 0), day
