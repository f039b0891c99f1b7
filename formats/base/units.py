"""Quantities as people and vendors write them, read with astropy."""

import functools
import math
import re
import warnings
from typing import Any

from deadband.formats.base.python_values import as_written
from deadband.formats.base.unit_names import astropy_spelling
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.errors import InputError

LARGEST = 1e30
_QUANTITY = re.compile(
    r"""(?P<sign>[-+–]?)
    (?:(?P<grouped>[1-9]\d{0,2}(?P<gap>[ '’,.\u00a0\u2009\u202f])\d{3}(?:(?P=gap)\d{3})*(?!\d))
       (?P<decimals>(?!(?P=gap))[.,]\d*)?
      |(?P<plain>\d[\d_]*(?:[.,]\d*)?|[.,]\d+))
    (?P<power>[eE][+-]?\d+)?\s*(?P<unit>.*)""",
    re.VERBOSE | re.DOTALL,
)
_SEXAGESIMAL = re.compile(
    r"""([-+–]?)(\d{1,3})\s*[°º˚]\s*([0-5]?\d(?:\.\d+)?)\s*['′’]\s*(?:([0-5]?\d(?:\.\d+)?)\s*(?:["″”]|''))?"""
)
# The usual units, in those that we hold, so that most commands are spared astropy's fifth of a second.
USUAL_UNITS = {
    "rad": {"deg": math.pi / 180},
    "rad/s": {"rpm": math.tau / 60, "deg/h": math.pi / 180 / 3600, "deg/d": math.pi / 180 / 86400},
    "s": {"min": 60.0, "h": 3600.0, "d": 86400.0, "yr": 365.25 * 86400},
    "km": {"m": 1e-3},
    "m": {"km": 1e3},
    "km/s": {"m/s": 1e-3},
    "m/s": {"km/s": 1e3},
    "N": {"mN": 1e-3},
    "W": {"kW": 1e3},
    "Pa": {"bar": 1e5},
    "Hz": {"kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
}


def percentage(value: Any) -> float | None:
    """Text such as "2 %" as a fraction; None for any other value."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return to_unit(value.replace("%", " m"), "m") / 100
    return None


def to_unit(value: Any, unit: str) -> float:
    """A string such as "325 psia", an astropy Quantity or a timedelta, as a number of `unit`."""
    return convert(*split_quantity(as_written(value)), unit)


def split_quantity(value: Any) -> tuple[float, str]:
    """The number, and the unit as it is written."""
    text = value.strip().replace("\u2212", "-") if isinstance(value, str) else ""
    if angle := _SEXAGESIMAL.fullmatch(text):
        degrees = int(angle[2]) + float(angle[3]) / 60 + float(angle[4] or 0) / 3600
        return -degrees if angle[1] in ("-", "–") else degrees, "deg"
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise InputError(f"{value!r:.80} is not a number followed by its unit")
    digits, gap = match["plain"] or match["grouped"], match["gap"]
    if gap and (match["decimals"] or digits.count(gap) > 1 or gap not in ".,"):
        digits = digits.replace(gap, "") + (match["decimals"] or "")
    elif gap == ",":
        raise InputError(
            f"in {value!r} the comma may mark thousands or decimals; leave it out, or use a point"
        )
    number = float(digits.replace(",", ".").replace("_", "") + (match["power"] or ""))
    return -number if match["sign"] in ("-", "–") else number, match["unit"]


def convert(number: float, written: str, unit: str) -> float:
    scale, offset = conversion(written, unit)
    if not (abs(number) < 1e300 and math.isfinite(result := number * scale + offset)):
        raise InputError(f"{number!s:.40} {written} is not a finite quantity")
    return within_reason(result)


def within_reason(number: float) -> float:
    """Nothing physical lies beyond these sizes, and their powers would overflow in the middle of a run."""
    if LARGEST < abs(number) < math.inf:
        raise InputError(f"this is too large for anything physical; the limit is {LARGEST:g}")
    return 0.0 if abs(number) < 1 / LARGEST else number


@functools.lru_cache(maxsize=1024)
def conversion(written: str, unit: str) -> tuple[float, float]:
    """The scale and offset that turn a number of the `written` unit into one of `unit`."""
    if written == unit:
        return 1.0, 0.0
    if scale := USUAL_UNITS.get(unit, {}).get(written):
        return scale, 0.0
    return astropy_conversion(written, unit)


def astropy_conversion(written: str, unit: str) -> tuple[float, float]:
    from astropy import units
    from astropy.units import imperial

    with imperial.enable(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        given = _parsed(written)
        wanted = units.Unit(unit) if unit[:1].isdigit() else _parsed(unit)
        if imperial.lb in given.bases and not given.is_equivalent(wanted):
            given = given * units.Unit(STANDARD_GRAVITY * units.m / units.s**2)  # vendors' lb is also a force
        try:
            offset = float(given.to(wanted, 0.0, units.temperature()))
            return float(given.to(wanted, 1.0, units.temperature())) - offset, offset
        except (units.UnitsError, ArithmeticError):
            has, needs = (str(each.physical_type).split("/")[0] for each in (given, wanted))
            known = "another kind" if "unknown" in (has, needs) else f"{has}, not {needs}"
            raise InputError(f"{written!r} is a unit of {known}") from None


def _parsed(written: str) -> Any:
    from astropy import units

    spelt = astropy_spelling(written)
    try:
        unit = units.Unit(spelt)
        unit.bases, unit.physical_type  # noqa: B018  a function of a unit, as dB(mW), may have neither
    except (ValueError, TypeError, ArithmeticError, AttributeError):
        raise InputError(f"{written!r} is not a known unit") from None
    return unit
