"""Plans the burns that reach a goal: a linear program, corrected against the full forces until they agree."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.allocation import prices
from deadband.kernel.burns.rules import BurnRules, planned_duty
from deadband.kernel.burns.violations import violations
from deadband.kernel.constants import DAY, SIDEREAL_DAY
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.amounts import Amounts
from deadband.sims.planning.geo_targeting.cells import Cells
from deadband.sims.planning.geo_targeting.goal import ELEMENT_NAMES, Goal
from deadband.sims.planning.geo_targeting.sequence import burns_of
from deadband.sims.planning.geo_targeting.window import WORTH_A_TURN, is_worth_turning, usable_actuators

_LONG_COAST_S = 45 * DAY
_MOST_ITERATIONS = 14
_FREE_ITERATIONS = 3  # after these, what was forced or closed stays so, or the plan would never settle
_TURNING_PENALTY = (
    3.0  # beside thrusters that push well along the track, an engine does only what they cannot
)
_FREE_TURNING_PENALTY = 1.02  # where turns are allowed, it still makes none that saves nothing
_GOOD_ENOUGH_BANDS, _ACCEPTABLE_BANDS = 1.3, 4.0


class Trims(NamedTuple):
    burns: list[Burn]
    miss: Array  # in bands
    cost_m_s: float = 0.0  # the propellant, as delta-v of the most efficient actuator
    is_rounded: bool = False  # the program met the goal, and whole pulses or milliseconds are what miss it

    @property
    def worst(self) -> float:
        return float(np.abs(self.miss).max())

    @property
    def reaches(self) -> bool:
        return self.worst <= _ACCEPTABLE_BANDS * (4 if self.is_rounded else 1)

    @property
    def rank(self) -> tuple[bool, float]:
        """Lower is better. Of plans that reach, a band is worth 1 m/s: only a shortest burn makes one that dear."""
        return not self.reaches, self.worst + self.cost_m_s * self.reaches

    @property
    def unmet(self) -> str:
        names = [name for name, miss in zip(ELEMENT_NAMES, self.miss, strict=True) if abs(miss) > 2]
        return " and ".join(dict.fromkeys(names))


def plan_trims(
    now: FlightState, window: tuple[float, float], goal: Goal, rules: BurnRules, purpose: str
) -> Trims:
    """The best plan found, which may not reach the goal. Its burns lie in the window, and keep the rules."""
    vehicle = now.require_vehicle()
    usable, path = usable_actuators(vehicle, rules, window[1]), _fly(now, goal, [])
    miss = goal.miss(path)
    best = Trims([], goal.shortfall(miss))
    if not usable or best.worst <= _GOOD_ENOUGH_BANDS or window[1] <= window[0]:
        return best
    cells = Cells(window, usable, vehicle, rules)
    program = Amounts(cells, planned_duty(now.recent))
    penalty = WORTH_A_TURN if is_worth_turning(usable, vehicle) else _TURNING_PENALTY
    penalty = _FREE_TURNING_PENALTY if rules.turns_freely else penalty
    propellant = prices(usable, vehicle)
    price = propellant * [penalty if each.turns else 1.0 for each in usable]
    directions = np.array([each.direction for each in usable])
    amounts, after = np.zeros((len(cells.centres), len(usable))), vehicle
    burns: list[Burn] = []
    for iteration in range(_MOST_ITERATIONS):
        effect = directions @ goal.sensitivity(cells.centres, path.states(cells.centres))
        if goal.longitude is not None and goal.tt - window[1] > _LONG_COAST_S:
            effect[..., 0] *= _longitude_gain(now, goal, burns, miss)
        # Unused cells grow dearer, so that the plan stops hopping between equal choices.
        cost = price / price.min() * np.where(amounts > 0, 1.0, 1 + 0.002 * iteration**2)
        unburnt = miss - np.einsum("ca,cae->e", amounts, effect)
        cells.follow(path, after, keep_closed=iteration >= _FREE_ITERATIONS)
        for afresh in (False, True) if iteration >= _FREE_ITERATIONS and program.is_bound else (True,):
            if afresh:
                program.forget()
            amounts = program.solve(effect, cost, goal.lowest - unburnt, 1 - unburnt)
            foreseen = unburnt + np.einsum("ca,cae->e", amounts, effect)
            if is_met := bool(np.abs(goal.shortfall(foreseen)).max() < 1.01):
                break
        try:
            burns = burns_of(cells, amounts, purpose)
            path = _fly(now, goal, burns)
            miss, after = goal.miss(path), vehicle.after(burns)
        except InputError:  # a wild plan, which burns the whole mass or comes down
            break
        if broken := violations(rules, burns, path, vehicle, now.recent):
            if any(each.constraint == "max_firing_per_day" for each in broken):
                program.duty_share *= 0.97  # a cold thruster gives less than it is taken to
            continue
        flown = Trims(burns, goal.shortfall(miss), float((amounts * propellant).sum()), is_rounded=is_met)
        best = min(best, flown, key=lambda trims: trims.rank)
        # A goal that is far out of reach needs no fine agreement.
        hopeless = 0.2 * (np.abs(goal.shortfall(foreseen)).max() - 4 * _ACCEPTABLE_BANDS)
        if np.abs(miss - foreseen).max() <= max(_GOOD_ENOUGH_BANDS - 1, hopeless):
            break
    return best


def _longitude_gain(now: FlightState, goal: Goal, burns: list[Burn], miss: Array) -> float:
    """Over months the equator's ellipticity magnifies or damps what a change of drift does."""
    nudge_m_s = 1e-3
    nudged = now.state + np.append(np.zeros(3), 1e-3 * nudge_m_s * rtn_axes(now.state)[1])
    change = goal.miss(_fly(replace(now, state=nudged), goal, burns))[0] - miss[0]
    gain = change / nudge_m_s / goal.sensitivity(np.array([now.tt]), now.state[None])[0, 1, 0]
    return math.copysign(max(abs(gain), 0.1), gain)


def _fly(now: FlightState, goal: Goal, burns: list[Burn]) -> Trajectory:
    stop = goal.tt + SIDEREAL_DAY
    return now.path_to(stop, burns)
