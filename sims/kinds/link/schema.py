"""The keys of a link scenario."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from deadband.formats.schema.fields import (
    Angle,
    Frequency,
    Height,
    InUnit,
    Length,
    Name,
    NotNegative,
    Table,
    angle_within,
)
from deadband.formats.schema.hardware import Decibels, Gain, PowerLevel
from deadband.kernel.errors import InputError
from deadband.sims.analysis.ground_station import TrackTable, WatchScenario

_Sane = Field(ge=-300, le=300)
Loss = Annotated[Decibels, Field(ge=0, le=300)]
Hertz = Annotated[Frequency, Field(ge=1e-3, le=1e16)]


class EndTable(Table):
    gain: Gain | None = None
    """Of the antenna, toward the other end. By default 0 dBi."""
    diameter: Annotated[Height, Field(ge=1e-6, le=10)] | None = None
    """Of a dish, in place of `gain`."""
    efficiency: Annotated[float, Field(ge=0.01, le=1)] = 0.55
    """Of that dish."""
    antenna: Name | None = None
    """One of the spacecraft's, in place of `gain`: its pattern gives the gain, and its loss is added."""
    loss: Loss = 0.0
    """In the feeder between the antenna and the amplifier."""

    @model_validator(mode="after")
    def _has_one_gain(self) -> Self:
        if sum(key is not None for key in (self.gain, self.diameter, self.antenna)) > 1:
            raise InputError("give one of gain, diameter and antenna")
        return self


class TransmitterTable(EndTable):
    power: Annotated[PowerLevel, _Sane] | None = None
    """As "24.8 dBm" or "5 W"; by default that of the spacecraft's antenna."""


class ReceiverTable(EndTable):
    antenna_temperature: Annotated[float, InUnit("K"), Field(ge=1, le=1e9)] = 290.0
    """The noise that the antenna takes in from sky and ground."""
    noise_figure: Loss | None = None
    """Of the preamplifier. Without it, the budget gives only the most that is allowed."""
    preamplifier_gain: Loss = 0.0
    """Divides the noise of the stages after it."""
    later_noise_figure: Loss = 0.0
    """Of those stages."""


class PathTable(Table):
    """The path of the one table. With [track], it is by default that of the worst moment."""

    range: Annotated[Length, Field(ge=1e-3, le=1e11)] | None = None
    """By default from `height` and `elevation`."""
    height: Annotated[Length, Field(ge=1, le=1e11)] | None = None
    """Of a circular orbit. Without [track], it gives the largest Doppler shift."""
    elevation: Annotated[Angle, angle_within(0, 90)] | None = None
    """With `height`, in place of `range`; by default 0 deg."""
    aspect: Annotated[Angle, angle_within(0, 180)] | None = None
    """At which to read the spacecraft antenna's pattern, if there is no [track]."""
    atmosphere_loss: Loss = 0.0
    """Held the same along a pass."""
    other_loss: Loss = 0.0
    """Polarization, pointing and the like."""
    fade_margin: Loss = 0.0
    """Taken off the received power."""

    @model_validator(mode="after")
    def _has_one_range(self) -> Self:
        if self.elevation is not None and (self.range or not self.height):
            raise InputError("give either range, or height and elevation")
        if self.range and self.height and self.range < self.height:
            raise InputError("the range cannot be less than the height")
        return self


class SignalTable(Table):
    frequency: Hertz | None = None
    """Of the carrier; by default that of the spacecraft's antenna."""
    deviation: Annotated[Frequency, NotNegative] | None = None
    """The largest of the frequency modulation."""
    baseband: Hertz | None = None
    """The highest modulating frequency."""
    doppler_allowance: Annotated[Frequency, NotNegative] | None = None
    """Widens Carson's bandwidth on each side; by default the largest Doppler shift. Zero for a receiver that tracks."""
    bandwidth: Hertz | None = None
    """Of the receiver, in place of Carson's."""
    required_carrier_to_noise: Annotated[Decibels, _Sane]
    """The receiver's threshold."""

    @model_validator(mode="after")
    def _has_one_bandwidth(self) -> Self:
        carson = (self.deviation, self.baseband)
        if None in carson if self.bandwidth is None else (*carson, self.doppler_allowance) != (None,) * 3:
            raise InputError("give either bandwidth; or deviation and baseband, with any doppler_allowance")
        return self


class Scenario(WatchScenario):
    signal: SignalTable
    """The carrier and its bandwidth."""
    transmitter: TransmitterTable
    """The sending end."""
    receiver: ReceiverTable = Field(default_factory=ReceiverTable)
    """The receiving end."""
    path: PathTable = Field(default_factory=PathTable)
    """The way between the two ends."""
    track: TrackTable | None = None
    """Also works the budget along the satellite's passes over a station."""
