"""Hands a burn to the targeting that its goal needs, with the best thrusters that can make it."""

from dataclasses import replace

import numpy as np

from deadband.formats.schema.slot import SlotTable
from deadband.kernel.arrays import Array, as_vector
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.burns.steps import Firing
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time
from deadband.sims.kinds.maneuver.candidates import Candidate, aims_for, groups_for, rank
from deadband.sims.kinds.maneuver.coarse import Estimate, Problem, estimate
from deadband.sims.kinds.maneuver.coast import Coast
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.kinds.maneuver.plan import Plan
from deadband.sims.kinds.maneuver.reorientation import reorient
from deadband.sims.kinds.maneuver.schema import BurnTable
from deadband.sims.kinds.maneuver.steering import Steering
from deadband.sims.kinds.maneuver.targeting import require_met, target

_FOR_THE_PLANNER = {
    "thrusters",
    "mode",
    "ignition",
    "timing",
    "turn",
    "direction",
    "sector",
    "inlet_pressure",
}


def plan_burn(
    table: BurnTable, goal: GoalTable, candidates: list[Candidate], coast: Coast, rules: BurnRules
) -> Plan:
    """On the first of the ignition's instants at which the burn can be made."""
    refusals: list[InputError] = []
    while candidates:
        try:
            plan = _plan_at(table, goal, candidates, coast, rules)
        except InputError as refusal:
            refusals.append(refusal)
            if table.ignition != "node":  # of the two nodes, fixed thrusters suit only one
                break
        else:
            earliest = next(each.earliest for each in candidates if each.group == plan.steering.firing.group)
            if plan.flown.path.start >= earliest - 1e-3:
                return plan
            too_early = f"the burn would start at {format_time(plan.flown.path.start)} UTC"
            refusals.append(InputError(f"{too_early}, before it can, at {format_time(earliest)} UTC"))
        candidates = [
            each._replace(ignitions=each.ignitions[1:]) for each in candidates if each.ignitions[1:]
        ]
    raise refusals[0]


def plan_station_keeping(
    table: BurnTable, goal: GoalTable, slot: SlotTable | None, coast: Coast, earliest: float
) -> Plan:
    """The planner's burn, flown here with the attitude, torque and sensors that the planner leaves out."""
    from deadband.sims.planning.stationkeeping.next_burn import next_burn

    assert goal.station_keeping
    if slot is None:
        raise InputError("a station-keeping goal needs [slot]")
    if stated := sorted(table.model_fields_set & _FOR_THE_PLANNER):
        raise InputError(f"the planner chooses a station-keeping burn; leave out {', '.join(stated)}")
    start = replace(coast.start, tt=earliest, state=coast.states(earliest))
    burn = next_burn(start, slot, goal.station_keeping)
    push = burn.resultant_n_s
    own = [start.require_vehicle().spacecraft.thruster(name) for name in burn.thrusters]
    is_aimed = burn.pulses or any(each.gimbal or not each.direction for each in own)
    given = {
        "thrusters": burn.thrusters,
        "mode": "pulsed" if burn.pulses else "steady",
        "ignition": burn.start,
        "direction": as_vector(push / np.linalg.norm(push)) if is_aimed else None,
    }
    table = table.model_copy(update=given)
    size = {"pulses": burn.pulses} if burn.pulses else {"duration": round(burn.stop - burn.start, 3)}
    (group,) = groups_for(table, start.require_vehicle())
    (group,) = aims_for(table, GoalTable(), group, start.require_vehicle())
    candidate = Candidate(group, earliest, [burn.start])
    return plan_burn(table, goal.model_copy(update=size), [candidate], coast, BurnRules())


def spin_axis(vehicle: Vehicle, tt: float, state: Array) -> Array | None:
    """In GCRF; None for a three-axis spacecraft."""
    axis = vehicle.facing.axis_gcrf(tt)
    if axis is None and vehicle.facing.spin_rate:
        return np.asarray(vehicle.spacecraft.spin_sense * rtn_axes(state)[2])
    return axis


def _plan_at(
    table: BurnTable, goal: GoalTable, candidates: list[Candidate], coast: Coast, rules: BurnRules
) -> Plan:
    vehicle = coast.start.require_vehicle()
    options: list[tuple[Problem, Estimate]] = []
    refusals = []
    if goal.spin_axis and not table.thrusters:
        raise InputError("name the thrusters whose torque is to turn the spin axis")
    if len(candidates) > 1 and not (goal.sets_orbit or table.direction or isinstance(goal.delta_v, tuple)):
        raise InputError("the goal does not say which way to push; name the thrusters")
    for group, earliest, (ignition, *_) in candidates:
        state = coast.states(ignition)
        axis = spin_axis(vehicle, ignition, state)
        try:
            firing = Firing(vehicle, group, ignition, table.inlet_pressure)
            steering = Steering.of(table, firing, coast.start.forces.bodies, axis)
            problem = Problem(goal, steering, coast, earliest, ignition)
            if goal.spin_axis:
                return reorient(problem)
            _require_size_goal_fits(problem)
            steering.require_direction(ignition, state)
            require_met(problem, found := estimate(problem))
            options.append((problem, found))
        except InputError as refusal:
            refusals.append(refusal)
    flawed, soonest = [], min(each.earliest for each in candidates)
    for problem, found in sorted(options, key=lambda each: rank(each[0], each[1], rules, soonest)):
        try:
            plan = target(problem, found)
        except InputError as refusal:
            refusals.insert(0, refusal)
            continue
        if plan.converged and plan.flown.path.start >= problem.earliest - 1e-3:
            return plan
        flawed.append(plan)
    if flawed:
        return flawed[0]
    if len(candidates) == 1:
        raise refusals[0]
    raise InputError("no thrusters can make this burn:\n" + "\n".join(dict.fromkeys(map(str, refusals))))


def _require_size_goal_fits(problem: Problem) -> None:
    goal, firing = problem.goal, problem.steering.firing
    if goal.pulses and not firing.group.pulsed:
        raise InputError('a count of pulses needs mode = "pulsed"')
    if firing.group.thrusters[0].is_solid:
        if goal.duration or goal.delta_v:
            raise InputError(
                "the goal is over-determined: a solid motor's size is fixed; give direction instead"
            )
    elif not (goal.sets_orbit or goal.duration or goal.pulses or goal.delta_v):
        raise InputError("the burn has no goal; add [goal], or [burn.goal] in a sequence")
    replace(firing, torques=False).size_for(1e-9)  # refuses thrusters that give no net push
