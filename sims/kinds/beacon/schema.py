"""The keys of a `beacon` scenario."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from deadband.formats.schema.fields import (
    AnyCase,
    Duration,
    Frequency,
    Height,
    InUnit,
    Latitude,
    Longitude,
    Name,
    Position,
    Seed,
    Table,
    Time,
)
from deadband.formats.schema.forces import ForcesTable
from deadband.formats.schema.orbit import OrbitTable
from deadband.formats.schema.tracking import TrackingTable
from deadband.kernel.arrays import Vector
from deadband.kernel.errors import InputError
from deadband.sims.scenario.keys import BaseScenario

MOST_SIMULATED_FIXES = 20_000


class _InTecu(InUnit):
    def read(self, value: Any) -> float:
        if isinstance(value, str):
            value = re.sub(r"(?i)\s*TECU\s*$", " 1e16 m-2", value)
        return super().read(value)


def _are_sigmas(sigmas_km: Vector) -> Vector:
    if not all(0 <= sigma <= 100 for sigma in sigmas_km):
        raise InputError("each sigma is 0 to 100 km")
    return sigmas_km


class RelayTable(Table):
    """The fixed changes of frequency between the beacon and what a station records."""

    satellite_shift: Frequency = 0.0
    """Added on board: the downlink's frequency less the uplink's."""
    ground_shift: Frequency = 0.0
    """Added by the station's receiver; negative for a down-converter."""


class BeaconTracking(TrackingTable):
    """Frequencies measured on board; or, with a `station`, relayed to it by the satellite.

    With link = "down" the satellite is the transmitter, and the place sought is the receiver's.
    """

    relay: RelayTable | None = None
    """The shifts of a relay."""
    orbit_sigma: Annotated[Position, AfterValidator(_are_sigmas)] | None = None
    """The orbit's error as [radial, along-track, normal], one sigma; by default its file's covariance, or none."""
    electron_content: Annotated[float, _InTecu("1e16 m-2", "TECU"), Field(ge=0, le=1000)] = 0.0
    """Of the ionosphere, straight up, as "30 TECU"."""

    @property
    def may_be_baseband(self) -> bool:
        return self.relay is not None and self.relay.ground_shift != 0


class SimulatedBeacon(Table):
    """A place to send from, at the scenario's height."""

    latitude: Latitude
    """Geodetic, WGS-84."""
    longitude: Longitude
    """East of Greenwich, or with its letter."""


class Sampling(Table):
    """Evenly spaced measurements in a part of the pass."""

    part: Name
    """A label, such as "early". Samplings that share one are summed up together."""
    start: Annotated[Duration, Field(ge=-3600, le=3600)] | None = None
    """Of the first point, from the closest approach; by default the points are centred on that."""
    duration: Annotated[Duration, Field(ge=1, le=3600)]
    """From the first point to the last."""
    points: Annotated[int, Field(ge=4, le=1000)]
    """How many."""


class SimulationTable(Table):
    """An error study: every beacon is located with every sampling, offset and drift, from made-up data."""

    near: Time
    """Each beacon's pass is that of its closest approach within half an hour of this."""
    beacons: Annotated[tuple[SimulatedBeacon, ...], Field(min_length=1)]
    """The true places."""
    samplings: Annotated[tuple[Sampling, ...], Field(min_length=1)]
    """The ways in which a pass is measured."""
    offsets: Annotated[tuple[float, ...], InUnit("Hz", many=True), Field(min_length=1)] = (0.0,)
    """Of the transmitter's frequency."""
    drifts: Annotated[tuple[Annotated[float, Field(ge=1e-12, le=1e-6)], ...], Field(min_length=1)]
    """Each is the fraction by which the frequency rises in ten minutes."""
    noise: Annotated[float, Field(ge=0, le=100)] = 0.0
    """One sigma of each point, as a share of the drift in ten minutes. The first offset is tried again with it."""
    seed: Seed = 0
    """Of the noise, which is the same for every drift but for its size."""
    station: Name | None = None
    """The signal is relayed to this station; by default it is measured on board."""
    relay: RelayTable = Field(default_factory=RelayTable)
    """The shifts of that relay."""

    @property
    def transmitters(self) -> list[tuple[float, float]]:
        """Offsets and noises."""
        return [(offset, 0.0) for offset in self.offsets] + [(self.offsets[0], self.noise)] * (self.noise > 0)

    @model_validator(mode="after")
    def _is_within_limit(self) -> Self:
        count = len(self.beacons) * len(self.samplings) * len(self.transmitters) * len(self.drifts)
        if count > MOST_SIMULATED_FIXES:
            raise InputError(f"this is {count:,} fixes, and the limit is {MOST_SIMULATED_FIXES:,}")
        return self


class Scenario(BaseScenario):
    frequency: Annotated[Frequency, Field(ge=1e7, le=1e11)]
    """The transmitter's nominal frequency. Its offset from this is fitted for each pass."""
    height: Annotated[Height, Field(ge=-1, le=40)] = 0.0
    """The beacon's, above the WGS-84 ellipsoid."""
    frequency_drift: StrictBool | Annotated[Literal["auto"], AnyCase] = "auto"
    """Whether to fit a drift of the frequency in each pass; "auto" does when the residuals call for it."""
    tracking: tuple[BeaconTracking, ...] = ()
    """All of them are of one beacon, which does not move."""
    satellite: Name | None = None
    """For data that name none."""
    orbit: OrbitTable | None = None
    """That of `satellite`. Other satellites' orbits are looked up in the pool."""
    forces: ForcesTable = Field(default_factory=ForcesTable)
    """For an orbit that is known at one instant, and has to be flown to the pass."""
    simulation: SimulationTable | None = None
    """In place of `tracking`."""

    @property
    def fits_drift(self) -> bool | None:
        return self.frequency_drift if isinstance(self.frequency_drift, bool) else None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.tracking) == bool(self.simulation):
            raise InputError("give either [[tracking]], with measured frequencies, or [simulation]")
        return self
