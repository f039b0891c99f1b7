"""Lays a sheet out as tables that fit the width of a printed page."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from deadband.sims.products.labels import Label, cell, cells, label

MOST_ROWS, _FIRST_ROWS, _LAST_ROWS = 30, 8, 3
_PAGE_LETTERS, _PADDING, _WRAPPED_LETTERS = 128, 2, 32  # on A4, in the report's type
_MOST_TURNED_ROWS = 5
_GAP = "⋮"


@dataclass(frozen=True)
class Column:
    label: Label
    cells: list[str]
    numeric: bool = False

    @property
    def wraps(self) -> bool:
        return max(map(len, self.cells), default=0) > _WRAPPED_LETTERS

    @property
    def letters(self) -> int:
        longest = max(map(len, [*self.cells, *self.label.words.split(), self.label.unit]))
        return min(longest, _WRAPPED_LETTERS) + _PADDING


@dataclass(frozen=True)
class Table:
    """Each of `parts` fits the page. What is the same in every row is said once, in `shared`."""

    title: str
    parts: list[list[Column]]
    shared: list[tuple[str, str]] = field(default_factory=list)
    note: str = ""


def sheet_table(
    title: str, columns: dict[str, Any], whole_in: str, most_rows: int = MOST_ROWS
) -> Table | None:
    """None for a sheet with no rows. Of a long one the ends are shown; the file `whole_in` has it all."""
    length = max(map(len, columns.values()), default=0)
    if not length:
        return None
    cut = length > most_rows
    rows = [*range(_FIRST_ROWS), *range(length - _LAST_ROWS, length)] if cut else range(length)
    values = {key: [_plain(column[row]) for row in rows] for key, column in columns.items()}
    shown, shared = [], []
    for key, column in zip(values, _columns(values), strict=True):
        if not any(column.cells):
            continue
        if (
            length > 2
            and len(set(column.cells)) == 1
            and all(each == columns[key][0] for each in columns[key])
        ):
            shared.append((column.label.words, f"{column.cells[0]} {column.label.unit}".strip()))
        else:
            shown.append(column)
            if cut:
                column.cells.insert(_FIRST_ROWS, _GAP)
    note = f"The first and last of {length:,} rows; {whole_in} has them all." if cut else ""
    return Table(title, _fitted(shown), shared, note)


def worded_table(title: str, columns: dict[str, list[str]]) -> Table:
    """Whole, with its headings and cells as they are. All columns but the first hold numbers."""
    parts = [Column(Label(name), texts, bool(index)) for index, (name, texts) in enumerate(columns.items())]
    return Table(title, [parts])


def side_by_side(title: str, records: dict[str, dict[str, Any]], unit: str = "") -> Table:
    """A column for each named record, and a row for each of their keys."""
    rows = []
    for key in dict.fromkeys(key for record in records.values() for key in record):
        name = Label(label(key).words, label(key).unit or unit)
        rows.append(Column(name, cells([record.get(key) for record in records.values()], name.unit)))
    return Table(title, _split(_turned([row for row in rows if any(row.cells)], list(records))))


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _columns(values: dict[str, list[Any]]) -> list[Column]:
    # Where a row names its own unit or figure, its numbers have nothing in common with the next row's.
    units = values.get("unit") or [label(figure).unit for figure in values.get("figure", [])]
    columns = []
    for key, column in values.items():
        name = label(key)
        if key == "figure":
            texts = [str(label(figure)) for figure in column]
        elif len(set(units)) > 1 and not name.unit:
            texts = list(map(cell, column, units))
        else:
            texts = cells(column, name.unit)
        columns.append(Column(name, texts, any(type(value) in (int, float) for value in column)))
    return columns


def _fitted(columns: list[Column]) -> list[list[Column]]:
    parts = _split(columns)
    if len(parts) > 1 and len(columns[0].cells) <= _MOST_TURNED_ROWS:
        return _split(_turned(columns, [""] * len(columns[0].cells)))
    return parts


def _turned(rows: list[Column], names: list[str]) -> list[Column]:
    columns = [
        Column(Label(name), [row.cells[index] for row in rows], True) for index, name in enumerate(names)
    ]
    return [Column(Label(""), [str(row.label) for row in rows]), *columns]


def _split(columns: list[Column]) -> list[list[Column]]:
    """Into parts of like width. Each repeats the leading columns, whose text says which row it is."""
    kept = columns[
        : 1 + max((index for index, each in enumerate(columns[:3]) if not each.numeric), default=0)
    ]
    rest, room = columns[len(kept) :], _PAGE_LETTERS - sum(column.letters for column in kept)
    needed = sum(column.letters for column in rest)
    even = needed / max(-(-needed // room), 1)
    parts: list[list[Column]] = [[]]
    for column in rest:
        used = sum(each.letters for each in parts[-1])
        if used and (used >= even or used + column.letters > room):
            parts.append([])
        parts[-1].append(column)
    return [kept + part for part in parts] if columns else []
