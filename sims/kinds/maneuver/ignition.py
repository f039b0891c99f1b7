"""The instants that an ignition option stands for."""

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, unit, wrap_angle
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.dynamics import events
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import InputError
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.orbits.elements import Keplerian, eccentricity_vector
from deadband.kernel.solvers.roots import crossings
from deadband.kernel.time import format_time
from deadband.sims.kinds.maneuver.coast import Coast
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.kinds.maneuver.goals import elements, plane_normal, targets
from deadband.sims.kinds.maneuver.schema import BurnTable

_LONGEST_REVOLUTION = 30 * DAY
_SPARE = 2  # events beyond the one asked for, in case the burn cannot be made on that
_TOO_SOON_S = 1e-2  # an event at the very start is found or missed by rounding, so it never counts


def revolution_s(state: Array) -> float:
    return min(float(Keplerian.from_state(state).period_s), _LONGEST_REVOLUTION)


def ignition_times(burn: BurnTable, goal: GoalTable, coast: Coast, earliest: float) -> list[float]:
    """The one asked for, then any that may stand in for it."""
    if isinstance(burn.ignition, float):
        if burn.ignition < earliest - 1e-3:
            raise InputError(
                f"the ignition is before {format_time(earliest)} UTC, when the burn can first start"
            )
        if burn.ignition > earliest + 10 * YEAR:
            raise InputError("the ignition is more than 10 years after the orbit's start")
        return [burn.ignition]
    if burn.ignition == "best":
        return [earliest]
    span = (burn.occurrence + _SPARE + 0.1) * revolution_s(coast.states(earliest))
    while True:
        stop = coast.known_until(earliest + min(span, YEAR))
        found = _events(burn, goal, coast, earliest + _TOO_SOON_S, stop) if stop > earliest + 1 else []
        if len(found) >= burn.occurrence:
            return found[burn.occurrence - 1 :][: 1 + _SPARE]
        if stop < earliest + span:
            raise InputError(
                f"the ignition event, {burn.ignition}, comes {len(found)} times from {format_time(earliest)} "
                f"to {format_time(stop)} UTC, where {'the search' if stop >= earliest + YEAR else 'the orbit'} ends"
            )
        span *= 4


def _events(burn: BurnTable, goal: GoalTable, coast: Coast, start: float, stop: float) -> list[float]:
    name = str(burn.ignition)
    if name in ("apogee", "perigee"):
        return [event.tt for event in events.apsides(coast, start, stop) if event.name == name]
    if name.endswith("-node"):
        return [
            event.tt for event in events.nodes(coast, start, stop) if event.name == name.replace("-", " ")
        ]
    if burn.longitude is None:
        return _relative_nodes(name, goal, coast, start, stop)
    if name == "longitude":
        return [event.tt for event in events.longitude_crossings(coast, start, stop, burn.longitude)]

    def offset(tt: Array) -> Array:
        return np.asarray(
            wrap_angle(Geostationary.from_state(tt, coast.states(tt)).mean_longitude - burn.longitude)
        )

    found = crossings(lambda tt: np.sin(offset(tt)), events.search_grid(coast, start, stop), "", "")
    return [event.tt for event in found if abs(offset(np.array(event.tt))) < 1]


def _relative_nodes(name: str, goal: GoalTable, coast: Coast, start: float, stop: float) -> list[float]:
    if not (goal.sets("inclination") or goal.sets("raan") or goal.plane_change is not None):
        raise InputError(
            f'ignition "{name}" lies between the present and target planes, and the goal sets no plane; '
            'the equator\'s are "ascending-node" and "descending-node"'
        )

    def height(tt: Array) -> Array:
        states = from_gcrf(tt, coast.states(tt), goal.frame)
        if not goal.sets("raan"):
            return states[..., 2]
        present = elements(states, goal.drift_method)
        wanted = present | targets(goal, present)
        return np.asarray(dot(unit(states[..., :3]), plane_normal(wanted["inclination"], wanted["raan"])))

    found = [event.tt for event in crossings(height, events.search_grid(coast, start, stop), "", "")]
    if name == "node" or not found:
        return found
    states = coast.states(np.array(found))
    toward_perigee = dot(eccentricity_vector(states), states[:, :3]) / norm(states[:, :3]) > 0
    return [
        tt for tt, is_low in zip(found, toward_perigee, strict=True) if is_low == name.endswith("perigee")
    ]
