"""Values of numpy, astropy and pandas, as a file would spell them. None of the three is imported for it."""

import datetime
import os
from collections.abc import Mapping
from typing import Any

from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError

_MOST_DEPTH = 64


def as_written(value: Any, depth: int = 0) -> Any:
    """Plain TOML data: a quantity as "14.0 d", a time as UTC text, an array as a list, a DataFrame as its rows.

    A value of any other type is left for its key to refuse.
    """
    if value is None or type(value) in (str, int, float, bool):
        return value
    if depth > _MOST_DEPTH:
        raise InputError(f"arrays or tables are nested more than {_MOST_DEPTH} deep")
    if isinstance(value, Mapping):
        return {str(key): as_written(item, depth + 1) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "iterrows") and hasattr(value, "notna"):  # an empty cell is a key left out
        rows = zip(value.to_dict("records"), value.notna().to_dict("records"), strict=True)
        return [as_written({key: row[key] for key in row if given[key]}, depth + 1) for row, given in rows]
    if isinstance(value, list | tuple | range | set | frozenset) or getattr(value, "shape", False):
        unit = getattr(value, "unit", None) if hasattr(value, "quantity") else None  # a table's column
        return [as_written(item, depth + 1) for item in (value if unit is None else value.quantity)]
    return _scalar(value)


def without_none(value: Any) -> Any:
    """TOML has no None; it leaves the key out."""
    if isinstance(value, dict):
        return {key: without_none(item) for key, item in value.items() if item is not None}
    return list(map(without_none, value)) if isinstance(value, list) else value


def _scalar(value: Any) -> Any:
    if getattr(value, "masked", False) or getattr(value, "mask", False):
        raise InputError("a value is masked, and so has no number")
    if isinstance(value, datetime.timedelta):  # pandas' too, whose `value` is not in its `unit`
        return _duration(value.total_seconds())
    if isinstance(value, datetime.date):
        return value if type(value) in (datetime.date, datetime.datetime) else value.isoformat()
    if hasattr(value, "jd1"):
        return _duration(float(value.sec)) if hasattr(value, "sec") else _instant(value)
    if hasattr(value, "unit") and hasattr(value, "value"):
        number, unit = float(_scalar(value.value)), str(value.unit)
        return f"{number!r} {unit}" if unit else number
    return _numpy_scalar(value) if hasattr(value, "dtype") else value


def _numpy_scalar(value: Any) -> Any:
    import numpy as np

    scalar: Any = np.asarray(value)[()]
    match np.asarray(value).dtype.kind:
        case "M":
            return _instant(scalar)
        case "m":
            if np.datetime_data(scalar.dtype)[0] in ("Y", "M", "generic"):
                raise InputError(f"{scalar!r} has no fixed length; give it in days")
            return _duration(float(scalar / np.timedelta64(1, "s")))
        case "f":
            return float(str(scalar))  # a float32 of 0.05 means 0.05, not 0.05000000074
        case "O":
            return as_written(scalar)
    return scalar.item()


def _duration(seconds: float) -> str:
    return f"{seconds!r} s" if seconds % DAY else f"{seconds / DAY!r} d"


def _instant(value: Any) -> str:
    from deadband.kernel.time import format_time, parse_time

    return format_time(parse_time(value), digits=6).removesuffix(".000000")
