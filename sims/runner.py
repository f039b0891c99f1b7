"""Reads a scenario, loads what it names, and runs its kind."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deadband.formats.content import Content
from deadband.formats.document import Document
from deadband.formats.loading import Loader
from deadband.sims.context import Context, Progress, no_progress
from deadband.sims.examples import scenario_path
from deadband.sims.kinds import kind_module, kind_of
from deadband.sims.outcome import Outcome
from deadband.sims.overrides import with_overrides
from deadband.sims.result import Result
from deadband.sims.scenario import BaseScenario


def run(
    scenario: str | Path, overrides: Mapping[str, Any] | None = None, *, progress: Progress = no_progress
) -> Result:
    """Runs a scenario file or a shipped example. Nothing is written until `Result.write`.

    `overrides` maps dotted keys to values, as {"slot.longitude": "30 W"}. `progress` is called with a
    task's name and the fraction done.
    """
    loader = Loader()
    document = with_overrides(Document.read(loader.source(scenario_path(scenario))), overrides or {})
    context = Context(document, loader, progress)
    checked = prepare(context)
    return Result(checked, context, execute(checked, context), dict(overrides or {}))


def prepare(context: Context) -> BaseScenario:
    """Checks the document against its kind's schema, and loads its kernels and definitions."""
    scenario: BaseScenario = context.document.validate(kind_module(kind_of(context.document)).Scenario)
    context.loader.add(Content("TOML", document=context.document))
    return scenario


def execute(scenario: BaseScenario, context: Context) -> Outcome:
    if getattr(scenario, "follows", None):
        from deadband.sims.mission import run_mission

        return run_mission(scenario, context)
    return execute_alone(scenario, context)


def execute_alone(scenario: BaseScenario, context: Context) -> Outcome:
    with context.blame():
        outcome: Outcome = kind_module(kind_of(context.document)).run(scenario, context)
    return outcome
