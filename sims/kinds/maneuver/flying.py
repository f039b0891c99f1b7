"""Fine targeting's one step: a burn flown with the whole spacecraft model, beside the orbit without it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from deadband.kernel.arrays import Array, as_vector, rotate
from deadband.kernel.burns.execution import Execution, Hold, Spin, execute
from deadband.kernel.burns.firing import step_edges
from deadband.kernel.burns.steps import Firing, Step
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import Burn, FlownBurn, Impulse, measure_burns
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import from_gcrf, rotation_to
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import round_time
from deadband.sims.kinds.maneuver.coast import Coast, flown_drift
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.kinds.maneuver.goals import Effect

Aim = Callable[[list[Step], float, Array], Hold | Spin]  # from the steps, and the time and state in mid-burn
_STEPS = 20  # of a burn: enough for its tables and plot, and to follow a turning spin axis


@dataclass(frozen=True)
class Command:
    firing: Firing
    size: float  # pulses or seconds
    step: float  # the most in one step; it stays the same through an iteration, to keep that smooth
    anchor: float  # the time of the start, or of the middle
    is_centred: bool
    aim: Aim

    @property
    def affordable_size(self) -> float:
        return self.firing.affordable(self.size, self.step)

    def rounded(self) -> "Command":
        """To whole pulses or milliseconds."""
        if self.firing.group.thrusters[0].is_solid:
            return self
        return replace(
            self,
            size=max(round(self.size), 1) if self.firing.group.pulsed else max(round(self.size, 3), 1e-3),
        )


def step_size(firing: Firing, size: float) -> float:
    return 10 * math.ceil(size / 20 / _STEPS) if firing.group.pulsed else size / (_STEPS - 0.5)


@dataclass(frozen=True)
class Flown:
    command: Command
    forces: Forces
    execution: Execution
    burn: Burn
    path: Trajectory  # from ignition to the end of thrust
    unburnt: Trajectory

    @cached_property
    def measured(self) -> FlownBurn:
        return measure_burns(self.path, [self.burn])[0]

    @cached_property
    def step_delta_v(self) -> Array:
        """Of each step, in GCRF."""
        middles = (self.execution.edges[:-1] + self.execution.edges[1:]) / 2
        body = self.execution.body_axes(middles, self.path.states(middles))
        return rotate(body, np.array([step.delta_v_m_s for step in self.execution.steps]))

    @property
    def vehicle(self) -> Vehicle:
        """At the end of thrust."""
        return self.command.firing.vehicle.after([self.burn])

    def effect(self, goal: GoalTable, with_drift: bool = True) -> Effect:
        tt, paths = self.path.stop, (self.unburnt, self.path)
        states = np.array([path.states(tt) for path in paths])
        before, after = from_gcrf(np.array([tt, tt]), states, goal.frame)
        inertial = rotation_to(tt, goal.frame) @ self.step_delta_v.sum(axis=0)
        effect = Effect(before, after, self.measured.rtn_m_s, inertial)
        if not (with_drift and goal.drift_method == "ephemeris"):
            return effect
        without, with_burn = (
            flown_drift(self.forces, tt, state, float(path.mass_kg(tt)))
            for state, path in zip(states, paths, strict=True)
        )
        return effect._replace(drift_before=without, drift_after=with_burn)

    def as_impulse(self, delta_v_m_s: Array) -> "Flown":
        """With the orbit changed all at once, in mid-burn."""
        start, stop = self.path.start, self.path.stop
        centre = min(float(round_time((start + stop) / 2)), stop - 1e-3)
        burn = replace(
            self.burn,
            parts=(Impulse(max(centre, start), as_vector(delta_v_m_s), self.burn.propellant_kg, "GCRF"),),
        )
        mass_kg = self.command.firing.vehicle.mass_kg
        path = propagate(self.forces, start, self.unburnt.states(start), stop, mass_kg=mass_kg, burns=[burn])
        return replace(self, burn=burn, path=path)


def fly(command: Command, coast: Coast, on_milliseconds: bool = False) -> Flown:
    firing, forces = command.firing, coast.start.forces
    steps = firing.steps(command.size, command.step)
    edges = step_edges(steps, command.anchor, command.is_centred, rounded=on_milliseconds)
    start, stop = float(edges[0]), float(edges[-1])
    state, mass_kg = coast.states(start), firing.vehicle.mass_kg
    unburnt = _clear_of_ground(propagate(forces, start, state, stop, mass_kg=mass_kg))
    pointing = command.aim(steps, (start + stop) / 2, unburnt.states((start + stop) / 2))
    execution = execute(firing.group, pointing, steps, edges, unburnt, forces.bodies)
    burn = execution.burn
    path = _clear_of_ground(propagate(forces, start, state, stop, mass_kg=mass_kg, burns=[burn]))
    return Flown(command, forces, execution, burn, path, unburnt)


def _clear_of_ground(path: Trajectory) -> Trajectory:
    if path.reentered:
        raise InputError(
            f"the satellite would come down {path.stop - path.start:.0f} s into the burn, before it ends"
        )
    return path
