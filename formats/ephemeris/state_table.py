"""CSV of positions, with or without velocities: a time, x, y, z, and optionally vx, vy, vz, object and frame."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.number_text import Cells, decimals, text_rows
from deadband.formats.base.output import inert_text, whole_file
from deadband.formats.base.state_rows import (
    POSITION_PLACES,
    VELOCITY_PLACES,
    all_rows,
    split_rows,
    warn_if_odd,
    warn_of_loss,
    with_velocities,
)
from deadband.formats.base.tabular import (
    TIME_NAMES,
    Column,
    Tabular,
    find_column,
    heading_words,
    headings_of,
    read_table,
)
from deadband.formats.base.text import Source
from deadband.formats.ccsds.orbit_keys import identity_from
from deadband.kernel.arrays import Array, norm
from deadband.kernel.catalog import name_key
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.segment import Segment
from deadband.kernel.time import format_times

_POSITIONS = [(axis, f"r{axis}", f"r {axis}", f"pos {axis}", f"position {axis}") for axis in "xyz"]
_VELOCITIES = [
    (f"v{axis}", f"v {axis}", f"{axis} dot", f"{axis}dot", f"vel {axis}", f"velocity {axis}")
    for axis in "xyz"
]
_OBJECT_NAMES = ("object name", "object", "satellite", "sat", "name", "spacecraft", "prn")
_GAP_RATIO, _GAP_ANGLE = 4, 0.1


def recognise(source: Source) -> bool:
    return bool(headings_of(source, _is_header))


def read(source: Source) -> Content:
    table = read_table(source, _is_header)
    columns = [table.require(*names) for names in _POSITIONS]
    if any(table.find(*names) for names in _VELOCITIES):
        columns += [table.require(*names) for names in _VELOCITIES]
    tt, states = table.times(), np.zeros((len(table.lines), 6))
    for index, column in enumerate(columns):
        own_words = tuple(word for word in column.rest if not Reference(word).is_usable)
        states[:, index] = table.quantities(column._replace(rest=own_words), "km/s" if index > 2 else "km")
    mass = table.find("mass")
    masses = table.quantities(mass, "kg", "kg", blank=np.nan) if mass else np.full(len(tt), np.nan)
    frames, marks = _frames(table, columns[0]), _texts(table, "", "segment")
    names, content = _texts(table, source.path.stem, *_OBJECT_NAMES), Content("CSV of positions")
    for name, rows in _rows_by_name(names):
        if tt[rows[0]] > tt[rows[-1]] and (np.diff(tt[rows]) <= 0).all():
            rows = rows[::-1]
        changes = (frames[rows[1:]] != frames[rows[:-1]]) | (marks[rows[1:]] != marks[rows[:-1]])
        segments = [
            segment
            for run in np.split(rows, np.flatnonzero(changes) + 1)
            for segment in _segments(table, run, tt[run], states[run], masses[run], frames[run[0]] or "GCRF")
        ]
        if segments := segments if len(columns) == 6 else with_velocities(segments, name):
            content.orbits.append(
                ephemeris := Ephemeris(identity_from(name or source.path.stem, ""), segments)
            )
            warn_if_odd(source, ephemeris)
            if not frames[rows].all():
                _assume_gcrf(table, segments[0].states[0])
    if not content.orbits:
        raise table.error("positions without velocities need at least two rows")
    return content


def write(path: Path, ephemerides: Sequence[Ephemeris]) -> None:
    """Each ephemeris is already cut to what is usable, about the Earth, in a frame with no epoch."""
    with_mass = all(each.mass_kg is not None for ephemeris in ephemerides for each in ephemeris.segments)
    with whole_file(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            f"time_utc,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s,{'mass_kg,' * with_mass}frame,segment,object\n"
        )
        for ephemeris in ephemerides:
            warn_of_loss("CSV", ephemeris, "covariances", "accelerations")
            file.writelines(_rows(ephemeris, with_mass))


def _is_header(headings: list[str]) -> bool:
    return all(find_column(headings, *names) for names in (*_POSITIONS, TIME_NAMES))


def _texts(table: Tabular, default: str, *names: str) -> np.ndarray:
    column = table.find(*names)
    return np.array(table.texts(column) if column else [default] * len(table.lines), dtype=object)


def _rows_by_name(names: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """Spellings that the pool takes for one name are one object."""
    keys = {name: name_key(name) for name in dict.fromkeys(names.tolist())}
    groups: dict[str, list[int]] = {}
    for row, name in enumerate(names.tolist()):
        groups.setdefault(keys[name], []).append(row)
    return [(names[rows[0]], np.array(rows)) for rows in groups.values()]


def _frames(table: Tabular, x: Column) -> np.ndarray:
    """From a column, else the heading of x, else a title. Empty if none says."""
    words = [word for word in x.rest if Reference(word).is_usable]
    for title in table.titles:
        said = re.search(r"(?i)frame\W+(\w+)", title)
        words += [word for word in heading_words(said[1] if said else title) if Reference(word).is_usable]
    written = _texts(table, "", "frame", "ref frame", "reference frame")
    frames = np.array(list(map(str.upper, written.tolist())), dtype=object)
    named, blank = set(frames.tolist()) - {""} or set(words[:1]), frames == ""
    if len(named) > 1 and blank.any():
        raise table.error("the frame is blank, and the other rows name several", int(blank.argmax()))
    frames[blank] = min(named, default="")
    return frames


def _assume_gcrf(table: Tabular, state: Array) -> None:
    how = "name it in a column called frame, or in the headings, as x_itrf_km"
    radius = max(norm(state[:3]), 1.0)
    if norm(state[3:]) ** 2 < GM_EARTH * EARTH_RADIUS / radius / (radius + EARTH_RADIUS):
        raise table.error(f"the frame is not stated, and the motion is too slow for an orbit in GCRF; {how}")
    warn(f"{table.source.where()}: the frame is not stated, so GCRF is assumed; {how}")


def _segments(
    table: Tabular, rows: np.ndarray, tt: Array, states: Array, masses: Array, frame: str
) -> list[Segment]:
    def fail(message: str, row: int) -> InputError:
        return table.error(message, int(rows[row]))

    # A step much longer than those on both sides, and a fair part of an orbit, is a gap in the data.
    steps = np.diff(tt)
    beside = np.maximum(np.append(0.0, steps[:-1]), np.append(steps[1:], 0.0))[: len(steps)]
    rate = np.sqrt(GM_EARTH / np.abs(states[1:, :3]).max(axis=1, initial=1.0).clip(max=1e12) ** 3)
    gaps = np.flatnonzero((steps > _GAP_RATIO * beside) & (beside > 0) & (steps * rate > _GAP_ANGLE)) + 1
    mass_kg = masses if np.isfinite(masses).all() else None
    return split_rows(
        Segment(tt=tt, states=states, reference=Reference(frame.upper()), mass_kg=mass_kg), fail, gaps
    )


def _rows(ephemeris: Ephemeris, with_mass: bool) -> Iterator[str]:
    segments, name = ephemeris.segments, inert_text(ephemeris.identity.name)
    name = '"{}"'.format(name.replace('"', '""')) if re.search('[",;]', name) else name
    tt, numbers = all_rows(segments)
    if with_mass:
        numbers = np.column_stack(
            [numbers, joined([each.mass_kg for each in segments if each.mass_kg is not None])]
        )
    endings = [f",{each.reference.axes},{number},{name}\n" for number, each in enumerate(segments, 1)]
    owners = np.repeat(np.arange(len(segments)), [len(each.tt) for each in segments])

    def parts(some: slice) -> list[str | Cells]:
        row: list[str | Cells] = [format_times(tt[some], "UTC", 6)]
        for places, column in zip(
            [POSITION_PLACES] * 3 + [VELOCITY_PLACES] * 3 + [6], numbers[some].T, strict=False
        ):
            row += [",", decimals(column, places)]
        return [*row, [endings[owner] for owner in owners[some].tolist()]]

    return text_rows(len(tt), parts)
