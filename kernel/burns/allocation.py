"""Which thrusters make a burn: those that cost the least propellant, within the rules."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from deadband.kernel.arrays import Array, Vector, as_vector
from deadband.kernel.burns.actuators import Actuator, actuators, turned_actuators
from deadband.kernel.burns.budget import propellant_for_kg
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.errors import warn
from deadband.kernel.spacecraft.model import Vehicle

EAST, WEST, NORTH, SOUTH = (0.0, 1.0, 0.0), (0.0, -1.0, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0, -1.0)
LEAST_ALIGNMENT = 0.05  # the cosine under which a thruster is of no use for a direction
_SERVES_ALONE = 0.8  # the cosine from which one thruster stands for a whole impulse


def alignment(actuator: Actuator, direction: Vector) -> float:
    (a, b, c), (x, y, z) = actuator.direction, direction
    return a * x + b * y + c * z


def useful_exhaust_m_s(actuator: Actuator, direction: Vector, vehicle: Vehicle) -> float:
    """Impulse along `direction` for each kilogram: exhaust velocity times the cosine of the cant."""
    return actuator.exhaust_velocity_m_s(vehicle) * alignment(actuator, direction)


def preference(
    *, is_short: bool, too_long: bool, turns: bool, propellant: float
) -> tuple[bool, bool, bool, float]:
    """Lower is better. A turn costs more than the propellant shows, so only what cannot be flown ranks under it."""
    return is_short, too_long, turns, float(f"{propellant:.10g}")  # rounding must not break a tie


def allocate(
    direction: Vector,
    vehicle: Vehicle,
    among: Sequence[Actuator],
    *,
    least_alignment: float = LEAST_ALIGNMENT,
    delta_v_m_s: float = 0.0,
    within_s: float = math.inf,
    turns_freely: bool = False,
) -> Actuator | None:
    """The best of those that push this way in RTN; of equals, the stronger.

    With a delta-v, which counts along `direction`, one whose feed holds too little or that needs longer than
    `within_s` comes last.
    """

    def rank(actuator: Actuator) -> tuple[tuple[bool, bool, bool, float], float]:
        thrust, flow = actuator.thrust_and_flow(vehicle)
        push = thrust * alignment(actuator, direction)
        needed_kg = propellant_for_kg(delta_v_m_s, push / flow, vehicle.mass_kg)
        shares = actuator.feed_shares(vehicle) if delta_v_m_s else {}
        is_short = any(share * needed_kg > vehicle.feeds_kg[feed] for feed, share in shares.items())
        too_long = needed_kg / flow > within_s
        return preference(
            is_short=is_short,
            too_long=too_long,
            turns=actuator.turns and not turns_freely,
            propellant=flow / push,
        ), -push

    able = [each for each in among if alignment(each, direction) >= least_alignment]
    return min(able, key=rank) if len(able) > 1 else next(iter(able), None)


def prices(among: Sequence[Actuator], vehicle: Vehicle) -> Array:
    """The propellant of one m/s from each, over that from the best: a linear program's costs, in m/s of the best."""
    exhausts = np.array([each.exhaust_velocity_m_s(vehicle) for each in among])
    return np.asarray(np.round(exhausts.max() / exhausts, 12))


def impulse_costs(direction: Vector, delta_v_m_s: float, vehicle: Vehicle, tt: float) -> dict[str, float]:
    """What an impulse takes from each feed, as ln(mass before / mass after) = delta-v / useful exhaust velocity.

    One thruster gives it, if one points nearly that way. Otherwise each of its RTN parts has its own.
    """
    held = actuators(vehicle, tt)
    alone = allocate(direction, vehicle, held, least_alignment=_SERVES_ALONE, delta_v_m_s=delta_v_m_s)
    parts = [(direction, delta_v_m_s)] if alone else list(_along_axes(direction, delta_v_m_s))
    costs: dict[str, float] = {}
    for axis, size in parts:
        if actuator := alone or allocate(axis, vehicle, held, delta_v_m_s=size):
            exhaust = useful_exhaust_m_s(actuator, axis, vehicle)
        elif able := turned_actuators(vehicle, tt) or held:
            # No thruster serves this part, so the spacecraft turns, and one push then gives the whole impulse.
            actuator = max(able, key=lambda each: _turned_rank(each, vehicle))
            if not actuator.turns:
                warn(
                    f"no thruster of {vehicle.spacecraft.identity.name} pushes the way of a scheduled impulse; it is "
                    f"charged to {'+'.join(actuator.thrusters)}, as if the spacecraft turned. Give its isp"
                )
            ratio = delta_v_m_s / actuator.exhaust_velocity_m_s(vehicle)
            return {feed: share * ratio for feed, share in actuator.feed_shares(vehicle).items()}
        else:
            return {}
        for feed, share in actuator.feed_shares(vehicle).items():
            costs[feed] = costs.get(feed, 0.0) + share * size / exhaust
    return costs


def feed_with_exhaust(exhaust_m_s: float, vehicle: Vehicle) -> str:
    """For an impulse of a stated Isp: the feed of the thruster whose own is nearest."""
    liquid = [each for each in vehicle.spacecraft.thrusters if not each.is_solid]
    gaps = [(abs(math.log(each.isp_s * STANDARD_GRAVITY / exhaust_m_s)), each.feed) for each in liquid]
    return min(gaps)[1] if gaps else next(iter(vehicle.feeds_kg))


def _along_axes(direction: Vector, delta_v_m_s: float) -> Iterator[tuple[Vector, float]]:
    for axis, part in zip(np.eye(3), direction, strict=True):
        if abs(part) > 1e-9:
            yield as_vector(math.copysign(1, part) * axis), abs(part) * delta_v_m_s


def _turned_rank(actuator: Actuator, vehicle: Vehicle) -> tuple[float, float]:
    """An impulse is over at once, so it stands for the strongest thruster's burn."""
    return actuator.acceleration_m_s2(vehicle), actuator.exhaust_velocity_m_s(vehicle)
