"""A finished flight."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from deadband.formats.schema.end_state import state_entry
from deadband.kernel.arrays import Array, unit
from deadband.kernel.orbits.source import Identity
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.fitted_areas import areas_to_mass

if TYPE_CHECKING:
    from deadband.kernel.burns.violations import Violation
    from deadband.kernel.dynamics.forces import Forces
    from deadband.kernel.dynamics.thrust import FlownBurn
    from deadband.kernel.dynamics.trajectory import Trajectory


@dataclass(kw_only=True)
class Flight:
    """One satellite's path. It brings the ephemeris files, TLEs, rows of burns.csv and the end state."""

    identity: Identity
    trajectory: "Trajectory"
    forces: "Forces"
    vehicle: Vehicle | None  # at the end
    burns: "list[FlownBurn]" = field(default_factory=list)
    planner: dict[str, Any] = field(default_factory=dict)  # as TOML data, for the end state
    backward: bool = False
    violations: "list[Violation]" = field(default_factory=list)
    dry_feed: str | None = None  # the one that could not give a burn
    sources: tuple[str, ...] = ()  # of its condition at the start
    is_fitted: bool = False  # to observations
    fitted_until: float | None = None  # where it carries on from a fit, which a mission's path takes in

    @property
    def plan_start(self) -> float:
        return (
            max(self.trajectory.start, self.fitted_until or -math.inf)
            if not self.backward
            else self.trajectory.start
        )

    @property
    def planned_burns(self) -> "list[FlownBurn]":
        return [flown for flown in self.burns if flown.burn.start >= self.plan_start - 1e-3]

    @property
    def latest_vehicle(self) -> Vehicle | None:
        """After all the burns, which a backward flight has undone."""
        undone = [flown.burn for flown in self.burns if self.backward]
        return self.vehicle.after(undone) if self.vehicle and undone else self.vehicle

    def sunward(self, tt: Array) -> Array:
        """Unit vectors from the satellite, in GCRF."""
        return unit(self.forces.bodies.sun(tt) - self.trajectory.states(tt)[:, :3])

    def end_state(self) -> dict[str, Any]:
        tt = self.trajectory.start if self.backward else self.trajectory.stop
        entry = state_entry(self.identity, tt, self.trajectory.states(tt), self.vehicle, self.planner)
        entry |= {"from_fit": True} if self.is_fitted else {}
        fitted = areas_to_mass(self.forces, self.vehicle.mass_kg if self.vehicle else 1.0)
        return {**entry, **{f"fitted_{name}": f"{float(ratio)!r} m2/kg" for name, ratio in fitted.items()}}
