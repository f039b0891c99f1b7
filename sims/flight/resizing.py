"""Blowdown and whole pulses change a burn's length from that planned. This brings it back within the rules."""

from collections.abc import Sequence

from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import ROUNDING_S, BurnRequest
from deadband.kernel.burns.rules import BurnRules, planned_duty
from deadband.kernel.burns.violations import timing_violations
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.spacecraft.model import Vehicle

_MOST_CUT = 0.2  # of the delta-v, for the next plan to make up; more is a bad plan, and is flown and reported
_LEAST_CUT = 1e-3  # so that a train of pulses soon loses a whole one


def within_rules(
    request: BurnRequest, burn: Burn, vehicle: Vehicle, rules: BurnRules, earlier: Sequence[Burn]
) -> BurnRequest:
    """The request that fired `burn`, or one near it that keeps to its length, windows and daily duty."""
    if request.actuator is None or request.actuator.constant or request.seconds or not request.delta_v_m_s:
        return request
    share, tried = 1.0, request
    if pulses := burn.pulses:
        seconds = burn.stop - burn.start
        if ROUNDING_S < rules.shortest(request.actuator) - seconds < seconds / pulses:
            while burn.pulses == pulses:  # the nearest whole number was one too few
                share *= 1 + 0.25 / pulses
                tried = request._replace(delta_v_m_s=share * request.delta_v_m_s)
                burn = fire(tried, vehicle)
    while (over := _overrun_s(burn, vehicle, rules, earlier)) > ROUNDING_S:
        share *= 1 - max(over / (burn.stop - burn.start), _LEAST_CUT)
        if share < 1 - _MOST_CUT:
            return request
        tried = request._replace(delta_v_m_s=share * request.delta_v_m_s)
        burn = fire(tried, vehicle)
    return tried


def _overrun_s(burn: Burn, vehicle: Vehicle, rules: BurnRules, earlier: Sequence[Burn]) -> float:
    thrusters = [vehicle.spacecraft.thruster(name) for name in burn.thrusters]
    found = timing_violations(rules, thrusters, burn.start, burn.stop, {})
    overruns = [each.stop - each.start for each in found]  # a burn that is too short gives zero
    if rules.daily_s:
        used = planned_duty([*earlier, burn])
        overruns += [used[day] - rules.daily_s for day in planned_duty([burn])]
    return max(overruns, default=0.0)
