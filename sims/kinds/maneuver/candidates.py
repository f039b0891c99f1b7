"""The thrusters that could make a burn, when each could, and which is best."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from deadband.formats.schema.spacecraft import group_of
from deadband.kernel.burns.actuators import station_groups, steered_engines
from deadband.kernel.burns.allocation import preference
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.burns.violations import timing_violations
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.attitude import BODY_TO_RTN
from deadband.kernel.spacecraft.gimbal import aimed, aims
from deadband.kernel.spacecraft.model import Group, Vehicle
from deadband.sims.kinds.maneuver.coarse import DELAY_PRICE, Estimate, Problem
from deadband.sims.kinds.maneuver.coast import Coast
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.kinds.maneuver.ignition import ignition_times, revolution_s
from deadband.sims.kinds.maneuver.schema import BurnTable

_LONGEST_ARC = 0.25  # of a revolution: a plane change spread over that wastes a tenth


class Candidate(NamedTuple):
    group: Group
    earliest: float
    ignitions: list[float]  # the one asked for, then any that may stand in for it


def groups_for(table: BurnTable, vehicle: Vehicle) -> list[Group]:
    """The one named, or all that could be chosen. They go by name, so that the file's order breaks no tie."""
    design = vehicle.spacecraft
    if table.thrusters:
        group = group_of(design.thrusters, table.thrusters, table.mode, design.identity.name)
        vehicle.require_working(group.thrusters)
        vehicle.spacecraft.require_power(group)
        return [group]
    groups = [*station_groups(vehicle), *(Group((engine,)) for engine in steered_engines(vehicle))]
    if "mode" in table.model_fields_set:
        groups = [group for group in groups if group.pulsed == (table.mode == "pulsed")]
    if not groups:
        raise InputError(f"{design.identity.name} has no thrusters to choose from for this burn; name them")
    return sorted(groups, key=lambda group: (group.names, group.pulsed))


def aims_for(table: BurnTable, goal: GoalTable, group: Group, vehicle: Vehicle) -> list[Group]:
    """A gimbal points along a stated direction, as far as it can; for an orbit goal, each of its aims is tried."""
    wanted = table.direction or (goal.delta_v if isinstance(goal.delta_v, tuple) else None)
    if table.turn or not any(each.gimbal for each in group.thrusters):
        return [group]
    if wanted:
        return [aimed(group, BODY_TO_RTN @ vehicle.facing.body_to_rtn.T @ wanted)]
    return aims(group) if goal.sets_orbit else [group]


def candidates_for(
    table: BurnTable, goal: GoalTable, groups: list[Group], coast: Coast, earliest: float
) -> list[Candidate]:
    """Each group waits for its own restart delay, unless the ignition is a stated time."""
    vehicle, waits = coast.start.require_vehicle(), not isinstance(table.ignition, float)
    groups = [each for group in groups for each in aims_for(table, goal, group, vehicle)]
    ready = [max(earliest, vehicle.rested_at(group.thrusters)) if waits else earliest for group in groups]
    first, *later = sorted(set(ready))
    ignitions = {first: ignition_times(table, goal, coast, first)}
    for tt in later:
        with suppress(InputError):  # the orbit ends before these thrusters have rested
            if coast.known_until(tt) >= tt:
                ignitions[tt] = ignition_times(table, goal, coast, tt)
    return [
        Candidate(group, tt, ignitions[tt])
        for group, tt in zip(groups, ready, strict=True)
        if tt in ignitions
    ]


def rank(
    problem: Problem, found: Estimate, rules: BurnRules, soonest: float
) -> tuple[tuple[bool, bool, bool, float], float]:
    """Lower is better: the shared preference, with a small price on waiting; of equals, the shorter burn."""
    firing, takes = replace(problem.steering.firing, torques=False), found.takes
    revolution = revolution_s(problem.coast.states(found.tt))
    start = found.tt - takes.duration_s / 2
    if not isinstance(problem.steering.table.ignition, float):
        start = max(start, problem.earliest)  # one that would start sooner is moved to the next event
    broken = timing_violations(
        rules, firing.group.thrusters, start, start + takes.duration_s, firing.vehicle.last_fired
    )
    waited_rad = math.tau * (problem.earliest - soonest) / revolution
    return preference(
        is_short=firing.affordable(takes.size) < takes.size,
        too_long=takes.duration_s > _LONGEST_ARC * revolution or any(broken),
        turns=problem.steering.turns,
        propellant=takes.propellant_kg * (1 + DELAY_PRICE * waited_rad),
    ), takes.duration_s
