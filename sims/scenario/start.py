"""Where a scenario's satellite starts: its orbit, its condition and the forces on it."""

import math
from dataclasses import replace

from deadband.formats.schema.end_state import SavedState
from deadband.formats.schema.vehicle import VehicleKeys, as_loaded
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.snapshot import Snapshot, StatedSnapshot
from deadband.kernel.orbits.source import SAME_INSTANT_S, OrbitSource
from deadband.kernel.spacecraft.model import Spacecraft, Vehicle
from deadband.kernel.time import format_time, round_time
from deadband.sims.flight.fitted_areas import with_fitted_areas
from deadband.sims.flight.state import FlightState
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import FlightScenario
from deadband.sims.scenario.lookup import find_orbit, find_spacecraft, identity_of


def resolve_start(scenario: FlightScenario, context: Context) -> FlightState:
    orbit = find_orbit(scenario, context, scenario.satellite)
    if orbit is None:
        with context.blame("satellite"):
            if scenario.satellite and not context.pool.spacecraft.get(scenario.satellite):
                context.pool.orbit(scenario.satellite)
            raise InputError("there is no orbit to start from; add [orbit], or load one with kernels")
    return start_from(orbit, scenario, context, scenario.satellite)


def start_from(
    orbit: OrbitSource, scenario: FlightScenario, context: Context, satellite: str | None
) -> FlightState:
    with context.blame("satellite"):
        spacecraft = find_spacecraft(context.pool, orbit, satellite)
    if spacecraft is None:
        require_no_vehicle_keys(scenario, satellite or orbit.identity.name, context)
    vehicle = _vehicle(spacecraft, orbit, scenario, context) if spacecraft else None
    taken_at = orbit.epoch if isinstance(orbit, Snapshot) else _first(scenario, orbit)
    with context.blame("start" if scenario.start is not None else "orbit"):
        state = orbit.states(taken_at)
    if scenario.injection_errors:
        with context.blame("injection_errors"):
            state = scenario.injection_errors.applied_to(taken_at, state)
    if isinstance(orbit, StatedSnapshot) and orbit.stated.burns:
        warn(
            f"the manoeuvres that the file plans for {orbit.identity.name} are not flown; give them as [[burn]]"
        )
    with context.blame("forces"):
        forces = scenario.forces.build(context.pool, spacecraft, state)
        forces = with_fitted_areas(forces, orbit, scenario.forces, vehicle.mass_kg if vehicle else None)
    start = FlightState(
        identity=identity_of(orbit, spacecraft, satellite, scenario.name),
        tt=taken_at,
        state=state,
        forces=forces,
        vehicle=vehicle,
        planner=orbit.table.planner if isinstance(orbit, SavedState) else {},
    )
    wanted = float(round_time(taken_at if scenario.start is None else scenario.start))
    with context.blame("start"):
        if isinstance(orbit, SavedState) and wanted < taken_at - 1e-3:
            raise InputError(
                f"this is before the end state's epoch, {format_time(taken_at)} UTC; leave start out"
            )
        start = _coast(start, wanted)
    return context.outfit(start) if context.outfit else start


def vehicle_on(orbit: OrbitSource, spacecraft: Spacecraft) -> Vehicle:
    """As an end state left it; on any other orbit, as loaded."""
    vehicle = as_loaded(spacecraft)
    if not isinstance(orbit, SavedState):
        return vehicle
    failed = orbit.table.planner.get("failed_thrusters", [])
    if not (isinstance(failed, list) and all(isinstance(name, str) for name in failed)):
        raise InputError("the end state's planner.failed_thrusters is damaged: expected a list of names")
    failures = {spacecraft.thruster(name).name: -math.inf for name in failed}
    return replace(orbit.table.applied_to(vehicle), failures=failures)


def _vehicle(
    spacecraft: Spacecraft, orbit: OrbitSource, scenario: FlightScenario, context: Context
) -> Vehicle:
    with context.blame("orbit"):
        vehicle = vehicle_on(orbit, spacecraft)
    if isinstance(orbit, Snapshot) and orbit.mass_kg and abs(orbit.mass_kg - vehicle.mass_kg) > 1e-3:
        warn(f"the orbit's file says {orbit.mass_kg:g} kg; the spacecraft's {vehicle.mass_kg:g} kg is used")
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
