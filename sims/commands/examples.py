"""Copies a shipped example, with the files that it names."""

import os
import shutil
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from deadband.formats.base.output import whole_file
from deadband.kernel.errors import InputError
from deadband.sims.scenario.examples import FOLDER, example_path


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copies an example and the files that it names. Refuses to replace any file."""
    sources = list(dict.fromkeys(_with_named_files(example_path(name))))
    copies = [folder / source.relative_to(FOLDER) for source in sources]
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
