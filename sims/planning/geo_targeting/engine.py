"""An engine that the spacecraft turns to aim."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from deadband.kernel.arrays import Vector
from deadband.kernel.burns.actuators import Actuator, SteadyActuator
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.dynamics.thrust import Axes, Burn, ThrustArc
from deadband.kernel.spacecraft.model import Thruster, Vehicle
from deadband.kernel.time import round_time

_BLOWDOWN_STEP_S = 200.0


@dataclass(frozen=True)
class Engine:
    thruster: Thruster

    @property
    def fixed_duration_s(self) -> float | None:
        return self.thruster.solid_burn_time_s if self.thruster.is_solid else None

    def thrust_and_flow(self, vehicle: Vehicle) -> tuple[float, float]:
        """In N and kg/s, at the tanks' present pressure."""
        thrust, isp = vehicle.performance(self.thruster)
        return thrust, thrust / (isp * STANDARD_GRAVITY)

    def burn(
        self, vehicle: Vehicle, start: float, seconds: float, direction: Vector, axes: Axes, purpose: str
    ) -> Burn:
        """Its edges are on whole milliseconds, and it gives the impulse of exactly `seconds` between them."""
        start = float(round_time(start))
        stop = float(round_time(start + max(seconds, 1e-3)))
        steps = math.ceil(seconds / _BLOWDOWN_STEP_S) if self.thruster.needs_pressure else 1
        scale = (self.fixed_duration_s or seconds) / (stop - start)
        arcs, spent_kg, (thrust, flow) = [], 0.0, self.thrust_and_flow(vehicle)
        for early, late in pairwise(np.linspace(start, stop, max(steps, 1) + 1).tolist()):
            if self.thruster.needs_pressure:
                middle = vehicle.drained({self.thruster.feed: spent_kg + flow * (late - early) / 2})
                thrust, flow = self.thrust_and_flow(middle)
            x, y, z = (scale * thrust * part for part in direction)
            arcs.append(ThrustArc(early, late, (x, y, z), scale * flow, axes))
            spent_kg += arcs[-1].propellant_kg
        return Burn(tuple(arcs), (self.thruster.name,), purpose)


@dataclass(frozen=True)
class _AimedEngine(SteadyActuator):
    """Held in one RTN direction. Its thrust follows the tanks' pressure."""

    def acceleration_m_s2(self, vehicle: Vehicle) -> float:
        return vehicle.performance(self.thruster)[0] / vehicle.mass_kg

    def exhaust_velocity_m_s(self, vehicle: Vehicle) -> float:
        return vehicle.performance(self.thruster)[1] * STANDARD_GRAVITY

    def fire(self, vehicle: Vehicle, centre: float, delta_v_m_s: float, purpose: str) -> Burn:
        engine = Engine(self.thruster)
        thrust, flow = engine.thrust_and_flow(vehicle)
        seconds = max(round(-math.expm1(-delta_v_m_s * flow / thrust) * vehicle.mass_kg / flow, 3), 1e-3)
        return engine.burn(vehicle, centre - seconds / 2, seconds, self.direction, "RTN", purpose)


def aimed_engines(vehicle: Vehicle) -> list[Actuator]:
    """Each steered engine that can be lit again, toward eight points of the horizon."""
    aims = [
        (0.0, round(math.cos(k * math.pi / 4), 15), round(math.sin(k * math.pi / 4), 15)) for k in range(8)
    ]
    return [_AimedEngine(thruster, aim) for thruster in vehicle.steered_engines for aim in aims]
