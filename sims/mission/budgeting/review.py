"""Adds a budget's verdict, figures, table and plot to the outcome of the flight."""

from dataclasses import replace
from functools import partial
from typing import Any

from deadband.kernel.burns.budget import feed_label
from deadband.kernel.constants import DAY, YEAR
from deadband.sims.flight.endings import MissedAim, propellant_words
from deadband.sims.flight.feeds import PARTS, feed_summary
from deadband.sims.mission.basis import Basis
from deadband.sims.mission.budget import phase_row
from deadband.sims.mission.budgeting.flying import Flown
from deadband.sims.mission.budgeting.ledger import Balance, Ledger
from deadband.sims.mission.budgeting.table import budget_sheet, feeds_of, review_rows, shown_sheet
from deadband.sims.mission.budgeting.terms import ON_STATION, Terms
from deadband.sims.mission.budgeting.unknowns import Life
from deadband.sims.mission.budgeting.waterfall import draw_waterfall
from deadband.sims.mission.life import life_on_station
from deadband.sims.mission.setup_sheets import setup_sheets
from deadband.sims.scenario.budget_keys import Amount
from deadband.sims.scenario.outcome import Outcome, Plot


def with_review(outcome: Outcome, flown: Flown, ledger: Ledger, basis: Basis, is_alone: bool) -> Outcome:
    """A flight that failed has no budget to show, and only its masses are added."""
    terms, trial = ledger.terms, flown.trial
    balances = ledger.balances(trial._replace(duration=None))
    outcome.summary |= {"launch_mass_kg": trial.mass_kg, "feeds": _feeds(outcome, balances, terms)}
    outcome.summary["propellant_left_kg"] = flown.vehicle.propellant_kg
    if flown.failed:
        outcome.summary.pop("life_years", None)
        return outcome
    rows = review_rows(flown, ledger, balances, [phase_row(phase) for phase in flown.phases])
    years = _life_years(flown, ledger)
    tightest = min(balances, key=lambda feed: balances[feed].spare_kg / (balances[feed].loaded_kg or 1.0))
    if terms.goal.solve_for == "life":
        (tightest,) = Life(terms).limiting(ledger, trial)
    outcome.summary |= {"budget": [row for row in rows if row["row"] == "phase"], "budget_table": rows}
    outcome.summary |= {"life_years": years} if years is not None or "life_years" in outcome.summary else {}
    if terms.goal.solve_for in ("life", "nothing"):
        outcome.summary["limiting_feed"] = feed_label(tightest)
    short = [feed for feed, each in balances.items() if each.is_short]
    if not basis.is_draw:
        outcome.failed = bool(short)
        outcome.verdict = f"{_verdict(flown, terms, balances, short, years)} {outcome.verdict}"
    own = {key: line for key, line in outcome.headline.items() if is_alone and not key.startswith("Life")}
    outcome.headline = own | _headline(flown, terms, years) | basis.notes
    outcome.printed = shown_sheet(rows)
    others = [sheet for sheet in outcome.sheets if sheet.name != "budget"]
    outcome.sheets = [budget_sheet(rows), *others, *(setup_sheets(flown.phases) if is_alone else [])]
    feeds = feeds_of(rows)
    draw, size = partial(draw_waterfall, rows, feeds), (9.0, max(5.0, 2.8 * len(feeds)))
    outcome.plots = [Plot("waterfall", "Where the propellant goes", draw, size), *outcome.plots]
    return outcome


def _feeds(outcome: Outcome, balances: dict[str, Balance], terms: Terms) -> list[dict[str, Any]]:
    """`margin_kg` includes `dispersion_kg`, so that the four allowances and what is used add up to the load."""
    labelled, rows = {feed_label(feed): feed for feed in balances}, feed_summary(outcome.flights)["feeds"]
    for row in rows:
        if row["name"] not in labelled:  # a solid motor
            row |= Balance(row["loaded_kg"], row["used_kg"], 0.0, 0.0, 0.0, 0.0, row["left_kg"])._asdict()
            continue
        balance, feed = balances[labelled[row["name"]]], terms.design.feed(labelled[row["name"]])
        row |= balance._asdict() | {"margin_kg": balance.margin_kg + balance.dispersion_kg}
        for index, part in enumerate(PARTS) if feed and feed.mixture_ratio else ():
            row[part]["loaded_kg"] = feed.fuel_and_oxidiser_kg(balance.loaded_kg)[index] if feed else 0.0
    return list(rows)


def _verdict(
    flown: Flown, terms: Terms, balances: dict[str, Balance], short: list[str], years: float | None
) -> str:
    def amounts(by_feed_kg: dict[str, float]) -> str:
        return " and ".join(
            f"{kg:.1f} kg of {propellant_words(flown.vehicle.spacecraft, f)}" for f, kg in by_feed_kg.items()
        )

    trial, loads = flown.trial, amounts(flown.trial.loads_kg)
    if short:
        return f"The budget does not close: it lacks {amounts({f: -balances[f].spare_kg for f in short})}."
    return {
        "propellant": f"Load {loads}, for a launch mass of {trial.mass_kg:.1f} kg.",
        "dry_mass": f"A launch mass of {trial.mass_kg:.1f} kg carries {trial.dry_mass_kg:.1f} kg dry, with {loads}.",
        "life": f"The budget allows {years or 0.0:.2f} years on station.",
        "nothing": f"The budget closes with {amounts({f: b.spare_kg for f, b in balances.items()})} to spare.",
    }[terms.goal.solve_for]


def _life_years(flown: Flown, ledger: Ledger) -> float | None:
    """Those flown, if they are what was sized for; otherwise an estimate."""
    kept = [
        account
        for account, phase in zip(flown.accounts, flown.phases, strict=True)
        if phase.kind == ON_STATION
    ]
    years = sum(account.stop - account.start for account in kept) / YEAR
    if not kept or ledger.terms.goal.solve_for != "nothing":
        return years if kept else None
    try:
        more = _more_years(flown, ledger)
        if more <= 0:
            return years + more
        # The life's own estimate knows better than the mean rate what later years cost, but keeps no allowance.
        estimate = life_on_station(flown.phases[-1].outcome.flights[0].identity.name, flown.phases)
        none = [dict[str, Any]() for _ in flown.phases]
        spent = [ledger.attitude_kg(index) for index in range(len(none))]
        bare = replace(ledger.terms, margins=none, residuals={}, attitude_kg_s=none, attitude_kg=spent)
        if estimate is None or estimate.feed is None:
            return years + more
        return years + more * (estimate.years - years) / _more_years(flown, Ledger(bare, flown.accounts))
    except MissedAim:
        return None


def _more_years(flown: Flown, ledger: Ledger) -> float:
    """That the last phase on station could last at its mean rate of spending."""
    index = max(index for index, phase in enumerate(flown.phases) if phase.kind == ON_STATION)
    terms, seconds = (
        replace(ledger.terms, stretched=index),
        flown.accounts[index].stop - flown.accounts[index].start,
    )
    solved = Life(terms).solved(replace(ledger, terms=terms), flown.trial._replace(duration=seconds))
    return ((solved.duration or 0.0) - seconds) / YEAR


def _headline(flown: Flown, terms: Terms, years: float | None) -> dict[str, str]:
    def words(amount: Amount) -> str:
        factor, unit = {"%": (100.0, "%"), "kg/s": (YEAR, "kg/yr")}.get(amount.unit, (1.0, amount.unit))
        return f"{amount.value * factor:.6g} {unit}"

    def by_feed(amounts: dict[str, Amount], among: int) -> str:
        if len(amounts) == among and len(set(amounts.values())) == 1:
            return words(next(iter(amounts.values())))
        return " and ".join(f"{words(amount)} of {feed_label(feed)}" for feed, amount in amounts.items())

    margins: dict[str, list[str]] = {}
    for phase, own in zip(flown.phases, terms.margins, strict=True):
        text = by_feed(
            {f: each.amount for f, each in own.items()}, len(terms.feeds) + len(terms.design.solid_motors)
        )
        margins.setdefault(text or "none", []).append(phase.name)
    lines = {
        "Delta-v margin": "; ".join(
            text + f" in {', '.join(names)}" * (len(margins) > 1) for text, names in margins.items()
        ),
        "Residuals": by_feed(terms.residuals, len(terms.feeds)) or "none",
    }
    if any(terms.attitude_kg_s + terms.attitude_kg):
        lines["Attitude control"] = "spent on the way, so the mass after each phase includes it"
    if years is not None:
        how = "as flown" if terms.goal.solve_for != "nothing" else "estimated, with every allowance kept"
        lines["Life on station"] = f"{years:.2f} years, {how}"
        if all(phase.kind != "disposal" for phase in flown.phases):
            lines["Disposal"] = "none is in this budget"
    if terms.stretched is not None:
        lines[f"Phase {flown.phases[terms.stretched].name}"] = (
            f"{(flown.trial.duration or 0.0) / DAY:.3f} days"
        )
    return lines
