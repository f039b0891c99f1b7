"""[[state]]: where a run left each satellite, for the next run to start from."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from deadband.formats.schema.fields import Frame, InUnit, Mass, Name, Position, Positive, Time, Velocity
from deadband.formats.schema.vehicle import VehicleKeys, vehicle_keys
from deadband.kernel.arrays import Array
from deadband.kernel.earth.frames import to_gcrf
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time


class StateTable(VehicleKeys):
    name: Name
    """The satellite, as its products call it."""
    satellite: Name | None = None
    """The spacecraft, where it goes by another name in a fleet."""
    catalog_number: int | None = None
    """Its NORAD number."""
    designator: Name | None = None
    """Its international designator."""
    epoch: Time
    """When the run ended."""
    frame: Frame = "GCRF"
    """Of the position and velocity."""
    position: Position
    """From the Earth's centre."""
    velocity: Velocity
    """In that frame."""
    mass: Mass | None = None
    """In all, for the record; the spacecraft and `propellant` give the mass that is flown."""
    fitted_drag: Annotated[float, InUnit("m2/kg"), Positive] | None = None
    """Drag coefficient times area over mass, from an orbit fit or an OPM; it takes the place of the spacecraft's."""
    fitted_radiation: Annotated[float, InUnit("m2/kg"), Positive] | None = None
    """The same for radiation pressure."""
    from_fit: bool = False
    """It is an orbit fit's, so another end state of the satellite that is loaded gives its condition."""
    planner: dict[str, Any] = Field(default_factory=dict)
    """What the planner needs to carry on: cycle phase, targets, failed thrusters."""

    def build(self) -> "SavedState":
        return SavedState(
            identity=Identity(self.name, self.catalog_number, self.designator),
            epoch=self.epoch,
            state=to_gcrf(self.epoch, np.array([*self.position, *self.velocity]), self.frame),
            mass_kg=self.mass,
            table=self,
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedState(Snapshot):
    table: StateTable


def state_entry(
    identity: Identity, tt: float, state: Array, vehicle: Vehicle | None, planner: dict[str, Any]
) -> dict[str, Any]:
    entry = {
        "name": identity.name,
        "satellite": vehicle.spacecraft.identity.name if vehicle else None,
        "catalog_number": identity.catalog_number,
        "designator": identity.designator,
        "epoch": format_time(tt, digits=6) + " UTC",
        "frame": "GCRF",
        "position": [*state[:3].tolist(), "km"],
        "velocity": [*state[3:].tolist(), "km/s"],
        **({"mass": f"{float(vehicle.mass_kg)!r} kg", **vehicle_keys(vehicle)} if vehicle else {}),
        "planner": planner or None,
    }
    return {key: value for key, value in entry.items() if value is not None}
