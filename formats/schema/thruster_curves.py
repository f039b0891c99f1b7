"""A thruster's curves: steady figures against pressure, and pulses against count, pressure and spin rate."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from deadband.formats.base.units import conversion
from deadband.formats.schema.fields import Duration, Force, InUnit, Positive, Table
from deadband.formats.schema.hardware import Angles, Increasing, Pressure, Pressures, require_lengths
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.curves import Curve, Polynomial, PressureTable
from deadband.kernel.spacecraft.pulses import PulseCalibration, PulseFit, PulseTable

Numbers = tuple[float, ...]
Rows = tuple[Numbers, ...]
_NEWTONS, _SECONDS, _IMPULSES = (InUnit(unit, many=True) for unit in ("N", "s", "N s"))


class ThrustCurveTable(Table):
    """Against inlet pressure: a polynomial, or a table."""

    polynomial: Annotated[Numbers, _NEWTONS] | None = None
    """Its coefficients, the constant first, for a pressure in `pressure_unit`."""
    pressure_unit: str | None = None
    """As "psia" or "bar"."""
    pressure: Pressures | None = None
    """The rows of a table, which is interpolated linearly and never extrapolated."""
    values: Annotated[Numbers, _NEWTONS] | None = None
    """One for each pressure."""

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        if self.model_fields_set not in ({"polynomial", "pressure_unit"}, {"pressure", "values"}):
            raise InputError("give polynomial and pressure_unit, or pressure and values")
        self.build()
        return self

    def build(self) -> Curve:
        if self.pressure and self.values is not None:
            require_lengths(len(self.pressure), "pressure", values=self.values)
            return PressureTable(self.pressure, self.values)
        return Polynomial(self.polynomial or (), conversion(self.pressure_unit or "", "Pa")[0])


class IspCurveTable(ThrustCurveTable):
    polynomial: Annotated[Numbers, _SECONDS] | None = None
    """Its coefficients, the constant first, for a pressure in `pressure_unit`."""
    values: Annotated[Numbers, _SECONDS] | None = None
    """One for each pressure."""


def _form(value: Any) -> str:
    return "curve" if isinstance(value, dict | ThrustCurveTable) else "constant"


Thrust = Annotated[
    Annotated[Force, Positive, Tag("constant")] | Annotated[ThrustCurveTable, Tag("curve")],
    Discriminator(_form),
]
Isp = Annotated[
    Annotated[Duration, Positive, Tag("constant")] | Annotated[IspCurveTable, Tag("curve")],
    Discriminator(_form),
]


class PulseTimeTable(Table):
    """The average over a train of N pulses: a fit A(L) (P / reference_pressure)^B(L) in L = ln N, or a table."""

    polynomial: Annotated[Rows, _SECONDS] | None = None
    """The coefficients of A, the constant first, in a row for each spin rate."""
    pressure_exponent: Rows | None = None
    """The coefficients of B, likewise."""
    steady_after: Annotated[float, Field(ge=1)] | None = None
    """The count beyond which the fit's average stays the same."""
    pressure: Pressures | None = None
    """The pressures of a table."""
    pulses: Annotated[tuple[Annotated[float, Field(ge=1)], ...], Increasing] | None = None
    """The counts of a table; beyond the last, the average stays the same."""
    values: Annotated[tuple[Rows, ...], _SECONDS] | None = None
    """By spin rate, then pressure, then count."""

    def build(self, spin_count: int, reference_pa: float | None) -> PulseFit | PulseTable:
        if self.model_fields_set == {"pressure", "pulses", "values"}:
            assert self.pressure and self.pulses and self.values is not None
            require_lengths(spin_count, "spin_rate", values=self.values)
            for block in self.values:
                require_lengths(len(self.pressure), "pressure", values=block)
                for row in block:
                    require_lengths(len(self.pulses), "pulses", values=row)
            return PulseTable(self.pressure, tuple(np.log(self.pulses).tolist()), self.values)
        if self.model_fields_set != {"polynomial", "pressure_exponent", "steady_after"} or not reference_pa:
            raise InputError(
                "give polynomial, pressure_exponent and steady_after, with the reference_pressure of "
                "[pulsed]; or give pressure, pulses and values"
            )
        assert self.polynomial is not None and self.pressure_exponent is not None and self.steady_after
        require_lengths(
            spin_count, "spin_rate", polynomial=self.polynomial, pressure_exponent=self.pressure_exponent
        )
        if any(
            abs(Polynomial(tuple(map(abs, row)))(math.log(self.steady_after))) > 10
            for row in self.pressure_exponent
        ):
            raise InputError("pressure_exponent gives a power of the pressure beyond 10")
        return PulseFit(self.polynomial, self.pressure_exponent, reference_pa, self.steady_after)


class PulseImpulseTable(PulseTimeTable):
    polynomial: Annotated[Rows, _IMPULSES] | None = None
    """The coefficients of A, the constant first, in a row for each spin rate."""
    values: Annotated[tuple[Rows, ...], _IMPULSES] | None = None
    """By spin rate, then pressure, then count."""


class CooldownTable(Table):
    time: Annotated[Numbers, InUnit("s", "min", many=True), Increasing]
    """Since the thruster last stopped. After the last of these it is cold, and counts from 1."""
    start_pulse: Numbers
    """The count at which its curves resume after each time."""


class PulsedTable(Table):
    """The calibration of a spinner's pulses. Impulse is the resultant over the pulse's sweep."""

    spin_rate: Annotated[
        tuple[Annotated[float, Positive], ...], InUnit("rad/s", "rpm", many=True), Increasing
    ]
    """Those at which it was calibrated."""
    width: Angles
    """The angle turned while the valve is open, at each spin rate."""
    reference_pressure: Pressure | None = None
    """Of the fits."""
    impulse: PulseImpulseTable
    """Of one pulse."""
    isp: PulseTimeTable
    """Specific impulse."""
    centroid: PulseTimeTable | None = None
    """From the valve's opening to the centre of the impulse; by default half the time it is open."""
    cooldown: CooldownTable | None = None
    """Without it, every burn starts cold."""

    @model_validator(mode="after")
    def _builds(self) -> Self:
        self.build()
        return self

    def build(self) -> PulseCalibration:
        count, cooldown = len(self.spin_rate), self.cooldown
        require_lengths(count, "spin_rate", width=self.width)
        if not all(0 < width < math.tau for width in self.width):
            raise InputError("a width is between 0 and 360 deg")
        if cooldown:
            require_lengths(len(cooldown.time), "time", start_pulse=cooldown.start_pulse)
        return PulseCalibration(
            spin_rates=self.spin_rate,
            widths=self.width,
            impulse=self.impulse.build(count, self.reference_pressure),
            isp=self.isp.build(count, self.reference_pressure),
            centroid=self.centroid.build(count, self.reference_pressure) if self.centroid else None,
            cooldown_s=cooldown.time if cooldown else (),
            restart_counts=cooldown.start_pulse if cooldown else (),
        )
