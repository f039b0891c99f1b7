"""Reads a scenario, loads what it names, and runs its kind."""

import zlib
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from deadband.formats.content import Content
from deadband.formats.document import Document
from deadband.formats.loading import Loader
from deadband.formats.schema.usual import warn_of_odd_values
from deadband.kernel.errors import recorded_warnings, warn
from deadband.kernel.time import format_time
from deadband.sims.borrowing import with_definitions
from deadband.sims.context import Context, Progress, no_progress
from deadband.sims.examples import scenario_path
from deadband.sims.kinds import kind_module, kind_of
from deadband.sims.outcome import Flight, Outcome
from deadband.sims.overrides import with_overrides
from deadband.sims.result import Result
from deadband.sims.scenario import BaseScenario, TimedScenario
from deadband.sims.study.schema import SEEDED_TABLES


def run(
    scenario: str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    progress: Progress = no_progress,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
) -> Result:
    """Runs a scenario file or a shipped example. No product is written until `Result.write`.

    `overrides` maps dotted keys to values, as {"slot.longitude": "30 W"}. `progress` is called with a
    task's name and the fraction done.

    A scenario with a [study] runs on `workers` local processes, by default one a core, or on the dask
    cluster whose `scheduler` is at that address. It keeps each finished run in the file `checkpoint`, and
    does not fly again those that it finds there.
    """
    loader, overrides = Loader(), dict(overrides or {})
    document = Document.read(loader.source(scenario_path(scenario)))
    for key, value in overrides.items():
        document = with_overrides(with_definitions(document, [key]), {key: value})
    context = Context(document, loader, progress)
    with recorded_warnings() as cautions:
        if "study" in document.data:
            from deadband.sims.study.conduct import Venue, run_study

            venue = Venue(workers, scheduler, None if checkpoint is None else Path(checkpoint))
            result = run_study(context, overrides, venue)
        else:
            if workers is not None or scheduler is not None:
                warn("this scenario has no [study], so its one run is flown here, in one process")
            result = run_once(context, overrides)
    result.summary["warnings"] = cautions
    return result


def run_once(context: Context, overrides: dict[str, Any]) -> Result:
    scenario = _seeded(prepare(context), context.seed)
    return Result(scenario, context, execute(scenario, context), overrides)


def prepare(context: Context) -> BaseScenario:
    """Checks the document against its kind's schema, and loads its kernels and definitions."""
    scenario: BaseScenario = context.document.validate(kind_module(kind_of(context.document)).Scenario)
    context.loader.add(Content("TOML", document=context.document))
    warn_of_odd_values(scenario, context.document)
    if scenario.study:
        from deadband.sims.study.plan import Plan

        Plan(scenario.study, context.document)
    if context.seed is None:
        return scenario
    # The scenarios that a study's own one follows are drawn anew too, each with errors of its own.
    return _seeded(scenario, context.seed + (zlib.crc32(context.document.path.name.encode()) << 30))


def _seeded(scenario: BaseScenario, seed: int | None) -> BaseScenario:
    tables = {key: table for key in SEEDED_TABLES if (table := getattr(scenario, key, None))}
    if seed is None or not tables:
        return scenario
    return scenario.model_copy(
        update={key: table.model_copy(update={"seed": seed}) for key, table in tables.items()}
    )


def execute(scenario: BaseScenario, context: Context) -> Outcome:
    if getattr(scenario, "follows", None):
        from deadband.sims.mission.chain import run_mission

        return run_mission(scenario, context)
    return execute_alone(scenario, context)


def execute_alone(scenario: BaseScenario, context: Context) -> Outcome:
    with context.blame():
        outcome: Outcome = kind_module(kind_of(context.document)).run(scenario, context)
    outcome.cut_short = outcome.failed and not _reached_its_end(scenario, outcome)
    for flight in outcome.flights if not outcome.failed else ():
        _warn_of_short_rests(flight)
    return outcome


def _warn_of_short_rests(flight: Flight) -> None:
    """Only a manoeuvre is planned around restart delays; other kinds' burns are checked here."""
    for thruster in flight.vehicle.spacecraft.thrusters if flight.vehicle else ():
        own = (flown.burn for flown in flight.burns if thruster.name in flown.burn.thrusters)
        for earlier, later in pairwise(own) if thruster.restart_delay_s else ():
            if later.start - earlier.stop < thruster.restart_delay_s - 1e-3:
                warn(
                    f"{flight.identity.name} fires {thruster.name} at {format_time(later.start)} UTC, before its "
                    f"restart_delay of {thruster.restart_delay_s:g} s is over; this kind does not plan around it"
                )
                break


def _reached_its_end(scenario: BaseScenario, outcome: Outcome) -> bool:
    if not (isinstance(scenario, TimedScenario) and outcome.flights and (scenario.duration or scenario.stop)):
        return False
    paths = [flight.trajectory for flight in outcome.flights]
    return all(path.stop > (scenario.stop or path.start + (scenario.duration or 0.0)) - 1.0 for path in paths)
