"""Turns a spin axis with pulses at one phase from a sensor's target, and so along a rhumb line about it."""

import cmath
import math
from dataclasses import replace
from functools import cache

import numpy as np

from deadband.kernel.arrays import Array, angle_between, norm, wrap_angle
from deadband.kernel.burns.execution import Spin, frame_about, sight_line
from deadband.kernel.burns.steps import Firing, Step
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.errors import InputError
from deadband.kernel.solvers.equations import refine
from deadband.kernel.spacecraft.attitude import direction_of, sky_angles
from deadband.sims.kinds.maneuver.coarse import Problem, consumption
from deadband.sims.kinds.maneuver.flying import Command, Flown, fly, step_size
from deadband.sims.kinds.maneuver.goals import Result
from deadband.sims.kinds.maneuver.plan import Iteration, Plan
from deadband.sims.kinds.maneuver.targeting import fly_as_commanded, iteration, takes_summary

_MOST_PULSES = 10**5


def reorient(problem: Problem) -> Plan:
    goal, steering, coast, tt = problem.goal, problem.steering, problem.coast, problem.ignition
    firing, axis, table = steering.firing, steering.axis, steering.table
    if axis is None or not firing.group.pulsed:
        raise InputError('a spin axis is turned by pulses, so it needs a spinner and mode = "pulsed"')
    if table.turn or table.direction or table.sector is not None:
        raise InputError(
            "the goal is over-determined: spin_axis leaves no room for turn, direction or sector"
        )
    assert goal.spin_axis
    into_frame, state = rotation_to(tt, goal.frame), coast.states(tt)
    wanted = np.array(direction_of(*goal.spin_axis)) @ into_frame
    sensor, reference = steering.timing(axis, tt, state)
    path = rhumb_line(axis, wanted, sight_line(reference, tt, state, steering.bodies))
    if abs(path) < 1e-7:
        raise InputError("the goal is met without a burn")
    pulses = _pulses_for(firing, abs(path))
    takes, across = consumption(firing, pulses), frame_about(wanted, axis)[:, :2]

    def command_at(point: Array) -> Command:
        heading = cmath.phase(path) + point[1]

        def aim(steps: list[Step], tt: float, state: Array) -> Spin:
            return Spin(axis, reference, heading - cmath.phase(_precession(steps)), sensor)

        return Command(firing, pulses * point[0], step_size(firing, pulses), tt, problem.is_centred, aim)

    @cache
    def trial(*point: float) -> Flown:
        return fly(command_at(np.array(point)), coast)

    def miss_deg(flown: Flown) -> float:
        return math.degrees(angle_between(flown.execution.spin_axes[-1], wanted))

    def record(point: Array) -> None:
        if (row := iteration("fine", trial(*point), miss_deg(trial(*point)))) != history[-1]:
            history.append(row)

    point, converged = np.array([1.0, 0.0]), True
    history = [
        Iteration("coarse", tt - problem.is_centred * takes.duration_s / 2, pulses, takes.delta_v_m_s, 0.0)
    ]
    if table.targeting == "iterated":
        point = refine(
            lambda point: trial(*point).execution.spin_axes[-1] @ across / abs(path), point, 1e-6, record
        )
        converged = miss_deg(trial(*point)) < 1e-3
    flown, dry = fly_as_commanded(command_at(point), coast)
    history.append(iteration("commanded", flown, miss_deg(flown)))
    right_ascension, declination = map(float, sky_angles(into_frame @ flown.execution.spin_axes[-1]))
    reached = goal.spin_axis[0] + wrap_angle(right_ascension - goal.spin_axis[0]), declination
    keys = ("spin_axis_right_ascension_deg", "spin_axis_declination_deg")
    return Plan(
        goal=goal,
        steering=steering,
        flown=flown.as_impulse(flown.step_delta_v.sum(axis=0)) if table.targeting == "coarse" else flown,
        coarse={
            "precession_deg": math.degrees(angle_between(axis, wanted)),
            "rhumb_line_deg": math.degrees(abs(path)),
            "torque_heading_deg": math.degrees(cmath.phase(path)) % 360,
            "heading_from": reference,
            **takes_summary(takes, pulsed=True),
        },
        results=list(map(Result, keys, map(math.degrees, goal.spin_axis), map(math.degrees, reached))),
        history=history,
        converged=converged,
        dry=dry,
    )


def rhumb_line(start: Array, end: Array, pole: Array) -> complex:
    """Its length in radians, at its heading: about the moving axis, from the side that the pole is on.

    It is straight on Mercator's chart, whose ordinate is artanh(sin(elevation)).
    """
    local = np.array([start, end]) @ frame_about(pole / norm(pole), start)
    azimuths, elevations = sky_angles(local)
    if np.abs(elevations).max() > math.radians(89.5):
        raise InputError(
            "the spin axis starts or ends along the sensor's line, which cannot then time pulses"
        )
    toward_pole = float(np.diff(np.arctanh(np.sin(elevations)))[0])
    on_chart = complex(toward_pole, -wrap_angle(azimuths[1] - azimuths[0]))
    stretch = (
        float(np.diff(elevations)[0]) / toward_pole if abs(toward_pole) > 1e-9 else math.cos(elevations[0])
    )
    return on_chart * stretch


def _precession(steps: list[Step]) -> complex:
    """In radians, as body x + i y: each moment across the axis (N m s) over the spin's angular momentum."""
    return sum((complex(*step.moment_n_m_s[:2]) / (step.momentum_n_m_s or math.inf) for step in steps), 0j)


def _pulses_for(firing: Firing, angle: float) -> float:
    pulses = 10.0
    for _ in range(6):
        turned = abs(_precession(replace(firing, torques=True).steps(pulses)))
        if turned * _MOST_PULSES < angle * pulses:
            raise InputError(
                f"the goal is impossible: {'+'.join(firing.group.names)} gives too little torque across the spin "
                "axis. Torque needs the thrusters' positions, and mass_properties with inertia_zz"
            )
        pulses *= angle / turned
    return pulses
