"""Quantities as people and vendors write them, read with astropy."""

import functools
import math
import re
import warnings
from typing import Any

from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.errors import InputError

_NUMBER = re.compile(r"\s*([+-]?(?:\d[\d_]*(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_SPELLINGS = {
    "deg": "° º deg degs degree degrees",
    "rad": "rad radian radians",
    "s": "sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "wk": "week weeks",
    "yr": "y yr yrs year years",
    "m": "meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "kg": "kg kilogram kilograms",
    "N": "newton newtons",
    "inch": "in inch inches",
    "lb": "lb lbs lbm pound pounds",
    "lbf": "lbf",
    "psi": "psi psia",
    "l": "liter liters litre litres",
    "Hz": "hz hertz",
    "kHz": "khz",
    "GHz": "ghz",
    "cycle/min": "rpm",
    "cycle": "rev",
    "deg_C": "degc °c ℃ celsius",
    "deg_F": "degf °f ℉ fahrenheit",
}
_STANDARD = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# All that a station needs, so that a quick command is spared astropy's third of a second.
_WITHOUT_ASTROPY = {("deg", "rad"): math.pi / 180, ("m", "km"): 1e-3}
_WORD = re.compile(r"[°º][CFcf]?|℃|℉|[^\W\d²³]+")


def to_unit(value: Any, unit: str) -> float:
    """A string such as "325 psia", or an astropy Quantity, as a number of `unit`."""
    if hasattr(value, "unit"):
        value = f"{float(value.value)!r} {value.unit}"
    match = _NUMBER.fullmatch(value) if isinstance(value, str) else None
    if not match:
        raise InputError(f"{value!r} is not a number followed by its unit")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", match[1]):
        raise InputError(
            f"in {value!r} the comma may mark thousands or decimals; leave it out, or use a point"
        )
    return convert(float(match[1].replace(",", ".").replace("_", "")), match[2], unit)


def convert(number: float, written: str, unit: str) -> float:
    scale, offset = conversion(written, unit)
    if not math.isfinite(result := number * scale + offset):
        raise InputError(f"{number} {written} is not a finite quantity")
    return result


@functools.lru_cache(maxsize=1024)
def conversion(written: str, unit: str) -> tuple[float, float]:
    """The scale and offset that turn a number of the `written` unit into one of `unit`."""
    if written == unit:
        return 1.0, 0.0
    if (written, unit) in _WITHOUT_ASTROPY:
        return _WITHOUT_ASTROPY[written, unit], 0.0
    from astropy import units
    from astropy.units import imperial

    with imperial.enable(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            given = units.Unit(_WORD.sub(lambda word: _STANDARD.get(word[0].lower(), word[0]), written[:80]))
            given_type = str(given.physical_type).split("/")[0]
        except (ValueError, TypeError, ArithmeticError, AttributeError):
            raise InputError(f"{written!r} is not a known unit") from None
        wanted = units.Unit(unit)
        if imperial.lb in given.bases and not given.is_equivalent(wanted):
            given = given * units.Unit(STANDARD_GRAVITY * units.m / units.s**2)  # vendors' lb is also a force
        try:
            offset = float(given.to(wanted, 0.0, units.temperature()))
            return float(given.to(wanted, 1.0, units.temperature())) - offset, offset
        except (units.UnitsError, ArithmeticError):
            needed = str(wanted.physical_type).split("/")[0]
            known = f"{given_type}, not {needed}" if "unknown" not in (given_type, needed) else "another kind"
            raise InputError(f"{written!r} is a unit of {known}") from None
