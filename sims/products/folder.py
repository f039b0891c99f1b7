"""Puts a run's products into a folder: all or none, in place of the last run's, and touching nothing else."""

import json
import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from deadband.formats.base.output import write_text
from deadband.kernel.errors import InputError
from deadband.sims.products.sharing import left_to_write
from deadband.sims.scenario.context import Progress

SUMMARY = "summary.json"
_USUAL = (SUMMARY, "report.html", "burns.csv", "end-state.toml")
Writer = Callable[[Path], None]


def replace_products(
    folder: Path,
    writers: Mapping[str, Writer],
    summary: dict[str, Any],
    inputs: Collection[Path],
    progress: Progress,
) -> list[Path]:
    names = [*writers, SUMMARY]
    old = _replaceable(folder, names, inputs)
    with _staging(folder) as staging:
        with closing(left_to_write(writers, staging)) as products:
            for done, product in enumerate(products):
                progress("Writing", done / len(writers))
                writers[product](staging / product)
        text = json.dumps({**summary, "products": names}, indent=2, ensure_ascii=False)
        write_text(staging / SUMMARY, text + "\n")
        _swap(folder, staging, old, names)
    return [folder / name for name in names]


def require_usable(folder: Path, inputs: Callable[[], Collection[Path]]) -> None:
    """Refuses before a run what `replace_products` would refuse after it, as far as that can be known."""
    _replaceable(folder, _USUAL, inputs() if _old_products(folder) else ())
    with _staging(folder):
        pass


def _replaceable(folder: Path, names: Collection[str], inputs: Collection[Path]) -> list[str]:
    """The last run's products, if none of them is an input, and no other file has one of these names."""
    old = _old_products(folder)
    for name in old:
        if (folder / name).resolve() in inputs:
            raise InputError(
                f"{folder / name} is an input of this run, and would be replaced; name another folder"
            )
    for name in names:
        if name not in old and os.path.lexists(folder / name):
            raise InputError(
                f"{folder / name} is not a product of an earlier run; move it, or name another folder"
            )
    return old


def _old_products(folder: Path) -> list[str]:
    """What the folder's summary lists, if it is one of ours."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes()) if (folder / SUMMARY).is_file() else {}
        listed = summary["products"] if {"kind", "verdict", "version"} <= set(summary) else None
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []
    if not isinstance(listed, list):
        return []
    names = [name for name in (*listed, SUMMARY) if isinstance(name, str) and Path(name).name == name]
    return [name for name in dict.fromkeys(names) if os.path.isfile(folder / name)]  # noqa: PTH113  never raises


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """A hidden folder inside `folder`. It goes at the end, and so do the folders made for it that stay empty."""
    made = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    try:
        if os.path.lexists(folder) and not folder.is_dir():
            raise InputError(f"{folder} is not a folder; name another")
        folder.mkdir(parents=True, exist_ok=True)
        # Not by tempfile: on Windows its folders are for their owner alone, and files moved out of them stay so.
        (staging := folder / f".partial-{secrets.token_hex(6)}").mkdir()
        try:
            yield staging
        except InputError as error:
            raise InputError(str(error).replace(staging.name + os.sep, "")) from None
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write into {folder}: {error.strerror or error}") from None
    finally:
        for each in made:
            with suppress(OSError):
                each.rmdir()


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
