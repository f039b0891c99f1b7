"""Runs a study from its plan to its result."""

import logging
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from deadband.kernel.errors import InputError, warn
from deadband.sims.mission.basis import Basis
from deadband.sims.mission.phase import prepare
from deadband.sims.mission.run import run_once
from deadband.sims.products.result import Result
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.overrides import with_overrides
from deadband.sims.study.bundle import Bundle
from deadband.sims.study.checkpoint import Checkpoint
from deadband.sims.study.dispersion import fly_draws, nominal_run, with_budgets, with_study
from deadband.sims.study.findings import Findings
from deadband.sims.study.outcome import study_outcome
from deadband.sims.study.plan import Plan, Run
from deadband.sims.study.worker import Record

MOST_WORKERS = 512
_MOST_WARNINGS = 10


@dataclass(frozen=True)
class Venue:
    """Where the runs are flown and kept. None of it changes a figure."""

    workers: int | None
    scheduler: str | None
    checkpoint: Path | None

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("give workers or a scheduler, not both; a cluster brings its own workers")
        if self.workers is not None and not 1 <= self.workers <= MOST_WORKERS:
            raise InputError(f"the number of workers is 1 to {MOST_WORKERS}, not {self.workers}")

    def fly(self, bundle: Bundle, runs: list[Run]) -> Generator[tuple[Run, Record]]:
        if self.scheduler is not None:
            from deadband.sims.study.cluster import fly_on_cluster

            return fly_on_cluster(bundle, runs, self.scheduler)
        from deadband.sims.study.local import fly_locally

        return fly_locally(bundle, runs, self.workers)


def run_study(context: Context, overrides: dict[str, Any], venue: Venue) -> Result:
    scenario = prepare(context)
    assert scenario.study
    plan = Plan(scenario.study, context.document, context.loader)
    is_dispersed = plan.has_budget and plan.table.runs > 1
    if scenario.study.only:
        run = plan.run(scenario.study.only)
        if is_dispersed:
            sizing = _fly_here(plan, nominal_run(plan, run.case), context, {}).summary.get("sizing")
            run = replace(run, basis=Basis(sizing=sizing, is_draw=True))
        return _fly_here(plan, run, context, overrides)
    fly = partial(_fly_all, Bundle.gather(plan.document, plan.table.sweep, context.loader), venue, context)
    if is_dispersed:
        runs, records, bases = fly_draws(plan, fly)
    else:
        runs, records, bases = plan.runs(), fly(plan.runs(), "Runs"), []
    if all(record.status == "refused" for record in records):
        raise InputError(records[0].message)
    for message in list(dict.fromkeys(said for record in records for said in record.warnings))[
        :_MOST_WARNINGS
    ]:
        warn(message)
    outcome = study_outcome(Findings(plan, runs, records))
    finals = [nominal_run(plan, case, basis) for case, basis in enumerate(bases, 1)]
    if len(finals) == 1:
        outcome = with_study(_fly_here(plan, finals[0], context, {}), outcome)
    elif finals:
        outcome = with_budgets(outcome, plan, fly(finals, "Budget with dispersions"), bases)
    return Result(scenario, context, outcome, overrides)


def _fly_here(plan: Plan, run: Run, context: Context, overrides: dict[str, Any]) -> Result:
    document = with_overrides(plan.document, run.settings)
    alone = replace(context, document=document, loader=context.new_loader(), seed=run.seed)
    if document.text:  # a dict has no file
        alone.loader.source(document.path)
    return run_once(alone, {**overrides, **run.settings}, run.basis)


def _fly_all(bundle: Bundle, venue: Venue, context: Context, runs: list[Run], task: str) -> list[Record]:
    checkpoint, say = Checkpoint(venue.checkpoint, bundle.fingerprint), logging.getLogger("deadband").info
    records = {run.number: record for run in runs if (record := checkpoint.find(run))}
    if records:
        say(f"Resuming: {len(records)} of {len(runs)} runs are in {venue.checkpoint}.")
    missing = [run for run in runs if run.number not in records]
    try:
        with closing(venue.fly(bundle, missing)) as flown:
            for run, record in flown if missing else ():
                checkpoint.keep(run, record)
                records[run.number] = record
                context.progress(task, len(records) / len(runs))
    except (KeyboardInterrupt, InputError):
        if records and venue.checkpoint:
            say(f"Stopped after {len(records)} of {len(runs)} runs; the same command resumes from there.")
        raise
    return [records[run.number] for run in runs]
