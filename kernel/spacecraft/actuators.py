"""The ways in which a spacecraft can push, as a planner sees them."""

import math
from dataclasses import dataclass
from typing import Protocol

from deadband.kernel.arrays import Vector
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.dynamics.burns import Burn, ThrustArc
from deadband.kernel.spacecraft.model import Thruster, Vehicle
from deadband.kernel.time import round_time


class Actuator(Protocol):
    """Thrusters that fire together to push in one RTN direction, in the attitude held on station."""

    @property
    def thrusters(self) -> tuple[str, ...]: ...

    @property
    def direction(self) -> Vector:
        """Of the resultant force, cant included: a unit vector in RTN."""

    @property
    def min_duration_s(self) -> float: ...

    @property
    def max_duration_s(self) -> float: ...

    def acceleration_m_s2(self, vehicle: Vehicle) -> float:
        """Averaged over the pulses, if it is pulsed."""

    def exhaust_velocity_m_s(self, vehicle: Vehicle) -> float:
        """Resultant impulse for each kilogram."""

    def fire(self, vehicle: Vehicle, centre: float, delta_v_m_s: float, purpose: str) -> Burn:
        """The burn about `centre` that comes nearest to this delta-v, with edges on whole milliseconds."""


@dataclass(frozen=True)
class SteadyActuator:
    thruster: Thruster
    direction: Vector

    @property
    def thrusters(self) -> tuple[str, ...]:
        return (self.thruster.name,)

    @property
    def min_duration_s(self) -> float:
        return self.thruster.min_duration_s

    @property
    def max_duration_s(self) -> float:
        return self.thruster.max_duration_s

    def acceleration_m_s2(self, vehicle: Vehicle) -> float:
        return self.thruster.thrust_n / vehicle.mass_kg

    def exhaust_velocity_m_s(self, vehicle: Vehicle) -> float:
        return self.thruster.isp_s * STANDARD_GRAVITY

    def fire(self, vehicle: Vehicle, centre: float, delta_v_m_s: float, purpose: str) -> Burn:
        thrust, exhaust = self.thruster.thrust_n, self.exhaust_velocity_m_s(vehicle)
        duration = -math.expm1(-delta_v_m_s / exhaust) * vehicle.mass_kg * exhaust / thrust
        start = float(round_time(centre - duration / 2))
        stop = float(round_time(start + max(duration, 1e-3)))
        radial, along, normal = (thrust * part for part in self.direction)
        return Burn(
            (ThrustArc(start, stop, (radial, along, normal), thrust / exhaust),), self.thrusters, purpose
        )


def actuators(vehicle: Vehicle) -> list[Actuator]:
    """Those that need no turn of the spacecraft; a steered engine is not among them."""
    return [
        SteadyActuator(thruster, thruster.direction)
        for thruster in vehicle.spacecraft.thrusters
        if thruster.direction
    ]
