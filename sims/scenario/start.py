"""Where a scenario's satellite starts: its orbit, its condition and the forces on it."""

import math
from dataclasses import replace

import numpy as np

from deadband.formats.schema.end_state import SavedState
from deadband.formats.schema.vehicle import VehicleKeys
from deadband.kernel.arrays import norm
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.snapshot import Snapshot, StatedSnapshot
from deadband.kernel.orbits.source import SAME_INSTANT_S, Identity, OrbitSource
from deadband.kernel.spacecraft.model import Spacecraft, Vehicle
from deadband.kernel.time import format_time, round_time
from deadband.sims.flight.fitted_areas import with_fitted_areas
from deadband.sims.flight.state import FlightState
from deadband.sims.scenario.condition import Condition, condition_on, end_state_beside, gap_doubt, split_doubt
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import FlightScenario
from deadband.sims.scenario.lookup import find_orbit, find_spacecraft, identity_of

_LONGEST_COMPARED_S = 30 * DAY


def resolve_start(scenario: FlightScenario, context: Context) -> FlightState:
    orbit = find_orbit(scenario, context, scenario.satellite)
    if orbit is None:
        with context.blame("satellite"):
            if scenario.satellite and not context.pool.spacecraft.get(scenario.satellite):
                context.pool.orbit(scenario.satellite)
            raise InputError("there is no orbit to start from; add [orbit], or load one with kernels")
    return start_from(orbit, scenario, context, scenario.satellite)


def start_from(
    orbit: OrbitSource,
    scenario: FlightScenario,
    context: Context,
    satellite: str | None,
    member: str | None = None,
) -> FlightState:
    """`member` is its name in a fleet."""
    with context.blame("satellite"):
        spacecraft = find_spacecraft(context.pool, orbit, satellite)
    if spacecraft is None:
        require_no_vehicle_keys(scenario, satellite or orbit.identity.name, context)
    identity = identity_of(orbit, spacecraft, satellite, scenario.name)
    with context.blame("orbit"):
        own = Identity(member) if member else identity
        beside = end_state_beside(orbit, own, spacecraft, context.pool) if spacecraft else None
        condition = condition_on(orbit, spacecraft, beside, context.is_sized) if spacecraft else None
    vehicle = _vehicle(condition.vehicle, orbit, scenario, context) if condition else None
    saved = beside or (orbit if isinstance(orbit, SavedState) else None)
    taken_at = orbit.epoch if isinstance(orbit, Snapshot) else _first(scenario, orbit)
    with context.blame("start" if scenario.start is not None else "orbit"):
        state = orbit.states(taken_at)
    if scenario.injection_errors:
        with context.blame("injection_errors"):
            state = scenario.injection_errors.applied_to(taken_at, state)
    if isinstance(orbit, StatedSnapshot) and orbit.stated.burns and not getattr(scenario, "maneuvers", None):
        way = "set maneuvers = true" if hasattr(scenario, "maneuvers") else "give them as [[burn]]"
        warn(f"the manoeuvres that the file plans for {orbit.identity.name} are not flown; {way}")
    with context.blame("forces"):
        forces = scenario.forces.build(context.pool, spacecraft, state)
        forces = with_fitted_areas(forces, orbit, scenario.forces, vehicle.mass_kg if vehicle else None)
    start = FlightState(
        identity=identity,
        tt=taken_at,
        state=state,
        forces=forces,
        vehicle=vehicle,
        planner=saved.table.planner if saved else {},
        stated_mass_kg=orbit.mass_kg if isinstance(orbit, Snapshot) else None,
        sources=_sources(condition, vehicle, taken_at, scenario) if condition and vehicle else (),
        weighed_at=condition.epoch if condition and not _states_propellant(scenario) else None,
    )
    if saved and (beside or saved.table.from_fit):
        start = replace(start, off_plan_km=_off_plan_km(start, beside) if beside else math.inf)
    wanted = float(round_time(taken_at if scenario.start is None else scenario.start))
    with context.blame("start"):
        if isinstance(orbit, SavedState) and wanted < taken_at - 1e-3:
            raise InputError(
                f"this is before the end state's epoch, {format_time(taken_at)} UTC; leave start out"
            )
        start = _coast(start, wanted)
    return context.outfit(start) if context.outfit else start


def vehicle_on(orbit: OrbitSource, spacecraft: Spacecraft) -> Vehicle:
    """As the orbit's own file has it."""
    return condition_on(orbit, spacecraft).vehicle


def _states_propellant(scenario: FlightScenario) -> bool:
    return scenario.propellant is not None or scenario.tanks is not None


def _sources(condition: Condition, vehicle: Vehicle, tt: float, scenario: FlightScenario) -> tuple[str, ...]:
    notes, doubts = list(condition.notes), list(condition.doubts)
    if not _states_propellant(scenario):
        doubts += [] if hasattr(scenario, "tracking") else gap_doubt(condition, tt)
    else:
        notes, doubts = ([each for each in own if " kg" not in each] for own in (notes, doubts))
        if condition.epoch is not None and abs(vehicle.mass_kg - condition.vehicle.mass_kg) > 1e-3:
            whose = (
                "end state's"
                if condition.saved and condition.epoch == condition.saved.epoch
                else "orbit's file's"
            )
            doubts.append(
                f"The scenario's mass, {vehicle.mass_kg:.3f} kg, is used, and not the {whose} "
                f"{condition.vehicle.mass_kg:.3f} kg."
            )
        if scenario.propellant is not None and not (scenario.tanks and scenario.tanks.tank):
            doubts += split_doubt(condition.vehicle, vehicle)
    for doubt in doubts:
        warn(f"{doubt[0].lower()}{doubt[1:-1]}")
    return (*notes, *doubts)


def _off_plan_km(start: FlightState, saved: SavedState) -> float:
    """The farthest that the two orbits lie apart in the week after the end state."""
    if abs(saved.epoch - start.tt) > _LONGEST_COMPARED_S or not saved.table.planner.get("next_plan"):
        return math.inf
    tt = max(saved.epoch, start.tt) + np.linspace(0, 7 * DAY, 50)
    try:
        new, old = (
            each.path_to(tt[-1]).states(tt)
            for each in (start, replace(start, tt=saved.epoch, state=saved.state))
        )
    except InputError:
        return math.inf
    return float(norm(new[:, :3] - old[:, :3]).max())


def _vehicle(vehicle: Vehicle, orbit: OrbitSource, scenario: FlightScenario, context: Context) -> Vehicle:
    spacecraft = vehicle.spacecraft
    vehicle = scenario.applied_to(vehicle, context.blame)
    if scenario.attitude and scenario.attitude.file is not None:
        from deadband.formats.ccsds.aem import attitude_at

        with context.blame("attitude", "file"):
            tt = _first(scenario, orbit) if scenario.start is None else scenario.start
            source = context.loader.source(context.path(scenario.attitude.file))
            vehicle = replace(vehicle, attitude=attitude_at(source, spacecraft.identity, tt))
    return vehicle


def require_no_vehicle_keys(scenario: FlightScenario, name: str, context: Context) -> None:
    for key in VehicleKeys.model_fields:
        if getattr(scenario, key) is not None:
            raise context.document.error([key], f"this needs a [[spacecraft]] entry, and {name} has none")


def _first(scenario: FlightScenario, orbit: OrbitSource) -> float:
    table_epoch = scenario.orbit.epoch if scenario.orbit else None
    return next(tt for tt in (table_epoch, scenario.start, orbit.epoch) if tt is not None)


def _coast(start: FlightState, tt: float) -> FlightState:
    if abs(tt - start.tt) < SAME_INSTANT_S:
        return replace(start, tt=tt)
    from deadband.kernel.dynamics.propagator import final_state

    return replace(
        start, tt=tt, state=final_state(start.forces, start.tt, start.state, tt, mass_kg=start.mass_kg)
    )
