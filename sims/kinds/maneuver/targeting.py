"""Targets one burn at an orbit goal: coarse, then fine until the goal is met."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NoReturn

import numpy as np

from deadband.kernel.arrays import Array, cross, norm
from deadband.kernel.burns.execution import Hold, Spin
from deadband.kernel.burns.steps import Step
from deadband.kernel.constants import EARTH_RADIUS
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.errors import InputError
from deadband.kernel.solvers.equations import refine
from deadband.kernel.spacecraft.attitude import sky_angles
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import RanDry
from deadband.sims.kinds.maneuver.coarse import Consumption, Estimate, Problem, is_near
from deadband.sims.kinds.maneuver.coast import Coast
from deadband.sims.kinds.maneuver.flying import Command, Flown, fly, step_size
from deadband.sims.kinds.maneuver.goals import Effect, Result, misses, results
from deadband.sims.kinds.maneuver.plan import Iteration, Plan


def require_met(problem: Problem, found: Estimate) -> None:
    is_last_word = problem.steering.table.targeting != "iterated"
    exact = norm(found.misses_m_s) <= problem.goal.tolerance + 1e-6 * norm(found.choice)
    if not (
        found.takes.size
        and (exact or (not is_last_word and is_near(problem.goal, found.choice, found.misses_m_s)))
    ):
        _refuse(problem, found.effect, found.misses_m_s)
    if problem.steering.firing.group.pulsed and found.takes.size < 0.5:
        raise InputError("the goal needs less than half a pulse, so no burn comes nearer than none")
    is_sized = problem.fixed_size or isinstance(problem.goal.delta_v, float)
    if is_sized and len(found.misses_m_s) < problem.steering.freedom:
        raise InputError(
            "the goal fixes the burn's size and leaves its direction open; "
            f"give direction{' or sector' * problem.steering.firing.group.pulsed} in [burn], or another goal"
        )


def target(problem: Problem, found: Estimate) -> Plan:
    goal, steering, coast = problem.goal, problem.steering, problem.coast
    scale, command_at = float(norm(found.choice)), _commands(problem, found)
    point = np.append(found.choice / scale, [0.0] * problem.is_time_free)
    history = [
        Iteration(
            "coarse", found.tt - found.takes.duration_s / 2, found.takes.size, scale, norm(found.misses_m_s)
        )
    ]

    def misses_of(flown: Flown) -> Array:
        effect = flown.effect(goal, with_drift=goal.sets("drift_rate"))
        return np.array(misses(goal, effect, problem.keeps_shape), dtype=float)

    @cache
    def trial(*point: float) -> tuple[Flown, Array]:
        flown = fly(command_at(np.array(point)), coast)
        sized = [scale * (math.hypot(*point[: steering.freedom]) - 1)] if problem.fixed_size else []
        return flown, np.append(misses_of(flown), sized)

    def record(point: Array) -> None:
        flown, left = trial(*point)
        if (row := iteration("fine", flown, norm(left))) != history[-1]:
            history.append(row)

    converged = True
    first = command_at(point)
    if steering.table.targeting == "iterated" and first.affordable_size == first.size:
        enough = min(goal.tolerance, 1e-4) / 10 / scale
        point = refine(lambda point: trial(*point)[1] / scale, point, min(enough, 1e-4), record)
        flown, left = trial(*point)
        converged = norm(left) <= goal.tolerance
        if not converged and (len(left) > problem.freedom or norm(found.misses_m_s) > goal.tolerance):
            _refuse(problem, flown.effect(goal), left)
    flown, dry = fly_as_commanded(command_at(point), coast)
    if steering.table.targeting == "coarse":
        given = scale if dry is None else norm(flown.step_delta_v.sum(axis=0))
        flown = flown.as_impulse(found.delta_v_m_s * given / scale)
    else:
        history.append(iteration("commanded", flown, norm(misses_of(flown))))
    lasted = (
        [Result("duration_s", goal.duration, flown.path.stop - flown.path.start)] if goal.duration else []
    )
    return Plan(
        goal=goal,
        steering=steering,
        flown=flown,
        coarse=_coarse_summary(problem, found),
        results=[*results(goal, flown.effect(goal, with_drift=goal.sets("drift_rate"))), *lasted],
        history=history,
        converged=bool(converged),
        dry=dry,
    )


def fly_as_commanded(command: Command, coast: Coast) -> tuple[Flown, RanDry | None]:
    """Rounded, and cut short where a feed runs dry. Raises RanDry if not one pulse or millisecond can be fired."""
    command, vehicle = command.rounded(), command.firing.vehicle
    flown = fly(command, coast, on_milliseconds=True)
    if (feed := vehicle.short_feed(flown.burn)) is None:
        return flown, None
    dry = RanDry(coast.start.identity.name, flown.burn, vehicle, feed)
    if (size := command.affordable_size) <= 0:
        raise dry
    pointing = flown.execution.pointing
    cut = replace(command, size=size, anchor=flown.burn.start, is_centred=False, aim=lambda *_: pointing)
    return fly(cut, coast, on_milliseconds=True), dry


def iteration(stage: str, flown: Flown, miss: float) -> Iteration:
    return Iteration(stage, flown.burn.start, flown.command.size, flown.measured.delta_v_m_s, float(miss))


def takes_summary(takes: Consumption, pulsed: bool) -> dict[str, Any]:
    return {
        **({"pulses": max(round(takes.size), 1)} if pulsed else {}),
        "duration_s": takes.duration_s,
        "propellant_kg": takes.propellant_kg,
    }


def _commands(problem: Problem, found: Estimate) -> Callable[[Array], Command]:
    """Points are the coarse choice over its length and, if the time is free, the angle flown past the impulse."""
    steering, state = problem.steering, problem.coast.states(found.tt)
    radian_s = norm(state[:3]) ** 2 / norm(cross(state[:3], state[3:]))
    step = step_size(steering.firing, found.takes.size)

    def command_at(point: Array) -> Command:
        choice = point[: steering.freedom]

        def aim(steps: list[Step], tt: float, state: Array) -> Hold | Spin:
            wanted = steering.delta_v(choice[None], np.array([tt]), state[None])[0]
            return steering.pointing(wanted, np.sum([step.delta_v_m_s for step in steps], axis=0), tt, state)

        anchor = found.tt + point[-1] * radian_s if problem.is_time_free else problem.ignition
        size = problem.fixed_size or found.takes.size * float(norm(choice))
        return Command(steering.firing, size, step, float(anchor), problem.is_centred, aim)

    return command_at


def _coarse_summary(problem: Problem, found: Estimate) -> dict[str, Any]:
    steering, into_frame = problem.steering, rotation_to(found.tt, problem.goal.frame)
    directions = {"thrust": found.delta_v_m_s}
    pointing = steering.pointing(found.delta_v_m_s, steering.push, found.tt, problem.coast.states(found.tt))
    if isinstance(pointing, Spin):
        directions["spin_axis"] = pointing.axis
    return {
        "impulse_utc": format_time(found.tt),
        "delta_v_m_s": float(norm(found.delta_v_m_s)),
        "delta_v_rtn_m_s": found.effect.delta_v_rtn,
        **{
            f"{name}_{angle}_deg": math.degrees(value)
            for name, direction in directions.items()
            for angle, value in zip(
                ("right_ascension", "declination"), sky_angles(into_frame @ direction), strict=True
            )
        },
        **takes_summary(found.takes, steering.firing.group.pulsed),
    }


def _refuse(problem: Problem, effect: Effect, misses_m_s: Array) -> NoReturn:
    steering = problem.steering
    count = len(misses_m_s) - 2 * problem.keeps_shape
    nearest = "; ".join(
        f"{key} {round(reached, 8) + 0.0:.7g} for {wanted:.7g}"
        for key, wanted, reached in results(problem.goal, effect)
    )
    free = [
        "size",
        "phase" if steering.freedom == 2 else "",
        "direction (two angles)" if steering.freedom == 3 else "",
    ]
    chosen = ", ".join(filter(None, [*free, "time" * problem.is_time_free]))
    names = "+".join(steering.firing.group.names)
    if count > problem.freedom:
        cause = (
            f"the goal is over-determined: it sets {count} conditions, and {names} can choose only {chosen}"
        )
    else:
        height = norm(effect.before[:3]) - EARTH_RADIUS
        place = "" if problem.is_time_free else f" at this ignition, {height:.1f} km high"
        cause = f"the goal is impossible for {names}{place}"
    ways = ["turn = true"] * (not steering.turns) + ["another ignition", "two burns"]
    raise InputError(
        f"{cause}. The nearest burn gives {nearest or 'another size'}, a miss worth {norm(misses_m_s):.2g} m/s. "
        f"Try {' or '.join(ways)}, or accept the miss with tolerance"
    )
