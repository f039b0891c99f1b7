"""The [study] table."""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from deadband.formats.base.units import to_unit
from deadband.formats.schema.fields import Seed, Table
from deadband.kernel.errors import InputError
from deadband.kernel.time import format_time, parse_time, to_datetime64

MOST_RUNS = 100_000
MOST_CASES = 10_000
SEEDED_TABLES = ("errors", "simulation", "injection_errors")  # each draw gives these a seed of its own
_TIME = re.compile(r"\s*\d{4}[-/]\d|.*\d:\d\d|\s*\d+[- ][A-Za-z]{3,}[- ]\d{4}")
_RANGE_KEYS = {"from", "to", "count"}
_FIXED_KEYS = {"study", "kind", "format"}
_UNIT = re.compile(r"\s*[-+]?[\d.,_]+(?:[eE][-+]?\d+)?\s*([^\d\s:.,+-].*?)\s*")
# A lone N is left to be newtons.
_COMPASS = re.compile(r"(?!N$)(?:(?:°|º|deg(?:rees?)?)\s*)?([EWNSew]|(?i:east|west|north|south))")


def amount(value: Any, unit: str | None = None) -> tuple[float, str]:
    """A number or a quantity as its number and unit: `unit` if given, else the one written."""
    if isinstance(value, list) and len(value) == 2 and isinstance(value[1], str):
        value = f"{value[0]} {value[1]}"
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        if unit:
            raise InputError(f'{value} needs its unit; write "{value} {unit}"')
        return float(value), ""
    written = _UNIT.fullmatch(value) if isinstance(value, str) else None
    if not written:
        raise InputError(f"{value!r:.60} is not a number or a quantity")
    if unit == "":
        raise InputError(f"expected a plain number, not {value!r}")
    if compass := _COMPASS.fullmatch(written[1]):
        sign = -1 if compass[1][0] in "WSws" else 1
        return sign * to_unit(value[: written.start(1)] + " deg", unit or "deg"), unit or "deg"
    return to_unit(value, unit or written[1]), unit or written[1]


def with_unit(number: float, unit: str) -> float | str:
    return f"{number:.12g} {unit}" if unit else float(f"{number:.12g}")


def _dotted(table: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML nests a dotted key that is not in quotes, so both spellings arrive here."""
    if not isinstance(table, dict):
        raise InputError("expected a table of the scenario's keys")
    for name, value in table.items():
        key = prefix + name
        if key.split(".")[0] in _FIXED_KEYS:
            raise InputError(f"a study cannot vary {key}")
        if isinstance(value, dict) and value and not _is_range(value):
            yield from _dotted(value, key + ".")
        else:
            yield key, value


def _is_range(table: dict[str, Any]) -> bool:
    return any(not isinstance(table.get(key, []), list | dict) for key in _RANGE_KEYS)


def _evenly_spaced(table: dict[str, Any]) -> list[Any]:
    count = table.get("count")
    if set(table) != _RANGE_KEYS or type(count) is not int or not 2 <= count <= MOST_CASES:
        raise InputError(f"a range has from, to, and a count of 2 to {MOST_CASES:,}")
    if any(_TIME.match(str(table[end])) for end in ("from", "to")):
        # In calendar time, so that a leap second does not move the later ones off the hour.
        early, late = (to_datetime64(parse_time(table[end])) for end in ("from", "to"))
        times = (early + (late - early) / (count - 1) * index for index in range(count))
        return [format_time(parse_time(str(time))).removesuffix(".000") for time in times]
    first, unit = amount(table["from"])
    step = (amount(table["to"], unit)[0] - first) / (count - 1)
    if type(table["from"]) is type(table["to"]) is int and step.is_integer():
        return [int(first + step * index) for index in range(count)]
    return [with_unit(first + step * index, unit) for index in range(count)]


def _read_sweep(table: Any) -> dict[str, list[Any]]:
    sweep = {}
    for key, values in _dotted(table):
        try:
            sweep[key] = _evenly_spaced(values) if isinstance(values, dict) else values
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        if not isinstance(sweep[key], list) or not sweep[key]:
            raise InputError(
                f"{key}: expected an array of values, or {{ from = ..., to = ..., count = ... }}"
            )
    return sweep


class StudyTable(Table):
    """Runs the scenario many times, and reports how its figures spread."""

    runs: Annotated[int, Field(ge=1, le=MOST_RUNS, strict=True)] = 1
    """Monte Carlo draws for each case of the sweep. Every case meets the same draws."""
    seed: Seed | None = None
    """Fixes all the draws; by default that of [errors] or [simulation], or 0."""
    sweep: Annotated[dict[str, Any], BeforeValidator(_read_sweep)] = Field(default_factory=dict)
    """Dotted keys, each with an array of values or { from, to, count }. Every combination is a case."""
    scatter: Annotated[dict[str, Any], BeforeValidator(lambda table: dict(_dotted(table)))] = Field(
        default_factory=dict
    )
    """Dotted keys, each with one sigma, as a quantity or "2 %". Each draw moves the key from its value."""
    figures: tuple[str, ...] = Field(default=(), max_length=12)
    """Dotted summary keys to give percentiles and plots of; by default delta-v, propellant, life and offsets."""
    only: Annotated[int, Field(ge=1, strict=True)] | None = None
    """Flies just the run of this number, as a plain scenario with all its products."""

    @property
    def case_count(self) -> int:
        return math.prod(map(len, self.sweep.values()))

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        total = self.case_count * self.runs
        if self.case_count > MOST_CASES or total > MOST_RUNS:
            raise InputError(
                f"this is {total:,} runs in {self.case_count:,} cases; "
                f"a study is limited to {MOST_RUNS:,} runs and {MOST_CASES:,} cases"
            )
        if self.only and self.only > total:
            raise InputError(f"only = {self.only}, but the study has {total} runs")
        return self
