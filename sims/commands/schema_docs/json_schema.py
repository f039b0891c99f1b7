"""One JSON Schema for all our TOML files, for editors. It knows the keys and their forms, not the physics."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from deadband.formats.base.units import conversion
from deadband.formats.schema.definitions import Definitions
from deadband.formats.schema.fields import HELD_IN
from deadband.kernel.errors import InputError
from deadband.sims.kinds import kind_module
from deadband.sims.scenario.kind_names import KINDS

Schema = dict[str, Any]
_BOUNDS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "ge", "gt", "le", "lt")


class _Generator(GenerateJsonSchema):
    def nullable_schema(self, schema: Any) -> Schema:
        """TOML has no null; a key is left out instead."""
        return self.generate_inner(schema["schema"])

    def model_schema(self, schema: Any) -> Schema:
        """pydantic can read the fields' docstrings itself, but only at import, which cost every command 0.1 s."""
        table, model = super().model_schema(schema), schema["cls"]
        for name, field in model.model_fields.items():
            owner = next(each for each in model.__mro__ if name in inspect.get_annotations(each))
            if (key := table["properties"].get(field.alias or name)) is not None and (
                text := _docstrings(owner).get(name)
            ):
                key["description"] = text
        return table

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: Any, parent_key: str | None = None) -> Any:
        return value


@cache
def _docstrings(model: type) -> dict[str, str]:
    """The text under each of its own fields."""
    (definition,) = ast.parse(inspect.getsource(model)).body
    assert isinstance(definition, ast.ClassDef)
    return {
        ast.unparse(field.target): inspect.cleandoc(str(below.value.value))
        for field, below in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign)
        and isinstance(below, ast.Expr)
        and isinstance(below.value, ast.Constant)
    }


def scenario_models() -> dict[str, type[BaseModel]]:
    return {kind: kind_module(kind).Scenario for kind in KINDS}


def json_schema() -> Schema:
    models: dict[str, type[BaseModel]] = {"definitions": Definitions, **scenario_models()}
    references, whole = models_json_schema(
        [(model, "validation") for model in models.values()], schema_generator=_Generator
    )
    # A kind's table goes by the kind, and no name tells which module holds a model.
    names = {
        references[model, "validation"]["$ref"].rpartition("/")[2]: name for name, model in models.items()
    }
    for name in whole["$defs"]:
        words = name.replace("__kinds__", "__").split("__")  # deadband, sims, the package, ..., the model
        names.setdefault(name, name if len(words) == 1 else f"{words[2]}.{words[-1]}")
    assert len(set(names.values())) == len(names), "two tables of one package share a name"
    tables = {names[name]: _tidied(table, names) for name, table in whole["$defs"].items()}
    for kind in KINDS:
        tables[kind]["properties"]["kind"]["const"] = kind
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A deadband scenario, or a file of definitions",
        "type": "object",
        "properties": {"kind": {"enum": list(KINDS)}},
        "allOf": [
            {"if": {"not": {"required": ["kind"]}}, "then": {"$ref": "#/$defs/definitions"}},
            *(
                {
                    "if": {"required": ["kind"], "properties": {"kind": {"const": kind}}},
                    "then": {"$ref": f"#/$defs/{kind}"},
                }
                for kind in KINDS
            ),
        ],
        "$defs": dict(sorted(tables.items())),
    }


def _tidied(node: Any, names: dict[str, str]) -> Any:
    if isinstance(node, list):
        return [_tidied(item, names) for item in node]
    if not isinstance(node, dict):
        return node
    tidy = {key: _tidied(value, names) for key, value in node.items() if not _is_noise(key, value)}
    if isinstance(tidy.get("description"), str):
        tidy["description"] = " ".join(tidy["description"].split())
    if "$ref" in tidy:
        tidy["$ref"] = "#/$defs/" + names[tidy["$ref"].rpartition("/")[2]]
    if held_in := tidy.pop(HELD_IN, None):
        # The models hold the kernel's units, which a file never shows.
        tidy = {key: value for key, value in tidy.items() if key not in _BOUNDS}
        if "default" in tidy:
            tidy["default"] = _as_written(tidy["default"], held_in, tidy["unit"])
    return tidy


def _is_noise(key: str, value: Any) -> bool:
    return (key == "title" and isinstance(value, str)) or (key == "default" and value in (None, [], {}))


def _as_written(value: Any, held_in: str, unit: str) -> Any:
    try:
        scale, offset = conversion(unit, held_in)
    except InputError:
        scale, offset = 1.0, 0.0  # a unit of the field's own, such as dBi, is the one that it holds
    if isinstance(value, list):
        return [*(float(f"{(each - offset) / scale:.10g}") for each in value), unit]
    return f"{(value - offset) / scale:.10g} {unit}"
