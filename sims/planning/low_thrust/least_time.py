"""The quickest spiral, found with no guess from the user: first without J2 and shadow, which are then let in."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, unit
from deadband.kernel.burns.budget import propellant_for_kg
from deadband.kernel.compiled.low_thrust import layout
from deadband.kernel.constants import GEO_SPEED
from deadband.kernel.dynamics.averaged import calendar, rough_delta_v
from deadband.sims.planning.low_thrust.shooting import DURATION, NARROW, WIDE, Plan, Problem, eased

_STEEP = math.tan(math.radians(40) / 2)  # beyond this inclination there may be several optima
_RESTARTS, _SCATTER = 8, 0.4
_FLOOR_BAND_KM = 60.0  # the penalty starts this far above the floor
_SOFTEST, _STIFFEST = 1e-3, 10.0  # of its weights


def least_time(problem: Problem, floor_km: float = -math.inf) -> Plan | None:
    """One that keeps the perigee above the floor, if there is any; or else one that does not."""
    found = None
    for simple in _two_body_plans(problem):
        plan = _with_j2_and_shadow(problem, simple)
        if plan is None and floor_km > -math.inf:  # J2 may have turned the path into the ground
            guarded = _penalised(simple, floor_km)[0]
            floor = {key: getattr(guarded.problem.model, key) for key in ("floor_km", "floor_weight")}
            plan = _with_j2_and_shadow(replace(problem, model=replace(problem.model, **floor)), guarded)
        if plan:
            found = above_floor(plan, floor_km)
            if found.lowest_perigee_km >= floor_km:
                break
    return found


def above_floor(plan: Plan, floor_km: float) -> Plan:
    """Lifts a penalty from under the lowest perigee to over the floor, and stiffens it until that holds."""
    if plan.lowest_perigee_km >= floor_km:
        return plan
    plan, share = _penalised(plan, floor_km)
    while share == 1 and plan.lowest_perigee_km < floor_km and plan.problem.model.floor_weight < _STIFFEST:
        plan, share = eased(plan, "floor_weight", 4 * plan.problem.model.floor_weight)
    return plan


def _penalised(plan: Plan, floor_km: float) -> tuple[Plan, float]:
    if not plan.problem.model.floor_weight:
        unfelt = plan.with_model(floor_km=plan.lowest_perigee_km - 10, floor_weight=_SOFTEST)
        plan = replace(plan, problem=unfelt)
    return eased(plan, "floor_km", floor_km + _FLOOR_BAND_KM, most_tries=40)


def _first_guess(problem: Problem) -> Array:
    """The costates point down the slope of a rough delta-v, and the rocket equation gives the time."""
    start, target = problem.start[:5], problem.target
    slope = [
        rough_delta_v(start + each, target) - rough_delta_v(start - each, target) for each in 1e-6 * np.eye(5)
    ]
    exhaust = problem.model.exhaust_m_s / (1000 * GEO_SPEED)
    duration = exhaust * propellant_for_kg(rough_delta_v(start, target), exhaust, problem.start[layout.MASS])
    return np.array([*-unit(np.array(slope)), 0.0, duration, 0.0])


def _two_body_plans(problem: Problem) -> Iterator[Plan]:
    """Distinct ones. Scattered guesses are tried at once for a steep orbit, and otherwise only when asked for."""
    steady = calendar(problem.model.epoch, np.ones(1))
    simple = replace(
        problem, model=replace(problem.model, j2=0.0, shadow=0.0, duty=1.0, calendar=steady), steps=40
    )
    guess, random = _first_guess(problem), np.random.default_rng(0)
    first = simple.solve(guess, patience=30)
    is_steep = math.hypot(*problem.start[3:5]) > _STEEP
    if first and not is_steep:
        yield first
    scattered = [
        simple.solve(
            np.append(unit(guess[:5] + _SCATTER * random.standard_normal(5)), guess[5:]), patience=30
        )
        for _ in range(_RESTARTS)
    ]
    distinct = {round(plan.unknowns[DURATION], 4): plan for plan in (*scattered, first) if plan}
    # A path through the Earth is seldom lifted out of it, so those come last.
    for plan in sorted(distinct.values(), key=lambda plan: (plan.lowest_perigee_km < 0, plan.seconds)):
        if is_steep or plan is not first:
            yield plan


def _with_j2_and_shadow(problem: Problem, simple: Plan) -> Plan | None:
    model, guess = problem.model, simple.unknowns.copy()
    guess[DURATION] *= model.seconds_to_give(problem.tt, simple.seconds) / simple.seconds
    plan = replace(problem, model=replace(model, j2=0.0, shadow=0.0, duty=1.0)).solve(guess)
    for name in ("j2", "shadow"):
        if plan and getattr(model, name):
            plan, share = eased(plan, name, getattr(model, name), most_tries=30)
            plan = plan if share == 1 else None
    if plan and model.duty < 1:
        plan, share = eased(
            replace(plan, problem=plan.with_model(smoothing=WIDE)), "duty", model.duty, most_tries=30
        )
        plan = eased(plan, "smoothing", NARROW, most_tries=8)[0] if share == 1 else None
    return plan
