"""The keys of a pointing scenario."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from deadband.formats.schema.fields import (
    Angle,
    AnyCase,
    DeltaV,
    Frequency,
    Height,
    Name,
    NotNegative,
    Positive,
    Table,
    Time,
    angle_within,
)
from deadband.kernel.errors import InputError
from deadband.kernel.ground.link import half_power_beamwidth, wavelength_km
from deadband.sims.analysis.ground_station import TrackTable, WatchScenario

POLICIES = ("single", "daily", "after-burn", "fitted")
_FEWEST_WAVELENGTHS = 2


class DishTable(Table):
    """The station's antenna."""

    diameter: Annotated[Height, Positive] | None = None
    """With `frequency`, it gives the beam."""
    frequency: Annotated[Frequency, Positive] | None = None
    """Of the carrier. The tables then give its Doppler shift."""
    beamwidth: Annotated[Angle, Positive, angle_within(0, 360)] | None = None
    """At half power, from edge to edge; in place of `diameter`."""
    tolerance: Annotated[Angle, Positive, angle_within(0, 180)] | None = None
    """The pointing error up to which a TLE is good; by default half the beamwidth, where 3 dB is lost."""

    @model_validator(mode="after")
    def _has_one_beam(self) -> Self:
        if self.diameter and (self.beamwidth or not self.frequency):
            raise InputError("give either diameter and frequency, or beamwidth")
        if (
            self.diameter
            and self.frequency
            and self.diameter < _FEWEST_WAVELENGTHS * wavelength_km(self.frequency)
        ):
            raise InputError(
                "a dish under two wavelengths wide forms no beam by the usual rule; give beamwidth"
            )
        return self

    @property
    def beam(self) -> float | None:
        return (
            half_power_beamwidth(self.diameter, self.frequency)
            if self.diameter and self.frequency
            else self.beamwidth
        )

    @property
    def limit(self) -> float | None:
        return self.tolerance or (self.beam and self.beam / 2)


class PolicyTable(Table):
    """One way of giving the antenna its TLEs."""

    policy: Annotated[Literal["single", "daily", "after-burn", "fitted"], AnyCase]
    """One TLE from one state; a new one each UTC midnight; a new one after each burn; or one fitted to the track."""
    name: Name | None = None
    """For tables and plots; by default the policy."""
    at: Time | None = None
    """The epoch of the single TLE, or of the first; by default the start of the run."""
    min_delta_v: Annotated[DeltaV, NotNegative] = 0.0
    """With after-burn, a smaller burn brings no new TLE."""

    @model_validator(mode="after")
    def _has_only_its_keys(self) -> Self:
        if self.policy == "fitted" and self.at is not None:
            raise InputError("a fitted TLE spans the whole track; leave at out")
        if self.policy != "after-burn" and self.min_delta_v:
            raise InputError("min_delta_v belongs to the policy after-burn")
        return self


class Scenario(WatchScenario):
    track: TrackTable
    """Which station follows the satellite, when and how."""
    antenna: DishTable = Field(default_factory=DishTable)
    """The station's dish."""
    tle: tuple[PolicyTable, ...] | None = None
    """The policies to compare; by default all four. With [], only the tables for program track are made."""
