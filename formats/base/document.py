"""A TOML file as plain data, checked against a schema with faults told by file, line and key."""

import typing
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from deadband.formats.base.python_values import as_written, without_none
from deadband.formats.base.text import Source
from deadband.formats.base.toml_lines import Keys, key_lines, plain_key
from deadband.formats.base.toml_syntax import parse_toml
from deadband.kernel.errors import InputError, nearest_hint

FORMAT = 1
MOST_DEPTH = 32
# The tables whose keys are names, and so keep their spelling.
NAMED_BY_USER = frozenset({"scale_factors", "last_fired", "sensor_delays", "planner", "sweep", "scatter"})
_MOST_FAULTS = 100
Model = TypeVar("Model", bound=BaseModel)
KeyPath = Sequence[str | int]


class LocatedError(InputError):
    """Its message already names a file and key."""


@dataclass(frozen=True)
class Document:
    path: Path
    data: dict[str, Any]
    text: str = ""
    changed: tuple[Keys, ...] = ()  # from outside the file, so that its lines no longer show them
    passed_on: tuple[tuple[str, Any], ...] = ()  # such changes, by dotted key, for the files that it follows

    @classmethod
    def read(cls, source: Source) -> "Document":
        written = cls(source.path, parse_toml(source), source.text)
        return replace(written, data=written.plain(written.data, ()))

    @classmethod
    def of_dict(cls, data: Mapping[str, Any]) -> "Document":
        """As a file in the working folder would be, but with no text. A key whose value is None is left out."""
        empty = cls(Path("scenario.dict"), {})
        return replace(empty, data=empty.plain(without_none(as_written(data)), ()))

    def validate(self, model: type[Model]) -> Model:
        """Raises one error that lists all the faults."""
        version = self.data.get("format", FORMAT)
        if type(version) is not int:
            raise self.error(
                ["format"], f"expected a whole number, as format = {FORMAT}, not {version!r:.60}"
            )
        if not 1 <= version <= FORMAT:
            raise self.error(
                ["format"], f"this is format {version!r}, and this deadband reads format {FORMAT}"
            )
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            found = error.errors()
            faults = [self._describe(fault, model) for fault in found[:_MOST_FAULTS]]
            if len(found) > _MOST_FAULTS:
                faults.append(f"{self.path}: and {len(found) - _MOST_FAULTS:,} more faults")
            raise LocatedError("\n".join(dict.fromkeys(faults))) from None

    def error(self, keys: KeyPath, message: str) -> LocatedError:
        """Each line of the message that is not indented is a fault of its own."""
        lines = message.split("\n")
        return LocatedError(
            "\n".join(line if line[:1] == " " else f"{self.where(keys)}: {line}" for line in lines)
        )

    def where(self, keys: KeyPath) -> str:
        line = self._line_of(keys)
        key = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key:.60}" for key in keys).lstrip(".")
        return f"{self.path}{f', line {line}' if line else ''}{f': {key}' if key else ''}"

    @contextmanager
    def blame(self, *keys: str | int) -> Iterator[None]:
        """Puts this key's file and line before any InputError raised inside."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            raise self.error(keys, str(error)) from None

    def _describe(self, fault: Any, model: type[BaseModel]) -> str:
        keys, kind = fault["loc"], fault["type"]
        if kind == "extra_forbidden":
            key, known = str(keys[-1])[:60], _keys_of(model, keys[:-1])
            is_misplaced = key in model.model_fields and key not in self.data and key != "name"
            message = f"unknown key. {nearest_hint(key, known)}"
            message += " If it is the scenario's own, move it above the first [heading]." * is_misplaced
        elif kind == "missing":
            message = "this is required, and missing"
        elif kind == "value_error":
            message = str(fault["ctx"]["error"])
        elif kind in ("model_type", "dict_type"):
            message = "expected a table" + ", in single brackets" * isinstance(fault["input"], list)
        elif kind in ("tuple_type", "list_type") and isinstance(fault["input"], dict):
            header = ".".join(key for key in keys if isinstance(key, str))
            message = f"expected an array of tables; write its heading as [[{header}]]"
        elif kind in ("tuple_type", "list_type"):
            message = f"expected an array in square brackets, not {fault['input']!r:.60}"
        else:
            message = f"{fault['msg'].replace('Input should be', 'expected')}, not {fault['input']!r:.60}"
        # Steps that name a branch of a union are not keys of the file.
        present, table = [], self.data
        for depth, key in enumerate(keys):
            if _holds(table, key):
                present.append(key)
                table = table[key]
            elif kind == "missing" and depth == len(keys) - 1:
                present.append(key)
        return str(self.error(present, message))

    def _line_of(self, keys: KeyPath) -> int | None:
        """Of the key, or else of the nearest table that should hold it."""
        plain = tuple(plain_key(key) if isinstance(key, str) else key for key in keys)
        if not plain or any(plain[: len(each)] == each for each in self.changed):
            return None
        lines = key_lines(self.text)
        return next(filter(None, (lines.get(plain[:depth]) for depth in range(len(plain), 0, -1))), None)

    def plain(self, value: Any, keys: Keys) -> Any:
        """A copy with plain keys. Refuses what would trouble later code: deep nesting, and endless integers."""
        if len(keys) > MOST_DEPTH:
            raise LocatedError(f"{self.path}: arrays or tables are nested more than {MOST_DEPTH} deep")
        if isinstance(value, list):
            return [self.plain(item, (*keys, index)) for index, item in enumerate(value)]
        if isinstance(value, int) and abs(value) > 2**63:
            raise LocatedError(f"{self.path}: {'.'.join(map(str, keys))}: an integer is limited to 64 bits")
        if not isinstance(value, dict):
            return value
        table, keeps_case = {}, not NAMED_BY_USER.isdisjoint(keys)
        for written, item in value.items():
            key = written if keeps_case else plain_key(str(written))
            if key in table:
                raise LocatedError(f"{self.path}: the key {key!r} is given twice, once as {written!r}")
            table[key] = self.plain(item, (*keys, key))
        return table


def _holds(container: Any, key: str | int) -> bool:
    if isinstance(key, int):
        return isinstance(container, list) and key < len(container)
    return isinstance(container, dict) and key in container


def _keys_of(model: type[BaseModel], keys: KeyPath) -> list[str]:
    models = [model]
    for key in keys:
        fields = [
            field
            for each in models
            for name, field in each.model_fields.items()
            if key in (name, field.alias)
        ]
        models = [inner for field in fields for inner in models_in(field.annotation)] or models
    return [field.alias or name for each in models for name, field in each.model_fields.items()]


def models_in(annotation: Any) -> list[type[BaseModel]]:
    if (
        typing.get_origin(annotation) is None
        and isinstance(annotation, type)
        and issubclass(annotation, BaseModel)
    ):
        return [annotation]
    return [model for argument in typing.get_args(annotation) for model in models_in(argument)]
