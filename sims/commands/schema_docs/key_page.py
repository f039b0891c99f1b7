"""docs/keys.md, from the JSON Schema."""

import json
from collections.abc import Iterable, Iterator

from deadband.formats.schema.definitions import Definitions
from deadband.sims.commands.schema_docs.json_schema import Schema, scenario_models
from deadband.sims.scenario.keys import BaseScenario, FlightScenario, TimedScenario
from deadband.sims.scenario.kind_names import KINDS

_OPENING = """\
# Keys

Every key of every TOML file. `make reference` writes this page from the models that check the files, so edit those.
[Files](reference/files.md) says how quantities, times and names are written.

A unit under **Value** is only the usual one: any of its kind will do. Each kind of scenario has the keys of the
groups that its section names, and its own:
{kinds}.
"""
_GROUPS: dict[str, type[Definitions]] = {
    "Any file": Definitions,
    "Any scenario": BaseScenario,
    "A satellite and its orbit": FlightScenario,
    "A span of time": TimedScenario,
}
_WORDS = {
    "object": "table",
    "boolean": "true or false",
    "integer": "whole number",
    "number": "number",
    "string": "text",
}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def key_page(schema: Schema) -> str:
    page, models = _Page(schema["$defs"]), scenario_models()
    parts = [_OPENING.format(kinds=", ".join(f"[{kind}](#{_anchor(_title(kind))})" for kind in KINDS))]
    told: set[str] = set()
    for title, group in _GROUPS.items():
        parts += [
            f"## {title}\n",
            *page.section("propagate", [key for key in group.model_fields if key not in told]),
        ]
        told |= group.model_fields.keys()
    for kind, model in models.items():
        groups = {title: group for title, group in _GROUPS.items() if issubclass(model, group)}
        shared = {key for group in groups.values() for key in group.model_fields}
        links = ", ".join(f"[{title.lower()}](#{_anchor(title)})" for title in groups)
        own = [key for key in model.model_fields if key not in shared]
        parts += [f"## {_title(kind)}\n", f"With the keys of: {links}.\n", *page.section(kind, own, kind)]
    return "\n".join(parts)


class _Page:
    """A table that several keys share is described once, under the first."""

    def __init__(self, tables: Schema) -> None:
        self._tables = tables
        self._titles: dict[str, str] = {}

    def section(self, name: str, keys: Iterable[str], kind: str = "", path: str = "") -> Iterator[str]:
        path = path.removeprefix("state.")  # people write those tables in scenarios; a run writes end states
        table, rows, waiting = self._tables[name], [], list[tuple[str, str]]()
        for key in keys:
            field = table["properties"][key]
            for inner, is_array in _tables_in(field):
                if inner not in self._titles:
                    heading = f"[[{path}{key}]]" if is_array else f"[{path}{key}]"
                    self._titles[inner] = f"`{heading}`" + f" of {kind}" * bool(kind)
                    waiting.append((inner, f"{path}{key}."))
            default = f"`{json.dumps(field['default'])}`" if "default" in field else ""
            cells = (
                f"`{key}`",
                "one of the kinds below" if key == "kind" else self._value(field),
                "required" if key in table.get("required", ()) else default,
                field.get("description") or self._tables[field["$ref"].rpartition("/")[2]]["description"],
            )
            rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n")
        yield "| Key | Value | Default | Meaning |\n|---|---|---|---|\n" + "".join(rows)
        for inner, inner_path in waiting:
            yield f"### {self._titles[inner]}\n"
            if description := self._tables[inner].get("description"):
                yield f"{description}\n"
            yield from self.section(inner, self._tables[inner]["properties"], kind, inner_path)

    def _value(self, field: Schema) -> str:
        form = field.get("type")
        if "$ref" in field:
            return f"[table](#{_anchor(self._titles[field['$ref'].rpartition('/')[2]])})"
        if unit := field.get("unit"):
            return unit if "not" in field else f'`[..., "{unit}"]`' if form == "array" else f"`{unit}`"
        if choices := field.get("anyOf") or field.get("oneOf"):
            return ", or ".join(dict.fromkeys(map(self._value, choices)))
        if (
            words := field.get("enum")
            or field.get("examples")
            or ([field["const"]] if "const" in field else [])
        ):
            return ", ".join(f"`{word}`" for word in words)
        if form == "array":
            if parts := field.get("prefixItems"):
                return f"array of {len(parts)} numbers"
            return f"array of {self._value(field['items'])}"
        if form == "object":
            inner = field.get("additionalProperties")
            return f"table of {self._value(inner)}" if isinstance(inner, dict) else "table"
        if isinstance(form, list):
            return "name" if "integer" in form else " or ".join(_WORDS[each] for each in form)
        bounds = [
            f"{sign} {field[key]:,.10g}" for key, sign in _BOUNDS.items() if abs(field.get(key, 1e9)) < 1e9
        ]
        return ", ".join([_WORDS[str(form)], *bounds])


def _tables_in(field: Schema, is_array: bool = False) -> Iterator[tuple[str, bool]]:
    if "$ref" in field:
        yield field["$ref"].rpartition("/")[2], is_array
    for choice in field.get("anyOf") or field.get("oneOf") or ():
        yield from _tables_in(choice, is_array)
    if "items" in field:
        yield from _tables_in(field["items"], True)


def _title(kind: str) -> str:
    return f'`kind = "{kind}"`'


def _anchor(title: str) -> str:
    """As GitHub makes it."""
    return "".join(each for each in title.lower().replace(" ", "-") if each.isalnum() or each in "-_")
