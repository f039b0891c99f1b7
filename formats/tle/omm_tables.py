"""Mean elements in JSON and CSV, as CelesTrak and Space-Track serve them: OMM keywords, a record to a set."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from deadband.formats.base.content import Content
from deadband.formats.base.output import inert_text, write_csv, write_text
from deadband.formats.base.table_text import headings_of, read_table
from deadband.formats.base.tabular import Column, heading_words
from deadband.formats.base.text import Source
from deadband.formats.ccsds import omm
from deadband.formats.ccsds.entries import Block, Entry
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.tle import ElementSet, by_object
from deadband.kernel.time import format_times

_NUMERIC = (*omm.MEAN_ELEMENTS, *omm.DRAG_TERMS, *omm.COUNTS)
_AS_IN_A_TLE = {
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "TEME",
    "REF_FRAME_EPOCH": None,
    "TIME_SYSTEM": "UTC",
    "MEAN_ELEMENT_THEORY": "SGP4",
}


def recognise(source: Source) -> bool:
    return "PERICENTER" in source.head.upper() and (_is_json(source) or bool(headings_of(source, _is_header)))


def read(source: Source) -> Content:
    is_json = _is_json(source)
    sets = list(_json_sets(source) if is_json else _csv_sets(source))
    return Content(f"OMM ({'JSON' if is_json else 'CSV'})", list(by_object(sets)))


def write_json(path: Path, sets: Sequence[ElementSet]) -> None:
    lines = (json.dumps(record, ensure_ascii=False) for record in _records(sets, "JSON"))
    write_text(path, "[\n" + ",\n".join(lines) + "\n]\n")


def write_table(path: Path, sets: Sequence[ElementSet]) -> None:
    records = _records(sets, "CSV")
    headings = dict.fromkeys(key for record in records for key in record)
    write_csv(path, {inert_text(key): [record.get(key) for record in records] for key in headings})


def _is_json(source: Source) -> bool:
    opening = "".join(source.head[:200].split())
    return opening.startswith(('{"', '[{"'))


def _keyword(heading: str) -> str:
    return "_".join(heading_words(re.split(r"[(\[]", heading)[0])).upper()


def _is_header(headings: list[str]) -> bool:
    return {"EPOCH", "ARG_OF_PERICENTER"} <= set(map(_keyword, headings))


def _json_sets(source: Source) -> Iterator[ElementSet]:
    try:
        records = json.loads(source.text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}, at column {error.colno}", error.lineno) from None
    except RecursionError:
        raise source.error("arrays or objects are nested too deeply") from None
    for number, record in enumerate(records if isinstance(records, list) else [records], 1):
        if not isinstance(record, dict):
            raise source.error(f"record {number} is not an object of OMM keywords")
        entries = (
            Entry(key.upper(), str(value).strip(), 0) for key, value in record.items() if value is not None
        )
        try:
            block = Block(source, 0, (entry for entry in entries if entry.key))
            yield omm.element_set(block, block, comments=tuple(block.comments))
        except InputError as error:
            raise InputError(f"{error} (record {number})") from None


def _csv_sets(source: Source) -> Iterator[ElementSet]:
    table, columns = read_table(source, _is_header), {}
    for index, heading in enumerate(table.headings):
        column, key = Column(index, heading), _keyword(heading)
        unit = " ".join(re.findall(r"[(\[]([^)\]]*)", heading))
        if key == "EPOCH" and unit.upper() not in ("", "UTC"):
            columns[key] = format_times(table.times(column), digits=6)
        elif key in _NUMERIC:
            unit = f" [{unit}]" if unit.strip("- ") else ""
            numbers = table.numbers(column, blank=math.nan).tolist()
            columns[key] = ["" if math.isnan(number) else f"{number!r}{unit}" for number in numbers]
        elif key:
            columns[key] = table.texts(column)
    for line, *cells in zip(table.lines, *columns.values(), strict=True):
        block = Block(
            source, line, (Entry(key, cell, line) for key, cell in zip(columns, cells, strict=True))
        )
        yield omm.element_set(block, block, comments=tuple(filter(None, block.comments)))


def _records(sets: Sequence[ElementSet], form: str) -> list[dict[str, Any]]:
    """In CelesTrak's columns, with the metadata only where it is not that of a TLE."""
    if any(each.covariance is not None for each in sets):
        warn(f"an OMM in {form} cannot hold a covariance, which is left out")
    records = []
    for each in sets:
        metadata = omm.metadata_values(each)
        unusual = {key: metadata[key] for key, usual in _AS_IN_A_TLE.items() if metadata[key] != usual}
        names = {"OBJECT_NAME": each.identity.name, "OBJECT_ID": each.identity.designator or ""}
        records.append(names | omm.element_values(each) | omm.tle_values(each) | unusual)
    return records
