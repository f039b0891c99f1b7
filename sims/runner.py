"""Reads a scenario, loads what it names, and runs its kind."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deadband.formats.base.document import Document
from deadband.formats.base.python_values import as_written
from deadband.formats.loading import Loader
from deadband.kernel.errors import recorded_warnings, warn
from deadband.sims.mission.run import run_once
from deadband.sims.products.result import Result
from deadband.sims.scenario.context import Context, Progress, no_progress
from deadband.sims.scenario.examples import scenario_path
from deadband.sims.scenario.overrides import with_definitions, with_overrides


def run(
    scenario: str | Path | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    progress: Progress = no_progress,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
) -> Result:
    """Runs a scenario file, a shipped example, or a dict of a file's keys. Nothing is written until `Result.write`.

    `overrides` maps dotted keys to values, as {"slot.longitude": "30 W"}. `progress` is called with a
    task's name and the fraction done.

    A scenario with a [study] runs on `workers` local processes, by default one a core, or on the dask
    cluster whose `scheduler` is at that address. It keeps each finished run in the file `checkpoint`, and
    does not fly again those that it finds there.
    """
    loader, overrides = Loader(), {} if overrides is None else as_written(dict(overrides))
    with recorded_warnings() as cautions:
        if isinstance(scenario, Mapping):
            document = Document.of_dict(scenario)
        else:
            document = Document.read(loader.source(scenario_path(scenario)))
        for key, value in overrides.items():
            document = with_overrides(with_definitions(document, [key]), {key: value})
        context = Context(document, loader, progress)
        if "study" in document.data:
            from deadband.sims.study.conduct import Venue, run_study

            venue = Venue(as_written(workers), scheduler, None if checkpoint is None else Path(checkpoint))
            result = run_study(context, overrides, venue)
        else:
            if workers is not None or scheduler is not None:
                warn("this scenario has no [study], so its one run is flown here, in one process")
            result = run_once(context, overrides)
    result.summary["warnings"] = cautions
    return result
