"""A satellite at one instant, as it truly is or as it is estimated."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from deadband.kernel.arrays import Array
from deadband.kernel.burns.budget import vented
from deadband.kernel.constants import DAY
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.source import Identity
from deadband.kernel.spacecraft.model import Vehicle

if TYPE_CHECKING:
    from deadband.kernel.dynamics.thrust import Burn
    from deadband.kernel.dynamics.trajectory import Trajectory


@dataclass(frozen=True, kw_only=True)
class FlightState:
    identity: Identity
    tt: float
    state: Array
    forces: Forces
    vehicle: Vehicle | None  # None for an object known only by its orbit
    planner: dict[str, Any] = field(default_factory=dict)
    recent: "tuple[Burn, ...]" = ()  # the last day's, which count against the duty
    # What attitude control takes from each feed.
    attitude_kg_s: dict[str, float] = field(default_factory=dict)
    stated_mass_kg: float | None = None  # by the orbit's file, which matters only without a spacecraft
    weighed_at: float | None = None  # when a file says that the vehicle was as it is here
    sources: tuple[str, ...] = ()  # in sentences: where its condition came from, if from more than one file
    off_plan_km: float | None = None  # how far a new orbit leads from the one that `planner` was made for

    @property
    def mass_kg(self) -> float:
        """Without a spacecraft no force depends on the mass, so any will do."""
        return self.vehicle.mass_kg if self.vehicle else 1.0

    def require_vehicle(self) -> Vehicle:
        if self.vehicle is None:
            raise InputError(
                f"{self.identity.name} needs a [[spacecraft]] entry, with its mass and thrusters"
            )
        return self.vehicle

    def path_to(self, stop: float, burns: "Sequence[Burn]" = ()) -> "Trajectory":
        from deadband.kernel.dynamics.propagator import propagate

        return propagate(self.forces, self.tt, self.state, stop, mass_kg=self.mass_kg, burns=burns)

    def after(self, burns: "Sequence[Burn]", tt: float, state: Array) -> "FlightState":
        """Later, where a flight through these burns has brought it."""
        recent = tuple(burn for burn in (*self.recent, *burns) if burn.stop > tt - DAY)
        vehicle = self.vehicle and self.vehicle.after(burns)
        if vehicle and self.attitude_kg_s:
            vehicle = vented(
                vehicle, {feed: rate * (tt - self.tt) for feed, rate in self.attitude_kg_s.items()}
            )
        return replace(self, tt=tt, state=state, vehicle=vehicle, recent=recent)
