"""A scenario with the bytes of every file that it names, for workers that cannot see our disk."""

import hashlib
import importlib.metadata
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from deadband.formats.base.document import Document
from deadband.formats.base.text import Source, beside, matching_beside
from deadband.formats.definitions import toml
from deadband.formats.ephemeris.spice_kernels import kernel_names
from deadband.formats.loading import Loader
from deadband.kernel.errors import InputError

MOST_BUNDLE_BYTES = 2**29
MOST_BUNDLE_FILES = 2000
_PROSE_KEYS = {"kind", "title", "name", "purpose", "satellite", "station", "source"}
Steps = tuple[str, ...]  # a whole path, from its root


@dataclass
class Bundle:
    """A worker lays the files out as they are here, so that they name each other as they do here."""

    data: dict[str, Any]
    text: str
    scenario: Steps
    shown_folder: str  # the scenario's, as its user wrote it
    files: dict[Steps, bytes] = field(default_factory=dict)
    version: str = field(default_factory=lambda: importlib.metadata.version("deadband"))
    fingerprint: str = ""  # of all that decides a run's figures, but for its own settings
    passed_on: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def gather(cls, document: Document, sweep: dict[str, Any], loader: Loader) -> "Bundle":
        """Any string that is the name of a file counts, since each kind has its own keys for files."""
        bundle = cls(document.data, document.text, _steps(document.path), str(document.path.parent))
        bundle.passed_on = document.passed_on
        bundle.files[bundle.scenario] = document.text.encode()
        physics = {key: value for key, value in document.data.items() if key not in ("title", "products")}
        digest = hashlib.sha256(f"{bundle.version} {physics!r} {document.passed_on!r}".encode())
        waiting: list[tuple[Path, Any]] = [(document.path, [document.data, sweep, document.passed_on])]
        for naming_path, data in waiting:
            for path in (path for name in _strings(data) for path in _files_named(naming_path, name)):
                if _steps(path) not in bundle.files:
                    source = loader.source(path)
                    bundle._add(source)
                    digest.update(f"{path.name} {source.sha256}".encode())
                    waiting.append((path, _data_that_names_files(source)))
        bundle.fingerprint = digest.hexdigest()
        return bundle

    def unpack(self, root: Path) -> "Workspace":
        """Does not write again what an earlier call left in `root`."""
        for steps, content in self.files.items():
            path = root.joinpath(*steps)
            if not (path.exists() and path.stat().st_size == len(content)):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        return Workspace(
            Document(root.joinpath(*self.scenario), self.data, self.text, passed_on=self.passed_on),
            root,
            self.shown_folder,
        )

    def _add(self, source: Source) -> None:
        size = source.size + sum(map(len, self.files.values()))
        if size > MOST_BUNDLE_BYTES or len(self.files) >= MOST_BUNDLE_FILES:
            limit = f"{MOST_BUNDLE_FILES:,} files and {MOST_BUNDLE_BYTES // 2**20} MiB"
            raise source.error(f"a study's inputs are limited to {limit}")
        self.files[_steps(source.path)] = source.path.read_bytes()


@dataclass(frozen=True)
class Workspace:
    """A bundle on a worker's own disk."""

    document: Document
    root: Path
    shown_folder: str

    def reworded(self, message: str) -> str:
        """With the user's own paths in place of the copies'."""
        shown = "" if self.shown_folder == "." else os.path.join(self.shown_folder, "")  # noqa: PTH118
        return message.replace(f"{self.document.path.parent}{os.sep}", shown).replace(str(self.root), "")


class WorkspaceLoader(Loader):
    """Takes an absolute path to mean the copy of that file."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._root = workspace.root

    def source(self, path: Path) -> Source:
        return super().source(path if path.is_relative_to(self._root) else self._root.joinpath(*_steps(path)))


def _steps(path: Path) -> Steps:
    anchor, *rest = Path(os.path.abspath(path)).parts  # noqa: PTH100  links are not to be followed
    drive = "".join(filter(str.isalnum, anchor))
    return (drive, *rest) if drive else tuple(rest)


def _files_named(naming_path: Path, name: str) -> list[Path]:
    paths = [beside(naming_path, name)]
    if "*" in name and "\0" not in name:
        paths = matching_beside(naming_path, name)
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113  Path's own can raise


def _data_that_names_files(source: Source) -> Any:
    try:
        return kernel_names(source) or (Document.read(source).data if toml.recognise(source) else None)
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
