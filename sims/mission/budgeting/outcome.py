"""Runs a mission or a single scenario that has a [budget], and tells the result."""

from dataclasses import replace
from itertools import count
from typing import Any

from deadband.kernel.burns.budget import feed_label
from deadband.kernel.constants import DAY
from deadband.kernel.errors import warn
from deadband.sims.flight.endings import MissedAim
from deadband.sims.mission.basis import Basis
from deadband.sims.mission.budgeting.flying import Flown, fly
from deadband.sims.mission.budgeting.ledger import Ledger, Trial
from deadband.sims.mission.budgeting.review import with_review
from deadband.sims.mission.budgeting.sizing import Search
from deadband.sims.mission.budgeting.terms import Terms, terms_of
from deadband.sims.mission.budgeting.unknowns import Life, Loads
from deadband.sims.mission.chain import combined
from deadband.sims.mission.stages import Stage
from deadband.sims.scenario.keys import BaseScenario
from deadband.sims.scenario.outcome import Outcome

_ERROR_TABLES = {"errors", "injection_errors"}


def run_budget(stages: list[Stage], basis: Basis, is_alone: bool) -> Outcome:
    terms = terms_of(stages)
    if basis.is_nominal:
        stages = [stage._replace(scenario=_without_errors(stage.scenario)) for stage in stages]
    elif not basis.is_draw and any(_ERROR_TABLES & stage.context.document.data.keys() for stage in stages):
        warn("this budget rests on one draw of the errors; add a [study] for their dispersion")
    dispersion_kg = {
        feed: basis.dispersion_kg[feed_label(feed)] for feed in terms.feeds if basis.dispersion_kg
    }
    ledger = Ledger(terms, [], dispersion_kg)
    try:
        flown, flight_count, reason = _flown(stages, ledger, basis)
    except MissedAim as missed:
        return Outcome(verdict=str(missed), failed=True, cut_short=True)
    for message in (message for said in flown.cautions for message in said):
        warn(message)
    outcome = flown.phases[0].outcome if is_alone else combined(flown.phases, len(stages), tells_life=False)
    ledger = replace(ledger, accounts=flown.accounts)
    outcome = with_review(outcome, flown, ledger, basis, is_alone)
    if reason:
        outcome.verdict = f"{reason} {flown.phases[-1].outcome.verdict}" if flown.failed else reason
        outcome.failed = True
    outcome.summary["sizing"] = _sizing(flown, ledger, basis, flight_count)
    return outcome


def _flown(stages: list[Stage], ledger: Ledger, basis: Basis) -> tuple[Flown, int, str]:
    """The flight to report, how many it took, and why it is not the answer, if it is not."""
    terms, numbers = ledger.terms, count(1)
    solve_for = terms.goal.solve_for
    reloads = solve_for in ("propellant", "dry_mass")
    if solve_for == "nothing":
        return fly(stages, terms, Trial({}, 0.0, 0.0), "Flying", reloads), 1, ""

    def fly_trial(trial: Trial, last: Flown | None) -> Flown:
        is_topped_up = basis.is_draw and last is not None
        kept = last if solve_for == "life" and not is_topped_up else None
        return fly(stages, terms, trial, f"Sizing, flight {next(numbers)}", reloads or is_topped_up, kept)

    search = Search(Loads(terms) if reloads else Life(terms), fly_trial, ledger)
    first = Loads(terms).first() if reloads else Trial({}, 0.0, 0.0)
    first = _recalled(basis.sizing, terms) if basis.sizing else first
    flown, reason = (search.until_whole(first), "") if basis.is_draw else search.run(first)
    return flown, len(search.flights), reason


def _sizing(flown: Flown, ledger: Ledger, basis: Basis, flight_count: int) -> dict[str, Any]:
    """A draw that had to be topped up tells what it would have needed of the load that it was given."""
    trial, terms = flown.trial, ledger.terms
    if basis.is_draw and basis.sizing and terms.goal.solve_for != "nothing" and flight_count > 1:
        trial = _recalled(basis.sizing, terms)
    sizing = {
        "solve_for": terms.goal.solve_for,
        "flight_count": flight_count,
        "loads_kg": {feed_label(feed): kg for feed, kg in trial.loads_kg.items()},
        **({"duration_days": trial.duration / DAY} if trial.duration else {}),
    }
    if not flown.failed:
        balances = ledger.balances(trial).items()
        sizing["unspent_kg"] = {
            feed_label(f): b.loaded_kg - b.used_kg - b.attitude_control_kg for f, b in balances
        }
    return sizing


def _recalled(sizing: dict[str, Any], terms: Terms) -> Trial:
    days, loads = sizing.get("duration_days"), {f: sizing["loads_kg"][feed_label(f)] for f in terms.feeds}
    trial = Trial(
        loads, terms.design.dry_mass_kg, sum(terms.design.solid_motors.values()), days and days * DAY
    )
    return Loads(terms).at(trial, loads)


def _without_errors(scenario: BaseScenario) -> BaseScenario:
    fields = type(scenario).model_fields
    defaults = {
        key: fields[key].get_default(call_default_factory=True) for key in _ERROR_TABLES & fields.keys()
    }
    return scenario.model_copy(update=defaults)
