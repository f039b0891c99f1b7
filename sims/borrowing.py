"""Lets a changed key, such as spacecraft.DEMO.area, reach a definition that stands in another file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from deadband.formats import toml
from deadband.formats.document import Document
from deadband.formats.loading import MOST_NESTED_KERNELS, SHIPPED, beside
from deadband.formats.schema.definitions import definitions_in
from deadband.formats.text import Source
from deadband.formats.toml_lines import plain_key
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError
from deadband.sims.overrides import key_steps

_SHIPPED_FOLDERS = {"spacecraft": "spacecraft", "station": "stations", "thruster_model": "thrusters"}


def with_definitions(document: Document, keys: Iterable[str]) -> Document:
    """Copies into the scenario each definition that a key names; being the last, the copy is the one used."""
    for key in keys:
        kind, *rest = key_steps(key)
        kind = plain_key(kind)
        own = document.data.get(kind, [])
        if kind not in _SHIPPED_FOLDERS or len(rest) < 2 or not isinstance(own, list):
            continue
        if _named(own, rest[0]) or (own and rest[0].isdecimal()):
            continue
        shipped = sorted((SHIPPED / _SHIPPED_FOLDERS[kind]).glob("*.toml"))
        files = [*(Document.read(Source(path)) for path in shipped), *_kernels(document, set(), 0)]
        found = [entry for file in files for entry in _named(file.data.get(kind), rest[0])]
        if not found:
            raise InputError(
                f"cannot set {key}: no TOML file of this scenario defines the {kind} {rest[0]!r}"
            )
        document = replace(document, data={**document.data, kind: [*own, found[-1]]})
    return document


def _named(entries: Any, name: str) -> list[dict[str, Any]]:
    tables = [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []
    return [table for table in tables if name_key(str(table.get("name", ""))) == name_key(name)]


def _kernels(document: Document, seen: set[Path], depth: int) -> Iterator[Document]:
    """With those of a scenario that this one follows, in the order that a loader defines them."""
    earlier = document.data.get("follows")
    named: list[tuple[tuple[str | int, ...], str]] = (
        [(("follows",), earlier)] if isinstance(earlier, str) else []
    )
    named += [(("kernels", index), name) for index, name in enumerate(definitions_in(document).kernels)]
    for keys, name in named if depth < MOST_NESTED_KERNELS else ():
        with document.blame(*keys):
            source = Source(beside(document.path, name))
        if source.path.resolve() in seen or not toml.recognise(source):
            continue
        seen.add(source.path.resolve())
        try:
            inner = Document.read(source)
        except InputError:
            continue  # another format, or a fault that loading will report
        yield from _kernels(inner, seen, depth + (keys[0] == "kernels"))
        yield inner
