"""Tracking data in tables: CSV with named or mapped columns, and the .dat files of strf."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from deadband.formats.base import titles
from deadband.formats.base.content import Content
from deadband.formats.base.output import write_csv
from deadband.formats.base.table_text import headings_of, read_table
from deadband.formats.base.tabular import TIME_NAMES, Column, Tabular, find_column, heading_words
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import TIME_SYSTEMS, within_calendar
from deadband.formats.base.units import conversion
from deadband.kernel.arrays import Array
from deadband.kernel.earth.frames import frame_name
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.estimation.tracking import KINDS, POSITION, Track, Tracking
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.time import format_times

# A Doppler shift and a receiver's reading become frequencies once the scenario says how.
HEADINGS = {
    "frequency": ("frequency", "freq", "received frequency"),
    "doppler": ("doppler", "doppler shift", "frequency offset", "frequency shift"),
    "reading": ("reading", "volts", "voltage", "counts"),
    "range_rate": ("range rate", "rangerate"),
    "range": ("range", "slant range"),
    "azimuth": ("azimuth", "az"),
    "elevation": ("elevation", "el", "elev"),
    "right_ascension": ("right ascension", "ra"),
    "declination": ("declination", "dec"),
}
LABELS = {"station": ("station", "site"), "satellite": ("satellite", "sat", "object")}
_UNITS = {"doppler": "Hz", **{name: kind.unit for name, kind in KINDS.items()}}
_UNIT_WORD = re.compile(r"[kmg]?hz|hertz|[kcm]?m|s|sec|deg(rees?)?|rad(ians?)?|kms|k?mps|m?v|volts?|counts?")
_HOURS = {"h", "hr", "hrs", "hour", "hours", "hms"}
_SEXAGESIMAL = re.compile(r"([-+−]?)(\d{1,3})[: ]([0-5]\d)[: ]([0-5]\d(?:\.\d*)?)")
_STRF_ROW = re.compile(  # MJD, hertz, signal strength and site
    r"^[ \t]*([3-9]\d{4}\.\d+|[3-9]\.\d+e\+?04)[ \t]+(\d{7,}(\.\d*)?|\d\.\d+e\+?\d+)[ \t]+\S+[ \t]+\d{1,5}(\s|$)",
    re.MULTILINE | re.IGNORECASE,
)
_FASTEST_KM_S = 30.0


@dataclass(frozen=True)
class Layout:
    """What a table's headings leave unsaid. `columns` holds a heading, or a number from 1, for each key."""

    columns: Mapping[str, str | int] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    epoch: float | None = None
    time_system: str = "UTC"
    unwanted: Collection[str] = ()
    may_be_baseband: bool = False
    frame: str | None = None


_STRF = Layout({"time": 1, "frequency": 2, "station": 4}, {"time": "mjd", "frequency": "Hz"})


def recognise(source: Source) -> bool:
    return source.plain_name.suffix.lower() != ".toml" and (
        _is_strf(source) or bool(headings_of(source, _is_header))
    )


def read(source: Source) -> Content:
    name = "strf Doppler curve" if _is_strf(source) else "tracking table"
    return Content(name, notes=read_tracking(source).describe())


def read_tracking(source: Source, layout: Layout | None = None) -> Tracking:
    layout = layout or Layout()
    if not layout.columns and _is_strf(source):
        layout = replace(layout, columns=_STRF.columns, units=_STRF.units)
    table, tracking = _table(source, layout), Tracking()
    columns = _columns(table, layout)
    if "time" not in columns:
        raise table.error("there is no column of times; head it time_utc, or name it in columns.time")
    tt, lines = _times(table, columns["time"], layout), np.array(table.lines)
    blank = [""] * len(tt)
    owners: dict[tuple[str, str], list[int]] = {}
    labels = (table.texts(columns[label]) if label in columns else blank for label in LABELS)
    for row, owner in enumerate(zip(*labels, strict=True)):
        owners.setdefault((owner[0], owner[1]), []).append(row)
    for kind in (kind for kind in (*HEADINGS, *POSITION) if kind in columns and kind not in layout.unwanted):
        values = _values(table, columns[kind], kind, layout)
        whole = Track(kind=kind, tt=tt, values=values, file=source.path.name, lines=lines)
        if kind in ("right_ascension", "declination", *POSITION):
            whole = replace(whole, frame=_frame(table, columns[kind], layout))
        for (station, satellite), rows in owners.items():
            if len(track := whole.take(np.array(rows)[np.isfinite(values[rows])])):
                tracking.tracks.append(
                    replace(track.in_order(), station=station or None, satellite=satellite or None)
                )
    if not layout.columns:
        taken = {column.index for column in columns.values()} | {
            (table.find("date") or columns["time"]).index
        }
        for index in sorted(set(range(len(table.headings))) - taken):
            tracking.unused[f"the column {table.headings[index]!r}"] += len(tt)
    if not tracking.tracks:
        raise table.error(f"there are no measurements to use under {', '.join(table.headings)}")
    return tracking


def write_tracking(path: Path, tracks: Sequence[Track]) -> None:
    """One row for each satellite, station and instant; more where a value is repeated."""
    rows: dict[tuple[float, str, str], list[dict[str, float]]] = {}
    for track in tracks:
        is_angle = KINDS[track.kind].unit == "rad"
        heading = f"{track.kind}_{'deg' if is_angle else KINDS[track.kind].unit.lower().replace('/', '_')}"
        values = np.degrees(track.values) if is_angle else track.values
        for tt, value in zip(track.tt.tolist(), values.tolist(), strict=True):
            alike = rows.setdefault((tt, track.satellite or "", track.station or ""), [{}])
            alike += [{}] * (heading in alike[-1])
            alike[-1][heading] = value
    keys, cells = zip(*((key, row) for key in sorted(rows) for row in rows[key]), strict=True)
    times, satellites, stations = zip(*keys, strict=True)
    columns: dict[str, Any] = {
        "time_utc": format_times(times, digits=6),
        "satellite": satellites,
        "station": stations,
    }
    for heading in dict.fromkeys(heading for row in cells for heading in row):
        columns[heading] = [row.get(heading) for row in cells]
    write_csv(path, columns)


def _is_strf(source: Source) -> bool:
    return bool(_STRF_ROW.search(source.head[:2000])) and not headings_of(source, _is_header)


def _is_header(headings: list[str]) -> bool:
    if any("=" in heading for heading in headings) or not find_column(headings, *TIME_NAMES):
        return False
    return any(_measured(headings, names) for names in HEADINGS.values())


def _measured(headings: Sequence[str], names: Sequence[str]) -> list[Column]:
    """The columns with one of these names, and after it nothing but a unit: `range_sigma_m` is no range."""
    found = (
        column._replace(index=index)
        for index, heading in enumerate(headings)
        for name in names
        if (column := find_column([heading], name))
    )
    own = {*_HOURS, "dms"} if "ra" in names else {"dms"} if "dec" in names else set()
    return [column for column in found if all(map(_UNIT_WORD.fullmatch, set(column.rest) - own))]


def _table(source: Source, layout: Layout) -> Tabular:
    named = {heading_words(name) for name in layout.columns.values() if isinstance(name, str)}
    if named or not layout.columns:
        return read_table(source, (lambda row: named & set(map(heading_words, row))) if named else _is_header)
    # Columns go by number, so the first row of data stands in for the headings, and is then put back.
    numbers = [int(number) for number in layout.columns.values()]
    time = int(layout.columns.get("time", numbers[0])) - 1
    table = read_table(source, lambda row: len(row) >= max(numbers) and re.match(r"[-+.]?\d", row[time]))
    return replace(
        table,
        headings=[f"column {number}" for number in range(1, len(table.headings) + 1)],
        cells=[(first, *rest) for first, rest in zip(table.headings, table.cells, strict=True)],
        lines=[table.header_line, *table.lines],
    )


def _columns(table: Tabular, layout: Layout) -> dict[str, Column]:
    found = {"time": table.find(*TIME_NAMES), **{key: table.find(*names) for key, names in LABELS.items()}}
    columns = {key: column for key, column in found.items() if column}
    for kind, names in HEADINGS.items() if set(layout.columns) <= set(found) else ():
        matches = _measured(table.headings, names)
        if len(matches) > 1:
            both = " and ".join(repr(match.heading) for match in matches[:2])
            raise table.error(f"{both} are both {kind.replace('_', ' ')}; say which to use in columns.{kind}")
        columns.update(dict.fromkeys([kind] * len(matches), *matches))
    worded = [heading_words(heading) for heading in table.headings]
    for key, name in layout.columns.items():
        if isinstance(name, str) and heading_words(name) not in worded:
            raise table.error(f"there is no column {name!r}. {nearest_hint(name, table.headings)}")
        index = worded.index(heading_words(name)) if isinstance(name, str) else name - 1
        if index >= len(worded):
            raise table.error(f"there is no column {name}; the rows have {len(worded)} cells")
        rest = tuple(word for word in worded[index] if _UNIT_WORD.fullmatch(word))
        columns[key] = Column(index, table.headings[index], rest)
    return columns


def _frame(table: Tabular, column: Column, layout: Layout) -> str:
    """The scenario's; else what the heading or a title says; else GCRF."""
    if layout.frame:
        return layout.frame
    said = table.stated(titles.FRAME_KEYS)
    try:
        named = (
            titles.frame_in(column.heading.upper()) or titles.frame_in(said or " ".join(table.titles)) or said
        )
        return frame_name(Reference(named or "GCRF").axes)
    except InputError as error:
        raise table.error(f"{column.heading}: {error}; or give its frame in [[tracking]]") from None


def _times(table: Tabular, column: Column, layout: Layout) -> Array:
    unit, words = layout.units.get("time", ""), heading_words(column.heading)
    if layout.epoch is not None:
        stated = next(
            (word for word in words if word in ("ms", "min", "minutes", "h", "hours", "d", "days")), "s"
        )
        tt = layout.epoch + table.numbers(column) * conversion(unit or stated, "s")[0]
        if not (good := within_calendar(tt)).all():
            raise table.error("this is no time of 1900 to 2200", int(np.argmin(good)))
        return tt
    counted = {unit.lower(), *words} & {"mjd", "jd"}
    if not counted and re.fullmatch(r"[-+]?\d+([.,]\d*)?(e[-+]?\d+)?", table.texts(column)[0], re.IGNORECASE):
        raise table.error(
            f"{column.heading}: the times are plain numbers; in [[tracking]], give the epoch that they count "
            'from, or units.time = "mjd"',
            0,
        )
    if "time" in layout.columns or unit:
        systems = [word for word in words if word.upper() in TIME_SYSTEMS]
        column = column._replace(heading=" ".join([*(counted or ["time"]), *systems]))
    return table.times(column, layout.time_system)


def _values(table: Tabular, column: Column, kind: str, layout: Layout) -> Array:
    """NaN for an empty cell."""
    if kind == "reading":
        return table.numbers(column, np.nan)
    unit = _UNITS[kind]
    if unit == "rad" and (degrees := _astronomers_degrees(table, column, kind, layout)) is not None:
        values = np.radians(degrees)
    elif kind in layout.units:
        values = table.numbers(column, np.nan) * conversion(layout.units[kind], unit)[0]
    elif column.rest or unit == "rad":
        values = table.quantities(column, unit, "deg" if unit == "rad" else None, np.nan)
    else:
        values = table.numbers(column, np.nan)
        if kind != "frequency" or not (values > 1e6).any():  # no radio link is a million of any larger unit
            message = f"{column.heading!r} has no unit; head it {kind}_{unit.lower().replace('/', '_')}"
            raise table.error(f"{message}, or give units.{kind} in [[tracking]]")
    if kind == "frequency" and layout.may_be_baseband:
        return values
    try:
        _require_plausible(kind, values[np.isfinite(values)])
    except InputError as error:
        raise table.error(f"{column.heading}: {error}") from None
    return values


def _astronomers_degrees(table: Tabular, column: Column, kind: str, layout: Layout) -> Array | None:
    """Of angles in sixtieths, or right ascensions in hours; None for a column of any other sort."""
    words, texts = set(heading_words(layout.units.get(kind, column.heading))), table.texts(column)
    in_hours = kind == "right_ascension" and bool(words & _HOURS)
    if not any(map(_SEXAGESIMAL.fullmatch, texts)):
        return 15 * table.numbers(column, np.nan) if in_hours else None
    in_hours |= kind == "right_ascension" and not words & {"deg", "degree", "degrees", "dms"}
    values = np.full(len(texts), np.nan)
    for row, text in enumerate(texts):
        if (parts := _SEXAGESIMAL.fullmatch(text)) and int(parts[2]) < (24 if in_hours else 360):
            size = int(parts[2]) + int(parts[3]) / 60 + float(parts[4]) / 3600
            values[row] = size if parts[1] in ("", "+") else -size
        elif text:
            form = "hours" if in_hours else "degrees"
            raise table.error(f"{column.heading}: {text[:60]!r} is not {form}:minutes:seconds", row)
    return 15 * values if in_hours else values


def _require_plausible(kind: str, values: Array) -> None:
    """A wild point is left for the fit to flag; a whole column that cannot be is in the wrong unit."""
    typical = float(np.median(np.abs(values))) if values.size else None
    if typical is None:
        return
    if kind == "range_rate" and typical > _FASTEST_KM_S:
        raise InputError(f"no satellite moves at {typical:g} km/s; are these m/s?")
    if kind in ("elevation", "declination") and typical > np.pi / 2:
        raise InputError(f"{np.degrees(typical):g} deg is no {kind}; check the unit and the column")
    if kind == "frequency" and typical < 1e6:
        raise InputError(
            f"{typical:g} Hz is no radio link's frequency; head a shift doppler_hz, or check the unit"
        )
