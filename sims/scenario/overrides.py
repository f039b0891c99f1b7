"""Changes to a scenario's keys from outside its file, as `--set` makes them."""

import copy
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from deadband.formats.base.document import NAMED_BY_USER, Document
from deadband.formats.base.text import Source, beside
from deadband.formats.base.toml_lines import plain_key
from deadband.formats.definitions import toml
from deadband.formats.loading import MOST_NESTED_KERNELS, SHIPPED
from deadband.formats.schema.definitions import definitions_in
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, nearest_hint

LAUNCH_KEYS = ("orbit", "injection_errors", "propellant", "tanks")
_SHIPPED_FOLDERS = {"spacecraft": "spacecraft", "station": "stations", "thruster_model": "thrusters"}


def parse_setting(setting: str) -> tuple[str, Any]:
    """KEY=VALUE, where the value is TOML, or else plain text."""
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f'--set {setting!r}: expected KEY=VALUE, such as slot.longitude="30 W"')
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), text.strip()


def with_overrides(document: Document, overrides: Mapping[str, Any]) -> Document:
    """Keys are dotted. An entry of an array of tables goes by its name, or its number from 1."""
    data, changed = copy.deepcopy(document.data), list(document.changed)
    passed_on = list(document.passed_on)
    for key, value in overrides.items():
        if is_passed_on(document, key):
            passed_on.append((key, value))
            continue
        *path, last = key_steps(key)
        table: Any = data
        reached: list[Any] = []
        for step in path:
            reached.append(_index(table, step, key) if isinstance(table, list) else _spelling(step, reached))
            table = table[reached[-1]] if isinstance(table, list) else table.setdefault(reached[-1], {})
            if not isinstance(table, list | dict):
                raise InputError(f"cannot set {key}: {step} is not a table")
        reached.append(_index(table, last, key) if isinstance(table, list) else _spelling(last, reached))
        table[reached[-1]] = document.plain(value, tuple(reached))
        changed.append(tuple(reached))
    return replace(document, data=data, changed=tuple(changed), passed_on=tuple(passed_on))


def is_passed_on(document: Document, key: str) -> bool:
    """Whether the key is for a phase, or the launch, of the chain of files that this one ends."""
    first = plain_key(key_steps(key)[0])
    is_of_launch = first in LAUNCH_KEYS and first not in document.data
    return "follows" in document.data and (first == "phase" or is_of_launch)


def value_at(document: Document, key: str) -> Any:
    """As it is written."""
    value: Any = document.data
    for step in key_steps(key):
        holder = value
        if isinstance(holder, list):
            value = holder[_index(holder, step, key)]
        elif isinstance(holder, dict) and (step in holder or plain_key(step) in holder):
            value = holder[step if step in holder else plain_key(step)]
        else:
            known = holder if isinstance(holder, dict) else []
            raise InputError(f"the scenario's file gives it no value. {nearest_hint(step, known)}")
    return value


def key_steps(key: str) -> list[str]:
    return [step.strip('"') for step in re.findall(r'"[^"]*"|[^.\[\]]+', key)] or [key]


def _spelling(step: str, reached: list[str | int]) -> str:
    return plain_key(step) if NAMED_BY_USER.isdisjoint(reached) else step


def _index(entries: list[Any], step: str, key: str) -> int:
    for index, entry in enumerate(entries):
        if isinstance(entry, dict) and name_key(entry.get("name", "")) == name_key(step):
            return index
    kinds = [
        entry.get("kind") if isinstance(entry, dict) and "name" not in entry else None for entry in entries
    ]
    if kinds.count(step) == 1:  # a phase without a name goes by its kind
        return kinds.index(step)
    if step.isdecimal() and len(step) < 10 and 1 <= int(step) <= len(entries):
        return int(step) - 1
    raise InputError(f"cannot set {key}: there is no entry {step!r}; give its name, or its number from 1")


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
