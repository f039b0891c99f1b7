"""Summary keys, column names and numbers, worded for people."""

import math
import re
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

# A key's ending: the unit as people write it, and the fewest decimals to show. Longer endings come first.
_UNITS = {
    "km_km_s": ("km and km/s", 0),
    "deg_day": ("deg/d", 4),
    "percent": ("%", 1),
    "kg_m2": ("kg m²", 2),
    "m2_kg": ("m²/kg", 4),
    "deg_d": ("deg/d", 4),
    "deg_h": ("deg/h", 1),
    "years": ("years", 1),
    "km_s": ("km/s", 6),
    "hz_s": ("Hz/s", 3),
    "days": ("days", 1),
    "m_s": ("m/s", 2),
    "n_m": ("N m", 3),
    "bar": ("bar", 2),
    "dbi": ("dBi", 2),
    "dbm": ("dBm", 2),
    "deg": ("deg", 3),
    "min": ("min", 1),
    "rpm": ("rpm", 3),
    "sfu": ("sfu", 0),
    "utc": ("UTC", 0),
    "db": ("dB", 2),
    "hz": ("Hz", 1),
    "kg": ("kg", 2),
    "km": ("km", 3),
    "m2": ("m²", 1),
    "d": ("days", 1),
    "k": ("K", 1),
    "m": ("m", 1),
    "n": ("N", 2),
    "s": ("s", 1),
}
_DECIMALS = dict(_UNITS.values())
_UNIT = re.compile(rf"(?<=[^_])_({'|'.join(_UNITS)})(?=[_\[]|$)")
_PHRASES = {
    "along track": "along-track",
    "area to mass": "area over mass",
    "chi square": "chi-square",
    "cross track": "cross-track",
    "delta v": "delta-v",
    "dv": "delta-v",
    "east west": "east-west",
    "north south": "north-south",
    "p1": "1%",
    "p5": "5%",
    "p50": "median",
    "p95": "95%",
    "p99": "99%",
    "rtn": "(radial, along, normal)",
    "semi major": "semi-major",
    "three sigma": "3-sigma",
    "semi minor": "semi-minor",
    **{
        name.lower(): name
        for name in ("Ap", "Doppler", "Earth", "EIRP", "GCRF", "GEO", "Isp", "Moon", "RAAN")
    },
    **{name.lower(): name for name in ("RMS", "Sun", "TLE")},
}
_PHRASE = re.compile(rf"\b({'|'.join(_PHRASES)})\b")
_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d(?:\.\d+)?)")
_FEWEST_DIGITS, _MOST_DIGITS, _MOST_IN_A_LIST = 4, 10, 12


class Label(NamedTuple):
    words: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.words}, {self.unit}" if self.unit else self.words


def label(key: str) -> Label:
    """Of a key, plain or dotted: `delta_v_m_s.east_west` is "Delta-v: east-west" in m/s."""
    parts: list[str] = []
    unit = ""
    for part in re.split(r"\.(?=\D)", key):
        if found := _UNIT.search(part):
            unit, part = _UNITS[found[1]][0], part[: found.start()] + re.sub("^_", ": ", part[found.end() :])
        parts.append(part)
    words = _PHRASE.sub(lambda found: _PHRASES[found[1]], ": ".join(parts).replace("_", " "))
    return Label(words[:1].upper() + words[1:], unit)


def cell(value: Any, unit: str = "") -> str:
    """One value, without its unit."""
    if not isinstance(value, list):
        return cells([value], unit)[0]
    more = ["…"] if len(value) > _MOST_IN_A_LIST else []
    separator = "; " if any(isinstance(item, str) and " " in item for item in value) else ", "
    return separator.join([cell(item, unit) for item in value[:_MOST_IN_A_LIST]] + more)


def cells(values: Sequence[Any], unit: str = "") -> list[str]:
    """A column of values, whose numbers share their decimals and whose times share their fractions."""
    style = _style([value for value in values if isinstance(value, float) and math.isfinite(value)], unit)
    whole_seconds = all(value.endswith(".000") for value in values if isinstance(value, str) and value)

    def text(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return format(value, style) if math.isfinite(value) else ""
        if isinstance(value, list):
            return cell(value, unit)
        if isinstance(value, str) and (time := _TIME.fullmatch(value)):
            return f"{time[1]} {time[2].removesuffix('.000') if whole_seconds else time[2]}"
        return "" if value is None else str(value)

    return list(map(text, values))


def _style(numbers: list[float], unit: str) -> str:
    """Enough decimals for the unit, for the numbers' size, and to tell them apart; and no idle zeros."""
    largest = max(map(abs, numbers), default=0.0)
    if largest and not 1e-5 <= largest < 1e12:
        return "z.3g"
    size = math.floor(math.log10(largest)) + 1 if largest else 1
    decimals = max(_DECIMALS.get(unit, 0), _FEWEST_DIGITS - size)
    if largest:  # the trims in a column that starts with apogee burns
        usual = statistics.median_low(abs(each) for each in numbers if each)
        decimals = max(decimals, min(1 - math.floor(math.log10(usual)), decimals + 2))
    if numbers and (spread := max(numbers) - min(numbers)) > largest * 10.0**-_MOST_DIGITS:
        decimals = max(decimals, 1 - math.floor(math.log10(spread)))
    while decimals > 0 and all(
        math.isclose(round(each, decimals - 1), each, rel_tol=1e-12) for each in numbers
    ):
        decimals -= 1
    return f"z.{decimals}f"
