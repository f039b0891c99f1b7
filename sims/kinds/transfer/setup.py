"""Turns a scenario into the planner's problem, and refuses what is not a transfer."""

import math
from dataclasses import replace

from deadband.kernel.burns.actuators import Actuator, turned_actuators
from deadband.kernel.burns.allocation import EAST
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.transfer.schema import Scenario, TransferTable
from deadband.sims.planning.geo_targeting.settle import SPARE_FOR_ERRORS_S
from deadband.sims.planning.transfer.problem import MOST_DAYS, Problem, injection_orbit
from deadband.sims.scenario.context import Context

WEAKEST_CHEMICAL_M_S2 = 2e-3  # at this, the 1,500 m/s from a transfer orbit take nine days of firing
_HIGHEST_APOGEE_KM = 200_000  # half way to the Moon, whose pull the quick model leaves out
_USUAL_BURNS = 3
_USUAL_DURATION = 10 * DAY
_TRIMS_AN_ERROR = 1.2  # m/s of trims for each m/s of a burn's error, which has also moved the longitude


def possible_engines(scenario: Scenario, start: FlightState, context: Context) -> list[Actuator]:
    """For a start that is one of a transfer."""
    table, orbit = scenario.transfer, injection_orbit(start)
    with context.blame("orbit"):
        if not (orbit.eccentricity < 1 and orbit.apogee_height_km < _HIGHEST_APOGEE_KM):
            raise InputError(
                f"a transfer starts from an orbit with its apogee under {_HIGHEST_APOGEE_KM:,} km high"
            )
        if orbit.perigee_height_km < 0:
            raise InputError(f"the perigee is {-orbit.perigee_height_km:.0f} km underground")
        if orbit.inclination >= math.pi / 2:
            raise InputError("a transfer starts from an eastward orbit, inclined less than 90 deg")
    with context.blame("satellite"):
        vehicle = start.require_vehicle()
    with context.blame("transfer", "engine"):
        return _main_engines(table, vehicle, start.tt)


def pose_problems(scenario: Scenario, start: FlightState, context: Context) -> list[Problem]:
    """One for each engine that could fly it."""
    table, engines = scenario.transfer, possible_engines(scenario, start, context)
    # An electric engine beside a chemical one would win on propellant, and leave most of the work to the trims.
    vehicle = start.require_vehicle()
    engines = [
        each for each in engines if each.acceleration_m_s2(vehicle) >= WEAKEST_CHEMICAL_M_S2
    ] or engines
    with context.blame("transfer", "max_duration"):
        if table.max_duration > MOST_DAYS * DAY:
            raise InputError(f"a chemical transfer lasts at most {MOST_DAYS} days")
    is_solid = bool(engines[0].fixed_duration_s)
    with context.blame("transfer", "burns"):
        if is_solid and (len(table.apogees) or table.burns or 1) > 1:
            raise InputError(f"{engines[0].thrusters[0]} is a solid motor, which burns once")
    with context.blame("transfer", "stop_after"):
        if is_solid and table.stop_after:
            raise InputError(f"{engines[0].thrusters[0]} is a solid motor, which cannot be stopped")
    with context.blame("transfer", "stations"):
        stations = tuple(context.pool.stations[name] for name in table.stations)
        if len({station.name for station in stations}) < len(stations):
            raise InputError("a station is named twice")
    with context.blame("transfer", "inclination"):
        inclination = table.arrival_plane(scenario.slot, start, start.tt + _USUAL_DURATION)
    problem = Problem(
        inclination=inclination,
        now=start,
        longitude=scenario.slot.longitude,
        engine=engines[0],
        burn_count=len(table.apogees) or table.burns or (1 if is_solid else _USUAL_BURNS),
        rules=replace(
            table.burn_rules(start.forces.bodies),
            stations=stations,
            in_sight=table.stations_in_sight or len(stations),
        ),
        min_revolutions=table.min_revolutions,
        deadline=start.tt + table.max_duration - (SPARE_FOR_ERRORS_S if scenario.errors else 0.0),
        first_apogee=table.first_apogee,
        steady=bool(table.apogees or scenario.launch_window),
        apsides=tuple(round(2 * each - 1) for each in table.apogees),
        risk=_TRIMS_AN_ERROR * (scenario.errors.burn_size + scenario.errors.burn_direction)
        if scenario.errors
        else 0.0,
    )
    return [replace(problem, engine=engine) for engine in engines]


def _main_engines(table: TransferTable, vehicle: Vehicle, tt: float) -> list[Actuator]:
    """The one that is named; or else a solid motor if it is the only engine, or every liquid one that works."""
    design = vehicle.spacecraft
    engines = [each for each in design.thrusters if each.direction is None or each.is_solid]
    if table.engine:
        engines = [design.thruster(table.engine)]
    usable = [
        each
        for each in engines
        if vehicle.works([each.name], tt) and (vehicle.available_kg(each) or not each.is_solid)
    ]
    if not usable:
        vehicle.require_working(sorted(engines, key=lambda each: each.name))
    if not usable or (len(usable) > 1 and any(each.is_solid for each in usable)):
        raise InputError(
            f"{design.identity.name} has {len(usable)} steered engines and solid motors; name the one to use"
        )
    liquid = [each for each in turned_actuators(vehicle, tt) if each.direction == EAST]
    return liquid if len(usable) > 1 and liquid else [Actuator.turned(vehicle, usable[0])]
