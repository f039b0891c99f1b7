"""Where a scenario's satellite starts: its orbit, its condition and the forces on it."""

from dataclasses import dataclass, field, replace
from typing import Any

from deadband.formats.schema.end_state import SavedState
from deadband.formats.schema.vehicle import as_loaded
from deadband.kernel.arrays import Array
from deadband.kernel.catalog import name_key
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.errors import InputError, nearest_hint, warn
from deadband.kernel.orbits.snapshot import Snapshot, StatedSnapshot
from deadband.kernel.orbits.source import SAME_INSTANT_S, Identity, OrbitSource
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time, round_time
from deadband.sims.context import Context
from deadband.sims.fitted_areas import with_fitted_areas
from deadband.sims.scenario import FlightScenario

_UNNAMED = "SATELLITE"


@dataclass(frozen=True, kw_only=True)
class Start:
    identity: Identity
    tt: float
    state: Array
    forces: Forces
    vehicle: Vehicle | None  # None for an object known only by its orbit
    planner: dict[str, Any] = field(default_factory=dict)

    @property
    def mass_kg(self) -> float:
        """Without a spacecraft no force depends on the mass, so any will do."""
        return self.vehicle.mass_kg if self.vehicle else 1.0

    def require_vehicle(self) -> Vehicle:
        if self.vehicle is None:
            raise InputError(
                f"{self.identity.name} needs a [[spacecraft]] entry, with its mass and thrusters"
            )
        return self.vehicle


def resolve_start(scenario: FlightScenario, context: Context) -> Start:
    orbit = find_orbit(scenario, context, scenario.satellite)
    if orbit is None:
        with context.blame("satellite"):
            if scenario.satellite and not context.pool.spacecraft.get(scenario.satellite):
                context.pool.orbit(scenario.satellite)
            raise InputError("there is no orbit to start from; add [orbit], or load one with kernels")
    return start_from(orbit, scenario, context, scenario.satellite)


def find_orbit(scenario: FlightScenario, context: Context, name: str | None) -> OrbitSource | None:
    """From the scenario before, else [orbit], else the pool."""
    table = scenario.orbit
    if context.handed_over:
        with context.blame("follows"):
            if table:
                raise InputError("a scenario that follows another has no [orbit] of its own")
            return _choose(list(context.handed_over), name, context)
    if table is None:
        found = (context.pool.find_orbit(each) for each in _names_of(name, context))
        return next((orbit for orbit in found if orbit), None)
    if table.file is None:
        assert table.epoch is not None
        return Snapshot(identity=Identity(name or _UNNAMED), epoch=table.epoch, state=table.gcrf_state())
    with context.blame("orbit", "file"):
        orbits = context.loader.load(context.path(table.file)).orbits
        return _choose(orbits, table.object or name, context, must_match=bool(table.object))


def start_from(
    orbit: OrbitSource, scenario: FlightScenario, context: Context, satellite: str | None
) -> Start:
    saved = orbit.table if isinstance(orbit, SavedState) else None
    vehicle = find_vehicle(orbit, scenario, context, satellite)
    identity = orbit.identity
    if vehicle and not (saved and _is_named(orbit, satellite)):
        own = vehicle.spacecraft.identity
        number, designator = (
            own.catalog_number or identity.catalog_number,
            own.designator or identity.designator,
        )
        identity = replace(own, catalog_number=number, designator=designator)
    if scenario.name and not (saved and _is_named(orbit, scenario.name)):
        is_its_orbit = name_key(orbit.identity.name) != name_key(satellite or "")
        identity = replace(orbit.identity, name=scenario.name) if is_its_orbit else Identity(scenario.name)
    elif scenario.name:
        identity = orbit.identity
    taken_at = orbit.epoch if isinstance(orbit, Snapshot) else _first(scenario, orbit)
    with context.blame("start" if scenario.start is not None else "orbit"):
        state = orbit.states(taken_at)
    if isinstance(orbit, StatedSnapshot) and orbit.stated.burns:
        warn(
            f"the manoeuvres that the file plans for {orbit.identity.name} are not flown; give them as [[burn]]"
        )
    with context.blame("forces"):
        forces = scenario.forces.build(context.pool, vehicle.spacecraft if vehicle else None, state)
        forces = with_fitted_areas(forces, orbit, scenario.forces, vehicle.mass_kg if vehicle else None)
    start = Start(
        identity=identity,
        tt=taken_at,
        state=state,
        forces=forces,
        vehicle=vehicle,
        planner=saved.planner if saved else {},
    )
    wanted = float(round_time(taken_at if scenario.start is None else scenario.start))
    with context.blame("start"):
        if saved and wanted < taken_at - 1e-3:
            raise InputError(
                f"this is before the end state's epoch, {format_time(taken_at)} UTC; leave start out"
            )
        return _coast(start, wanted)


def find_vehicle(
    orbit: OrbitSource | None, scenario: FlightScenario, context: Context, satellite: str | None
) -> Vehicle | None:
    saved = orbit.table if isinstance(orbit, SavedState) else None
    catalog = context.pool.spacecraft
    spacecraft = catalog.get(satellite) if satellite else None
    if orbit and not spacecraft:
        if saved and saved.satellite:
            with context.blame("satellite"):
                spacecraft = (
                    catalog[satellite or saved.satellite]
                    if not _is_named(orbit, satellite)
                    else catalog[saved.satellite]
                )
        elif _is_named(orbit, satellite):
            spacecraft = next(filter(None, map(catalog.get, orbit.identity.names)), None)
    if spacecraft is None:
        if satellite and not (orbit and _is_named(orbit, satellite) and scenario.propellant is None):
            with context.blame("satellite"):
                catalog[satellite]
        return None
    vehicle = as_loaded(spacecraft)
    with context.blame("orbit"):
        if saved:
            vehicle = saved.applied_to(vehicle)
        if isinstance(orbit, Snapshot) and orbit.mass_kg and abs(orbit.mass_kg - vehicle.mass_kg) > 1e-3:
            warn(
                f"the orbit's file says {orbit.mass_kg:g} kg; the spacecraft's {vehicle.mass_kg:g} kg is used"
            )
    vehicle = scenario.applied_to(vehicle, context.blame)
    if scenario.attitude and scenario.attitude.file is not None:
        from deadband.formats.aem import attitude_at

        with context.blame("attitude", "file"):
            tt = _first(scenario, orbit) if orbit and scenario.start is None else scenario.start
            if tt is None:
                raise InputError("an attitude file is read at the start; give start")
            source = context.loader.source(context.path(scenario.attitude.file))
            vehicle = replace(vehicle, attitude=attitude_at(source, spacecraft.identity, tt))
    return vehicle


def _first(scenario: FlightScenario, orbit: OrbitSource) -> float:
    table_epoch = scenario.orbit.epoch if scenario.orbit else None
    return next(tt for tt in (table_epoch, scenario.start, orbit.epoch) if tt is not None)


def _coast(start: Start, tt: float) -> Start:
    if abs(tt - start.tt) < SAME_INSTANT_S:
        return replace(start, tt=tt)
    from deadband.kernel.dynamics.propagator import final_state

    return replace(
        start, tt=tt, state=final_state(start.forces, start.tt, start.state, tt, mass_kg=start.mass_kg)
    )


def _names_of(name: str | None, context: Context) -> list[str]:
    spacecraft = context.pool.spacecraft.get(name) if name else None
    return [name, *(spacecraft.identity.names if spacecraft else [])] if name else []


def _is_named(orbit: OrbitSource, name: str | None) -> bool:
    return name is None or name_key(name) in map(name_key, orbit.identity.names)


def _choose(
    orbits: list[OrbitSource], name: str | None, context: Context, must_match: bool = False
) -> OrbitSource:
    for each in _names_of(name, context):
        if matching := [orbit for orbit in orbits if _is_named(orbit, each)]:
            return matching[-1]
    if len(orbits) == 1 and not must_match:
        return orbits[0]
    if not orbits:
        raise InputError("it holds no orbit")
    hint = nearest_hint(name or "", (orbit.identity.name for orbit in orbits))
    raise InputError(
        f"none of its {len(orbits)} objects is called {name!r}. {hint}"
        if name
        else f"say which object. {hint}"
    )
