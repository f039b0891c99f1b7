"""Collocation: eccentricity and inclination vectors set apart in parallel, so that whenever two satellites
are level in latitude they differ most in height."""

import cmath
import math
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import GEO_RADIUS
from deadband.kernel.geo.natural_drift import LUNAR_INCLINATION, SOLAR_INCLINATION
from deadband.sims.flight.record import Flight
from deadband.sims.planning.stationkeeping.context import NORMAL, PlanningContext
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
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


class Approach(NamedTuple):
    names: tuple[str, str]
    distance_km: float
    tt: float
    too_close_at: float | None


def assign_places(loops: list[ControlLoop], separation_km: float) -> None:
    """On the corners of a polygon about one common path, as far apart as the box has room for."""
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


def _normal_cost(contexts: list[PlanningContext], sign: int) -> float:
    return round(
        sum(context.vehicle.mass_kg / context.useful_exhaust_m_s(NORMAL, sign) for context in contexts), 9
    )


def separations(flights: list[Flight], since: float) -> tuple[Array, dict[tuple[str, str], Array]]:
    """Times, and each pair's least distance in km within the step that follows each."""
    start = max(since, *(flight.trajectory.start for flight in flights))
    stop = min(flight.trajectory.stop for flight in flights)
    tt = np.linspace(min(start, stop), stop, math.ceil(max(stop - start, 0) / _STEP) + 2)
    positions = {flight.identity.name: flight.trajectory.states(tt)[:, :3].copy() for flight in flights}
    distances = {}
    for first, second in combinations(positions, 2):
        apart = positions[first] - positions[second]
        step = np.diff(apart, axis=0)
        share = np.clip(-np.einsum("ij,ij->i", apart[:-1], step) / (norm(step) ** 2 + 1e-30), 0, 1)
        distances[first, second] = norm(apart[:-1] + share[:, None] * step)
    return tt[:-1], distances


def closest_approaches(flights: list[Flight], since: float, separation_km: float) -> list[Approach]:
    tt, distances = separations(flights, since)
    by_name, approaches = {flight.identity.name: flight.trajectory for flight in flights}, []
    for names, distance in distances.items():
        first, second = (by_name[name] for name in names)
        opens = tt[distance.argmin()]
        fine = np.linspace(opens, min(opens + _STEP, first.stop, second.stop), 241)
        exact = norm(first.states(fine)[:, :3] - second.states(fine)[:, :3])
        too_close = float(tt[(distance < separation_km).argmax()]) if exact.min() < separation_km else None
        approaches.append(Approach(names, float(exact.min()), float(fine[exact.argmin()]), too_close))
    return approaches
