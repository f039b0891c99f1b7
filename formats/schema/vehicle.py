"""The keys that say what condition a spacecraft is in: in a scenario, and in an end state."""

from typing import Any

from deadband.formats.fields import Mass, Table
from deadband.kernel.spacecraft.model import Spacecraft, Vehicle


class VehicleKeys(Table):
    propellant: Mass | None = None
    """On board at the start; by default what the end state or the spacecraft says."""

    def applied_to(self, vehicle: Vehicle) -> Vehicle:
        """The vehicle with whatever these keys state."""
        if self.propellant is None:
            return vehicle
        return Vehicle(spacecraft=vehicle.spacecraft, propellant_kg=self.propellant)


def as_loaded(spacecraft: Spacecraft) -> Vehicle:
    return Vehicle(spacecraft=spacecraft, propellant_kg=spacecraft.propellant_kg)


def vehicle_keys(vehicle: Vehicle) -> dict[str, Any]:
    """What `VehicleKeys` reads back as this vehicle."""
    return {"propellant": f"{max(float(vehicle.propellant_kg), 0.0)!r} kg"}
