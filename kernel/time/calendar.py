"""Instants as calendar dates and text."""

import datetime
import math
import re
from collections.abc import Sequence
from typing import Any

import erfa
import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.errors import InputError
from deadband.kernel.time.date_spellings import year_first
from deadband.kernel.time.leap_seconds import adopt_new_leap_seconds
from deadband.kernel.time.scales import SCALES, from_julian, to_julian

FIRST_YEAR, LAST_YEAR = 1900, 2200
_TIME_TEXT = re.compile(
    r"""(?P<year>\d{4})(?:[-/.]\ ?(?P<month>\d{1,2})[-/.]\ ?(?P<day>\d{1,2})\.?|-(?P<day_of_year>\d{3}))
    (?:(?:T|\ +|_)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d*)?))?)?
    \ *(?:Z|(?P<scale>[A-Z][A-Z1]{1,2}))?
    \ *(?:(?P<sign>[+-])(?P<offset_hours>[01]?\d)(?::?(?P<offset_minutes>[0-5]\d))?)?""",
    re.VERBOSE | re.ASCII,
)


def parse_time(value: Any, scale: str = "UTC") -> float:
    """The `tt` of a string, datetime, datetime64 or astropy Time; `scale` applies where the value names none."""
    if getattr(value, "ndim", 0):
        raise InputError(f"expected one time, not an array of {value.size}")
    if hasattr(value, "jd1"):
        return float(_from_astropy(value))
    if hasattr(value, "dtype") and value.dtype.kind == "M":
        return float(_from_datetime64(np.atleast_1d(value), scale)[0])
    *fields, named_scale = _calendar_fields(value, scale)
    return float(from_calendar(*fields, scale=named_scale))


def parse_times(values: Any, scale: str = "UTC") -> Array:
    """The `tt` of each of many strings or datetimes, or of a datetime64 or astropy Time array."""
    if hasattr(values, "jd1"):
        return np.atleast_1d(_from_astropy(values))
    if isinstance(values, np.ndarray) and values.dtype.kind == "M":
        return _from_datetime64(np.atleast_1d(values), scale)
    rows = [_calendar_fields(value, scale) for value in values]
    tt = np.empty(len(rows))
    for named_scale in {row[-1] for row in rows}:
        chosen = [index for index, row in enumerate(rows) if row[-1] == named_scale]
        *columns, _ = zip(*(rows[index] for index in chosen), strict=True)
        tt[chosen] = from_calendar(*map(np.array, columns), scale=named_scale)
    return tt


def from_calendar(*fields: Any, scale: str = "UTC") -> Array:
    """The `tt` of year, month, day, hour, minute and second, each a number or an array."""
    adopt_new_leap_seconds()
    day, fraction, status = erfa.ufunc.dtf2d(scale.encode(), *fields)
    bad = (status < 0) | (status > 1) | (fields[0] < FIRST_YEAR) | (fields[0] > LAST_YEAR)
    if np.any(bad):
        year, month, date, hour, minute, second = (
            np.broadcast_to(field, np.shape(bad)).flat[np.argmax(bad)] for field in fields
        )
        raise InputError(
            f"{year:04}-{month:02}-{date:02}T{hour:02}:{minute:02}:{second:06.3f} {scale} is not a time "
            f"that exists between the years {FIRST_YEAR} and {LAST_YEAR}"
        )
    return from_julian(day, fraction, scale)


def format_times(tt: Array | Sequence[float], scale: str = "UTC", digits: int = 3) -> list[str]:
    """ISO 8601 text without a zone, with `digits` decimals of a second."""
    julian = to_julian(np.asarray(tt, dtype=float), scale)
    year, month, day, clock, _ = erfa.ufunc.d2dtf(scale.encode(), digits, *julian)
    layout = "0000-00-00T00:00:00" + ("." + "0" * digits if digits else "")
    text = np.tile(np.array(list(map(ord, layout)), dtype=np.uint32), (len(year), 1))
    fields = (year, month, day, clock["h"], clock["m"], clock["s"], clock["f"])
    for field, end, width in zip(fields, (3, 6, 9, 12, 15, 18, -1), (4, 2, 2, 2, 2, 2, digits), strict=True):
        for place in range(width):
            text[:, end - place] += (field // 10**place % 10).astype(np.uint32)
    return list(text.view(f"U{len(layout)}").ravel().tolist())


def format_time(tt: float, scale: str = "UTC", digits: int = 3) -> str:
    return format_times([tt], scale, digits)[0]


def to_datetime64(tt: Floats) -> Any:
    """UTC as numpy datetimes, for plots and CF times. They cannot hold a leap second, which reads 59.999999."""
    year, month, day, clock, _ = erfa.ufunc.d2dtf(b"UTC", 6, *to_julian(tt))
    days = (erfa.ufunc.cal2jd(year, month, day)[1] - 40587).astype(np.int64)
    minutes = (days * 24 + clock["h"]) * 60 + clock["m"]
    micros = np.minimum(clock["s"].astype(np.int64) * 10**6 + clock["f"], 59_999_999)
    return (minutes * 60 * 10**6 + micros).astype("datetime64[us]")


def round_time(tt: Any) -> Any:
    """The nearest whole millisecond, which every file format can state exactly."""
    if isinstance(tt, float) and math.isfinite(tt):  # numpy takes twenty times as long over one number
        return round(float(tt) * 1000.0) / 1000.0
    return np.round(tt * 1000.0) / 1000.0


def _from_astropy(time: Any) -> Array:
    if hasattr(time, "sec"):
        raise InputError("a TimeDelta is a length of time, not an instant")
    # Asking astropy to convert could start a download of leap seconds or Earth orientation.
    if time.scale.upper() not in SCALES:
        time = time.tt
    return from_julian(time.jd1, time.jd2, time.scale.upper())


def _from_datetime64(values: Any, scale: str) -> Array:
    if np.isnat(values).any():
        raise InputError("one of the times is NaT (not a time)")
    months, days, minutes = (values.astype(f"datetime64[{step}]") for step in "MDm")
    year, month = np.divmod(months.astype(np.int32), 12)
    hour, minute = np.divmod((minutes - days).astype(np.int32), 60)
    day, second = (days - months).astype(np.int32) + 1, (values - minutes) / np.timedelta64(1, "s")
    return from_calendar(year + 1970, month + 1, day, hour, minute, second, scale=scale)


def _calendar_fields(value: Any, scale: str) -> tuple[int, int, int, int, int, float, str]:
    text = value.isoformat() if isinstance(value, datetime.date) else str(value)
    upper = text.strip().upper()
    match = _TIME_TEXT.fullmatch(upper)
    if not match or match["scale"] in ("AM", "PM"):
        match = _TIME_TEXT.fullmatch(year_first(upper))
    if not match:
        raise InputError(f"{text!r} is not a time; write it year first, as 2021-01-31T12:00:00")
    named = {"GMT": "UTC", "UT": "UTC", None: scale}.get(match["scale"], match["scale"])
    if text.rstrip().upper().endswith("Z") or match["sign"]:
        named = "UTC" if match["scale"] is None else named
    if named not in SCALES:
        raise InputError(f"{text!r}: {named} is not one of {', '.join(SCALES)}; give a zone as +09:00")
    try:
        year, hour, minute = int(match["year"]), int(match["hour"] or 0), int(match["minute"] or 0)
        moment = datetime.datetime(year, int(match["month"] or 1), int(match["day"] or 1), hour, minute)
        moment += datetime.timedelta(days=int(match["day_of_year"] or 1) - 1)
        if moment.year != year:
            raise ValueError("day of year is out of range")
        offset = 60 * int(match["offset_hours"] or 0) + int(match["offset_minutes"] or 0)
        moment += datetime.timedelta(minutes=offset if match["sign"] == "-" else -offset)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{text!r} is not a time: {error}") from None
    second = float((match["second"] or "0").replace(",", "."))
    return moment.year, moment.month, moment.day, moment.hour, moment.minute, second, named
