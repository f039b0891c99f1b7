"""Turns a scenario into the planner's problem, and refuses what is not a transfer."""

import math

from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.model import Thruster, Vehicle
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.transfer.schema import Scenario, TransferTable
from deadband.sims.planning.geo_targeting.engine import Engine
from deadband.sims.planning.geo_targeting.rules import BurnRules
from deadband.sims.planning.geo_targeting.settle import SPARE_FOR_ERRORS_S
from deadband.sims.planning.transfer.problem import Problem, injection_orbit
from deadband.sims.scenario.context import Context

_HIGHEST_APOGEE_KM = 200_000
_USUAL_BURNS = 3


def pose_problem(scenario: Scenario, start: FlightState, context: Context) -> Problem:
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
        thruster = _main_engine(table, vehicle)
    with context.blame("transfer", "burns"):
        if thruster.is_solid and (table.burns or 1) > 1:
            raise InputError(f"{thruster.name} is a solid motor, which burns once")
    with context.blame("transfer", "stations"):
        stations = tuple(context.pool.stations[name] for name in table.stations)
        if len({station.name for station in stations}) < len(stations):
            raise InputError("a station is named twice")
    return Problem(
        now=start,
        longitude=scenario.slot.longitude,
        engine=Engine(thruster),
        burn_count=table.burns or (1 if thruster.is_solid else _USUAL_BURNS),
        rules=BurnRules(
            longest_s=table.max_burn_duration or math.inf,
            stations=stations,
            in_sight=table.stations_in_sight or len(stations),
            sunlit_by=None if table.burn_in_eclipse else start.forces.bodies,
        ),
        min_revolutions=table.min_revolutions,
        deadline=start.tt + table.max_duration - (SPARE_FOR_ERRORS_S if scenario.errors else 0.0),
        first_apogee=table.first_apogee,
        risk=1.2 * (scenario.errors.burn_size + scenario.errors.burn_direction) if scenario.errors else 0.0,
    )


def _main_engine(table: TransferTable, vehicle: Vehicle) -> Thruster:
    design = vehicle.spacecraft
    if table.engine:
        thruster = design.thruster(table.engine)
    else:
        engines = [each for each in design.thrusters if each.direction is None or each.is_solid]
        if len(engines) != 1:
            raise InputError(
                f"{design.identity.name} has {len(engines)} steered engines and solid motors; name the one to use"
            )
        (thruster,) = engines
    vehicle.require_working([thruster])
    return thruster
