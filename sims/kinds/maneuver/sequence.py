"""Plans each burn from where the one before leaves off, and gathers the outcome."""

from dataclasses import replace

import numpy as np

from deadband.kernel.burns.steps import Firing
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.time import round_time
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.maneuver.coast import Coast
from deadband.sims.kinds.maneuver.constraints import ran_dry
from deadband.sims.kinds.maneuver.geometry import Watch
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.kinds.maneuver.ignition import ignition_times
from deadband.sims.kinds.maneuver.outcome import gather
from deadband.sims.kinds.maneuver.plan import Plan, RanDry
from deadband.sims.kinds.maneuver.planning import groups_for, plan_burn, plan_station_keeping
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
    plans, pieces, unfired, burns = list[Plan](), list[Trajectory](), None, _burns(scenario, context)
    for index, (table, goal, keys) in enumerate(burns):
        context.progress("Targeting", index / len(burns))
        try:
            plan = _plan(scenario, table, goal, Coast(start, outside), context, keys)
        except RanDry as dry:
            unfired = ran_dry(dry.tt, dry.needed_kg, 0.0)
            break
        plans.append(plan)
        path = plan.flown.path
        pieces += [path] if outside or path.start <= start.tt else [start.path_to(path.start), path]
        start, outside = (
            replace(start, tt=path.stop, state=path.states(path.stop), vehicle=plan.flown.vehicle),
            None,
        )
        if plan.needed_kg is not None or not plan.converged:
            break
    stop = float(round_time(unfired.start if unfired else start.tt + scenario.coast))
    if stop > start.tt or not pieces:
        pieces.append(start.path_to(max(stop, start.tt + 1.0) if not pieces else stop))
    trajectory, vehicle = Trajectory.join(pieces), start.require_vehicle()
    flight = Flight(
        identity=first.identity,
        trajectory=trajectory,
        forces=first.forces,
        vehicle=replace(vehicle, attitude=vehicle.facing.in_frame(burns[-1][1].frame, trajectory.stop)),
        burns=[replace(p.flown.measured, burn=replace(p.flown.burn, purpose=_purpose(p))) for p in plans],
        planner=first.planner,
    )
    return gather(flight, first, plans, watch, unfired)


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
    if table.thrusters and not isinstance(table.ignition, float):
        for thruster in groups[0].thrusters:
            earliest = max(
                earliest, vehicle.last_fired.get(thruster.name, -np.inf) + thruster.restart_delay_s
            )
    with context.blame(*keys, "ignition"):
        ignitions = ignition_times(table, goal, coast, earliest)
    with context.blame(*goal_keys):
        return plan_burn(table, goal, groups, coast, earliest, ignitions)


def _purpose(plan: Plan) -> str:
    return (
        plan.steering.table.purpose
        or plan.goal.station_keeping
        or ("attitude" if plan.goal.spin_axis else "maneuver")
    )
