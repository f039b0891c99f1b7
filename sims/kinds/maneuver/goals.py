"""How far a burn's effect is from its goal. Every miss is scaled to the delta-v, in m/s, that it stands for."""

import math
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, angle_between, cross, dot, norm, unit, wrap_angle
from deadband.kernel.constants import DAY, EARTH_RADIUS, GM_EARTH
from deadband.kernel.orbits.elements import Keplerian, eccentricity_vector, mean_motion
from deadband.sims.kinds.maneuver.coast import formula_drift
from deadband.sims.kinds.maneuver.goal_schema import ELEMENTS, SHAPE, GoalTable

_DEGREES = ("_deg", math.degrees(1))
UNITS = {
    **dict.fromkeys(("semi_major_axis", "apogee_height", "perigee_height"), ("_km", 1.0)),
    **dict.fromkeys(("argument_of_perigee", "inclination", "raan", "plane_change"), _DEGREES),
    "eccentricity": ("", 1.0),
    "drift_rate": ("_deg_day", math.degrees(DAY)),
}


class Effect(NamedTuple):
    """Of one burn or of many trials. States are in the goal's frame, and delta-v in m/s."""

    before: Array  # at the same instant, without thrust
    after: Array
    delta_v_rtn: Array
    delta_v_inertial: Array
    drift_before: Any = None  # where it was flown; the formula then gives only what is missing
    drift_after: Any = None


class Result(NamedTuple):
    key: str  # ends in its unit
    wanted: float
    reached: float


def elements(states: Array, drift_method: str) -> dict[str, Any]:
    orbit = Keplerian.from_state(states)
    return {
        "semi_major_axis": orbit.semi_major_axis_km,
        "eccentricity": orbit.eccentricity,
        "inclination": orbit.inclination,
        "raan": orbit.raan,
        "argument_of_perigee": orbit.argument_of_perigee,
        "apogee_height": orbit.apogee_height_km,
        "perigee_height": orbit.perigee_height_km,
        "drift_rate": formula_drift(orbit, zonal=drift_method != "keplerian"),
    }


def compared(effect: Effect, drift_method: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The elements without the burn, and with it."""
    both = elements(np.stack([effect.before, effect.after]), drift_method)
    before, after = ({name: values[side] for name, values in both.items()} for side in (0, 1))
    if effect.drift_before is not None:
        estimate = effect.drift_before + after["drift_rate"] - before["drift_rate"]
        before["drift_rate"] = effect.drift_before
        after["drift_rate"] = estimate if effect.drift_after is None else effect.drift_after
    return before, after


def targets(goal: GoalTable, before: dict[str, Any]) -> dict[str, Any]:
    return {
        name: before[name] + getattr(goal, f"{name}_change")
        if getattr(goal, name) is None
        else getattr(goal, name)
        for name in ELEMENTS
        if goal.sets(name)
    }


def plane_normal(inclination: Any, raan: Any) -> Array:
    parts = np.sin(inclination) * np.sin(raan), -np.sin(inclination) * np.cos(raan), np.cos(inclination)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def plane_change(effect: Effect) -> Array:
    first, second = (cross(states[..., :3], states[..., 3:]) for states in (effect.before, effect.after))
    return np.asarray(
        np.copysign(angle_between(first, second), dot(cross(first, second), effect.after[..., :3]))
    )


def sets_whole_plane(goal: GoalTable) -> bool:
    return goal.is_equatorial or (goal.sets("inclination") and goal.sets("raan"))


def sets_only_plane(goal: GoalTable) -> bool:
    return goal.sets_orbit and not any(map(goal.sets, (*SHAPE, "argument_of_perigee")))


def misses(goal: GoalTable, effect: Effect, keep_shape: bool = False) -> list[Array]:
    """One for each condition. `keep_shape` adds two that make a plane change a pure turn of the orbit."""
    before, after = compared(effect, goal.drift_method)
    wanted = targets(goal, before)
    speed = 1000 * np.sqrt(GM_EARTH / norm(effect.before[..., :3]))
    found = [
        speed * miss
        for miss in (*_in_plane(goal, effect, wanted, after), *_of_plane(goal, effect, wanted, after))
    ]
    if keep_shape:
        found += [
            speed * (1 - before["semi_major_axis"] / after["semi_major_axis"]) / 2,
            effect.delta_v_rtn[..., 0],
        ]
    if isinstance(goal.delta_v, tuple):
        found += list(np.moveaxis(_vector(goal, effect) - goal.delta_v, -1, 0))
    elif goal.delta_v:
        found.append(norm(effect.delta_v_rtn) - goal.delta_v)
    return found


def results(goal: GoalTable, effect: Effect) -> list[Result]:
    """Of one burn, in the terms in which the goal was set."""
    before, after = compared(effect, goal.drift_method)
    found = []
    for name in filter(goal.sets, ELEMENTS):
        is_change, (suffix, scale) = getattr(goal, name) is None, UNITS[name]
        key = f"{name}_change" if is_change else name
        wanted, reached = getattr(goal, key), after[name] - is_change * before[name]
        if name in ("raan", "argument_of_perigee"):
            reached = wanted + wrap_angle(reached - wanted)
        found.append(Result(key + suffix, wanted * scale, float(reached * scale)))
    if goal.plane_change is not None:
        found.append(
            Result("plane_change_deg", math.degrees(goal.plane_change), math.degrees(plane_change(effect)))
        )
    if isinstance(goal.delta_v, tuple):
        axes = ("radial", "along", "normal") if goal.delta_v_frame == "rtn" else "xyz"
        found += map(
            Result, (f"dv_{axis}_m_s" for axis in axes), goal.delta_v, _vector(goal, effect).tolist()
        )
    elif goal.delta_v:
        found.append(Result("delta_v_m_s", goal.delta_v, float(norm(effect.delta_v_rtn))))
    return found


def _vector(goal: GoalTable, effect: Effect) -> Array:
    return effect.delta_v_rtn if goal.delta_v_frame == "rtn" else effect.delta_v_inertial


def _in_plane(goal: GoalTable, effect: Effect, wanted: dict[str, Any], after: dict[str, Any]) -> list[Array]:
    """As fractions of the circular speed. Sizes go by their inverses, which stay smooth through escape.

    On a circle of radius r and mean motion n, a push dv along the track gives da / a = de = 2 dv / V, moves the
    opposite apsis by 4 r dv / V, and changes the drift by -3 n dv / V. Hence the divisors.
    """
    wanted, found, e = dict(wanted), [], after["eccentricity"]
    is_circular = goal.eccentricity == 0
    if goal.apogee_height is not None and goal.apogee_height == goal.perigee_height:
        del wanted["apogee_height"]
        is_circular, wanted["semi_major_axis"] = True, EARTH_RADIUS + wanted.pop("perigee_height")
    if is_circular:
        # A length is a poor measure at zero, so take the vector along and across the radius.
        vector, radial = eccentricity_vector(effect.after), unit(effect.after[..., :3])
        normal = unit(cross(radial, effect.after[..., 3:]))
        found += [dot(vector, radial) / 2, dot(vector, cross(normal, radial)) / 2]
        for name in ("apogee_height", "perigee_height"):
            if name in wanted:
                wanted["semi_major_axis"] = EARTH_RADIUS + wanted.pop(name)
    elif "argument_of_perigee" in wanted:
        turn = wrap_angle(after["argument_of_perigee"] - wanted["argument_of_perigee"])
        if "eccentricity" in wanted:
            found += [(e * np.cos(turn) - wanted["eccentricity"]) / 2, e * np.sin(turn) / 2]
        else:
            found.append(np.maximum(norm(eccentricity_vector(effect.before)), 1e-5) * turn / 2)
    elif "eccentricity" in wanted:
        found.append((e - wanted["eccentricity"]) / 2)
    if "semi_major_axis" in wanted:
        found.append((1 - wanted["semi_major_axis"] / after["semi_major_axis"]) / 2)
    if "apogee_height" in wanted:
        found.append(
            (1 - (EARTH_RADIUS + wanted["apogee_height"]) / (EARTH_RADIUS + after["apogee_height"])) / 4
        )
    if "perigee_height" in wanted:
        found.append((after["perigee_height"] - wanted["perigee_height"]) / norm(effect.before[..., :3]) / 4)
    if "drift_rate" in wanted:
        rate = mean_motion(norm(effect.before[..., :3]))
        found.append((after["drift_rate"] - wanted["drift_rate"]) / rate / 3)
    return found


def _of_plane(goal: GoalTable, effect: Effect, wanted: dict[str, Any], after: dict[str, Any]) -> list[Array]:
    if goal.plane_change is not None:
        return [plane_change(effect) - goal.plane_change]
    if sets_whole_plane(goal):
        # Stereographic about the wanted normal, so that the opposite normal is not a second answer.
        inclination, node = wanted["inclination"], wanted.get("raan", 0.0)
        normal, aim = plane_normal(after["inclination"], after["raan"]), plane_normal(inclination, node)
        ahead, scale = plane_normal(inclination + np.pi / 2, node), 2 / (1 + dot(normal, aim))
        return [scale * dot(normal, ahead), scale * dot(normal, cross(aim, ahead))]
    if "inclination" in wanted:
        return [after["inclination"] - wanted["inclination"]]
    if "raan" in wanted:
        normal = unit(cross(effect.before[..., :3], effect.before[..., 3:]))
        return [np.maximum(norm(normal[..., :2]), 1e-5) * wrap_angle(after["raan"] - wanted["raan"])]
    return []
