"""Loads files, and the files that they name, into a pool."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING

from deadband import spacecraft_data
from deadband.formats import registry
from deadband.formats.base.content import Content
from deadband.formats.base.text import Source, beside
from deadband.kernel.errors import InputError
from deadband.kernel.pool import Pool

if TYPE_CHECKING:
    from deadband.formats.base.document import Document
    from deadband.formats.schema.definitions import Definitions

SHIPPED = Path(spacecraft_data.__file__).parent
MOST_NESTED_KERNELS = 20


def load(*paths: str | Path) -> Pool:
    """A pool of the shipped data and these files, of any format. Later definitions win."""
    loader = Loader()
    for path in paths:
        loader.load(Path(path))
    return loader.pool


class Loader:
    """Fills a pool, and remembers each file read on the way."""

    def __init__(self) -> None:
        self.pool = Pool()
        self.pool.spacecraft.shipped = lambda: _shipped("spacecraft").spacecraft
        self.pool.thruster_models.shipped = lambda: _shipped("thrusters").thruster_models
        self.pool.stations.shipped = lambda: _shipped("stations").stations
        self.pool.gravity_fields.shipped = lambda: _shipped("earth").gravity_fields
        self.hashes: dict[Path, str] = {}
        self._contents: dict[Path, Content] = {}
        self._depth = 0

    def source(self, path: Path) -> Source:
        """Any file that a run depends on comes through here, so that it is listed and never overwritten."""
        source = Source(path)
        self.hashes[path.resolve()] = source.sha256
        return source

    def load(self, path: Path) -> Content:
        """A file that was loaded before keeps its place in the order."""
        source = self.source(path)
        if (known := self._contents.get(path.resolve())) is not None:
            return known
        content = self._contents[path.resolve()] = registry.read(source)
        self.add(content)
        return content

    def add(self, content: Content) -> None:
        self.pool.orbits.extend(content.orbits)
        self.pool.bodies = content.bodies or self.pool.bodies
        if field := content.gravity:
            self.pool.gravity_fields.define([field.name], lambda: field)
        known = len(self.pool.orbits)
        for path in content.kernels:
            self.load(path)
            content.orbits = self.pool.orbits[known:]
        if document := content.document:
            from deadband.formats.schema.definitions import define

            self._contents[document.path.resolve()] = content
            definitions = self.definitions_in(document)
            for index, name in enumerate(definitions.kernels):
                self.load_kernel(document, index, name)
            known = len(self.pool.orbits)
            define(self.pool, definitions, document)
            content.orbits = self.pool.orbits[known:]

    def definitions_in(self, document: "Document") -> "Definitions":
        from deadband.formats.schema.definitions import definitions_in

        return definitions_in(document)

    def load_kernel(self, document: "Document", index: int, name: str) -> None:
        self._depth += 1
        try:
            with document.blame("kernels", index):
                if self._depth > MOST_NESTED_KERNELS:
                    raise InputError(f"kernels are nested more than {MOST_NESTED_KERNELS} deep")
                self.load(beside(document.path, name))
        finally:
            self._depth -= 1


@functools.cache
def _shipped(folder: str) -> Pool:
    loader = Loader()
    for catalog in (loader.pool.spacecraft, loader.pool.stations, loader.pool.gravity_fields):
        catalog.shipped = None
    if folder == "thrusters":
        loader.pool.thruster_models.shipped = None
    for path in sorted((SHIPPED / folder).glob("*")):
        if path.suffix in (".toml", ".nc"):
            loader.load(path)
    return loader.pool
