"""Plans a transfer and flies it: the main burns, then the trims that acquire the slot."""

from dataclasses import replace

import numpy as np

from deadband.kernel.burns.actuators import actuators
from deadband.kernel.constants import HOUR
from deadband.kernel.time import format_time
from deadband.sims.kinds.transfer.results import Log, transfer_outcome
from deadband.sims.kinds.transfer.schema import Scenario
from deadband.sims.kinds.transfer.setup import pose_problem
from deadband.sims.planning.geo_targeting.engine import aimed_engines
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.pilot import MissedAim, Pilot
from deadband.sims.planning.geo_targeting.settle import settle
from deadband.sims.planning.geo_targeting.station import check_arrival
from deadband.sims.planning.transfer.backups import find_backups
from deadband.sims.planning.transfer.binding import Bound, require_sight_of_slot, why_no_plan
from deadband.sims.planning.transfer.planner import Plan, plan_rest, plan_transfer
from deadband.sims.planning.transfer.problem import Problem
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome
from deadband.sims.scenario.start import resolve_start

_TRACKING_S = 6 * HOUR  # from the last main burn to the first trim


def run(scenario: Scenario, context: Context) -> Outcome:
    start = resolve_start(scenario, context)
    problem = pose_problem(scenario, start, context)
    pilot, log = Pilot(start, scenario.errors), Log()
    try:
        _fly(scenario, replace(problem, now=pilot.known()), pilot, log, context)
        log.arrival = check_arrival(pilot, scenario.slot)
        _require_rules_kept(problem, pilot)
    except MissedAim as missed:
        log.missed, log.binding = str(missed), missed.keys if isinstance(missed, Bound) else []
    stations = problem.rules.stations or tuple(
        map(context.pool.stations.__getitem__, context.pool.stations.names)
    )
    return transfer_outcome(problem, pilot.flight(), log, stations)


def _fly(scenario: Scenario, problem: Problem, pilot: Pilot, log: Log, context: Context) -> None:
    context.progress("Planning", 0.0)
    require_sight_of_slot(problem)
    deadline = pilot.tt + scenario.transfer.max_duration
    plan = _required(problem, plan_transfer(problem))
    if scenario.transfer.backups or (scenario.transfer.backups is None and not pilot.has_errors):
        log.backups = find_backups(problem, plan, context.progress)
    while pilot.has_errors and len(plan.burns) > 1:
        pilot.fly(plan.burns[:1])
        log.apsides.append(plan.guess.aims[0].apsis)
        problem, rest = plan_rest(problem, plan, pilot.known())
        plan = _required(problem, rest)
    log.apsides += [aim.apsis for aim in plan.guess.aims]
    pilot.fly(plan.burns)
    ways = [*actuators(pilot.vehicle), *aimed_engines(pilot.vehicle)]
    level = scenario.slot.latitude_tolerance is not None or any(way.direction[2] for way in ways)
    goal = replace(Goal.on_station(plan.stop, scenario.slot, level), travel=plan.guess.travel)
    settle(pilot, pilot.tt + _TRACKING_S, goal, problem.rules, "acquisition", deadline)


def _required(problem: Problem, plan: Plan | None) -> Plan:
    if plan is None:
        raise why_no_plan(problem)
    return plan


def _require_rules_kept(problem: Problem, pilot: Pilot) -> None:
    """On the path that was really flown, every few seconds of each burn."""
    path = pilot.flight().trajectory
    for key, rules in (
        ("stations", replace(problem.rules, sunlit_by=None)),
        ("burn_in_eclipse", replace(problem.rules, stations=())),
    ):
        for burn in pilot.burns if rules.restricts else ():
            tt = np.linspace(burn.start, burn.stop, 200)
            if (rules.margins(tt, path.states(tt)) < 0).any():
                raise Bound(
                    f"As flown, the burn at {format_time(burn.start)} UTC breaks the constraint {key}.", [key]
                )
