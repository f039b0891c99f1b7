"""Lays the nested figures of a summary out as titled tables."""

from collections.abc import Iterator
from typing import Any

from deadband.sims.products.labels import Label, cell, cells, label
from deadband.sims.products.report_tables import Column, Table, sheet_table, side_by_side
from deadband.sims.scenario.outcome import Sheet

_MOST_SIDE_BY_SIDE, _MOST_KEYS_OF_A_ROW, _MOST_RECORDS = 6, 30, 12
# A sheet shows these in another shape.
_IN_SHEETS = ("budget", "percentiles")


def figure_tables(figures: dict[str, Any], sheets: list[Sheet], title: str = "") -> Iterator[Table]:
    """First the plain figures, and then each group of them. What one of `sheets` shows is left out."""
    plain: dict[str, Any] = {}
    groups = {}
    for key, value in figures.items():
        if value is None or value in ("", [], {}) or key in _IN_SHEETS or _in_sheet(value, sheets):
            continue
        if not _nests(value) or (isinstance(value, dict) and label(key).unit):
            plain.update(_flat(value, key))
        else:
            groups[key] = value
    if plain:
        yield _pairs(title, plain)
    for key, value in groups.items():
        name = label(key)
        heading = f"{title}: {name}" if title else str(name)
        if key == "feeds" and isinstance(value, list):  # a row for each, under its name
            columns = {column: [feed.get(column) for feed in value] for column in value[0]}
            yield from filter(None, [sheet_table(heading, columns, "summary.json")])
        else:
            yield from _group(heading, value, sheets)


def _group(title: str, value: Any, sheets: list[Sheet]) -> Iterator[Table]:
    if isinstance(value, list) and not all(isinstance(item, dict) for item in value):
        rows = [item if isinstance(item, list) else [item] for item in value]
        columns = [Column(Label(""), list(map(cell, part)), True) for part in zip(*rows, strict=False)]
        yield Table(title, [columns])
        return
    if isinstance(value, dict) and not _alike(list(value.values())):
        yield from figure_tables(value, sheets, title)
        return
    records = (
        {label(key).words if "_" in key else key: item for key, item in value.items()}
        if isinstance(value, dict)
        else {str(number): item for number, item in enumerate(value, 1)}
    )
    flat = {name: dict(_flat(record)) for name, record in records.items()}
    if len(flat) == 1 or max(map(len, flat.values())) > _MOST_KEYS_OF_A_ROW:
        for name, record in list(records.items())[:_MOST_RECORDS]:
            yield from figure_tables(record, sheets, f"{title}, {name}" if len(flat) > 1 else title)
        if len(flat) > _MOST_RECORDS:
            yield Table(title, [], note=f"summary.json has all {len(flat):,}.")
    elif len(flat) <= _MOST_SIDE_BY_SIDE:
        yield side_by_side(title, flat)
    else:
        keys = dict.fromkeys(key for record in flat.values() for key in record)
        by_key = {"": list(flat), **{key: [record.get(key) for record in flat.values()] for key in keys}}
        yield from filter(None, [sheet_table(title, by_key, "summary.json")])


def _pairs(title: str, figures: dict[str, Any]) -> Table:
    names, texts = [], []
    for key, value in figures.items():
        name = label(key)
        if text := cells([value], name.unit)[0]:
            names.append(name.words)
            texts.append(f"{text} {name.unit}".strip())
    return Table(title, [[Column(Label(""), names), Column(Label(""), texts)]])


def _nests(value: Any) -> bool:
    return isinstance(value, dict) or (
        isinstance(value, list) and any(isinstance(item, dict | list) for item in value)
    )


def _alike(items: list[Any]) -> bool:
    return len(items) > 1 and all(isinstance(item, dict) and item.keys() == items[0].keys() for item in items)


def _in_sheet(value: Any, sheets: list[Sheet]) -> bool:
    records = isinstance(value, list) and all(isinstance(item, dict) for item in value)
    return records and any(value[0].keys() <= sheet.columns.keys() for sheet in sheets)


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if not _nests(value):
        yield key, value
    elif isinstance(value, dict):
        for name, item in value.items():
            if name not in _IN_SHEETS:
                yield from _flat(item, f"{key}.{name}" if key else name)
    else:
        for number, item in enumerate(value, 1):
            yield from _flat(item, f"{key} {number}" if len(value) > 1 else key)
