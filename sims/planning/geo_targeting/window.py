"""The actuators that targeting may use, and how long they need."""

import math

from deadband.kernel.arrays import Vector
from deadband.kernel.burns.actuators import Actuator, actuators, turned_actuators
from deadband.kernel.burns.allocation import EAST, WEST, alignment, allocate, useful_exhaust_m_s
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.geo.linear import DELTA_V_PER_DRIFT
from deadband.kernel.orbits.timeline import merged
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.state import FlightState

ONE_ORBIT_S = 1.1 * DAY  # holds every point of the orbit once
_LONGEST_WINDOW_S = 120 * DAY
_ROOM = 2.5  # over the firing time, so that burns can keep to the parts of the orbit that leave it circular
WORTH_A_TURN = 1.5  # in propellant: an apogee engine's better Isp is not worth one; saving a heavy cant is


def usable_actuators(vehicle: Vehicle, rules: BurnRules, until: float) -> list[Actuator]:
    """Those that still work then, and can make a burn of an allowed length."""
    working = [*actuators(vehicle, until), *turned_actuators(vehicle, until, rules.turns_freely)]
    return [each for each in working if rules.shortest(each) <= rules.longest(each)]


def is_worth_turning(usable: list[Actuator], vehicle: Vehicle) -> bool:
    """Whether the fixed thrusters push east or west much worse than a steered engine."""

    def best(direction: Vector, turns: bool) -> float:
        own = (useful_exhaust_m_s(each, direction, vehicle) for each in usable if each.turns == turns)
        return max(own, default=0.0)

    return any(WORTH_A_TURN * best(direction, False) <= best(direction, True) for direction in (EAST, WEST))


def window_for(now: FlightState, drift: float, rules: BurnRules) -> float:
    """Time enough to start or stop this drift, in rad/s, and leave the orbit circular.

    Along the track, dv = a |drift| / 3. The time allows for rests, the duty and what is forbidden every day;
    `past_closures` adds the other forbidden spans.
    """
    vehicle, delta_v, seconds = now.require_vehicle(), DELTA_V_PER_DRIFT * abs(drift), 0.0
    usable = usable_actuators(vehicle, rules, now.tt)
    for direction in (EAST, WEST):
        best = allocate(
            direction,
            vehicle,
            usable,
            delta_v_m_s=delta_v,
            within_s=_LONGEST_WINDOW_S / _ROOM,
            turns_freely=rules.turns_freely or is_worth_turning(usable, vehicle),
        )
        if best:
            push = alignment(best, direction) * best.acceleration_m_s2(vehicle)
            seconds = max(seconds, delta_v / push / _firing_share(best, rules))
    return min(max(ONE_ORBIT_S, _ROOM * seconds), _LONGEST_WINDOW_S)


def _firing_share(actuator: Actuator, rules: BurnRules) -> float:
    """Of the time. After its longest burn a thruster waits for its restart delay, or for a cell."""
    share = 1 / (1 + max(HOUR, actuator.restart_delay_s) / min(actuator.max_duration_s, rules.longest_s))
    if daily := [each for each in rules.forbidden if (each.every or math.inf) <= DAY]:
        start = max(each.start for each in daily)
        spans = merged([span for each in daily for span in each.spans(start, start + DAY)])
        closed = sum(min(b, start + DAY) - max(a, start) for a, b in spans)
        share *= max(1 - closed / DAY, 1e-3)
    return min(share, (rules.daily_s or DAY) / DAY)
