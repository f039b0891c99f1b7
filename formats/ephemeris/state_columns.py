"""The one reader of tables of states. Another tool's table comes here with its headings and titles in our words."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deadband.formats.base.state_rows import split_rows, warn_if_odd, with_velocities
from deadband.formats.base.tabular import TIME_NAMES, Column, Tabular, find_column
from deadband.formats.ccsds.orbit_keys import identity_from
from deadband.formats.ephemeris.table_frames import center_of, frames_of, is_frame_word
from deadband.kernel.arrays import Array, norm
from deadband.kernel.catalog import name_key
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.segment import Segment

_POSITIONS = [(axis, f"r{axis}", f"r {axis}", f"pos {axis}", f"position {axis}") for axis in "xyz"]
_VELOCITIES = [
    (f"v{axis}", f"v {axis}", f"{axis} dot", f"{axis}dot", f"vel {axis}", f"velocity {axis}")
    for axis in "xyz"
]
_OBJECT_NAMES = ("object name", "object", "satellite", "sat", "name", "spacecraft", "prn")
_GAP_RATIO, _GAP_ANGLE = 4, 0.1


def is_header(headings: list[str]) -> bool:
    headings = list(map(_frame_last, headings))
    return all(find_column(headings, *names) for names in (*_POSITIONS, TIME_NAMES))


def ephemerides_in(
    table: Tabular, tt: Array | None = None, name: str = "", object_id: str = ""
) -> list[Ephemeris]:
    """One for each object. `tt` stands for a column of times, and `name` for one of names."""
    table = replace(table, headings=list(map(_frame_last, table.headings)))
    columns = [table.require(*names) for names in _POSITIONS]
    if any(table.find(*names) for names in _VELOCITIES):
        columns += [table.require(*names) for names in _VELOCITIES]
    tt, states = table.times() if tt is None else tt, _states(table, columns)
    mass = table.find("mass")
    masses = table.quantities(mass, "kg", "kg", blank=np.nan) if mass else np.full(len(tt), np.nan)
    (frames, epoch), center, marks = frames_of(table, columns), center_of(table), _texts(table, "", "segment")
    usual, found = name or table.source.plain_name.stem, []
    for own, rows in _rows_by_name(_texts(table, usual, *_OBJECT_NAMES)):
        if tt[rows[0]] > tt[rows[-1]] and (np.diff(tt[rows]) <= 0).all():
            rows = rows[::-1]
        changes = (frames[rows[1:]] != frames[rows[:-1]]) | (marks[rows[1:]] != marks[rows[:-1]])
        segments = []
        for run in np.split(rows, np.flatnonzero(changes) + 1):
            reference = Reference(frames[run[0]] or "GCRF", center, epoch)
            segments += _segments(table, run, tt[run], states[run], masses[run], reference)
        if segments := segments if len(columns) == 6 else with_velocities(segments, own):
            found.append(Ephemeris(identity_from(own or usual, object_id), segments))
            warn_if_odd(table.source, found[-1])
            if not frames[rows].all() and center == "EARTH":
                _assume_gcrf(table, segments[0].states[0])
    if not found:
        raise table.error("positions without velocities need at least two rows")
    return found


def _frame_last(heading: str) -> str:
    """`ECF Pos.X (m)` as `Pos.X (m) ECF`, since a column is found by its first words."""
    match = re.fullmatch(r"([^\W_]+)[\W_]+(.+)", heading)
    is_state = (
        match
        and is_frame_word(match[1])
        and any(find_column([match[2]], *each) for each in _POSITIONS + _VELOCITIES)
    )
    return f"{match[2]} {match[1]}" if match and is_state else heading


def _states(table: Tabular, columns: Sequence[Column]) -> Array:
    """The unit is in the heading; else it is the one length that the table states."""
    said = {
        word.lower() for word in re.findall(r"[A-Za-z]+", table.stated(("units", "unit", "distance unit")))
    }
    length = min(lengths) if len(lengths := said - {"s", "sec", "and"}) == 1 else None
    states = np.zeros((len(table.lines), 6))
    for index, column in enumerate(columns):
        per = "/s" * (index > 2)
        rest = tuple(word for word in column.rest if not is_frame_word(word))
        states[:, index] = table.quantities(column._replace(rest=rest), f"km{per}", length and length + per)
    return states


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


def _assume_gcrf(table: Tabular, state: Array) -> None:
    how = "name it in a column called frame, or in the headings, as x_itrf_km"
    radius = max(norm(state[:3]), 1.0)
    if norm(state[3:]) ** 2 < GM_EARTH * EARTH_RADIUS / radius / (radius + EARTH_RADIUS):
        raise table.error(f"the frame is not stated, and the motion is too slow for an orbit in GCRF; {how}")
    warn(f"{table.source.where()}: the frame is not stated, so GCRF is assumed; {how}")


def _segments(
    table: Tabular, rows: np.ndarray, tt: Array, states: Array, masses: Array, reference: Reference
) -> list[Segment]:
    def fail(message: str, row: int) -> InputError:
        return table.error(message, int(rows[row]))

    # A step much longer than those on both sides, and a fair part of an orbit, is a gap in the data.
    steps = np.diff(tt)
    beside = np.maximum(np.append(0.0, steps[:-1]), np.append(steps[1:], 0.0))[: len(steps)]
    rate = np.sqrt(GM_EARTH / np.abs(states[1:, :3]).max(axis=1, initial=1.0).clip(max=1e12) ** 3)
    gaps = np.flatnonzero((steps > _GAP_RATIO * beside) & (beside > 0) & (steps * rate > _GAP_ANGLE)) + 1
    mass_kg = masses if np.isfinite(masses).all() else None
    return split_rows(Segment(tt=tt, states=states, reference=reference, mass_kg=mass_kg), fail, gaps)
