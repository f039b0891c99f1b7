"""[[spacecraft.sensor]] and [[spacecraft.antenna]]."""

import math
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from deadband.formats.schema.fields import (
    Angle,
    AnyCase,
    Duration,
    Frequency,
    InUnit,
    Name,
    NotNegative,
    Positive,
    Table,
)
from deadband.formats.schema.hardware import (
    AnglePair,
    Angles,
    BodyPosition,
    Decibels,
    Increasing,
    PartTable,
    PowerLevel,
    body_azimuth,
    require_lengths,
)
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.antenna import Antenna, Pattern
from deadband.kernel.spacecraft.sensors import Sensor


def _ordered_aspects(pair: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= pair[0] < pair[1] <= math.pi + 1e-9:
        raise InputError("expected the least angle and then the greatest, within 0 to 180 deg")
    return pair


AspectRange = Annotated[AnglePair, AfterValidator(_ordered_aspects)]
Polarization = Annotated[Name, AfterValidator(str.upper)]


class SlitTable(Table):
    """A Sun sensor's second, tilted slit. It measures the Sun's aspect, and has no part in timing pulses."""

    field: AspectRange
    """The least and greatest angle from body +z."""
    spin_offset: Angle = 0.0
    """For the record."""
    tilt: Angle = 0.0
    """For the record."""


class SensorTable(PartTable):
    target: Annotated[Literal["sun", "earth"], AnyCase]
    """What it senses."""
    field: AspectRange
    """The least and greatest angle from body +z."""
    azimuth: Angle | None = None
    """Of the line of sight, from body +x about +z; by default zero."""
    spin_offset: Angle | None = None
    """In place of `azimuth`, as for a thruster: 180 deg looks straight out."""
    position: BodyPosition | None = None
    """In body axes."""
    half_widths: AnglePair | None = None
    """Of the field, behind and ahead of the line of sight. They bound it on a three-axis spacecraft."""
    trigger: Annotated[float, Field(ge=-1, le=1)] = -1.0
    """Where on the disc the pulse comes: -1 the leading edge, 0 the centre, 1 the trailing edge."""
    delay: Annotated[Duration, NotNegative] = 0.0
    """From there to its pulse."""
    second_slit: SlitTable | None = None
    """Of a Sun sensor."""

    def build(self) -> Sensor:
        if self.azimuth is not None and self.spin_offset is not None:
            raise InputError("give one of azimuth and spin_offset")
        azimuth = self.azimuth if self.spin_offset is None else body_azimuth(self.position, self.spin_offset)
        return Sensor(
            name=self.name,
            target=self.target,
            field=self.field,
            azimuth=azimuth or 0.0,
            half_widths=self.half_widths,
            trigger=self.trigger,
            delay_s=self.delay,
        )


class PatternTable(Table):
    link: Annotated[Literal["uplink", "downlink"], AnyCase] = "downlink"
    """Which way."""
    polarization: Polarization | None = None
    """By default, any."""
    gain: Annotated[tuple[float, ...], InUnit("dB", many=True)]
    """At each aspect."""


class AntennaTable(PartTable):
    aspect: Annotated[Angles, Increasing]
    """Angles from body +z, which is the spin axis, or the nadir of a three-axis spacecraft."""
    pattern: Annotated[tuple[PatternTable, ...], Field(min_length=1)]
    """A gain table for each link and polarization."""
    polarizations: tuple[Polarization, ...] = ()
    """Those in use, in order of aspect."""
    switch_aspects: Annotated[Angles, Increasing] | None = None
    """Between each of them and the next."""
    power: PowerLevel | None = None
    """Radiated where the gain is 0 dB, as "38 dBm", "8 dBW" or "6 W"."""
    downlink_frequency: Annotated[Frequency, Positive] | None = None
    """Of the carrier."""
    uplink_frequency: Annotated[Frequency, Positive] | None = None
    """Of the carrier."""
    downlink_loss: Annotated[Decibels, NotNegative] = 0.0
    """Beyond the pattern and the path."""
    uplink_loss: Annotated[Decibels, NotNegative] = 0.0
    """Beyond the pattern and the path."""
    receiver_threshold: PowerLevel | None = None
    """The least power that the spacecraft's receiver works with."""
    receiver_margin: Decibels = 0.0
    """To be kept above that."""

    def build(self) -> Antenna:
        for pattern in self.pattern:
            require_lengths(len(self.aspect), "aspect", gain=pattern.gain)
        if len(self.switch_aspects or ()) != max(len(self.polarizations) - 1, 0):
            raise InputError("switch_aspects has one entry fewer than polarizations")
        for link in ("uplink", "downlink"):
            if sum(pattern.link == link for pattern in self.pattern) > 1 and not self.polarizations:
                raise InputError(f"there are several {link} patterns; say with polarizations which is in use")
        return Antenna(
            name=self.name,
            aspects=self.aspect,
            patterns=tuple(
                Pattern(link=p.link, polarization=p.polarization, gain_db=p.gain) for p in self.pattern
            ),
            polarizations=self.polarizations,
            switch_aspects=self.switch_aspects or (),
            power_dbw=self.power,
            downlink_frequency_hz=self.downlink_frequency,
            uplink_frequency_hz=self.uplink_frequency,
            downlink_loss_db=self.downlink_loss,
            uplink_loss_db=self.uplink_loss,
            receiver_threshold_dbw=self.receiver_threshold,
            receiver_margin_db=self.receiver_margin,
        )
