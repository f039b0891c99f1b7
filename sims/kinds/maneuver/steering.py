"""What a burn may choose about its push, and the attitude and pulse phase that follow from the choice.

A choice is a vector whose length is the delta-v. It has three components (RTN) if the spacecraft turns, two (in the
spin plane) if only the phase of pulses is free, and one if the direction is fixed.
"""

import math
from dataclasses import dataclass

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, rotate_back, unit
from deadband.kernel.burns.execution import Hold, Reference, Spin, disc, frame_about, pulse_phase, sight_line
from deadband.kernel.burns.steps import Firing
from deadband.kernel.earth.bodies import Bodies, shadow_margins
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.sensors import Sensor
from deadband.kernel.spacecraft.thruster import Thruster
from deadband.sims.kinds.maneuver.schema import SECTORS, BurnTable

_TYPICAL_PULSES = 100
_SAME_WAY = math.cos(math.radians(1.0))


@dataclass(frozen=True)
class Steering:
    table: BurnTable
    firing: Firing
    bodies: Bodies
    axis: Array | None  # a spinner's, in GCRF
    push: Array  # the unit resultant in body axes, for a typical burn

    @classmethod
    def of(cls, table: BurnTable, firing: Firing, bodies: Bodies, axis: Array | None) -> "Steering":
        steps = firing.steps(_TYPICAL_PULSES if firing.group.pulsed else 1e-3)
        push = np.sum([step.impulse_n_s for step in steps], axis=0)
        steering = cls(table, firing, bodies, axis, push / (math.hypot(*push) or 1.0))
        if table.hold and not (firing.group.pulsed or (steering.turns and axis is None)):
            raise InputError("hold is for pulses, or for a three-axis spacecraft that turns")
        if (
            table.hold == "inertial"
            and table.sensor
            and steering.design_sensor(table.sensor).target == "earth"
        ):
            raise InputError('an Earth sensor\'s pulse follows the orbit; leave out hold = "inertial"')
        return steering

    @property
    def turns(self) -> bool:
        steered = any(thruster.direction is None for thruster in self.firing.group.thrusters)
        return steered if self.table.turn is None else self.table.turn

    @property
    def freedom(self) -> int:
        if self.table.direction or self.table.sector is not None:
            return 1
        return 3 if self.turns else 2 if self.firing.group.pulsed else 1

    def design_sensor(self, name: str) -> Sensor:
        return self.firing.vehicle.spacecraft.sensor(name)

    def delta_v(self, choice: Array, tt: Array, states: Array) -> Array:
        """In GCRF, for many choices (n, freedom), each at its own time."""
        moving, fixed = rtn_axes(states), self.table.direction
        if self.turns:
            return rotate_back(moving, choice * fixed if fixed else choice)
        if self.axis is None:
            return rotate_back(moving, choice * (self.firing.vehicle.facing.body_to_rtn @ self.push))
        if not self.firing.group.pulsed:
            return np.asarray(choice * self.push[2] * self.axis)
        if self.table.sector is not None:
            spin = self.pointing(self.axis, self.push, float(tt[0]), states[0])
            assert isinstance(spin, Spin)
            line = sight_line(spin.reference, float(tt[0]), states[0], self.bodies)
            return np.asarray(choice * (frame_about(self.axis, line, spin.phase) @ self.push))
        if fixed:
            wanted = rotate_back(moving, np.array(fixed))
            across = choice * frame_about(np.broadcast_to(self.axis, wanted.shape), wanted)[..., 0]
        else:
            across = choice @ frame_about(self.axis, self.axis)[:, :2].T
        return np.asarray(
            math.hypot(*self.push[:2]) * across + self.push[2] * norm(across)[:, None] * self.axis
        )

    def require_direction(self, tt: float, state: Array) -> None:
        """A stated direction that the thrusters cannot take is refused, not ignored."""
        if self.table.direction and not self.turns:
            given = rtn_axes(state) @ self.delta_v(np.ones((1, 1)), np.array([tt]), state[None])[0]
            if given @ self.table.direction < (0.5 if self.firing.group.pulsed else _SAME_WAY):
                raise InputError(
                    f"in this attitude the push is along {np.round(given, 3).tolist()}, not the stated direction; "
                    "leave direction out, or add turn = true"
                )

    def pointing(self, wanted: Array, push: Array, tt: float, state: Array) -> Hold | Spin:
        """That which puts the body's resultant `push` along `wanted`, in GCRF, in the middle of the burn."""
        wanted, push = unit(wanted), unit(push)
        if self.axis is None:
            return self._hold(wanted, push, state)
        axis = self.axis
        if self.turns:  # to the nearest axis that gives the push its elevation
            axis = push[2] * wanted + math.hypot(*push[:2]) * frame_about(wanted, axis)[:, 0]
        if not self.firing.group.pulsed:
            return Spin(axis)
        sensor, reference = self.timing(axis, tt, state)
        line = sight_line(reference, tt, state, self.bodies)
        if self.table.sector is None:
            x, y, _ = wanted @ frame_about(axis, line)
            return Spin(axis, reference, math.atan2(y, x) - math.atan2(push[1], push[0]), sensor)
        if sensor is None:
            raise InputError("a sector counts from a sensor's pulse, and the spacecraft has no sensor")
        delays = {electrical_delay_s(thruster, sensor) for thruster in self.firing.group.thrusters}
        if len(delays) > 1:
            raise InputError(
                "these thrusters have different electrical delays, so one sector cannot serve them"
            )
        phase = pulse_phase(sensor, axis, line, self.firing.vehicle.facing.spin_rate, delays.pop())
        return Spin(axis, reference, phase + math.tau * self.table.sector / SECTORS, sensor)

    def timing(self, axis: Array, tt: float, state: Array) -> tuple[Sensor | None, Reference]:
        """The sensor that times the pulses, and the line to which their phase is held."""
        in_light = shadow_margins(state[:3], self.bodies.sun(tt))[1] > 0

        def rank(sensor: Sensor) -> tuple[bool, bool]:
            sees = sensor.margin(*disc(sensor, axis, sight_line(sensor.target, tt, state, self.bodies))) > 0
            return not (sees and (in_light or sensor.target == "earth")), sensor.target != "sun"

        sensors = self.firing.vehicle.spacecraft.sensors
        sensor = (
            self.design_sensor(self.table.sensor)
            if self.table.sensor
            else min(sensors, key=rank, default=None)
        )
        if self.table.hold:
            return sensor, "velocity" if self.table.hold == "orbit" else "sun"
        return sensor, sensor.target if sensor else "sun"

    def _hold(self, wanted: Array, push: Array, state: Array) -> Hold:
        held, moving = self.firing.vehicle.facing.body_to_rtn, rtn_axes(state)
        if not self.turns:
            return Hold(held, "RTN")
        # The turn about the thrust is free; it keeps the pitch axis, and so the solar wings, near the normal.
        kept = np.eye(3)[1 if abs(dot(push, np.eye(3)[1])) < 0.9 else 2]
        turned = frame_about(moving @ wanted, held @ kept) @ frame_about(push, kept).T
        return Hold(turned, "RTN") if self.table.hold == "orbit" else Hold(moving.T @ turned, "GCRF")


def electrical_delay_s(thruster: Thruster, sensor: Sensor) -> float:
    delays = {name.casefold(): delay for name, delay in thruster.sensor_delays_s.items()}
    return delays.get(sensor.name.casefold(), thruster.electrical_delay_s)
