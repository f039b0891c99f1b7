"""Flies to a goal, planning again from each new estimate while burns have errors."""

import math
from dataclasses import replace

from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.plan import Trims, plan_trims

TOUCH_UP_S = 1.1 * DAY  # holds every point of the orbit once
SPARE_FOR_ERRORS_S = 2 * TOUCH_UP_S
_TRACKING_S = 2 * HOUR
_MOST_PASSES = 12
_COST_OF_A_DAY_M_S = 0.3
_MORE_DAYS = (1, 2, 4, 8, 16)


def settle(
    log: FlightLog, opens: float, goal: Goal, rules: BurnRules, purpose: str, deadline: float = math.inf
) -> None:
    """Burns from `opens` on, and ends at the goal's time, or as soon after it as the thrusters allow."""
    for passes_left in reversed(range(_MOST_PASSES)):
        # After a burn with errors the drift is not the one planned, and more days may well be cheaper.
        patient = log.has_errors and goal.travel is not None
        latest = deadline - SPARE_FOR_ERRORS_S * patient
        goal, trims = _best_by(latest, log.estimate(), opens, goal, rules, purpose, patient)
        if not (log.has_errors and trims.burns and passes_left):
            log.fly(trims.burns, goal.tt)
            return
        # Burns half a day apart are a pair; the next orbit determination comes after both.
        log.fly([burn for burn in trims.burns if burn.start < trims.burns[0].start + TOUCH_UP_S])
        opens, goal = log.tt + _TRACKING_S, replace(goal, travel=None)
        if opens + TOUCH_UP_S > goal.tt:
            left = plan_trims(log.estimate(), (opens, opens), goal, rules, purpose)
            if left.reaches or opens + 0.7 * DAY > deadline:
                break
            goal = replace(goal, tt=min(opens + TOUCH_UP_S, deadline))
    log.fly([], goal.tt)


def _best_by(
    deadline: float, now: FlightState, opens: float, goal: Goal, rules: BurnRules, purpose: str, patient: bool
) -> tuple[Goal, Trims]:
    """The first time that works; if `patient`, a later one for as long as each day saves enough."""
    best: tuple[float, Goal, Trims] | None = None
    for tt in sorted({min(goal.tt + days * DAY, max(deadline, goal.tt)) for days in (0, *_MORE_DAYS)}):
        later = replace(goal, tt=tt)
        trims = plan_trims(now, (opens, tt), later, rules, purpose)
        cost = trims.delta_v_m_s + _COST_OF_A_DAY_M_S * (tt - goal.tt) / DAY
        if best and (not trims.reaches or cost > best[0]):
            break
        best = (cost, later, trims) if trims.reaches else None
        if best and not patient:
            break
    if best:
        return best[1:]
    raise MissedAim(
        f"The thrusters of {now.identity.name} cannot set its {trims.unmet} by {format_time(tt)} UTC."
    )
