"""Plans the main burns: guesses several sequences, optimises each, and fits the best to the full forces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from deadband.kernel.burns.allocation import preference
from deadband.kernel.burns.budget import drawn_kg, propellant_for_kg
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Keplerian
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.transfer.optimiser import Optimiser
from deadband.sims.planning.transfer.problem import InitialGuess, Problem
from deadband.sims.planning.transfer.search import initial_guesses

_CLOSE_ENOUGH, _ACCEPTABLE = 0.03, 0.25  # in m/s, or degrees of the rules' margin
_MOST_CORRECTIONS = 8  # a plan that has not settled by then is dropped for the next
_SPARE_GUESSES = 6  # for sequences that turn out to break a constraint
_WORTH_A_NEW_SEQUENCE_M_S = 1.0  # a smaller saving is within what the next burn's error will change


@dataclass(frozen=True)
class Plan:
    guess: InitialGuess
    burns: list[Burn]
    cost: float  # that of the optimiser, which also prices time and risk
    fuel_m_s: float  # trims included, as the delta-v that the engine would make of the propellant

    @property
    def stop(self) -> float:
        return self.burns[-1].stop + self.guess.acquisition_s


def plan_transfer(problem: Problem, compared: int = 5) -> Plan | None:
    """The cheapest of the first `compared` sequences that keep the constraints, if any does."""
    found: list[Optimiser] = []
    for guess in initial_guesses(problem, compared + _SPARE_GUESSES):
        if optimiser := _roughly(problem, guess):
            found.append(optimiser)
        if len(found) == compared:
            break
    return next(filter(None, map(_exactly, sorted(found, key=lambda each: each.cost))), None)


def plan_with_best_engine(problems: Sequence[Problem]) -> tuple[Problem, Plan | None]:
    """Of problems that differ in their engine, that which takes least propellant; with no plan, the strongest.

    Each is planned, since a weak engine can lose more in its long burns than its Isp saves.
    """

    def rank(problem: Problem, plan: Plan) -> tuple[bool, bool, bool, float]:
        held = problem.now.require_vehicle().feeds_kg
        is_short = any(kg > held[feed] for feed, kg in drawn_kg(plan.burns).items())
        needed_kg = propellant_for_kg(plan.fuel_m_s, problem.exhaust_m_s, problem.now.mass_kg)
        return preference(is_short=is_short, too_long=False, turns=True, propellant=needed_kg)

    problems = sorted(problems, key=lambda each: (-each.thrust_and_flow[0], each.engine.thrusters))
    planned = [(problem, plan) for problem in problems if (plan := plan_transfer(problem))]
    return min(planned, key=lambda pair: rank(*pair)) if planned else (problems[0], None)


def plan_rest(problem: Problem, plan: Plan, now: FlightState) -> tuple[Problem, Plan | None]:
    """After the plan's first burn has been flown: at the same apsides, unless others are clearly cheaper now."""
    flown, following = plan.burns[0], plan.burns[1]
    middle = (following.start + following.stop) / 2
    revolution = (middle - flown.stop) / ((plan.guess.aims[1].apsis - plan.guess.aims[0].apsis) / 2)
    earliest = flown.stop + (problem.min_revolutions - 0.25) * revolution
    problem = replace(
        problem, now=now, burn_count=problem.burn_count - 1, first_apogee=1, apsides=(), earliest=earliest
    )
    optimiser = _roughly(problem, replace(plan.guess, aims=plan.guess.aims[1:], first_time=middle))
    kept = _exactly(optimiser) if optimiser else None
    fresh = plan_transfer(problem, compared=2)
    if fresh is None or (kept and kept.cost <= fresh.cost + _WORTH_A_NEW_SEQUENCE_M_S):
        return problem, kept
    return problem, renumbered(fresh, plan.guess.aims[0].apsis, flown, now)


def renumbered(plan: Plan, apsis: int, reference: Burn, now: FlightState) -> Plan:
    """With its apsides counted on from that of an earlier burn, since when the orbit has been that of `now`."""
    first = plan.guess.aims[0].apsis
    revolutions = (plan.guess.first_time - (reference.start + reference.stop) / 2) / Keplerian.from_state(
        now.state
    ).period_s
    half = (first - apsis) % 2
    shift = apsis + half + 2 * round(revolutions - half / 2) - first
    aims = tuple(aim._replace(apsis=aim.apsis + shift) for aim in plan.guess.aims)
    return replace(plan, guess=replace(plan.guess, aims=aims))


def _roughly(problem: Problem, guess: InitialGuess) -> Optimiser | None:
    try:
        optimiser = Optimiser(problem, guess)
        optimiser.correct()
    except InputError:  # this sequence comes down, or burns the whole mass
        return None
    optimiser.solve(40, 0.02)
    return optimiser if optimiser.violation < 1 else None


def _exactly(optimiser: Optimiser) -> Plan | None:
    try:
        for attempt in range(_MOST_CORRECTIONS):
            optimiser.correct()
            if attempt and optimiser.violation < _CLOSE_ENOUGH:
                break
            # Later rounds only restore the constraints: a wandering optimum would outrun its corrections.
            optimiser.solve((30, 15)[attempt] if attempt < 2 else 3, 2e-3)
        else:
            optimiser.correct()
    except InputError:
        return None
    if not optimiser.violation < _ACCEPTABLE:
        return None
    return Plan(optimiser.guess(), optimiser.campaign.burns, optimiser.cost, optimiser.fuel_m_s)
