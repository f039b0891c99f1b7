"""Lists the shipped examples by task, and copies one with the files that it names."""

import os
import shutil
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from deadband.formats.base.output import whole_file
from deadband.kernel.errors import InputError
from deadband.sims.scenario.examples import FOLDER, example_path, examples


class Task(NamedTuple):
    title: str
    kinds: tuple[str, ...] = ()  # an example goes to the task of its kind,
    names: tuple[str, ...] = ()  # unless a task names it; these come first, in this order


TASKS = (
    Task("Start here", names=("starter",)),
    Task("Size a satellite, or plan its whole life", ("mission",), ("budget", "hybrid-budget", "mission")),
    Task("Reach the orbit", ("transfer",), ("transfer",)),
    Task("Keep it on station", ("stationkeeping",), ("korsat", "coms")),
    Task("Move it or retire it", ("relocation", "disposal"), ("relocation", "neighbours")),
    Task(
        "Operate it: find the orbit, plan burns, predict", ("orbit-fit", "maneuver", "propagate"), ("week",)
    ),
    Task("Point a dish, close a link or locate a beacon", ("pointing", "link", "beacon")),
    Task("Sweep a trade, or draw errors", names=("monte-carlo",)),
)


def list_examples() -> dict[str, dict[str, str]]:
    """For each task, its examples' names and what each shows. The place to start comes first."""
    shown = examples()
    titles = {name: task.title for task in TASKS for name in task.names if name in shown}
    by_kind = {kind: task.title for task in TASKS for kind in task.kinds}
    for name in sorted(shown.keys() - titles.keys()):
        titles[name] = by_kind[tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))["kind"]]
    return {
        task.title: {name: shown[name] for name in titles if titles[name] == task.title} for task in TASKS
    }


def copy_example(name: str, folder: str | Path = ".") -> list[Path]:
    """Copies an example and the files that it names. Refuses to replace any file."""
    sources = list(dict.fromkeys(_with_named_files(example_path(name))))
    copies = [Path(folder) / source.relative_to(FOLDER) for source in sources]
    for source, copy in zip(sources, copies, strict=True):
        if os.path.lexists(copy) and not (copy.is_file() and copy.read_bytes() == source.read_bytes()):
            raise InputError(f"{copy} exists; name another folder")
    for source, copy in zip(sources, copies, strict=True):
        with whole_file(copy) as temporary:
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, temporary)
    return copies


def _with_named_files(path: Path) -> Iterator[Path]:
    yield path
    if path.suffix == ".toml":
        for text in _strings(tomllib.loads(path.read_text(encoding="utf-8"))):
            if len(text) < 100 and (named := path.parent / text).is_file():
                yield from _with_named_files(named.resolve())


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
