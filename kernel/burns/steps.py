"""Thrusters fired together, step by step, in body axes: force, torque and propellant as the tanks blow down.

The size of a firing is in pulses if it is pulsed, and otherwise in seconds. A train of N pulses lasts N turns.
"""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.curves import describe_pressure
from deadband.kernel.spacecraft.mass import MassProperties
from deadband.kernel.spacecraft.model import Group, Vehicle
from deadband.kernel.spacecraft.thruster import Thruster

_PULSES_A_STEP = 10  # while a thruster warms, each pulse differs from the last
_WARM_PULSES = 400  # beyond these, pulses differ only as the pressure does
_MOST_PRESSURE_DROP = 0.01  # in one step
_LEAST_INLET_SHARE = 0.02  # of the pressure at ignition; no calibration reaches lower


class Step(NamedTuple):
    """For a spinner the vectors are in the axes that the body has when a pulse's valves open."""

    size: float
    duration_s: float
    impulse_n_s: Array
    moment_n_m_s: Array  # zero without the thrusters' positions and a centre of gravity
    propellant_kg: float
    mass_kg: float  # at the start
    spin_rate: float  # at the end
    momentum_n_m_s: float  # of the spin, in the middle; zero where the inertia is not known
    inlet_pa: float
    vehicle: Vehicle  # at the end
    by_feed_kg: dict[str, float]

    @property
    def delta_v_m_s(self) -> Array:
        """The rocket equation: (impulse / propellant) ln(m / (m - propellant))."""
        return self.impulse_n_s * (-math.log1p(-self.propellant_kg / self.mass_kg) / self.propellant_kg)


class _Push(NamedTuple):
    thruster: Thruster
    impulse_n_s: float
    across: complex  # what the spin does to a vector across the axis; a steady burn's turns leave nothing

    def turned(self, vector: Vector) -> Vector:
        x, y, z = vector
        turned = complex(x, y) * self.across * self.impulse_n_s
        return turned.real, turned.imag, z * self.impulse_n_s

    def moment(self, centre_m: Array) -> Vector:
        if self.thruster.position_m is None:
            return 0.0, 0.0, 0.0
        (x, y, z), (u, v, w) = (self.thruster.position_m - centre_m).tolist(), self.thruster.body_direction
        return self.turned((y * w - z * v, z * u - x * w, x * v - y * u))


@dataclass(frozen=True)
class Firing:
    vehicle: Vehicle
    group: Group
    start: float = math.inf  # for the time that the thrusters have had to cool
    inlet_pa: float | None = None  # at ignition, in place of the tanks' pressure
    torques: bool = True  # False where attitude control holds the spin, or the attitude is of no interest

    def __post_init__(self) -> None:
        name, thrusters = self.vehicle.spacecraft.identity.name, self.group.thrusters
        if self.group.pulsed and not self.vehicle.facing.spin_rate:
            raise InputError(
                f'{name} is three-axis stabilised, and only a spinner is pulsed; use mode "steady"'
            )
        if len(thrusters) > 1 and any(thruster.is_solid for thruster in thrusters):
            raise InputError("a solid motor fires alone")

    def first_count(self, thruster: Thruster) -> float:
        stopped = self.vehicle.last_fired.get(thruster.name)
        if stopped is None or thruster.calibration is None:
            return 1.0
        return thruster.calibration.first_count(self.start - stopped)

    def steps(self, size: float, most: float = math.inf) -> list[Step]:
        """Each is of at most the size `most`."""
        return list(self._steps(size, most))

    def size_for(self, delta_v_m_s: float) -> float:
        """Not rounded. Beyond the propellant on board, the empty tanks' pressure holds."""
        size, total = 0.0, np.zeros(3)
        for step in self._steps(math.inf, math.inf):
            reached = total + step.delta_v_m_s
            before, after = math.hypot(*total), math.hypot(*reached)
            if after - before < 1e-9 * step.propellant_kg / step.mass_kg:
                raise InputError(f"{'+'.join(self.group.names)} gives no net push when fired this way")
            if after >= delta_v_m_s:
                # Within a step the flow is constant, so the rocket equation gives the share exactly.
                spent = step.propellant_kg / step.mass_kg
                share = (delta_v_m_s - before) / (after - before)
                return size - step.size * math.expm1(share * math.log1p(-spent)) / spent
            size, total = size + step.size, reached
        raise AssertionError("the steps of an endless firing do not end")

    def affordable(self, size: float, most: float = math.inf) -> float:
        """`size`, or the whole pulses or milliseconds before a feed runs dry."""
        vehicle, done = self.vehicle, 0.0
        for step in () if self.group.thrusters[0].is_solid else self._steps(size, most):
            if (share := _share_held(vehicle, step)) < 1:
                part = share * step.size
                if part > 1e-6:  # in blowdown it flows at another rate than the whole step
                    part *= _share_held(vehicle, self.steps(done + part, most)[-1])
                whole = (
                    math.floor(done + part) if self.group.pulsed else math.floor((done + part) * 1000) / 1000
                )
                unit = 1 if self.group.pulsed else 1e-3
                return self.affordable(max(min(whole, size - unit), 0), most)
            vehicle, done = step.vehicle, done + step.size
        return size

    def _steps(self, size: float, most: float) -> Iterator[Step]:
        vehicle, done, burnt_kg = self.vehicle, 0.0, 0.0
        spin_rate, is_solid = vehicle.facing.spin_rate, self.group.thrusters[0].is_solid
        while size - done > 1e-9:
            mass_kg = vehicle.mass_kg - burnt_kg
            if mass_kg < 1e-3 * self.vehicle.mass_kg:
                raise InputError("the burn needs more propellant than the satellite's whole mass")
            warming = self.group.pulsed and done < _WARM_PULSES
            length = min(size - done, most, _PULSES_A_STEP if warming else math.inf)
            forces, flows, _ = self._rates(vehicle, done, min(length, _PULSES_A_STEP), spin_rate)
            length = min(length, self._longest(vehicle, flows, mass_kg))
            halves = {feed: flow * length / 2 for feed, flow in flows.items()}
            middle = vehicle if is_solid else vehicle.drained(halves)
            body = (
                middle.mass_properties(burnt_kg + is_solid * sum(halves.values())) if self.torques else None
            )
            halfway_rate = self._torqued(forces, length / 2, body, spin_rate)[1]
            forces, flows, inlet_pa = self._rates(middle, done, length, halfway_rate)
            by_feed_kg = {feed: flow * length for feed, flow in flows.items()}
            spent_kg, after = sum(by_feed_kg.values()), vehicle if is_solid else vehicle.drained(by_feed_kg)
            moment, spin_after = self._torqued(forces, length, body, spin_rate)
            momentum = float(body.inertia_kg_m2[2]) * (spin_rate + spin_after) / 2 if body else 0.0
            impulse = np.sum([each.turned(each.thruster.body_direction) for each in forces], axis=0) * length
            duration = length * 2 * math.tau / (spin_rate + spin_after) if self.group.pulsed else length
            yield Step(
                size=length,
                duration_s=duration,
                impulse_n_s=impulse,
                moment_n_m_s=moment,
                propellant_kg=spent_kg,
                mass_kg=mass_kg,
                spin_rate=spin_after,
                momentum_n_m_s=momentum,
                inlet_pa=inlet_pa,
                vehicle=after,
                by_feed_kg=by_feed_kg,
            )
            vehicle, done, spin_rate = after, done + length, spin_after
            burnt_kg += is_solid * spent_kg

    def _torqued(
        self, forces: list[_Push], length: float, body: MassProperties | None, spin_rate: float
    ) -> tuple[Array, float]:
        """The moment of a step, and the spin rate that it leaves."""
        if body is None:
            return np.zeros(3), spin_rate
        moment = np.sum([each.moment(body.centre_m) for each in forces], axis=0) * length
        if spin_rate and (inertia := float(body.inertia_kg_m2[2])):
            spin_rate += float(moment[2]) / inertia
            if spin_rate < 0.05 * self.vehicle.facing.spin_rate:
                raise InputError("the thrusters' torque stops the spin before the burn ends")
        return moment, spin_rate

    def _rates(
        self, vehicle: Vehicle, done: float, length: float, spin_rate: float
    ) -> tuple[list[_Push], dict[str, float], float]:
        """For each unit of size: each thruster's push and each feed's propellant; and the inlet pressure."""
        forces, flows, inlet_pa = [], dict[str, float](), math.nan
        for thruster in self.group.thrusters:
            inlet_pa = self._inlet_pa(vehicle, thruster)
            if self.group.pulsed:
                first = self.first_count(thruster) + done
                push, isp, centroid_s, swept = thruster.pulse(first, first + length, inlet_pa, spin_rate)
            else:
                (push, isp), centroid_s, swept = thruster.steady(inlet_pa), 0.0, 0.0 if spin_rate else 1.0
            forces.append(_Push(thruster, push, cmath.rect(swept, centroid_s * spin_rate)))
            flows[thruster.source] = flows.get(thruster.source, 0.0) + push / (isp * STANDARD_GRAVITY)
        return forces, flows, inlet_pa

    def _inlet_pa(self, vehicle: Vehicle, thruster: Thruster) -> float:
        tanks_pa = vehicle.pressure_pa(thruster)
        if self.inlet_pa is None or math.isnan(tanks_pa):
            return tanks_pa if self.inlet_pa is None else self.inlet_pa
        design = vehicle.spacecraft
        drop = design.tanks[design.feeds[thruster.feed][0]].feed.inlet_drop
        inlet_pa = self.inlet_pa - drop * (self.vehicle.pressure_pa(thruster) - tanks_pa)
        if inlet_pa < _LEAST_INLET_SHARE * self.inlet_pa:
            raise InputError(
                f"the inlet pressure, {describe_pressure(self.inlet_pa)} at ignition, falls with the tanks' "
                "to nothing before the burn ends"
            )
        return inlet_pa

    def _longest(self, vehicle: Vehicle, flows: dict[str, float], mass_kg: float) -> float:
        """The size of a step through which the thrust may be taken as constant."""
        design, longest = vehicle.spacecraft, 0.5 * mass_kg / sum(flows.values())
        for thruster in self.group.thrusters:
            indices = design.feeds.get(thruster.feed, []) if thruster.needs_pressure else []
            pairs = [(design.tanks[index], vehicle.tanks[index]) for index in indices]
            if any(state.propellant_kg > 0 and not tank.feed.regulated for tank, state in pairs):
                room_kg = sum(
                    t.volume_m3 * t.feed.density(s.temperature_k) - s.propellant_kg for t, s in pairs
                )
                share = (
                    _MOST_PRESSURE_DROP * self._inlet_pa(vehicle, thruster) / vehicle.pressure_pa(thruster)
                )
                longest = min(longest, share * room_kg / flows[thruster.feed])
        return max(math.floor(longest), 1) if self.group.pulsed else longest


def _share_held(vehicle: Vehicle, step: Step) -> float:
    """Of the step's propellant, by the feed that has the least of its part."""
    return min(max(vehicle.feeds_kg[feed], 0.0) / kg for feed, kg in step.by_feed_kg.items())
