"""Collocation: eccentricity and inclination vectors set apart in parallel, so that whenever two satellites
are level in latitude they differ most in height."""

import cmath
import math
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import GEO_RADIUS
from deadband.kernel.dynamics.approaches import Screen, chord_distances
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.natural_drift import LUNAR_INCLINATION, SOLAR_INCLINATION
from deadband.sims.flight.record import Flight
from deadband.sims.planning.stationkeeping.context import NORMAL, PlanningContext
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
from deadband.sims.planning.stationkeeping.cycle import Cycle
from deadband.sims.planning.stationkeeping.optimal import Optimal
from deadband.sims.planning.stationkeeping.periodic import Periodic
from deadband.sims.planning.stationkeeping.targets import (
    CollocationOffset,
    eccentricity_room,
    inclination_room,
)

USUAL_SEPARATION_KM = 5.0
_ROOMY, _TIGHT = 2.0, 1.4  # neighbours' design distance over the least allowed
_STEP = 1200.0
# Orbits beyond these were chosen for their shape. Each is kept by itself, and their distances are only judged.
_MOST_INCLINATION, _MOST_ECCENTRICITY = math.radians(25), 0.01


class Approach(NamedTuple):
    names: tuple[str, str]
    distance_km: float
    tt: float
    too_close_at: float | None


def assign_places(loops: list[ControlLoop], separation_km: float) -> None:
    """On the corners of a polygon about one common path, as far apart as the box has room for."""
    orbits = [Geostationary.from_state(loop.start.tt, loop.start.state) for loop in loops]
    if loops[0].box.holds_mean and any(
        abs(each.inclination) > _MOST_INCLINATION or abs(each.eccentricity) > _MOST_ECCENTRICITY
        for each in orbits
    ):
        return
    strategies = [loop.strategy for loop in loops if isinstance(loop.strategy, Periodic)]
    contexts, first = [loop.context() for loop in loops], strategies[0]
    terms = (contexts[0].box, first.guard, first.natural, first.cycle)
    room = min(
        0.7 * eccentricity_room(*terms), inclination_room(*terms) - SOLAR_INCLINATION - LUNAR_INCLINATION
    )
    side = 2 * math.sin(math.pi / len(loops))
    least = separation_km / GEO_RADIUS
    blur = 6 * math.hypot(first.guard.inclination, first.guard.position)
    spacing = min(max(room * side, _TIGHT * least + blur), _ROOMY * least + blur)
    for index, strategy in enumerate(strategies):
        strategy.place = CollocationOffset(
            cmath.rect(spacing / side, math.tau * index / len(loops)), (spacing - least) / 3.2
        )
    radius = float(
        np.mean(
            [
                strategy.aims(context).circle_radius
                for strategy, context in zip(strategies, contexts, strict=True)
            ]
        )
    )
    shared = [sign for sign in (1, -1) if all(context.cheapest(NORMAL, sign) for context in contexts)]
    for strategy in strategies:
        strategy.place = replace(strategy.place, circle_radius=radius)
        strategy.fleet_sign = min(shared, key=lambda sign: _normal_cost(contexts, sign), default=0)
        if isinstance(strategy, Optimal) and isinstance(first, Optimal) and strategy is not first:
            strategy.leader = first
        if isinstance(strategy, Cycle) and isinstance(first, Cycle) and strategy is not first:
            strategy.leader = first


def _normal_cost(contexts: list[PlanningContext], sign: int) -> float:
    return round(
        sum(context.vehicle.mass_kg / context.useful_exhaust_m_s(NORMAL, sign) for context in contexts), 9
    )


def separations(flights: list[Flight], since: float) -> tuple[Array, dict[tuple[str, str], Array]]:
    """Times, and each pair's least distance in km within the step that follows each."""
    start, stop = _common_span(flights, since)
    tt = np.linspace(start, stop, math.ceil((stop - start) / _STEP) + 2)
    positions = {flight.identity.name: flight.trajectory.states(tt)[:, :3].copy() for flight in flights}
    pairs = combinations(positions, 2)
    return tt[:-1], {(a, b): chord_distances(positions[a] - positions[b]) for a, b in pairs}


def closest_approaches(flights: list[Flight], since: float, separation_km: float) -> list[Approach]:
    """Of each pair, with the first minimum that is under the separation."""
    start, stop = _common_span(flights, since)
    approaches = []
    for number, first in enumerate(flights[:-1], 1):
        screen = Screen(first.trajectory, start, stop)
        for second in flights[number:]:
            least = screen.closest(second.trajectory)
            near = (
                screen.approaches(second.trajectory, separation_km)
                if least.distance_km < separation_km
                else []
            )
            names = first.identity.name, second.identity.name
            approaches.append(Approach(names, least.distance_km, least.tt, near[0].tt if near else None))
    return approaches


def _common_span(flights: list[Flight], since: float) -> tuple[float, float]:
    """Its last instant alone, if a flight ended before `since`."""
    stop = min(flight.trajectory.stop for flight in flights)
    return min(max(since, *(flight.trajectory.start for flight in flights)), stop), stop
