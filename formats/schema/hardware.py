"""Field types and checks that the parts of a spacecraft share."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from deadband.formats.schema.fields import InUnit, Name, Positive, Table
from deadband.kernel.arrays import Vector
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError

_DIPOLE_DB = 2.15


class _Level(InUnit):
    """A power, held in dBW."""

    def read(self, value: Any) -> float:
        match = re.fullmatch(r"(.*?)\s*dB([mW])\s*", value, re.IGNORECASE) if isinstance(value, str) else None
        if match:
            return InUnit("dB").read(f"{match[1]} dB") - (30 if match[2] in "mM" else 0)
        if (watts := super().read(value)) <= 0:
            raise InputError("a power is above zero")
        return 10 * math.log10(watts)


class _Gain(InUnit):
    """Over an isotropic antenna, as dB or dBi; or over a dipole, as dBd."""

    def read(self, value: Any) -> float:
        match = re.fullmatch(r"(.*)dB(ic?|d)\s*", value, re.IGNORECASE) if isinstance(value, str) else None
        return (
            super().read(f"{match[1]}dB") + _DIPOLE_DB * (match[2] in "dD") if match else super().read(value)
        )


def _increasing(values: tuple[float, ...]) -> tuple[float, ...]:
    if not values or any(later <= earlier for earlier, later in pairwise(values)):
        raise InputError("expected one or more values, each greater than the one before")
    return values


def _not_zero(vector: Vector) -> Vector:
    if not 1e-100 < (size := math.hypot(*vector)) < math.inf:
        raise InputError("a direction cannot be zero")
    return vector[0] / size, vector[1] / size, vector[2] / size


Increasing = AfterValidator(_increasing)
Direction = Annotated[tuple[float, float, float], AfterValidator(_not_zero)]
Pressure = Annotated[float, InUnit("Pa", "bar"), Positive]
Pressures = Annotated[tuple[Annotated[float, Positive], ...], InUnit("Pa", "bar", many=True), Increasing]
Temperature = Annotated[float, InUnit("K", "degC"), Field(gt=0, lt=1000)]
SpinRate = Annotated[float, InUnit("rad/s", "rpm"), Field(ge=1e-3, le=1000)]
BodyPosition = Annotated[tuple[float, float, float], InUnit("m", many=True)]
Angles = Annotated[tuple[float, ...], InUnit("rad", "deg", many=True)]
AnglePair = Annotated[tuple[float, float], InUnit("rad", "deg", many=True)]
Decibels = Annotated[float, InUnit("dB")]
Gain = Annotated[float, _Gain("dB", "dBi"), Field(ge=-300, le=300)]
PowerLevel = Annotated[float, _Level("W", "dBW")]


class PartTable(Table):
    name: Name
    """What other keys call it, in any letter case."""
    source: str | None = None
    """Where the figures come from."""
    remarks: tuple[str, ...] = ()
    """Doubts and figures for the record. Unlike comments, they survive conversion to netCDF."""


def require_lengths(count: int, against: str, **columns: Sequence[Any] | None) -> None:
    for key, column in columns.items():
        if column is not None and len(column) != count:
            raise InputError(f"{key} has {len(column)} entries, and {against} has {count}")


def require_distinct(names: Iterable[str], noun: str) -> None:
    seen = set()
    for name in names:
        if name_key(name) in seen:
            raise InputError(f"the {noun} {name!r} is named twice")
        seen.add(name_key(name))


def body_azimuth(position: Vector | None, spin_offset: float) -> float:
    """The azimuth about body +z of a line that is `spin_offset` behind the one toward the spin axis."""
    if position is None:
        raise InputError("spin_offset is measured from the line to the spin axis, and so needs position")
    return math.atan2(-position[1], -position[0]) - spin_offset
