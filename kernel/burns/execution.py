"""A firing turned into space: the thrust that the orbit feels, and what the torque does to a spin axis.

The spin axis is taken to follow the angular momentum, so there is no nutation.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from deadband.kernel.arrays import Array, Floats, angle_between, as_vector, cross, dot, norm, unit
from deadband.kernel.burns.firing import burn_of_steps
from deadband.kernel.burns.steps import Step
from deadband.kernel.constants import EARTH_RADIUS, SUN_RADIUS
from deadband.kernel.dynamics.thrust import Axes, Burn
from deadband.kernel.earth.bodies import Bodies
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.source import Motion
from deadband.kernel.spacecraft.model import Group
from deadband.kernel.spacecraft.sensors import Sensor

Reference = Literal["sun", "earth", "velocity"]
_LEAST_ASPECT = math.radians(0.5)  # nearer the axis than this, a line gives no phase


@dataclass(frozen=True)
class Hold:
    """A three-axis attitude: the matrix from body axes to RTN or GCRF."""

    matrix: Array
    axes: Axes


@dataclass(frozen=True)
class Spin:
    """As the valves open, body +x is `phase` past the reference, about the axis. A steady burn has none."""

    axis: Array  # GCRF, at ignition
    reference: Reference | None = None
    phase: float = 0.0
    sensor: Sensor | None = None  # from whose pulse the commands are timed


@dataclass(frozen=True)
class Execution:
    pointing: Hold | Spin
    steps: list[Step]
    edges: Array  # the times between steps, with the start and the stop
    spin_axes: Array  # at each edge; empty for a three-axis spacecraft
    burn: Burn
    bodies: Bodies

    def body_axes(self, tt: Array, states: Array) -> Array:
        """Matrices from body axes to GCRF; for a spinner, as the valves open."""
        pointing = self.pointing
        if isinstance(pointing, Hold):
            into_gcrf = np.swapaxes(rtn_axes(states), -1, -2) if pointing.axes == "RTN" else np.eye(3)
            return np.broadcast_to(into_gcrf @ pointing.matrix, (*tt.shape, 3, 3))
        axes = unit(np.stack([np.interp(tt, self.edges, part) for part in self.spin_axes.T], axis=-1))
        return frame_about(axes, sight_line(pointing.reference, tt, states, self.bodies), pointing.phase)


def execute(
    group: Group, pointing: Hold | Spin, steps: list[Step], edges: Array, coast: Motion, bodies: Bodies
) -> Execution:
    """`coast` is the orbit without the burn, from which a sensor's target is taken."""
    if isinstance(pointing, Hold):
        impulses, spin_axes = [pointing.matrix @ step.impulse_n_s for step in steps], np.zeros((0, 3))
    else:
        middles = (edges[:-1] + edges[1:]) / 2
        lines = sight_line(pointing.reference, middles, coast.states(middles), bodies)
        impulses, spin_axes = _precess(pointing, steps, lines)
    burn = burn_of_steps(
        group, steps, edges, impulses, pointing.axes if isinstance(pointing, Hold) else "GCRF"
    )
    if len(spin_axes):
        burn = replace(burn, spin=(as_vector(spin_axes[-1]), steps[-1].spin_rate))
    return Execution(pointing, steps, edges, spin_axes, burn, bodies)


def _precess(spin: Spin, steps: list[Step], lines: Array) -> tuple[list[Array], Array]:
    """Each step's impulse, and the axes. A moment M (N m s) across the axis turns it by M / H, H being the spin's."""
    impulses, axes = [], [spin.axis]
    for step, line in zip(steps, lines, strict=True):
        if spin.reference and abs(axes[-1] @ line) > math.cos(_LEAST_ASPECT) * math.hypot(*line):
            raise InputError(
                f"the spin axis lies along the {spin.reference} line, which cannot then time pulses"
            )
        turn = step.moment_n_m_s * [1.0, 1.0, 0.0] / (step.momentum_n_m_s or math.inf)
        halfway = unit(axes[-1] + frame_about(axes[-1], line, spin.phase) @ turn / 2)
        body = frame_about(halfway, line, spin.phase)
        impulses.append(body @ step.impulse_n_s)
        axes.append(unit(axes[-1] + body @ turn))
    return impulses, np.array(axes)


def sight_line(target: Reference | None, tt: Floats, states: Array, bodies: Bodies) -> Array:
    """From the spacecraft, in km; or its velocity."""
    if target == "sun":
        return bodies.sun(tt) - states[..., :3]
    return states[..., 3:] if target == "velocity" else -states[..., :3]


def frame_about(axis: Array, line: Array, phase: float = 0.0) -> Array:
    """Matrices whose columns are x, y and `axis`, with x turned by `phase` from the side that `line` is on."""
    side = line - dot(line, axis)[..., None] * axis
    if (along_axis := norm(side) <= 1e-9 * norm(line)).any():
        side = np.where(along_axis[..., None], cross(axis, np.eye(3)[np.abs(axis).argmin(axis=-1)]), side)
    side = unit(side)
    x = math.cos(phase) * side + math.sin(phase) * cross(axis, side)
    return np.stack([x, cross(axis, x), axis], axis=-1)


def disc(sensor: Sensor, axis: Array, line: Array) -> tuple[Array, Array]:
    """The aspect and the apparent radius of a sensor's target."""
    radius_km = SUN_RADIUS if sensor.target == "sun" else EARTH_RADIUS
    return angle_between(axis, line), np.arcsin(np.minimum(radius_km / norm(line), 1.0))


def pulse_phase(sensor: Sensor, axis: Array, line: Array, spin_rate: float, delay_s: float) -> float:
    """How far past its target body +x would be as a valve opens, if commanded on the sensor's pulse itself."""
    aspect, radius = map(float, disc(sensor, axis, line))
    return sensor.trigger_angle(aspect, radius) - sensor.azimuth + spin_rate * (sensor.delay_s + delay_s)
