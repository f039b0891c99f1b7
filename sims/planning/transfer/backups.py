"""For each main burn, the best plan if it is missed."""

import math
from dataclasses import replace
from typing import NamedTuple

from deadband.kernel.dynamics.propagator import final_state
from deadband.kernel.orbits.elements import Keplerian
from deadband.sims.planning.transfer.planner import Plan, plan_transfer, renumbered
from deadband.sims.planning.transfer.problem import Problem
from deadband.sims.scenario.context import Progress


class Backup(NamedTuple):
    apsis: int
    start: float
    extra_m_s: float  # for all the rest of the transfer
    extra_kg: float
    delay_s: float  # of the arrival


def find_backups(problem: Problem, plan: Plan, progress: Progress) -> list[Backup | None]:
    """None where no later apsis keeps the constraints."""
    backups: list[Backup | None] = []
    nominal_m_s = plan.fuel_m_s
    for index, (burn, aim) in enumerate(zip(plan.burns, plan.guess.aims, strict=True)):
        progress("Planning backups", index / len(plan.burns))
        now, middle = problem.now, (burn.start + burn.stop) / 2
        ignition = final_state(now.forces, now.tt, now.state, burn.start, mass_kg=now.mass_kg)
        period = float(Keplerian.from_state(ignition).period_s)
        missed = replace(
            problem,
            now=now.after([], burn.start, ignition),
            burn_count=len(plan.burns) - index,
            first_apogee=1,
            apsides=(),
            earliest=middle + 0.7 * period,  # past the opposite apsis
        )
        other = plan_transfer(missed, compared=2 if len(plan.burns) <= 5 else 1)
        if other:
            other = renumbered(other, aim.apsis, burn, missed.now)
        backups.append(_compared(missed, other, plan, nominal_m_s) if other else None)
        state = final_state(now.forces, burn.start, ignition, burn.stop, mass_kg=now.mass_kg, burns=[burn])
        problem = replace(problem, now=now.after([burn], burn.stop, state))
        nominal_m_s -= problem.exhaust_m_s * math.log(now.mass_kg / problem.now.mass_kg)
    return backups


def _compared(missed: Problem, other: Plan, plan: Plan, nominal_m_s: float) -> Backup:
    left = [
        missed.now.mass_kg * math.exp(-each / missed.exhaust_m_s) for each in (nominal_m_s, other.fuel_m_s)
    ]
    return Backup(
        apsis=other.guess.aims[0].apsis,
        start=other.burns[0].start,
        extra_m_s=other.fuel_m_s - nominal_m_s,
        extra_kg=left[0] - left[1],
        delay_s=other.stop - plan.stop,
    )
