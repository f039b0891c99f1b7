"""The ways in which a spacecraft can push, as a planner sees them."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from deadband.kernel.arrays import Array, Vector, as_vector, unit
from deadband.kernel.burns.steps import Firing, Step
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.dynamics.thrust import Burn, ThrustArc
from deadband.kernel.spacecraft.model import Group, Thruster, Vehicle
from deadband.kernel.time import round_time

_TYPICAL_PULSES = 100
_LEAST_USEFUL_SHARE = 0.2  # of a spinner's thrust, for a way of firing to be offered by default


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
    """One thruster of constant thrust, which needs no steps."""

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


@dataclass(frozen=True)
class GroupActuator:
    """Any thrusters, through the whole model. Attitude control is taken to cancel their torque, for free."""

    group: Group
    heading: float  # of a spinner's pulses: 1 along the track, -1 against it
    direction: Vector
    min_duration_s: float

    @classmethod
    def of(cls, vehicle: Vehicle, group: Group, heading: float = 1.0) -> "GroupActuator":
        shortest = max(thruster.min_duration_s for thruster in group.thrusters)
        one_pulse = math.tau / vehicle.facing.spin_rate if group.pulsed else 0.0
        direction = as_vector(unit(_in_rtn(vehicle, _typical(vehicle, group), heading).sum(axis=0)))
        return cls(group, heading, direction, max(shortest, one_pulse))

    @property
    def thrusters(self) -> tuple[str, ...]:
        return self.group.names

    @property
    def max_duration_s(self) -> float:
        return min(thruster.max_duration_s for thruster in self.group.thrusters)

    def acceleration_m_s2(self, vehicle: Vehicle) -> float:
        steps = _typical(vehicle, self.group)
        return _impulse(steps) / sum(step.duration_s for step in steps) / vehicle.mass_kg

    def exhaust_velocity_m_s(self, vehicle: Vehicle) -> float:
        steps = _typical(vehicle, self.group)
        return _impulse(steps) / sum(step.propellant_kg for step in steps)

    def fire(self, vehicle: Vehicle, centre: float, delta_v_m_s: float, purpose: str) -> Burn:
        size = Firing(vehicle, self.group, centre, torques=False).size_for(delta_v_m_s)
        return held_burn(vehicle, self.group, centre, size, purpose, self.heading)


def held_burn(
    vehicle: Vehicle, group: Group, centre: float, size: float, purpose: str, heading: float = 1.0
) -> Burn:
    """The nearest whole pulses or milliseconds, fired in the attitude held on station."""
    pulses = max(round(size), 1) if group.pulsed else None
    steps = Firing(vehicle, group, centre, torques=False).steps(pulses or max(round(size, 3), 1e-3))
    elapsed = np.cumsum([0.0, *(step.duration_s for step in steps)])
    edges = round_time(centre - elapsed[-1] / 2) + elapsed
    edges[-1] = round_time(edges[-1])
    arcs = tuple(
        ThrustArc(start, stop, as_vector(impulse / (stop - start)), step.propellant_kg / (stop - start))
        for (start, stop), impulse, step in zip(
            pairwise(edges.tolist()), _in_rtn(vehicle, steps, heading), steps, strict=True
        )
        if stop > start
    )
    return Burn(arcs, group.names, purpose, pulses)


def actuators(vehicle: Vehicle) -> list[Actuator]:
    """Those that need no turn of the spacecraft; a steered engine or a solid motor is not among them."""
    ways: list[Actuator] = []
    is_plain = not (vehicle.facing.spin_rate or any(vehicle.facing.bias))
    for group in station_groups(vehicle):
        first, *others = group.thrusters
        if is_plain and first.direction and not (others or first.needs_pressure or group.pulsed):
            ways.append(SteadyActuator(first, first.direction))
        else:
            headings = (1.0, -1.0) if group.pulsed else (1.0,)
            ways += [GroupActuator.of(vehicle, group, heading) for heading in headings]
    return ways


def station_groups(vehicle: Vehicle) -> list[Group]:
    """Of those that work: the ones that the spacecraft names, or else every useful one."""
    groups = vehicle.spacecraft.station_keeping or _useful_groups(vehicle)
    return [group for group in groups if not vehicle.failed or vehicle.failed.isdisjoint(group.names)]


def _useful_groups(vehicle: Vehicle) -> list[Group]:
    """Each fixed thruster, in each mode in which it is of use."""
    groups = []
    for thruster in vehicle.spacecraft.thrusters:
        if thruster.direction and not thruster.is_solid:
            *across, axial = thruster.body_direction
            spins = vehicle.facing.spin_rate > 0
            if spins and (thruster.calibration or thruster.pulse_width) and math.hypot(*across) > abs(axial):
                groups.append(Group((thruster,), pulsed=True))
            elif not spins or abs(axial) > _LEAST_USEFUL_SHARE:
                groups.append(Group((thruster,)))
    return groups


def _impulse(steps: list[Step]) -> float:
    return math.hypot(*np.sum([step.impulse_n_s for step in steps], axis=0))


def _typical(vehicle: Vehicle, group: Group) -> list[Step]:
    return Firing(vehicle, group, torques=False).steps(_TYPICAL_PULSES if group.pulsed else 1e-3)


def _in_rtn(vehicle: Vehicle, steps: list[Step], heading: float) -> Array:
    """Each step's impulse. Pulses are phased so that the whole train pushes along the track."""
    impulses = np.array([step.impulse_n_s for step in steps])
    if not vehicle.facing.spin_rate:
        return np.asarray(impulses @ vehicle.facing.body_to_rtn.T)
    sense, across = vehicle.spacecraft.spin_sense, impulses[:, 0] + 1j * impulses[:, 1]
    across *= heading * np.exp(-1j * np.angle(across.sum()))
    return np.column_stack([-sense * across.imag, across.real, sense * impulses[:, 2]])
