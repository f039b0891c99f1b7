"""Plans a transfer and flies it: the main burns, then the trims that acquire the slot."""

from dataclasses import replace

from deadband.kernel.burns.actuators import actuators, turned_actuators
from deadband.kernel.constants import HOUR
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.log import FlightLog
from deadband.sims.kinds.transfer.method import electric_engine
from deadband.sims.kinds.transfer.results import TransferRecord, transfer_outcome
from deadband.sims.kinds.transfer.schema import Scenario
from deadband.sims.kinds.transfer.setup import pose_problems
from deadband.sims.kinds.transfer.stopping import first_part, stopped_in_words
from deadband.sims.kinds.transfer.window.report import add_window, with_window_stations
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.settle import settle
from deadband.sims.planning.geo_targeting.station import check_arrival
from deadband.sims.planning.transfer.backups import find_backups
from deadband.sims.planning.transfer.binding import require_sight_of_slot, why_no_plan
from deadband.sims.planning.transfer.planner import Plan, plan_rest, plan_with_best_engine
from deadband.sims.planning.transfer.problem import Problem
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome
from deadband.sims.scenario.start import resolve_start

_TRACKING_S = 6 * HOUR  # from the last main burn to the first trim


def run(scenario: Scenario, context: Context) -> Outcome:
    scenario = with_window_stations(scenario, context)
    start = resolve_start(scenario, context)
    if engine := electric_engine(scenario, start, context):
        from deadband.sims.kinds.transfer.electric.flying import raise_orbit

        return raise_orbit(scenario, start, engine, context)
    problems = pose_problems(scenario, start, context)
    rules = problems[0].rules
    log, record = FlightLog(start, rules, scenario.errors), TransferRecord()
    estimate = log.estimate()
    try:
        _fly(scenario, [replace(problem, now=estimate) for problem in problems], log, record, context)
        record.arrival = (
            None
            if record.stopped
            else check_arrival(log, scenario.slot, inclined=bool(problems[0].inclination))
        )
    except MissedAim as missed:
        record.miss(missed)
    flight = log.flight()
    record.judge(flight)
    stations = rules.stations or tuple(map(context.pool.stations.__getitem__, context.pool.stations.names))
    outcome = transfer_outcome(problems[0], flight, record, stations)
    add_window(outcome, scenario, problems[0], record.apsides, context)
    return outcome


def _fly(
    scenario: Scenario, problems: list[Problem], log: FlightLog, record: TransferRecord, context: Context
) -> None:
    context.progress("Planning", 0.0)
    require_sight_of_slot(problems[0])
    deadline = log.tt + scenario.transfer.max_duration
    problem, best = plan_with_best_engine(problems)
    plan = _required(problem, best)
    share = scenario.transfer.stop_after
    if scenario.transfer.backups or (scenario.transfer.backups is None and not (log.has_errors or share)):
        record.backups = find_backups(problem, plan, context.progress)
    while log.has_errors and len(plan.burns) > 1:
        if share and first_part(log, plan.burns[:1], share, problem) is not None:
            break
        log.fly(plan.burns[:1])
        record.apsides.append(plan.guess.aims[0].apsis)
        problem, rest = plan_rest(problem, plan, log.estimate())
        plan = _required(problem, rest)
    record.apsides += [aim.apsis for aim in plan.guess.aims]
    if share and (part := first_part(log, plan.burns, share, problem)) is not None:
        log.fly(part)
        record.stopped = stopped_in_words(log)
        return
    log.fly(plan.burns)
    able = [*actuators(log.vehicle, log.tt), *turned_actuators(log.vehicle, log.tt)]
    level = scenario.slot.latitude_tolerance is not None or any(each.direction[2] for each in able)
    goal = replace(
        Goal.on_station(plan.stop, scenario.slot, level),
        travel=plan.guess.travel,
        inclination=problem.inclination,
    )
    settle(log, log.tt + _TRACKING_S, goal, problem.rules, "acquisition", deadline)


def _required(problem: Problem, plan: Plan | None) -> Plan:
    if plan is None:
        raise why_no_plan(problem)
    return plan
