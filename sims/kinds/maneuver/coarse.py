"""Coarse targeting: the least impulse that meets the goal, its time, and what it takes to give it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, norm, rotate
from deadband.kernel.burns.steps import Firing
from deadband.kernel.earth.frames import rotation_to, rtn_axes
from deadband.kernel.errors import InputError
from deadband.kernel.solvers.equations import cheapest_root
from deadband.sims.kinds.maneuver.coast import Coast, flown_drift
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.kinds.maneuver.goals import Effect, misses, sets_only_plane, sets_whole_plane
from deadband.sims.kinds.maneuver.ignition import revolution_s
from deadband.sims.kinds.maneuver.steering import Steering

_START_TIMES = 24
_SKEW = np.array([0.13, 0.07, 0.11])  # keeps starts off the planes of symmetry, where slopes vanish
DELAY_PRICE = 1e-4  # for each radian of orbit: of two burns as cheap, the earlier
_NODE_LEEWAY = 0.5  # radians of mean anomaly
_FASTEST_M_S = 30_000.0


@dataclass(frozen=True)
class Problem:
    goal: GoalTable
    steering: Steering
    coast: Coast
    earliest: float
    ignition: float

    @property
    def fixed_size(self) -> float | None:
        firing, goal = self.steering.firing, self.goal
        if firing.group.thrusters[0].is_solid:
            return firing.group.thrusters[0].solid_burn_time_s
        if goal.duration and firing.group.pulsed:
            return max(round(goal.duration * firing.vehicle.facing.spin_rate / math.tau), 1)
        return goal.pulses or goal.duration

    @property
    def is_time_free(self) -> bool:
        """A burn that is centred on the node between two planes is moved to where it does join them.

        So is one on an apsis that must leave a circle, if it cannot be aimed to make up the difference.
        """
        table = self.steering.table
        if table.ignition == "best":
            return self.goal.sets_orbit
        if table.ignition in ("apogee", "perigee"):
            return table.is_centred and self.goal.eccentricity == 0 and self.steering.freedom == 1
        return str(table.ignition).startswith("node") and table.is_centred and sets_whole_plane(self.goal)

    @property
    def is_centred(self) -> bool:
        return self.is_time_free if self.steering.table.ignition == "best" else self.steering.table.is_centred

    @property
    def keeps_shape(self) -> bool:
        is_sized = self.fixed_size or self.goal.delta_v
        return self.steering.freedom == 3 and sets_only_plane(self.goal) and not is_sized

    @property
    def freedom(self) -> int:
        return self.steering.freedom + self.is_time_free


class Consumption(NamedTuple):
    size: float
    duration_s: float
    propellant_kg: float
    delta_v_m_s: float


@dataclass(frozen=True)
class Estimate:
    choice: Array
    tt: float  # of the impulse, which stands for the middle of the burn
    delta_v_m_s: Array  # GCRF
    effect: Effect
    misses_m_s: Array
    takes: Consumption


def consumption(firing: Firing, size: float) -> Consumption:
    steps = firing.steps(size)
    delta_v = math.hypot(*np.sum([step.delta_v_m_s for step in steps], axis=0))
    return Consumption(size, sum(s.duration_s for s in steps), sum(s.propellant_kg for s in steps), delta_v)


def estimate(problem: Problem) -> Estimate:
    """The burn's length moves its middle, or its earliest time, so a second pass follows the first."""
    firing = replace(problem.steering.firing, torques=False)
    fixed = consumption(firing, problem.fixed_size) if problem.fixed_size else None
    found = _solve(problem, firing, fixed, fixed.duration_s / 2 if fixed else 0.0)
    half = found.takes.duration_s / 2
    is_early = problem.steering.table.ignition == "best" and found.tt - 1.02 * half < problem.earliest
    if not fixed and (is_early or not problem.is_centred):
        return _solve(problem, firing, fixed, half)
    return found


def _solve(problem: Problem, firing: Firing, fixed: Consumption | None, half_s: float) -> Estimate:
    goal, steering, coast = problem.goal, problem.steering, problem.coast
    origin = problem.ignition + (0.0 if problem.is_centred else half_s)
    if problem.is_time_free and steering.table.ignition == "best":
        origin += 1.2 * half_s + 1.0  # room for the fine burn to be longer
    state = coast.states(origin)
    into_frame, radian_s = rotation_to(origin, goal.frame), revolution_s(state) / math.tau
    is_flown = goal.sets("drift_rate") and goal.drift_method == "ephemeris"
    drift = flown_drift(coast.start.forces, origin, state, coast.start.mass_kg) if is_flown else None

    def effect_of(choices: Array, tt: Array) -> Effect:
        states = coast.states(tt) if problem.is_time_free else np.broadcast_to(state, (len(tt), 6))
        delta_v = steering.delta_v(choices, tt, states)
        before = (states.reshape(-1, 2, 3) @ into_frame.T).reshape(-1, 6)
        inertial = delta_v @ into_frame.T
        after = before + np.pad(inertial / 1000, ((0, 0), (3, 0)))
        return Effect(before, after, rotate(rtn_axes(states), delta_v), inertial, drift)

    def misses_of(choices: Array, tt: Array) -> Array:
        sized = [norm(choices) - fixed.delta_v_m_s] if fixed else []
        return np.column_stack([*misses(goal, effect_of(choices, tt), problem.keeps_shape), *sized])

    unmet = float(norm(misses_of(np.zeros((1, steering.freedom)), np.array([origin])))[0])
    if unmet <= min(goal.tolerance, 1e-4) and not fixed:
        raise InputError("the goal is met without a burn")
    scale = min(fixed.delta_v_m_s if fixed else unmet, _FASTEST_M_S)

    def split(points: Array) -> tuple[Array, Array]:
        delays = points[:, -1] * radian_s if problem.is_time_free else np.zeros(len(points))
        return scale * points[:, : steering.freedom], origin + delays

    def cost(points: Array) -> Array:
        delay = np.abs(points[:, -1]) if problem.is_time_free else 0.0
        return np.asarray(norm(points[:, : steering.freedom]) * (1 + DELAY_PRICE * delay))

    starts, low, high = _search_space(problem, origin, radian_s, _FASTEST_M_S / scale)
    best = cheapest_root(lambda points: misses_of(*split(points)) / scale, cost, starts, low, high)
    choices, tt = split(best[None])
    effect = effect_of(choices, tt)
    single = Effect(
        effect.before[0], effect.after[0], effect.delta_v_rtn[0], effect.delta_v_inertial[0], drift
    )
    left = misses_of(choices, tt)[0]
    # A burn that is far from the goal will be refused, and may be too wild to cost.
    size = firing.size_for(float(norm(choices[0]))) if not fixed and is_near(goal, choices[0], left) else 0.0
    takes = fixed or (consumption(firing, size) if size > 1e-9 else Consumption(0.0, 0.0, 0.0, 0.0))
    return Estimate(choices[0], float(tt[0]), single.delta_v_inertial @ into_frame, single, left, takes)


def is_near(goal: GoalTable, choice: Array, misses_m_s: Array) -> bool:
    """Near enough that the finite burn may meet what the impulse does not."""
    return bool(norm(misses_m_s) <= goal.tolerance + 0.02 * norm(choice))


def _search_space(
    problem: Problem, origin: float, radian_s: float, largest: float
) -> tuple[Array, Array, Array]:
    freedom = problem.steering.freedom
    ways = (
        np.concatenate([np.eye(freedom), -np.eye(freedom)]) + _SKEW[:freedom]
        if freedom > 1
        else np.ones((1, 1))
    )
    low, high = np.full(freedom, -largest if freedom > 1 else 1e-9), np.full(freedom, largest)
    if not problem.is_time_free:
        return np.concatenate([0.1 * ways, ways]), low, high
    is_best = problem.steering.table.ignition == "best"
    first = 0.0 if is_best else max(-_NODE_LEEWAY, (problem.coast.start.tt - origin) / radian_s)
    last = origin + radian_s * (math.tau if is_best else _NODE_LEEWAY)
    last = max((problem.coast.known_until(last) - origin) / radian_s - 1e-5, first)
    delays = np.zeros(1)
    if is_best:  # even in eccentric anomaly, so that a quick perigee is not passed over
        fine = np.linspace(first, last, 400)
        swept = np.cumsum(1 / norm(problem.coast.states(origin + fine * radian_s)[:, :3]))
        delays = np.interp(np.linspace(swept[0], swept[-1], _START_TIMES, endpoint=False), swept, fine)
    starts = np.array([[*(0.3 * way), delay] for delay in delays for way in ways])
    return starts, np.append(low, first), np.append(high, last)
