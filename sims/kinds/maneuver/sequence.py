"""Plans each burn from where the one before leaves off, and gathers the outcome."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from deadband.kernel.burns.steps import Firing
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.time import round_time
from deadband.sims.flight.endings import CameDown, RanDry
from deadband.sims.flight.log import FlightLog
from deadband.sims.kinds.maneuver.candidates import candidates_for, groups_for
from deadband.sims.kinds.maneuver.coast import Coast
from deadband.sims.kinds.maneuver.constraints import ran_dry
from deadband.sims.kinds.maneuver.geometry import Watch
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.kinds.maneuver.outcome import gather
from deadband.sims.kinds.maneuver.plan import Plan
from deadband.sims.kinds.maneuver.planning import plan_burn, plan_station_keeping
from deadband.sims.kinds.maneuver.schema import BurnTable, Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.lookup import find_orbit
from deadband.sims.scenario.outcome import Outcome
from deadband.sims.scenario.start import resolve_start

Keys = tuple[str | int, ...]


def run(scenario: Scenario, context: Context) -> Outcome:
    first = start = resolve_start(scenario, context)
    with context.blame("satellite"):
        vehicle = start.require_vehicle()
    start = replace(start, vehicle=replace(vehicle, attitude=vehicle.facing.in_frame("GCRF", start.tt)))
    with context.blame("constraints"):
        watch = Watch.of(scenario.constraints, vehicle.spacecraft, context.pool)
    source = find_orbit(scenario, context, scenario.satellite)
    outside = None if isinstance(source, Snapshot) or scenario.propagate else source
    log, plans, dry, burns = FlightLog(start), list[Plan](), None, _burns(scenario, context)
    unfired = None
    for index, (table, goal, keys) in enumerate(burns):
        context.progress("Targeting", index / len(burns))
        try:
            plan = _plan(scenario, table, goal, Coast(log.now, outside), context, keys)
        except RanDry as ending:
            dry, unfired = ending, ran_dry(ending.tt, ending, 0.0)
            break
        if outside:  # it is followed up to ignition, so our own flight begins there
            ignition = plan.flown.path.start
            log = FlightLog(replace(start, tt=ignition, state=plan.flown.unburnt.states(ignition)))
        _fly(log, plan)
        plans.append(plan)
        dry, outside = plan.dry, None
        if dry or not plan.converged:
            break
    stop = unfired.start if unfired else log.tt + scenario.coast
    with suppress(CameDown):  # the verdict tells of it
        log.fly([], stop if plans else max(stop, log.tt + 1.0))
    flight = replace(
        log.flight(),
        vehicle=replace(log.vehicle, attitude=log.vehicle.facing.in_frame(burns[-1][1].frame, log.tt)),
        dry_feed=dry.feed if dry else None,
    )
    return gather(flight, first, plans, watch, unfired)


def _fly(log: FlightLog, plan: Plan) -> None:
    burn, stop = plan.flown.burn, plan.flown.path.stop
    log.fly([replace(burn, purpose=_purpose(plan))], stop)
    if plan.is_impulsive:  # the impulse stands for a firing, from whose end the thrusters rest
        fired = {**log.vehicle.last_fired, **dict.fromkeys(burn.thrusters, stop)}
        log.now = replace(log.now, vehicle=replace(log.vehicle, last_fired=fired))


def _burns(scenario: Scenario, context: Context) -> list[tuple[BurnTable, GoalTable, Keys]]:
    tables = scenario.burn if isinstance(scenario.burn, tuple) else (scenario.burn,)
    if scenario.goal and (len(tables) > 1 or tables[0].goal):
        raise context.document.error(
            ["goal"], "this is for a single burn; give each of a sequence its [burn.goal]"
        )
    return [
        (
            table,
            table.goal or scenario.goal or GoalTable(),
            ("burn", index) if tables is scenario.burn else ("burn",),
        )
        for index, table in enumerate(tables)
    ]


def _plan(
    scenario: Scenario, table: BurnTable, goal: GoalTable, coast: Coast, context: Context, keys: Keys
) -> Plan:
    earliest = float(round_time(max(coast.start.tt, table.after or -np.inf)))
    goal_keys = (*keys, "goal") if table.goal else ("goal",) if scenario.goal else keys
    if goal.station_keeping:
        with context.blame(*goal_keys):
            return plan_station_keeping(table, goal, scenario.slot, coast, earliest)
    vehicle = coast.start.require_vehicle()
    with context.blame(*keys, "thrusters"):
        groups = groups_for(table, vehicle)
    with context.blame(*keys, "mode"):
        for group in groups:
            Firing(vehicle, group)  # refuses a mode that the spacecraft does not have
    with context.blame(*keys, "sensor"):
        if table.sensor:
            vehicle.spacecraft.sensor(table.sensor)
    with context.blame(*keys, "ignition"):
        candidates = candidates_for(table, goal, groups, coast, earliest)
    with context.blame(*goal_keys):
        return plan_burn(table, goal, candidates, coast, scenario.constraints.burn_rules())


def _purpose(plan: Plan) -> str:
    return (
        plan.steering.table.purpose
        or plan.goal.station_keeping
        or ("attitude" if plan.goal.spin_axis else "maneuver")
    )
