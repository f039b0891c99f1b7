"""The ways in which a spacecraft can push, as a planner sees them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from deadband.kernel.arrays import Array, Vector, as_vector, unit
from deadband.kernel.burns.steps import Firing, Step
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.gimbal import aims
from deadband.kernel.spacecraft.model import Group, Thruster, Vehicle

TYPICAL_PULSES = 100  # enough for a thruster to warm up, as it does in a usual burn
_LEAST_USEFUL_SHARE = 0.2  # of a spinner's thrust, for a way of firing to be offered by default
# Eight points of the horizon: a mix of two neighbours wastes at most 8%.
_HORIZON = [
    (0.0, round(math.cos(k * math.pi / 4), 15), round(math.sin(k * math.pi / 4), 15)) for k in range(8)
]


@dataclass(frozen=True)
class Actuator:
    """Thrusters that fire together to push one way. Attitude control is taken to cancel their torque, for free."""

    group: Group
    thrusters: tuple[str, ...]
    direction: Vector  # of the resultant force, cant included: a unit vector in RTN
    min_duration_s: float
    max_duration_s: float
    turns: bool = False  # the spacecraft leaves its attitude on station to aim it
    heading: float = 1.0  # of a spinner's pulses: 1 along the track, -1 against it
    constant: tuple[float, float] | None = None  # thrust in N and flow in kg/s, where they need no steps

    @classmethod
    def held(cls, vehicle: Vehicle, group: Group, heading: float = 1.0) -> "Actuator":
        """In the attitude held on station."""
        facing, first = vehicle.facing, group.thrusters[0]
        if first.direction and _is_constant(group) and not (facing.spin_rate or any(facing.bias)):
            constant = first.thrust_n, first.flow_kg_s
            limits = first.min_duration_s, first.max_duration_s
            return cls(group, (first.name,), first.direction, *limits, constant=constant)
        direction = as_vector(unit(held_impulses(vehicle, _typical(vehicle, group), heading).sum(axis=0)))
        one_pulse = math.tau / facing.spin_rate if group.pulsed else 0.0
        shortest = max(one_pulse, *(each.min_duration_s for each in group.thrusters))
        longest = min(each.max_duration_s for each in group.thrusters)
        return cls(group, group.names, direction, shortest, longest, heading=heading)

    @classmethod
    def turned(cls, vehicle: Vehicle, thruster: Thruster, direction: Vector = (0.0, 1.0, 0.0)) -> "Actuator":
        """Aimed by turning the spacecraft. A spinner keeps only the part of the thrust that is along its axis."""
        share = abs(thruster.body_direction[2]) if vehicle.facing.spin_rate else 1.0
        if share < 1e-6:
            raise InputError(
                f"{thruster.name} pushes across the spin axis, so a steady burn gives no net push"
            )
        group = Group((thruster,))
        constant = (share * thruster.thrust_n, thruster.flow_kg_s) if _is_constant(group) else None
        limits = thruster.min_duration_s, thruster.max_duration_s
        return cls(group, group.names, direction, *limits, turns=True, constant=constant)

    @property
    def mount(self) -> tuple[tuple[str, ...], bool, float, Vector | None]:
        """The same for all the aims of a gimballed group, and for no other two."""
        return self.thrusters, self.group.pulsed, self.heading, self.direction if self.turns else None

    @property
    def restart_delay_s(self) -> float:
        return max(each.restart_delay_s for each in self.group.thrusters)

    @property
    def fixed_duration_s(self) -> float | None:
        """Of a solid motor."""
        first = self.group.thrusters[0]
        return first.solid_burn_time_s if first.is_solid else None

    def thrust_and_flow(self, vehicle: Vehicle) -> tuple[float, float]:
        """The resultant in N and the flow in kg/s, at the tanks' present pressure, averaged over any pulses."""
        if self.constant:
            return self.constant
        steps = _typical(vehicle, self.group)
        impulse = math.hypot(*np.sum([step.impulse_n_s for step in steps], axis=0))
        seconds = sum(step.duration_s for step in steps)
        return impulse / seconds, sum(step.propellant_kg for step in steps) / seconds

    def acceleration_m_s2(self, vehicle: Vehicle) -> float:
        return self.thrust_and_flow(vehicle)[0] / vehicle.mass_kg

    def exhaust_velocity_m_s(self, vehicle: Vehicle) -> float:
        """Resultant impulse for each kilogram."""
        thrust, flow = self.thrust_and_flow(vehicle)
        return thrust / flow

    def feed_shares(self, vehicle: Vehicle) -> dict[str, float]:
        """Of its propellant, by feed."""
        sources = {each.source for each in self.group.thrusters}
        if len(sources) == 1:
            return {sources.pop(): 1.0}
        return dict(feed_shares(_typical(vehicle, self.group)))


def actuators(vehicle: Vehicle, tt: float = -math.inf) -> list[Actuator]:
    """Those that work at `tt` and need no turn; a gimballed one, once for each of its `aims`.

    Their order follows from what they are, not from the file.
    """
    found = [
        Actuator.held(vehicle, group, heading)
        for designed in station_groups(vehicle, tt)
        for group in aims(designed)
        for heading in ((1.0, -1.0) if group.pulsed else (1.0,))
    ]
    return sorted(found, key=_place)


def turned_actuators(vehicle: Vehicle, tt: float = -math.inf, fixed_too: bool = False) -> list[Actuator]:
    """Each steered engine, or each thruster, toward each point of the horizon."""
    spins = bool(vehicle.facing.spin_rate)
    engines = [
        Actuator.turned(vehicle, each)
        for each in steered_engines(vehicle, tt, fixed_too)
        if not spins or abs(each.body_direction[2]) > _LEAST_USEFUL_SHARE
    ]
    return [replace(engine, direction=aim) for engine in engines for aim in _HORIZON]


def steered_engines(vehicle: Vehicle, tt: float = -math.inf, fixed_too: bool = False) -> list[Thruster]:
    """Those that work, and can be lit again."""
    engines = [
        each
        for each in vehicle.spacecraft.thrusters
        if (fixed_too or each.direction is None) and not each.is_solid
    ]
    return sorted((each for each in engines if vehicle.works([each.name], tt)), key=lambda each: each.name)


def station_groups(vehicle: Vehicle, tt: float = -math.inf) -> list[Group]:
    """Of those that work: the ones that the spacecraft names, or else every useful one."""
    groups = vehicle.spacecraft.station_keeping or _useful_groups(vehicle)
    groups = [group for group in groups if group.thrusters[0].direction]
    return [group for group in groups if not vehicle.failures or vehicle.works(group.names, tt)]


def held_impulses(vehicle: Vehicle, steps: list[Step], heading: float) -> Array:
    """Each step's, in RTN on station. Pulses are phased so that the whole train pushes along the track."""
    impulses = np.array([step.impulse_n_s for step in steps])
    if not vehicle.facing.spin_rate:
        return np.asarray(impulses @ vehicle.facing.body_to_rtn.T)
    sense, across = vehicle.spacecraft.spin_sense, impulses[:, 0] + 1j * impulses[:, 1]
    across *= heading * np.exp(-1j * np.angle(across.sum()))
    return np.column_stack([-sense * across.imag, across.real, sense * impulses[:, 2]])


def feed_shares(steps: list[Step]) -> tuple[tuple[str, float], ...]:
    drawn = {feed: sum(step.by_feed_kg[feed] for step in steps) for feed in sorted(steps[0].by_feed_kg)}
    return tuple((feed, kg / sum(drawn.values())) for feed, kg in drawn.items())


def _place(actuator: Actuator) -> tuple[int, float, tuple[str, ...], Vector]:
    """East, west, north, south. A linear program breaks its ties by this order."""
    _, along, normal = actuator.direction
    side = 0 if abs(normal) <= abs(along) else 1 if normal > 0 else 2
    return side, -round(along, 9), actuator.thrusters, actuator.direction


def _is_constant(group: Group) -> bool:
    return len(group.thrusters) == 1 and not (group.pulsed or group.thrusters[0].needs_pressure)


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


def _typical(vehicle: Vehicle, group: Group) -> list[Step]:
    return Firing(vehicle, group, torques=False).steps(TYPICAL_PULSES if group.pulsed else 1e-3)
