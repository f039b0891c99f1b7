"""Every key of docs/keys.md takes a valid value, alone and in a whole table, without a crash."""

import functools
import tomllib
import typing
from collections import defaultdict

import pytest
from pydantic import BaseModel, ValidationError

from deadband.formats.schema.definitions import Definitions
from deadband.sims.commands.schema_docs.json_schema import json_schema, scenario_models
from support import ROOT, manual

pytestmark = pytest.mark.filterwarnings("ignore::deadband.kernel.DeadbandWarning")

# For keys that no example, input or page uses, and that take no plain value of their type.
VALUES = """
time_system = "GPS"
correlation = [[1, 0.5], [0.5, 1]]
"""
PLAIN = [True, 1, 2, 0.5, 100, -100, "A", "2026-01-01T00:00:00", {}]


@functools.cache
def written():
    """Every table in the project's TOML, and every value by its key."""
    folders = (ROOT / "spacecraft_data", ROOT / "tests")
    texts = [path.read_text("utf-8") for folder in folders for path in sorted(folder.rglob("*.toml"))]
    texts += [text for page in manual.PAGES for kind, text in manual.blocks(page) if kind == "toml"]
    tables, values = [tomllib.loads(text) for text in (VALUES, *texts)], defaultdict(list)
    for table in tables:
        for key, value in table.items():
            values[key] += [value] * (value not in values[key])
            tables += [
                each for each in (value if isinstance(value, list) else [value]) if isinstance(each, dict)
            ]
    return tables, values


@functools.cache
def documented():
    """Values that each key's entry in the JSON Schema suggests."""
    values = defaultdict(list)
    for table in json_schema()["$defs"].values():
        for key, entry in table["properties"].items():
            for form in (entry, entry.get("items", {}), *entry.get("anyOf", ())):
                values[key] += [*form.get("enum", ()), *form.get("examples", ())]
                values[key] += [form[word] for word in ("default", "const", "minimum") if word in form]
                if unit := form.get("unit"):
                    values[key] += [f"{number} {unit}" for number in (1, 10, 1000, 0.01)]
                    values[key] += [[*range(1, count), unit] for count in (3, 4)]
    return values


def models():
    found = [Definitions, *scenario_models().values()]
    for model in found:
        types = [field.annotation for field in model.model_fields.values()]
        for each in types:
            types += typing.get_args(each)
            if isinstance(each, type) and not typing.get_args(each) and issubclass(each, BaseModel):
                found += [each] * (each not in found)
    return found


def faults(model, table):
    """Anything but a refusal is a crash, and fails the test where it happens."""
    try:
        model.model_validate(table)
    except ValidationError as error:
        return error.errors()
    return []


def takes(model, key, value):
    """Rules that join several keys are left to other tests, and an inner table has its own turn."""
    is_table = value in ({}, [{}])
    return not any(
        fault["loc"][:1] == (key,) and not (is_table and fault["type"] in ("missing", "value_error"))
        for fault in faults(model, {key: value})
    )


@pytest.mark.parametrize("model", models(), ids=lambda model: f"{model.__module__[9:]}.{model.__name__}")
def test_each_key_takes_a_value(model):
    tables, values = written()
    keys = [field.alias or name for name, field in model.model_fields.items()]
    whole = next((each for each in tables if each and set(each) <= set(keys) and not faults(model, each)), {})
    lacking = []
    for key in keys:
        plain = [*documented()[key], *PLAIN]
        tried = [*values[key], *plain, *([each] * count for each in plain for count in (1, 2, 3))]
        if (value := next((each for each in tried if takes(model, key, each)), None)) is None:
            lacking.append(key)
        else:
            faults(model, whole | {key: value})
    assert not lacking, (
        f"{model.__name__} ({model.__module__}) took none of the values tried for {', '.join(lacking)}. Use the key "
        f"in an example, in tests/inputs or in a toml block of docs; or add a line such as `{lacking[0]} = VALUE`, "
        f"as a user would write it, to VALUES in {__file__}. If it is there already, the key refuses a valid value."
    )


def test_the_models_are_those_of_the_key_reference():
    documented_keys = {frozenset(table["properties"]) for table in json_schema()["$defs"].values()}
    tested = {
        frozenset(field.alias or name for name, field in each.model_fields.items()) for each in models()
    }
    assert documented_keys <= tested
