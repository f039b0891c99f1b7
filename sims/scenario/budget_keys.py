"""The [budget] table."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, GetPydanticSchema, WithJsonSchema, model_validator

from deadband.formats.base.toml_lines import plain_key
from deadband.formats.base.units import percentage
from deadband.formats.schema.fields import InUnit, Mass, Positive, Table
from deadband.kernel.errors import InputError

ALL_FEEDS = ""
_LARGEST_PLAIN_FRACTION = 0.5  # so that a bare 1 is not taken for 100 %
Unit = Literal["%", "m/s", "kg", "kg/s"]


class Amount(NamedTuple):
    value: float  # a percentage is held as a fraction
    unit: Unit


def _read_amount(units: tuple[Unit, ...], example: str, value: Any) -> Amount:
    amount = None
    if type(value) in (int, float) and (value == 0 or ("%" in units and value <= _LARGEST_PLAIN_FRACTION)):
        amount = Amount(float(value), units[0])
    elif (fraction := percentage(value)) is not None:
        amount = Amount(fraction, "%")
    for unit in units if amount is None else ():
        try:
            amount = Amount(InUnit(unit).read(value), unit) if unit != "%" else amount
        except InputError:
            continue
    if amount is None or amount.unit not in units:
        raise InputError(f"expected {example}, not {value!r:.60}")
    if amount.value < 0 or (amount.unit == "%" and amount.value > 1):
        raise InputError(f"{value} is {'negative' if amount.value < 0 else 'over 100 %'}")
    return amount


def _read_by_feed(read: Callable[[Any], Amount], value: Any) -> dict[str, Amount]:
    if not isinstance(value, dict):
        return {ALL_FEEDS: read(value)}
    return {plain_key(feed): read(each) for feed, each in value.items()}


def _by_feed(example: str, *units: Unit) -> GetPydanticSchema:
    read = partial(_read_by_feed, partial(_read_amount, units, example))
    return GetPydanticSchema(lambda _, handler: handler(Annotated[Any, BeforeValidator(read)]))


_ONE = {"type": ["number", "string"]}
_SCHEMA = WithJsonSchema({"anyOf": [_ONE, {"type": "object", "additionalProperties": _ONE}]})
ByFeed = dict[str, Amount]
Unknown = Annotated[
    Literal["nothing", "propellant", "dry_mass", "life"],
    BeforeValidator(lambda word: plain_key(word) if isinstance(word, str) else word),
]


class AllowanceTable(Table):
    """Each is one amount for all feeds, or a table of amounts by feed. None applies unless it is given."""

    delta_v_margin: Annotated[ByFeed, _by_feed('"5 %" or "20 m/s"', "%", "m/s"), _SCHEMA] | None = None
    """A percentage of the delta-v that is flown, or an amount in m/s."""
    attitude_control: Annotated[ByFeed, _by_feed('"2 kg/yr" or "5 kg"', "kg/s", "kg"), _SCHEMA] | None = None
    """A rate on station, as "2 kg/yr", or a mass."""
    residuals: Annotated[ByFeed, _by_feed('"2 %" or "30 kg"', "%", "kg"), _SCHEMA] | None = None
    """What cannot be used: a percentage of the load, or a mass."""


class BudgetTable(AllowanceTable):
    """Each allowance is one amount for all feeds, or a table by feed. None applies unless it is given."""

    solve_for: Unknown = "nothing"
    """The least load, the greatest dry mass, or the longest last phase on station that the budget allows."""
    launch_mass: Annotated[Mass, Positive] | None = None
    """What the launcher lifts, for `solve_for = "dry_mass"`."""

    @model_validator(mode="after")
    def _states_the_launch_mass_once(self) -> Self:
        if (self.solve_for == "dry_mass") != (self.launch_mass is not None):
            raise InputError('launch_mass and solve_for = "dry_mass" go together')
        return self
