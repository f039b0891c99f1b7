"""A query's quantities, from text with a unit or an astropy Quantity."""

from typing import Any

from deadband.formats.schema.fields import InUnit
from deadband.kernel.errors import InputError


def positive(value: Any, noun: str, unit: str, usual: str) -> float:
    try:
        number = InUnit(unit, usual).read(value)
    except InputError as error:
        raise InputError(f"the {noun}: {error}") from None
    if number <= 0:
        raise InputError(f"the {noun}, {value}, is not above zero")
    return number
