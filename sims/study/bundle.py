"""A scenario with the bytes of every file that it names, for workers that cannot see our disk."""

import hashlib
import importlib.metadata
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from deadband.formats import toml
from deadband.formats.content import Content
from deadband.formats.document import Document
from deadband.formats.loading import Loader, beside
from deadband.formats.output import file_stem
from deadband.formats.text import Source
from deadband.kernel.errors import InputError

MOST_BUNDLE_BYTES = 2**29
_PROSE_KEYS = {"kind", "title", "name", "purpose", "satellite", "station"}


@dataclass
class Bundle:
    """File 0 is the scenario. `links` gives the file that a name means in the file that uses it."""

    data: dict[str, Any]
    text: str
    origins: list[str] = field(default_factory=list)
    contents: list[bytes] = field(default_factory=list)
    links: dict[tuple[int, str], int] = field(default_factory=dict)
    version: str = field(default_factory=lambda: importlib.metadata.version("deadband"))
    fingerprint: str = ""  # of all that decides a run's figures, but for its own settings

    @classmethod
    def gather(cls, document: Document, sweep: dict[str, Any], loader: Loader) -> "Bundle":
        """Any string that is the name of a file counts, since each kind has its own keys for files."""
        bundle = cls(document.data, document.text, [str(document.path)], [b""])
        numbers: dict[tuple[Path, Path], int] = {}
        physics = {key: value for key, value in document.data.items() if key not in ("title", "products")}
        digest = hashlib.sha256(f"{bundle.version} {physics!r}".encode())
        waiting: list[tuple[int, Path, Any]] = [(0, document.path, [document.data, sweep])]
        for user, naming_path, data in waiting:
            for name in _strings(data):
                if not os.path.isfile(path := beside(naming_path, name)):  # noqa: PTH113, it never raises
                    continue
                if (place := (path.resolve(), path.parent.resolve())) not in numbers:
                    source = loader.source(path)
                    numbers[place] = bundle._add(source)
                    digest.update(f"{name} {source.sha256}".encode())
                    waiting.append((numbers[place], path, _toml_data(source)))
                bundle.links[user, name] = numbers[place]
        bundle.fingerprint = digest.hexdigest()
        return bundle

    def unpack(self, folder: Path) -> "Workspace":
        """Does not write again what an earlier call left in `folder`."""
        paths = [folder / str(number) / _plain_name(origin) for number, origin in enumerate(self.origins)]
        for path, content in zip(paths, self.contents, strict=True):
            if not (path.exists() and path.stat().st_size == len(content)):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        return Workspace(
            Document(paths[0], self.data, self.text),
            {beside(paths[user], name): paths[number] for (user, name), number in self.links.items()},
            dict(zip(paths, self.origins, strict=True)),
        )

    def _add(self, source: Source) -> int:
        if source.size + sum(map(len, self.contents)) > MOST_BUNDLE_BYTES:
            raise source.error(
                f"a study's input files are limited to {MOST_BUNDLE_BYTES // 2**20} MiB in all"
            )
        self.origins.append(str(source.path))
        self.contents.append(source.path.read_bytes())
        return len(self.contents) - 1


@dataclass(frozen=True)
class Workspace:
    """A bundle on a worker's own disk."""

    document: Document
    copies: dict[Path, Path]
    origins: dict[Path, str]

    def reworded(self, message: str) -> str:
        """With the user's own paths in place of the copies'."""
        for copy, origin in self.origins.items():
            message = message.replace(str(copy), origin)
        return message.replace(f"{self.document.path.parent}{os.sep}", "")


class WorkspaceLoader(Loader):
    """Reads the copies, and nothing else on the worker's disk."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def source(self, path: Path) -> Source:
        return super().source(self._copy_of(path))

    def load(self, path: Path, *arguments: Any, **keywords: Any) -> Content:
        return super().load(self._copy_of(path), *arguments, **keywords)

    def _copy_of(self, path: Path) -> Path:
        if path in self._workspace.origins:
            return path
        if path not in self._workspace.copies:
            raise InputError(f"{path}: no such file")
        return self._workspace.copies[path]


def _plain_name(origin: str) -> str:
    name = origin.replace("\\", "/").rpartition("/")[2]
    return name if name.isprintable() and name.strip(".") and ":" not in name else file_stem(name)


def _toml_data(source: Source) -> Any:
    try:
        return Document.read(source).data if toml.recognise(source) else None
    except InputError:
        return None  # another format, or a fault that the run which reads it will report


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _strings([item for key, item in value.items() if key not in _PROSE_KEYS])
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _strings(item)
