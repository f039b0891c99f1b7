"""Flies one run, wherever that is, and brings back its figures."""

import itertools
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from deadband.kernel.errors import DeadbandWarning, InputError
from deadband.sims.mission.run import run_once
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.overrides import with_overrides
from deadband.sims.study.bundle import Workspace, WorkspaceLoader
from deadband.sims.study.plan import Run

MOST_FIGURES = 150
_MOST_LIST_ITEMS = 8
_NOT_FIGURES = {"models", "inputs", "overrides", "sizing", "budget_table"}


@dataclass(frozen=True)
class Record:
    """A run is "failed" if it missed its aim, "refused" for its input, and "crashed" for any other reason."""

    status: Literal["done", "failed", "refused", "crashed"]
    message: str = ""
    figures: dict[str, float] = field(default_factory=dict)  # by dotted summary key
    warnings: list[str] = field(default_factory=list)
    models: dict[str, Any] = field(default_factory=dict)
    cut_short: bool = False  # it failed before its end, so what it spent is not the whole bill
    sizing: dict[str, Any] = field(default_factory=dict)  # of a [budget]


def fly(workspace: Workspace, run: Run) -> Record:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DeadbandWarning)
            document = with_overrides(workspace.document, run.settings)
            new_loader = partial(WorkspaceLoader, workspace)
            result = run_once(
                Context(document, new_loader(), seed=run.seed, new_loader=new_loader), {}, run.basis
            )
    except InputError as error:
        return Record("refused", workspace.reworded(str(error)))
    except Exception as error:  # one run's fault must not cost the others
        return Record("crashed", workspace.reworded(f"{type(error).__name__}: {error}"))
    said = [workspace.reworded(str(each.message)) for each in caught if each.category is DeadbandWarning]
    summary = {key: value for key, value in result.summary.items() if key not in _NOT_FIGURES}
    shallow_first = sorted(_numbers(summary), key=lambda figure: "[" in figure[0])
    return Record(
        "failed" if result.failed else "done",
        result.verdict if result.failed else "",
        dict(itertools.islice(shallow_first, MOST_FIGURES)),
        list(dict.fromkeys(said)),
        result.summary.get("models", {}),
        result._outcome.cut_short,
        result.summary.get("sizing", {}),
    )


def _numbers(value: Any, key: str = "") -> Iterator[tuple[str, float]]:
    if isinstance(value, int | float):
        yield key, float(value)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _numbers(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and len(value) <= _MOST_LIST_ITEMS:
        for number, item in enumerate(value, 1):
            yield from _numbers(item, f"{key}[{number}]")
