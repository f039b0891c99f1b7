"""The actuators that keep station, and the strategy that suits them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from deadband.kernel.burns.actuators import Actuator, actuators, steered_engines
from deadband.kernel.burns.allocation import EAST, LEAST_ALIGNMENT, NORTH, SOUTH, WEST, alignment, allocate
from deadband.kernel.constants import HOUR, YEAR
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.planning.stationkeeping.keys import Scenario, StrategyTable

_LEAST_NORMAL_PART = 0.3  # under this, holding latitude would cost over three times what it should
_USUAL_NORTH_SOUTH = 50 / YEAR  # m/s each second; the Moon's node moves it between 41 and 51 m/s a year
LONGEST_AT_A_NODE = 3 * HOUR  # of a burn of the closed forms


def keeping_actuators(vehicle: Vehicle, tt: float = -math.inf, holds_latitude: bool = True) -> list[Actuator]:
    """Those that work at `tt`. A steered engine is among them where the file names it, or the design has no other.

    It is no spare for a thruster that fails, since a turn interrupts the payload's service.
    """
    held, engines = actuators(vehicle, tt), steered_engines(vehicle, tt)
    if not engines or vehicle.facing.spin_rate:
        return held
    if groups := vehicle.spacecraft.station_keeping:
        engines = [each for each in engines if any(each.name in group.names for group in groups)]
        directions = [EAST, WEST, NORTH, SOUTH]
    else:
        designed = actuators(replace(vehicle, failures={})) if vehicle.failures else held
        directions = [
            way for way in (EAST, WEST) if all(alignment(a, way) < LEAST_ALIGNMENT for a in designed)
        ]
        if holds_latitude and all(abs(each.direction[2]) < _LEAST_NORMAL_PART for each in designed):
            directions += [NORTH, SOUTH]
    return [
        *held,
        *(Actuator.turned(vehicle, engine, direction) for engine in engines for direction in directions),
    ]


def usual_strategy(scenario: Scenario, vehicles: Sequence[Vehicle]) -> StrategyTable:
    """With none named: `optimal` where the thrust is too low to do a cycle's north-south work at one node."""
    table = scenario.strategy
    if table.model_fields_set & {"name", "east_west_offset"} or not scenario.latitude_tolerance:
        return table
    for vehicle in vehicles:
        among = keeping_actuators(vehicle)
        best = [each for direction in (NORTH, SOUTH) if (each := allocate(direction, vehicle, among))]
        if cheapest := max(
            best, key=lambda each: abs(each.direction[2]) * each.exhaust_velocity_m_s(vehicle), default=None
        ):
            push = abs(cheapest.direction[2]) * cheapest.acceleration_m_s2(vehicle)
            if (
                abs(cheapest.direction[2]) > _LEAST_NORMAL_PART
                and _USUAL_NORTH_SOUTH * table.cycle > push * LONGEST_AT_A_NODE
            ):
                return table.model_copy(update={"name": "optimal"})
    return table
