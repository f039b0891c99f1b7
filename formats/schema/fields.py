"""Field types for file schemas. Each reads what people write, and holds a float in the kernel's unit."""

import math
import re
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)

from deadband.formats.base.python_values import as_written
from deadband.formats.base.units import convert, to_unit, within_reason
from deadband.kernel.earth.frames import FRAMES, frame_name
from deadband.kernel.errors import InputError
from deadband.kernel.time import parse_time

HELD_IN = "heldIn"  # in a field's JSON Schema, the unit of its default and bounds
# A TOML date-time is no JSON type: some validators see it as text, and some as none of their types.
TIME_SCHEMA = {"not": {"type": ["number", "boolean", "array", "object"]}, "unit": "time"}
_SIDE = "north|south|east|west|[nsew]"


class Table(BaseModel):
    """A TOML table. The docstring under a field is its entry in the key reference."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _is_fit_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        # pydantic would take true for the number 1.
        if isinstance(value, bool) and "bool" not in str(cls.model_fields[info.field_name or ""].annotation):
            raise InputError(f"this is not a switch, so it cannot be {str(value).lower()}")
        return within_reason(value) if isinstance(value, float) else value


class InUnit:
    """`Annotated[float, InUnit("km")]` reads "42164 km"; on a list or tuple it reads [1, 2, 3, "km"].

    `usual` is the unit that messages and the key reference suggest.
    """

    def __init__(self, unit: str, usual: str | None = None, many: bool = False) -> None:
        self.unit, self.usual, self.many = unit, usual or unit, many

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return BeforeValidator(self.read_many if self.many else self.read).__get_pydantic_core_schema__(
            source, handler
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        units = {"unit": self.usual, HELD_IN: self.unit}
        if self.many:
            return {"type": "array", "items": {"type": ["number", "string", "array"]}, **units}
        return {"type": ["string", "array"], **units}

    def read(self, value: Any) -> float:
        value = as_written(value)
        if isinstance(value, list) and len(value) == 2:
            numbers = self.read_many(value)
            if len(numbers) > 1 or isinstance(numbers[0], list):
                raise InputError(f"expected one quantity, not {value!r:.60}")
            return float(numbers[0])
        if _is_number(value) or (
            isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*", value)
        ):
            raise InputError(f'{value} needs its unit; write "{value} {self.usual}"')
        try:
            return to_unit(value, self.unit)
        except InputError as error:
            example = "" if "; " in str(error) else f'; expected a quantity such as "1 {self.usual}"'
            raise InputError(f"{error}{example}") from None

    def read_many(self, value: Any) -> list[Any]:
        if not isinstance(value, list) or not value:
            raise InputError(f'expected an array that ends in its unit, such as [1, 2, 3, "{self.usual}"]')
        *numbers, written = value
        if all(isinstance(row, list) and row and isinstance(row[-1], str) for row in value):
            return [self.read_many(row) for row in value]
        if not isinstance(written, str):
            raise InputError(f'the array needs its unit; write [..., {written}, "{self.usual}"]')
        if all(isinstance(item, str) for item in numbers):
            return [self.read(item) for item in value]
        return [self._scaled(item, written.strip()) for item in numbers]

    def _scaled(self, item: Any, written: str) -> Any:
        if isinstance(item, list):
            return [self._scaled(inner, written) for inner in item]
        if not _is_number(item):
            raise InputError(f"{item!r} is not a number")
        return convert(item, written, self.unit)


class _Compass(InUnit):
    """An angle that may end in a compass letter, as "30 W" or "128.2 deg E"."""

    def __init__(self, positive: str, negative: str) -> None:
        super().__init__("rad", "deg")
        self._signs = {positive[0]: 1, positive: 1, negative[0]: -1, negative: -1}
        self._sides = f"{positive} or {negative}"

    def read(self, value: Any) -> float:
        text = value.strip() if isinstance(value, str) and len(value) < 100 else ""
        match = re.fullmatch(rf"(?P<angle>.*[\d\W])(?P<side>{_SIDE})", text, re.IGNORECASE) or re.fullmatch(
            rf"(?P<side>{_SIDE})(?P<angle>[\d\W].*)", text, re.IGNORECASE
        )
        if not match:
            return super().read(value)
        angle, side = match["angle"].strip(), match["side"].lower()
        if side not in self._signs:
            raise InputError(f"{value!r} names the wrong side; expected {self._sides}")
        if not re.match(r"[\d.,]", angle):
            raise InputError(f"{value!r} has both a sign and a side; give one")
        return self._signs[side] * super().read(f"{angle} deg" if re.search(r"\d\.?$", angle) else angle)


def angle_within(low_deg: float, high_deg: float) -> AfterValidator:
    def check(angle: float) -> float:
        if not low_deg - 1e-9 <= math.degrees(angle) <= high_deg + 1e-9:
            raise InputError(f"{math.degrees(angle):g} deg is outside {low_deg:g} to {high_deg:g} deg")
        return angle

    return AfterValidator(check)


def as_list(value: Any) -> Any:
    """One name may stand for a list of one."""
    return [value] if isinstance(value, str) else value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _read_name(value: Any) -> Any:
    name = str(value).strip() if _is_number(value) or isinstance(value, str) else value
    if isinstance(name, str) and not (0 < len(name) <= 200 and name.isprintable()):
        raise InputError("a name is one line of 1 to 200 printable characters")
    return name


def _fold(value: Any) -> Any:
    return value.strip().casefold() if isinstance(value, str) else value


Positive = Field(gt=0)
Seed = Annotated[int, Field(ge=0, lt=2**63, strict=True)]
NotNegative = Field(ge=0)
AnyCase = BeforeValidator(_fold)  # for a Literal of lower-case words

Name = Annotated[str, BeforeValidator(_read_name), WithJsonSchema({"type": ["string", "integer"]})]
Frame = Annotated[
    str, AfterValidator(frame_name), WithJsonSchema({"type": "string", "examples": list(FRAMES)})
]
Time = Annotated[
    float,
    BeforeValidator(lambda value: parse_time(value)),
    WithJsonSchema(TIME_SCHEMA),
]
Duration = Annotated[float, InUnit("s")]
Days = Annotated[float, InUnit("s", "d")]
Length = Annotated[float, InUnit("km")]
Height = Annotated[float, InUnit("km", "m")]
Area = Annotated[float, InUnit("m2"), NotNegative]
Mass = Annotated[float, InUnit("kg"), NotNegative]
Force = Annotated[float, InUnit("N")]
DeltaV = Annotated[float, InUnit("m/s")]
Frequency = Annotated[float, InUnit("Hz")]
Angle = Annotated[float, InUnit("rad", "deg")]
DriftRate = Annotated[float, InUnit("rad/s", "deg/d")]
Longitude = Annotated[float, _Compass("east", "west"), angle_within(-360, 360)]
Latitude = Annotated[float, _Compass("north", "south"), angle_within(-90, 90)]
Position = Annotated[tuple[float, float, float], InUnit("km", many=True)]
Velocity = Annotated[tuple[float, float, float], InUnit("km/s", many=True)]
DeltaVVector = Annotated[tuple[float, float, float], InUnit("m/s", many=True)]
