"""`maneuvers`: the burns of a plan that is in an OPM or a burns.csv, as requests to the burn path."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deadband.formats.tracking.burn_table import is_burn_table, read_burns
from deadband.kernel.arrays import as_vector, norm, rotate, unit
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.budget import log_mass_ratio
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import ROUNDING_S, BurnRequest
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.earth.frames import rtn_axes, tnw_axes
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.reference import RTN_NAMES, Reference
from deadband.kernel.orbits.snapshot import PlannedBurn, StatedSnapshot
from deadband.kernel.orbits.source import Identity, OrbitSource
from deadband.kernel.spacecraft.model import Group, Vehicle
from deadband.kernel.time import format_time, round_time
from deadband.kernel.wording import counted
from deadband.sims.flight.state import FlightState
from deadband.sims.scenario.context import Context

# Between a burn as stated and as its thrusters give it; beyond this it was throttled or steered.
_MOST_UNLIKE = 0.25
_MOST_TNW_TURN = math.radians(0.5)
_LONG_BURN_S, _LARGE_BURN_M_S = 600.0, 10.0  # station-keeping's burns are under one or the other


def planned_burns(
    key: bool | str, orbit: OrbitSource, identity: Identity, context: Context
) -> list[PlannedBurn]:
    """In order of time. `key` names their file, or is true for those of the orbit's own OPM."""
    if isinstance(key, bool):
        if key and not (isinstance(orbit, StatedSnapshot) and orbit.stated.burns):
            raise InputError("the orbit comes with no manoeuvres; name the OPM or burns.csv that has them")
        found = {"": list(orbit.stated.burns)} if key and isinstance(orbit, StatedSnapshot) else {}
    elif is_burn_table(source := context.loader.source(context.path(key))):
        found = read_burns(source)
        _warn_of_long_burns([burn for burns in found.values() for burn in burns], key)
    else:
        from deadband.formats import registry

        plans = [each for each in registry.read(source).orbits if isinstance(each, StatedSnapshot)]
        if not plans:
            raise source.error("this is neither an OPM nor a table of burns")
        found = {each.identity.name: list(each.stated.burns) for each in plans}
    own = [burn for name, burns in found.items() if not name or identity.is_called(name) for burn in burns]
    if key and not own:
        others = ", ".join(name for name, burns in found.items() if burns)
        if others:
            raise InputError(f"its burns are those of {others[:200]}, and none is of {identity.name}")
        warn(f"{key} holds no burns")
    return sorted(own, key=lambda burn: burn.start)


def _warn_of_long_burns(burns: list[PlannedBurn], file: str) -> None:
    sizes = [1000 * math.hypot(*burn.delta_v_km_s) for burn in burns if burn.duration_s > _LONG_BURN_S]
    if count := sum(size > _LARGE_BURN_M_S for size in sizes):
        warn(
            f"{file} has only each burn's sum in RTN axes, and {counted(count, 'long burn')}; where the thrust "
            "turned, as in a transfer, the path is off by thousands of kilometres, so fly the plan's OPM instead"
        )


def requests_of(
    plan: Sequence[PlannedBurn], start: FlightState, span: tuple[float, float], as_commands: bool
) -> list[BurnRequest]:
    """Those within the span, at whose beginning the vehicle is as in `start`.

    Each gives the delta-v that is stated; or, `as_commands`, fires the thrusters that it names for its duration.
    """
    requests, burns, vehicle = [], list[Burn](), start.vehicle
    mass_kg = start.mass_kg if vehicle else start.stated_mass_kg
    for planned in _with_whole_motors(plan, vehicle):
        tt = float(round_time(planned.start))
        stop = tt + planned.duration_s
        if any(tt + 1e-3 < edge < stop - 1e-3 for edge in span):
            raise InputError(
                f"the manoeuvre of {format_time(tt)} UTC is under way when the run starts or stops"
            )
        if not span[0] <= tt < span[1] or not any(planned.delta_v_km_s):
            continue
        request = _stated(planned, _aimed(planned, tt, start, burns), vehicle, mass_kg)
        requests.append(_commanded(request, vehicle) if as_commands and vehicle else request)
        burns.append(fire(requests[-1], vehicle))
        vehicle = vehicle and vehicle.after(burns[-1:])
        mass_kg = vehicle.mass_kg if vehicle else mass_kg and mass_kg - abs(planned.mass_change_kg)
    if outside := [burn for burn in plan if not span[0] <= round_time(burn.start) < span[1]]:
        warn(
            f"outside the run, and not flown: {counted(len(outside), 'manoeuvre')} of the plan's {len(plan)}, "
            f"the first at {format_time(outside[0].start)} UTC"
        )
    return requests


def _with_whole_motors(plan: Sequence[PlannedBurn], vehicle: Vehicle | None) -> list[PlannedBurn]:
    """A solid motor burns once, so the steps in which a plan states its burn are joined."""
    motors, joined = vehicle.spacecraft.solid_motors if vehicle else {}, list[PlannedBurn]()
    for each in plan:
        last, name = joined[-1] if joined else None, each.remark("Thrusters")
        if (
            last
            and name in motors
            and (last.remark("Thrusters"), last.frame) == (name, each.frame)
            and abs(last.start + last.duration_s - each.start) < ROUNDING_S
        ):
            joined[-1] = replace(
                last,
                duration_s=last.duration_s + each.duration_s,
                mass_change_kg=last.mass_change_kg + each.mass_change_kg,
                delta_v_km_s=as_vector(np.add(last.delta_v_km_s, each.delta_v_km_s)),
            )
        else:
            joined.append(each)
    return joined


def _aimed(planned: PlannedBurn, tt: float, start: FlightState, earlier: list[Burn]) -> BurnRequest:
    vector, frame = 1000 * np.array(planned.delta_v_km_s), Reference(planned.frame)
    is_local = planned.frame in (*RTN_NAMES, "TNW")
    if planned.frame == "TNW":
        times = tt + planned.duration_s * np.array([0.0, 0.5, 1.0])
        states = np.array([start.path_to(each, earlier).states(each, before=True) for each in times.tolist()])
        first, vector, last = rotate(rtn_axes(states), vector @ tnw_axes(states))
        if norm(last - first) > _MOST_TNW_TURN * norm(vector):
            warn(f"the manoeuvre of {format_time(tt)} UTC is held in RTN axes as TNW lies at its middle")
    elif not is_local:
        if not frame.is_usable or frame.axes in ("ITRF", "TDR"):
            raise InputError(
                f"the manoeuvre of {format_time(tt)} UTC is in {planned.frame}; it must be in RTN, TNW or an "
                "inertial frame"
            )
        vector = frame.to_gcrf(tt, np.append(vector, np.zeros(3)))[:3]
    return BurnRequest(
        tt,
        None,
        float(norm(vector)),
        planned.remark("Purpose") or "planned",
        seconds=round(planned.duration_s, 3) or None,
        is_centred=False,
        direction=as_vector(unit(vector)),
        axes="RTN" if is_local else "GCRF",
        scheduled=True,
    )


def _stated(
    planned: PlannedBurn, request: BurnRequest, vehicle: Vehicle | None, mass_kg: float | None
) -> BurnRequest:
    spent_kg, size = abs(planned.mass_change_kg), request.delta_v_m_s or 0.0
    if not (spent_kg and mass_kg):
        return request
    if spent_kg >= mass_kg:
        raise InputError(
            f"the manoeuvre of {format_time(request.tt)} UTC spends more than the mass, {mass_kg:g} kg"
        )
    exhaust_m_s = size / log_mass_ratio(spent_kg, mass_kg)
    if not (vehicle and request.seconds and request.direction and (names := planned.remark("Thrusters"))):
        return request._replace(exhaust_m_s=exhaust_m_s)
    design, flow = vehicle.spacecraft, spent_kg / request.seconds
    parts = [names] if any(each.name == names for each in design.thrusters) else names.split("+")
    group = Group(tuple(design.thruster(name.strip()) for name in parts))
    vehicle.require_working(group.thrusters)
    if (motor := group.thrusters[0]).is_solid:  # it burns whole, however the plan's figures are rounded
        exhaust_m_s, flow = size / log_mass_ratio(motor.solid_propellant_kg, mass_kg), motor.flow_kg_s
    actuator = Actuator(
        group, group.names, request.direction, 0.0, math.inf, turns=True, constant=(exhaust_m_s * flow, flow)
    )
    return request._replace(actuator=actuator)


def _commanded(stated: BurnRequest, vehicle: Vehicle) -> BurnRequest:
    """A spinner's pulses and a solid motor stay as stated."""
    group = stated.actuator.group if stated.actuator else None
    if group is None or vehicle.facing.spin_rate or any(each.is_solid for each in group.thrusters):
        return stated
    if all(each.direction and not each.gimbal for each in group.thrusters):
        held = Actuator.held(vehicle, group)
        is_as_held = stated.axes == "RTN" and np.dot(held.direction, stated.direction or 0.0) > 0.99
        request = stated._replace(actuator=held, direction=None) if is_as_held else None
    else:
        request = None
    if request is None and len(group.thrusters) == 1:
        request = stated._replace(actuator=Actuator.turned(vehicle, group.thrusters[0]))
    if request is None or request.actuator is None:
        return stated
    size = request.actuator.acceleration_m_s2(vehicle) * (request.seconds or 0.0)
    if abs(fire(request, vehicle).propellant_kg / fire(stated, vehicle).propellant_kg - 1) > _MOST_UNLIKE:
        warn(
            f"{'+'.join(group.names)} would give about {size:.4g} m/s at {format_time(stated.tt)} UTC, and the plan "
            f"says {stated.delta_v_m_s:.4g} m/s, which is taken"
        )
        return stated
    return request
