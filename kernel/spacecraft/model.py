"""A spacecraft's design, and its condition at one moment."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from deadband.kernel.arrays import Vector
from deadband.kernel.dynamics.burns import Burn
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.orbits.source import Identity


@dataclass(frozen=True, kw_only=True)
class Thruster:
    name: str
    thrust_n: float
    isp_s: float
    direction: Vector | None  # of the force, a unit vector in RTN; None if the spacecraft turns to aim it
    min_duration_s: float = 0.0
    max_duration_s: float = float("inf")


@dataclass(frozen=True, kw_only=True)
class Spacecraft:
    identity: Identity
    dry_mass_kg: float
    propellant_kg: float = 0.0  # as loaded
    area_m2: float = 0.0
    radiation_coefficient: float = 1.0
    drag_area_m2: float = 0.0
    drag_coefficient: float = 0.0
    thrusters: tuple[Thruster, ...] = ()

    def thruster(self, name: str) -> Thruster:
        for thruster in self.thrusters:
            if thruster.name.casefold() == name.casefold():
                return thruster
        hint = nearest_hint(name, (thruster.name for thruster in self.thrusters))
        raise InputError(f"{self.identity.name} has no thruster {name!r}. {hint}")


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A spacecraft as it is now."""

    spacecraft: Spacecraft
    propellant_kg: float

    @property
    def mass_kg(self) -> float:
        return self.spacecraft.dry_mass_kg + self.propellant_kg

    def after(self, burns: Iterable[Burn]) -> "Vehicle":
        """The propellant goes negative if the burns need more than there is; the caller decides what then."""
        return replace(self, propellant_kg=self.propellant_kg - sum(burn.propellant_kg for burn in burns))
