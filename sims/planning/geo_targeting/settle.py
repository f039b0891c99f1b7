"""Flies to a goal, planning again from each new estimate while burns have errors."""

import math
from collections.abc import Callable
from dataclasses import replace

from deadband.kernel.burns.budget import drawn_kg
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time
from deadband.kernel.wording import told_apart
from deadband.sims.flight.endings import MissedAim, propellant_words
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.plan import Trims, plan_trims
from deadband.sims.planning.geo_targeting.window import ONE_ORBIT_S

SPARE_FOR_ERRORS_S = 2 * ONE_ORBIT_S
TRACKING_S = 2 * HOUR  # from a burn to the trim that corrects it
_MOST_PASSES = 12
_COST_OF_A_DAY_M_S = 0.3  # twice what a day of station-keeping takes
_MORE_DAYS = (1, 2, 4, 8, 16)


class Unaffordable(MissedAim):
    def __init__(self, log: FlightLog, goal: Goal, trims: Trims, feed: str, purpose: str) -> None:
        self.goal = goal
        needed, held = told_apart(drawn_kg(trims.burns)[feed], max(log.vehicle.feeds_kg[feed], 0.0))
        super().__init__(
            f"{log.name} has too little {propellant_words(log.vehicle.spacecraft, feed)} for its {purpose}: it needs "
            f"{needed} kg, and has {held} kg."
        )


def short_feed(vehicle: Vehicle, burns: list[Burn]) -> str | None:
    """The first that cannot give these burns."""
    for burn in burns:
        if (feed := vehicle.short_feed(burn)) is not None:
            return feed
        vehicle = vehicle.after([burn])
    return None


def settle(
    log: FlightLog,
    opens: float,
    goal: Goal,
    rules: BurnRules,
    purpose: str,
    deadline: float = math.inf,
    *,
    whole: bool = False,
    hampered: Callable[[FlightState], FlightState] = lambda now: now,
) -> None:
    """Burns from `opens` on, and ends at the goal's time, or as soon after it as the thrusters allow.

    With `whole`, a plan that the propellant cannot finish is not begun, and raises Unaffordable. `hampered` gives the
    planner a vehicle that can do less than its design.
    """
    for passes_left in reversed(range(_MOST_PASSES)):
        # After a burn with errors the drift is not the one planned, and more days may well be cheaper.
        patient = log.has_errors and goal.travel is not None and bool(log.burns)
        latest = deadline - SPARE_FOR_ERRORS_S * patient
        goal, trims = _best_by(latest, hampered(log.estimate()), opens, goal, rules, purpose, patient)
        if whole and (feed := short_feed(log.vehicle, trims.burns)) is not None:
            raise Unaffordable(log, goal, trims, feed, purpose)
        if not (log.has_errors and trims.burns and passes_left):
            log.fly(trims.burns, goal.tt)
            return
        # Burns half a day apart are a pair; the next orbit determination comes after both.
        log.fly([burn for burn in trims.burns if burn.start < trims.burns[0].start + ONE_ORBIT_S])
        opens, goal = log.tt + TRACKING_S, replace(goal, travel=None)
        if (touched_up := rules.past_closures(opens, ONE_ORBIT_S)) > goal.tt:
            left = plan_trims(hampered(log.estimate()), (opens, opens), goal, rules, purpose)
            if left.reaches or opens + 0.7 * DAY > deadline:
                break
            goal = replace(goal, tt=min(touched_up, deadline))
    log.fly([], goal.tt)


def _best_by(
    deadline: float, now: FlightState, opens: float, goal: Goal, rules: BurnRules, purpose: str, patient: bool
) -> tuple[Goal, Trims]:
    """The first time that works; if `patient`, a later one for as long as each day saves enough."""
    best: tuple[float, Goal, Trims] | None = None
    step = DAY if patient else max(DAY, (goal.tt - opens) / _MORE_DAYS[-1])  # a long window may double
    for tt in sorted({min(goal.tt + days * step, max(deadline, goal.tt)) for days in (0, *_MORE_DAYS)}):
        later = replace(goal, tt=tt)
        trims = plan_trims(now, (opens, tt), later, rules, purpose)
        cost = trims.cost_m_s + _COST_OF_A_DAY_M_S * (tt - goal.tt) / DAY
        if best and (not trims.reaches or cost > best[0]):
            break
        best = (cost, later, trims) if trims.reaches else None
        if best and not patient:
            break
    if best:
        return best[1:]
    raise MissedAim(
        f"The thrusters of {now.identity.name} cannot set its {trims.unmet} by {format_time(tt)} UTC"
        f"{_within(rules, now.require_vehicle())}."
    )


def _within(rules: BurnRules, vehicle: Vehicle) -> str:
    """What may stand in the way."""
    given = {
        "burn_in_eclipse": rules.sunlit_by,
        "min_burn_duration": rules.shortest_s,
        "max_burn_duration": rules.longest_s < math.inf,
        "max_firing_per_day": rules.daily_s,
        "forbidden": rules.forbidden,
        "stations": rules.stations,
    }
    keys, failed = (
        ", ".join(key for key, value in given.items() if value),
        ", ".join(sorted(vehicle.failures)),
    )
    return (f", within {keys}" if keys else "") + (f", with {failed} failed" if failed else "")
