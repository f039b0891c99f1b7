"""An orbit known at one instant, as a parameter message or an end state gives it."""

from dataclasses import dataclass, field

import numpy as np

from deadband.kernel.arrays import Array, Floats, Vector
from deadband.kernel.orbits.reference import GCRF, Covariance, Reference
from deadband.kernel.orbits.source import Identity, require_coverage


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    identity: Identity
    epoch: float
    state: Array  # GCRF
    mass_kg: float | None = None
    covariance: Array | None = None  # (6, 6), GCRF, km and km/s

    @property
    def coverage(self) -> list[tuple[float, float]]:
        return [(self.epoch, self.epoch)]

    def states(self, tt: Floats) -> Array:
        require_coverage(f"the state of {self.identity.name}", self.coverage, tt)
        return np.tile(self.state, (*np.shape(tt), 1))


@dataclass(frozen=True, kw_only=True)
class PlannedBurn:
    start: float
    duration_s: float
    mass_change_kg: float
    frame: str
    delta_v_km_s: Vector
    comments: tuple[str, ...] = ()

    def remark(self, label: str) -> str:
        """From a comment such as `Thrusters: EAST`, for which an OPM has no keyword."""
        found = (each.partition(":") for each in self.comments)
        return next((text.strip() for head, _, text in found if head.strip() == label), "")


@dataclass(frozen=True, kw_only=True, eq=False)
class Stated:
    """All that a parameter message says, as it says it."""

    state: Array
    reference: Reference = GCRF
    time_system: str = "UTC"
    covariance: Covariance | None = None
    burns: tuple[PlannedBurn, ...] = ()
    spacecraft: dict[str, float] = field(default_factory=dict)  # by CCSDS keyword
    user_defined: dict[str, str] = field(default_factory=dict)
    comments: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class StatedSnapshot(Snapshot):
    """About another body, it can be described and copied, but `state` is NaN and `states` refuses."""

    stated: Stated

    @classmethod
    def of(cls, identity: Identity, epoch: float, stated: Stated) -> "StatedSnapshot":
        reference, state, covariance = stated.reference, np.full(6, np.nan), None
        if reference.is_usable:
            state = reference.to_gcrf(epoch, stated.state)
            covariance = stated.covariance.in_frame("GCRF", reference, state) if stated.covariance else None
        mass = stated.spacecraft.get("MASS")
        return cls(
            identity=identity, epoch=epoch, state=state, mass_kg=mass, covariance=covariance, stated=stated
        )

    def states(self, tt: Floats) -> Array:
        self.stated.reference.require_usable(self.identity.name)
        return super().states(tt)


def stated_form(snapshot: Snapshot) -> Stated:
    if isinstance(snapshot, StatedSnapshot):
        return snapshot.stated
    return Stated(
        state=snapshot.state,
        covariance=None if snapshot.covariance is None else Covariance(snapshot.epoch, snapshot.covariance),
        spacecraft={"MASS": float(snapshot.mass_kg)} if snapshot.mass_kg else {},
    )
