"""A satellite at one instant, as it truly is or as it is estimated."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from deadband.kernel.arrays import Array
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.source import SAME_INSTANT_S, Identity
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.record import Flight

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

    def flight_to(self, stop: float, burns: "Sequence[Burn]" = ()) -> Flight:
        """It ends early, without the later burns, if the satellite comes down."""
        from deadband.kernel.dynamics.thrust import measure_burns

        trajectory = self.path_to(stop, burns)
        flown = [burn for burn in burns if burn.stop <= trajectory.stop + SAME_INSTANT_S]
        return Flight(
            identity=self.identity,
            trajectory=trajectory,
            forces=self.forces,
            vehicle=self.vehicle and self.vehicle.after(flown),
            burns=measure_burns(trajectory, flown),
            planner=self.planner,
            backward=stop < self.tt,
        )
