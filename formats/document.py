"""A TOML file as plain data, checked against a schema with faults told by file, line and key."""

import re
import tomllib
import typing
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from deadband.formats.text import Source
from deadband.kernel.errors import InputError, nearest_hint

FORMAT = 1
MOST_TOML_BYTES = 16 * 2**20
_MOST_FAULTS = 30
_MARKER = "deadband-line-marker"
Model = TypeVar("Model", bound=BaseModel)
KeyPath = Sequence[str | int]


class LocatedError(InputError):
    """Its message already names a file and key."""


@dataclass(frozen=True)
class Document:
    path: Path
    data: dict[str, Any]
    text: str = ""

    @classmethod
    def read(cls, source: Source) -> "Document":
        if source.size > MOST_TOML_BYTES:
            raise source.error(f"TOML files are limited to {MOST_TOML_BYTES // 2**20} MiB")
        try:
            return cls(source.path, tomllib.loads(source.text), source.text)
        except tomllib.TOMLDecodeError as error:
            place = re.search(r" \(at line (\d+), column \d+\)", str(error))
            line = int(place[1]) if place else source.text.rstrip().count("\n") + 1
            shown = source.text.split("\n")[line - 1].strip()[:120]
            raise source.error(f"not valid TOML: {str(error).split(' (at ')[0]}\n    {shown}", line) from None
        except RecursionError:
            raise source.error("arrays or tables are nested too deeply") from None

    def validate(self, model: type[Model]) -> Model:
        """Raises one error that lists all the faults."""
        version = self.data.get("format", FORMAT)
        if type(version) is not int or not 1 <= version <= FORMAT:
            raise self.error(
                ["format"], f"this is format {version!r}, and this deadband reads format {FORMAT}"
            )
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            faults = dict.fromkeys(self._describe(fault, model) for fault in error.errors()[:_MOST_FAULTS])
            raise LocatedError("\n".join(faults)) from None

    def error(self, keys: KeyPath, message: str) -> LocatedError:
        line = self._line_of(keys)
        key = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")
        return LocatedError(
            f"{self.path}{f', line {line}' if line else ''}: {f'{key}: ' if key else ''}{message}"
        )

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
            message = f"unknown key. {nearest_hint(str(keys[-1]), _keys_of(model, keys[:-1]))}"
        elif kind == "missing":
            message = "this is required, and missing"
        elif kind == "value_error":
            message = str(fault["ctx"]["error"])
        elif kind in ("model_type", "dict_type"):
            message = "expected a table"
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
        """tomlkit keeps the layout but no line numbers, so mark the item and see where the mark lands."""
        import tomlkit
        from tomlkit.items import AoT, Table

        try:
            parsed = tomlkit.parse(self.text)
            holder: Any = None
            item: Any = parsed
            for key in keys:
                if not _holds(item, key):
                    break
                holder, last, item = item, key, item[key]
            if holder is None:
                return None
            item = item[0] if isinstance(item, AoT) else item
            if isinstance(item, Table):
                item.comment(_MARKER)
            else:
                holder[last] = _MARKER
            before, found, _ = parsed.as_string().partition(_MARKER)
        except (ValueError, RecursionError, tomlkit.exceptions.TOMLKitError):
            return None
        return before.count("\n") + 1 if found else None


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
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [field.alias or name for each in models for name, field in each.model_fields.items()]


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if (
        typing.get_origin(annotation) is None
        and isinstance(annotation, type)
        and issubclass(annotation, BaseModel)
    ):
        return [annotation]
    return [model for argument in typing.get_args(annotation) for model in _models_in(argument)]
