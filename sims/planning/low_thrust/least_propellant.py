"""The spiral that takes least propellant in a given time, followed from the quickest one as coasts open."""

from dataclasses import replace

import numpy as np

from deadband.kernel.compiled.low_thrust import layout
from deadband.kernel.constants import EARTH_RATE
from deadband.kernel.dynamics.averaged import calendar
from deadband.kernel.solvers.continuation import follow
from deadband.sims.planning.low_thrust.shooting import COSTATES, NARROW, THRESHOLD, WIDE, Plan, eased

_TRADE_RATIOS = (1.02, 1.05, 1.1, 1.2, 1.35, 1.5, 1.75, 2.0)  # of the least time
# Of the primer's mean length; under it there are no coasts, and the time does not respond.
_FIRST_THRESHOLD = 0.35


def least_propellant(plan: Plan, stop: float) -> Plan:
    """From a plan that ends sooner. Where a longer time cannot be put to use, the answer ends sooner too."""
    widened = eased(plan, "smoothing", WIDE)[0] if plan.problem.model.smoothing else plan
    widened = widened if widened.coasts else _opened(widened)
    if not widened.coasts:
        return plan
    first = widened.stop

    def stretched(share: float, last: Plan) -> Plan | None:
        return replace(last.problem, stop=stop + (1 - share) * (first - stop)).solve(last.unknowns)

    longer, _ = follow(stretched, widened, min(0.25 * plan.seconds / (abs(stop - first) + 1), 1.0), 24)
    best = eased(longer, "smoothing", NARROW, most_tries=8)[0]
    return best if best.stop <= stop and best.propellant_kg < plan.propellant_kg else plan


def trade_curve(quickest: Plan) -> list[Plan]:
    """Each is found from the one before. A time that saves nothing more is left out."""
    plans = [quickest]
    for ratio in _TRADE_RATIOS:
        if (plan := least_propellant(plans[-1], quickest.problem.tt + ratio * quickest.seconds)) is not plans[
            -1
        ]:
            plans.append(plan)
    return plans


def _opened(quickest: Plan) -> Plan:
    rows, problem = quickest.rows, quickest.with_model(smoothing=WIDE)
    # The mean of |B' p| is the rate at which thrust alone moves the elements along p, for each unit of delta-v.
    unturned = replace(
        problem.model,
        j2=0.0,
        shadow=0.0,
        smoothing=0.0,
        duty=1.0,
        calendar=calendar(0.0, np.ones(1)),
        epoch=0.0,
    )
    first, later = unturned.path(rows[0], 0.0, 0.0, 100.0, 1)
    mean = (later - first)[:5] @ first[COSTATES] / (unturned.acceleration * 100.0 * EARTH_RATE)

    # Under a duty limit, the engine is already off below a cut-off, which the threshold has to pass.
    wanted = max(_FIRST_THRESHOLD * mean, float(np.median(rows[:, layout.CUT_OFF])))

    def raised(share: float, last: Plan) -> Plan | None:
        guess = last.unknowns.copy()
        guess[THRESHOLD] = share * wanted
        return problem.solve(guess)

    return follow(raised, quickest)[0]
