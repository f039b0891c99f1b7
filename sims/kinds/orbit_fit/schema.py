"""The keys of an `orbit-fit` scenario."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from deadband.formats.schema.fields import (
    Angle,
    AnyCase,
    Duration,
    Frequency,
    InUnit,
    Length,
    Name,
    Positive,
    Seed,
    Table,
    Time,
)
from deadband.formats.schema.orbit import OrbitTable
from deadband.formats.schema.tracking import PerQuantity, Quantity, Sigmas, TrackingTable
from deadband.kernel.errors import InputError
from deadband.kernel.solvers.least_squares import OUTLIER_SIGMAS
from deadband.sims.flight.errors import ErrorsTable, Fraction
from deadband.sims.scenario.keys import TimedScenario
from deadband.sims.scenario.schedule import ScheduledBurn

Model = Annotated[Literal["two-body", "sgp4", "numerical"], AnyCase]
Estimate = Annotated[
    Literal["drag", "radiation", "burns", "range_bias", "range_rate_bias", "angle_bias"], AnyCase
]
_Sigma = Annotated[float, Field(gt=1e-15)]


def _one_or_three(unit: str, usual: str) -> BeforeValidator:
    def read(value: Any) -> list[float]:
        quantity = InUnit(unit, usual)
        return (
            quantity.read_many(value)
            if isinstance(value, list) and len(value) > 2
            else [quantity.read(value)] * 3
        )

    return BeforeValidator(read)


def _spelt(usual: str) -> WithJsonSchema:
    return WithJsonSchema({"type": ["string", "array"], "unit": usual})


class FitTable(Table):
    """What is fitted, and how."""

    model: Model | None = None
    """By default sgp4 from a TLE, unless there are burns or radiation to estimate; else numerical."""
    epoch: Time | None = None
    """Of the fitted elements, OPM and covariance; by default the last observation."""
    estimate: tuple[Estimate, ...] = ()
    """Besides the orbit. Each station has biases of its own; with sgp4, drag is B*. With burns, each burn's
    size and direction, and each thruster's scale factor."""
    frequency_offset: Annotated[Literal["pass", "shared", "none"], AnyCase] | None = None
    """Whether the transmitter's frequency is estimated for each pass (the default), once for all passes (the
    default of [identify]), or taken as given."""
    frequency_drift: bool = False
    """Estimates a steady drift of the frequency within each pass."""
    light_time: bool = True
    """Switch it off for data that were computed without it."""
    refraction: bool = False
    """Models a standard troposphere: it lifts the elevation, and lengthens range and its rate."""
    outliers: Annotated[Literal["drop", "keep"], AnyCase] = "drop"
    """With keep, every value is fitted."""
    weights: Annotated[Literal["estimated", "plain"], AnyCase] = "estimated"
    """With estimated, the fit allows for errors that are alike within a pass and for forces that its model lacks,
    and weighs a TLE that it starts from. With plain, it is least squares on white noise."""
    outlier_sigmas: Annotated[float, Field(ge=2)] = OUTLIER_SIGMAS
    """A residual of more than this many sigmas, or times the scatter if that is larger, marks an outlier."""
    tolerance: Annotated[Length, Field(ge=1e-9)] | None = None
    """The data fix the orbit if no direction's sigma is larger; a velocity counts over the orbit's angular rate.
    By default 10 km, or a thousandth of the orbit's radius if that is more."""

    @property
    def outlier_limit(self) -> float | None:
        return self.outlier_sigmas if self.outliers == "drop" else None


class PriorTable(Table):
    """How well the first guess is known, as one sigma."""

    position: Annotated[tuple[_Sigma, _Sigma, _Sigma], _one_or_three("km", "km"), _spelt("km")] | None = None
    """One length, or [radial, along-track, orbit-normal]."""
    velocity: Annotated[tuple[_Sigma, _Sigma, _Sigma], _one_or_three("km/s", "m/s"), _spelt("m/s")] | None = (
        None
    )
    """One speed, or [radial, along-track, orbit-normal]."""
    covariance: bool = False
    """Takes the covariance of the first guess's OPM or OMM, in place of `position` and `velocity`."""
    bias: Sigmas = Field(default_factory=PerQuantity)
    """Of the biases and frequency offsets that are estimated, about zero."""
    coefficients: _Sigma | None = None
    """Of drag and radiation coefficients, as a fraction of their first guesses."""
    scale_factor: Annotated[Fraction, Positive] | None = None
    """Of each thruster's, where burns are estimated; by default its own sigma, or else 10 %."""
    burn_size: Annotated[Fraction, Positive] = 0.01
    """Of each burn, about what its thrusters give on average."""
    burn_direction: Annotated[Angle, Positive] = math.radians(1.0)
    """Of each burn, about each of the two axes across the thrust."""

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        if self.covariance and (self.position or self.velocity):
            raise InputError("give either covariance, or position and velocity")
        return self


class CrossCheck(Table):
    """Another fit of the same observations, which is compared with the main one and writes no orbit."""

    name: Name
    """What the report calls it."""
    use: tuple[Quantity, ...] | None = None
    """Which kinds of measurement to take; by default all."""
    model: Model | None = None
    """By default that of the main fit."""
    orbit: OrbitTable | None = None
    """Its first guess; by default the main fit's result."""
    prior: PriorTable | None = None
    """By default none."""


class PassesTable(Table):
    """Cleans each Doppler pass by itself, and finds its closest approach and the transmitter's frequency."""

    step: Annotated[Duration, Field(ge=0.01)] = 10.0
    """Of the smooth curves in smoothed.csv, which bridge gaps."""
    height_analysis: bool = True
    """Fits a circular orbit's height, period and cross-track angle to each pass."""
    frequency_drift: bool = True
    """The height analysis allows for a drifting transmitter; the period must then be tied to the height."""


class IdentifyTable(Table):
    """Ranks element sets against the observations, in place of a fit."""

    catalog: str | None = None
    """A file of TLEs or OMMs; by default all those that `kernels` loads."""


class SimulationTable(Table):
    """Observes the scenario's orbit, in place of [[tracking]]. With [fit], [prior] or a cross-check, that is fitted."""

    stations: Annotated[tuple[Name, ...], Field(min_length=1)]
    """Each observes whenever the satellite is above its mask."""
    noise: PerQuantity
    """What is measured, and the sigma of each; zero gives exact values."""
    bias: PerQuantity = Field(default_factory=PerQuantity)
    """Added to every value."""
    step: Annotated[Duration, Field(ge=0.01)] = 60.0
    """Between observations."""
    seed: Seed = 0
    """The same seed gives the same noise."""
    frequency: Annotated[Frequency, Positive] | None = None
    """The transmitter's, for frequencies."""
    link: Annotated[Literal["down", "up", "two-way"], AnyCase] = "down"
    """The signal's way."""

    @model_validator(mode="after")
    def _measures_something(self) -> Self:
        sigmas = [sigma for _, sigma in self.noise if sigma is not None]
        if not sigmas or min(sigmas) < 0 or self.noise.position is not None:
            raise InputError(
                'noise lists what the stations measure, with sigmas of zero or more: { range = "5 m" }'
            )
        if self.noise.frequency is not None and self.frequency is None:
            raise InputError("frequencies need the transmitter's `frequency`")
        return self


class Scenario(TimedScenario):
    """`start`, and `duration` or `stop`, set the span of the ephemeris; by default that of the observations."""

    tracking: tuple[TrackingTable, ...] = ()
    """The observations."""
    fit: FitTable = Field(default_factory=FitTable)
    """What is fitted, and how."""
    prior: PriorTable | None = None
    """Earlier knowledge, weighed against the observations."""
    burn: tuple[ScheduledBurn, ...] = ()
    """Known burns, which the orbit is flown through."""
    maneuvers: bool | str = False
    """More of them: the name of a plan's OPM or burns.csv, or true for those of the orbit's OPM."""
    errors: ErrorsTable | None = None
    """Of the burns and of radiation pressure, in the orbit that [simulation] observes."""
    cross_check: Annotated[tuple[CrossCheck, ...], Field(max_length=20)] = ()
    """Further fits to compare."""
    passes: PassesTable | None = None
    """Analyses each Doppler pass by itself. With Doppler alone and no orbit, that is all that can be done."""
    identify: IdentifyTable | None = None
    """Ranks a catalogue, in place of a fit."""
    simulation: SimulationTable | None = None
    """Makes the observations."""
    tdm: Annotated[Literal["kvn", "xml"], AnyCase] | None = None
    """Writes the observations, less the outliers, as tracking.tdm or tracking.xml. [simulation] always does."""

    @model_validator(mode="after")
    def _has_observations(self) -> Self:
        if bool(self.tracking) == bool(self.simulation):
            raise InputError("give either [[tracking]], with a file of observations, or [simulation]")
        if self.identify and (self.prior or self.cross_check or self.has_burns):
            raise InputError("[identify] fits no orbit, so it takes no prior, cross_check or burn")
        if "burns" in self.fit.estimate and not self.has_burns:
            raise InputError(
                "there are no burns to estimate; name their file in `maneuvers`, or give [[burn]]"
            )
        of_burns = self.prior and self.prior.model_fields_set & {
            "scale_factor",
            "burn_size",
            "burn_direction",
        }
        if of_burns and "burns" not in self.fit.estimate:
            raise InputError(f'prior.{min(of_burns)} needs "burns" in fit.estimate')
        if self.errors and (not self.simulation or self.errors.has_knowledge_errors):
            raise InputError("[errors] needs [simulation], and takes no errors of orbit knowledge here")
        return self

    @property
    def has_burns(self) -> bool:
        return bool(self.burn or self.maneuvers)
