"""Changes to a scenario's keys from outside its file, as `--set` makes them."""

import copy
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from deadband.formats.document import NAMED_BY_USER, Document
from deadband.formats.toml_lines import plain_key
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, nearest_hint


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
    for key, value in overrides.items():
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
    return replace(document, data=data, changed=tuple(changed))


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
    if step.isdecimal() and len(step) < 10 and 1 <= int(step) <= len(entries):
        return int(step) - 1
    raise InputError(f"cannot set {key}: there is no entry {step!r}; give its name, or its number from 1")
