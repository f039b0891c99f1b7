"""Puts a run's products into a folder: all or none, in place of the last run's, and touching nothing else."""

import json
import os
import tempfile
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from deadband.formats.output import write_text
from deadband.kernel.errors import InputError
from deadband.sims.context import Progress

SUMMARY = "summary.json"
Writer = Callable[[Path], None]


def replace_products(
    folder: Path,
    writers: Mapping[str, Writer],
    summary: dict[str, Any],
    inputs: Collection[Path],
    progress: Progress,
) -> list[Path]:
    names = [*writers, SUMMARY]
    old = old_products(folder, inputs)
    for name in names:
        if name not in old and os.path.lexists(folder / name):
            raise InputError(
                f"{folder / name} is not a product of an earlier run; move it, or name another folder"
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as name:
            staging = Path(name)
            for done, (product, write) in enumerate(writers.items()):
                progress("Writing", done / len(writers))
                write(staging / product)
            text = json.dumps({**summary, "products": names}, indent=2, ensure_ascii=False)
            write_text(staging / SUMMARY, text + "\n")
            _swap(folder, staging, old, names)
    except OSError as error:
        raise InputError(f"cannot write into {folder}: {error.strerror or error}") from None
    return [folder / name for name in names]


def old_products(folder: Path, inputs: Collection[Path]) -> list[str]:
    """What the folder's summary lists. Refuses if one of those is an input of this run."""
    try:
        listed = [*json.loads((folder / SUMMARY).read_text(encoding="utf-8"))["products"], SUMMARY]
    except (OSError, ValueError, LookupError, TypeError):
        return []
    names = [name for name in listed if isinstance(name, str) and Path(name).name == name]
    names = [name for name in dict.fromkeys(names) if (folder / name).is_file()]
    for name in names:
        if (folder / name).resolve() in inputs:
            raise InputError(
                f"{folder / name} is an input of this run, and would be replaced; name another folder"
            )
    return names


def _swap(folder: Path, staging: Path, old: list[str], new: list[str]) -> None:
    """Renames only, and undone if interrupted."""
    (staging / ".old").mkdir()
    moves = [(folder / name, staging / ".old" / name) for name in old] + [
        (staging / name, folder / name) for name in new
    ]
    try:
        for origin, target in moves:
            origin.replace(target)
    except BaseException:
        for name in new:
            if not (staging / name).exists():
                (folder / name).unlink(missing_ok=True)
        for kept in (staging / ".old").iterdir():
            kept.replace(folder / kept.name)
        raise
