"""A [budget] under a Monte Carlo study: sized without errors, flown with them, and sized again with their spread."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from deadband.kernel.errors import warn
from deadband.sims.mission.basis import Basis
from deadband.sims.products.labels import cells, label
from deadband.sims.products.result import Result
from deadband.sims.scenario.outcome import Outcome, Sheet
from deadband.sims.study.findings import three_sigma
from deadband.sims.study.outcome import too_few_runs
from deadband.sims.study.plan import Plan, Run, describe
from deadband.sims.study.worker import Record

Fly = Callable[[list[Run], str], list[Record]]  # takes the runs, and a name for the task
_SIZED = ("launch_mass_kg", "dry_mass_kg", "life_years")
_MOST_CASES_SHOWN = 12


def nominal_run(plan: Plan, case: int, basis: Basis | None = None) -> Run:
    """Cases count from 1. It has the swept keys, and none of the scatter."""
    return Run(case, case, 0, None, plan.cases[case - 1], basis or Basis(is_nominal=True))


def fly_draws(plan: Plan, fly: Fly) -> tuple[list[Run], list[Record], list[Basis]]:
    """With the basis of each case's final budget. The draws of a case that cannot be sized are not flown."""
    nominal = fly([nominal_run(plan, case + 1) for case in range(len(plan.cases))], "Budget without errors")
    runs = [
        replace(run, basis=Basis(sizing=nominal[run.case - 1].sizing, is_draw=True)) for run in plan.runs()
    ]
    flyable = [run for run in runs if _is_sized(nominal[run.case - 1])]
    flown = {run.number: record for run, record in zip(flyable, fly(flyable, "Runs"), strict=True)}
    records = [flown.get(run.number, nominal[run.case - 1]) for run in runs]
    count = plan.table.runs
    return runs, records, [_basis(each, records[case * count :][:count]) for case, each in enumerate(nominal)]


def _is_sized(nominal: Record) -> bool:
    is_given = nominal.sizing.get("solve_for") == "nothing"
    return "unspent_kg" in nominal.sizing and (is_given or nominal.status == "done")


def _basis(nominal: Record, draws: list[Record]) -> Basis:
    """A feed's dispersion is the mean + 3 sigma of what the draws spend beyond the flight without errors.

    It is no less than the worst draw's, since the cost of an error is seldom quite Gaussian.
    """
    if not _is_sized(nominal):
        return Basis(is_nominal=True)
    whole = [each.sizing["unspent_kg"] for each in draws if "unspent_kg" in each.sizing]
    if len(whole) < 2:
        warn("the budget has no dispersion, since fewer than two runs reached the end of the mission")
        return Basis(is_nominal=True, sizing=nominal.sizing)
    dispersion_kg, notes = {}, {}
    for feed, unspent_kg in nominal.sizing["unspent_kg"].items():
        more_kg = unspent_kg - np.array([each[feed] for each in whole])
        spread = three_sigma(more_kg)
        dispersion_kg[feed] = max(spread["three_sigma_high"], float(more_kg.max()), 0.0)
        low, high = spread["three_sigma_high_interval"]
        notes[f"Dispersion of {feed}"] = (
            f"{spread['three_sigma_high']:.2f} kg at 3 sigma (95% interval {low:.2f} to {high:.2f}); "
            f"the worst of {len(whole)} runs took {more_kg.max():.2f} kg more than without errors"
        )
        if spread["too_few_for_three_sigma"]:
            warn(f"the budget's dispersion is rough: {too_few_runs(len(whole))}")
    if len(whole) < len(draws):
        warn(
            f"the budget's dispersion leaves out {len(draws) - len(whole)} runs that failed, and may be too low"
        )
    return Basis(is_nominal=True, sizing=nominal.sizing, dispersion_kg=dispersion_kg, notes=notes)


def with_study(final: Result, study: Outcome) -> Outcome:
    """The budget's flight and products, with the study's statistics beside them."""
    own = final._outcome
    lines = {f"Runs: {name}": line for name, line in study.headline.items()}
    return replace(
        own,
        verdict=f"{own.verdict} {study.verdict}",
        failed=own.failed or study.failed,
        headline=own.headline | lines,
        summary=own.summary | {key: value for key, value in study.summary.items() if key != "models"},
        sheets=own.sheets + study.sheets,
        plots=own.plots + study.plots,
        files=own.files | study.files,
    )


def with_budgets(study: Outcome, plan: Plan, finals: list[Record], bases: list[Basis]) -> Outcome:
    """Of a sweep: each case's final budget."""
    rows: list[dict[str, Any]] = []
    for number, (case, final, basis) in enumerate(zip(study.summary["cases"], finals, bases, strict=True), 1):
        sized = {key: final.figures[key] for key in _SIZED if key in final.figures and final.status == "done"}
        sized |= {"dispersion_kg": sum(basis.dispersion_kg.values())} if basis.dispersion_kg else {}
        case["budget"] = {"status": final.status, **sized, "loads_kg": final.sizing.get("loads_kg", {})}
        settings = describe(plan.cases[number - 1])
        rows.append(
            {"case": number, "settings": settings, "status": final.status, **sized, "message": final.message}
        )
        if number <= _MOST_CASES_SHOWN:
            words = [
                f"{label(key).words} {cells([value])[0]} {label(key).unit}" for key, value in sized.items()
            ]
            study.headline[f"Budget with {settings}"] = final.message or "; ".join(words)
    if missed := next((row for row in rows if row["status"] != "done"), None):
        study.verdict += f" The budget of case {missed['case']}: {missed['message']}"
    study.failed |= missed is not None
    study.sheets.insert(0, Sheet.of_rows("budgets", "The budget of each case", rows))
    return study
