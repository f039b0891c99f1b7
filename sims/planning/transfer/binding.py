"""Says why no plan was found: which constraint binds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.budget import log_mass_ratio
from deadband.kernel.burns.rules import planned_duty
from deadband.kernel.constants import DAY, MINUTE
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.transfer_floor import impulsive_floor_m_s
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import MissedAim
from deadband.sims.planning.transfer.planner import Plan, plan_transfer
from deadband.sims.planning.transfer.problem import MOST_BURNS, MOST_DAYS, Problem, injection_orbit


class Bound(MissedAim):
    """`keys` are those of [transfer], or of the engine, that bind."""

    def __init__(self, message: str, keys: list[str]) -> None:
        super().__init__(message)
        self.keys = keys


def require_sight_of_slot(problem: Problem) -> None:
    tt = np.array([problem.now.tt])
    slot = Geostationary.at_rest(problem.longitude).to_state(tt)
    if (replace(problem.rules, sunlit_by=None).margins(tt, slot) < 0).any():
        raise Bound(
            "No plan meets the constraints: too few of the stations see the slot, where the last trims are.",
            ["stations"],
        )


def why_no_plan(problem: Problem) -> Bound:
    """Lifts each constraint in turn, and names those whose lifting alone gives a plan."""
    lifted = dict(_each_lifted(problem))
    plans = {key: plan for key, eased in lifted.items() if (plan := plan_transfer(eased, compared=1))}
    eased = problem
    for key in lifted:
        eased = dict(_each_lifted(eased)).get(key, eased)
    if plans:
        told = "; ".join(f"{key} ({_what_it_takes(key, plan, problem)})" for key, plan in plans.items())
        message, keys = (
            f"No plan meets all the constraints. Easing any one of these gives one: {told}.",
            list(plans),
        )
    elif plan_transfer(eased, compared=1):
        message = f"No plan meets the constraints, and more than one must be eased, of: {', '.join(lifted)}."
        keys = list(lifted)
    else:
        message = f"No plan was found, with or without the constraints. {_engine_against_need(problem)}"
        keys = ["engine"]
    now = problem.now
    coast = now.path_to(max(problem.deadline, now.tt))
    if coast.reentered:
        message += f" Left alone, the satellite comes down at {format_time(coast.stop, digits=0)} UTC."
    return Bound(message, keys)


def _each_lifted(problem: Problem) -> Iterator[tuple[str, Problem]]:
    rules, engine = problem.rules, problem.engine
    if min(engine.max_duration_s, rules.longest_s) < (engine.fixed_duration_s or math.inf):
        endless = _with_engine(problem, max_duration_s=math.inf)
        yield "max_burn_duration", replace(endless, rules=replace(rules, longest_s=math.inf))
    if problem.shortest_s > (engine.fixed_duration_s or 0.0):
        brief = _with_engine(problem, min_duration_s=0.0)
        yield "min_burn_duration", replace(brief, rules=replace(rules, shortest_s=0.0))
    if not engine.fixed_duration_s and not problem.apsides and (count := _better_count(problem)):
        yield "burns", replace(problem, burn_count=count)
    if problem.apsides:
        yield "apogees", replace(problem, apsides=())
    if problem.first_apogee > 1:
        yield "first_apogee", replace(problem, first_apogee=1)
    if problem.min_revolutions > 1:
        yield "min_revolutions", replace(problem, min_revolutions=1.0)
    if problem.deadline < problem.now.tt + MOST_DAYS * DAY:
        yield "max_duration", replace(problem, deadline=problem.now.tt + MOST_DAYS * DAY)
    if rules.stations:
        yield "stations", replace(problem, rules=replace(rules, stations=()))
    if rules.forbidden:
        yield "forbidden", replace(problem, rules=replace(rules, forbidden=()))
    if rules.daily_s:
        yield "max_firing_per_day", replace(problem, rules=replace(rules, daily_s=None))
    if engine.restart_delay_s:
        yield "restart_delay", _with_engine(problem, restart_delay_s=0.0)
    if rules.sunlit_by:
        yield "burn_in_eclipse", replace(problem, rules=replace(rules, sunlit_by=None))


def _with_engine(problem: Problem, **limits: Any) -> Problem:
    """A solid motor's length is not a limit that can be eased."""
    if problem.engine.fixed_duration_s:
        limits = {key: limit for key, limit in limits.items() if key == "restart_delay_s"}
    thruster = replace(problem.engine.group.thrusters[0], **limits)
    return replace(problem, engine=Actuator.turned(problem.now.require_vehicle(), thruster))


def _better_count(problem: Problem) -> int | None:
    """Of burns: more if they are too long or too few, fewer if they are too short."""
    seconds = _burn_seconds(problem)
    if seconds < problem.burn_count * problem.shortest_s:
        return int(seconds / problem.shortest_s) or None
    count = min(max(math.ceil(seconds / problem.longest_s) + 1, 2), MOST_BURNS)
    return count if count > problem.burn_count else None


def _what_it_takes(key: str, plan: Plan, problem: Problem) -> str:
    lengths = [(burn.stop - burn.start) / MINUTE for burn in plan.burns]
    needed, busiest_s = sum(lengths), max(planned_duty(plan.burns).values())
    allowed = f"{problem.burn_count} times {problem.longest_s / MINUTE:.1f} min is allowed"
    return {
        "max_burn_duration": f"the engine must fire for {needed:.1f} min, and {allowed}",
        "min_burn_duration": f"there is a plan whose shortest burn is {min(lengths):.1f} min",
        "max_firing_per_day": f"there is a plan that fires for {busiest_s / MINUTE:.1f} min on its busiest day",
        "burns": f"there is a plan with {len(plan.burns)}",
        "first_apogee": f"there is a plan from apogee {(plan.guess.aims[0].apsis + 1) // 2}",
        "min_revolutions": "there is a plan with 1",
        "max_duration": f"there is a plan of {(plan.stop - problem.now.tt) / DAY:.1f} days",
    }.get(key, "there is a plan without it")


def _burn_seconds(problem: Problem) -> float:
    floor = impulsive_floor_m_s(injection_orbit(problem.now))
    return float(problem.seconds_for(floor, problem.now.mass_kg))


def _engine_against_need(problem: Problem) -> str:
    thruster, floor = problem.engine.group.thrusters[0], impulsive_floor_m_s(injection_orbit(problem.now))
    need = f"The orbit needs at least {floor:.0f} m/s"
    if thruster.is_solid:
        gives = problem.exhaust_m_s * log_mass_ratio(thruster.solid_propellant_kg, problem.now.mass_kg)
        return f"{need}, and the one burn of {thruster.name} gives {gives:.0f} m/s."
    return f"{need}, which is {_burn_seconds(problem) / 3600:.1f} hours of {thruster.name}."
