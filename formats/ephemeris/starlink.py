"""Starlink's ephemerides, in the modified ITC format: four lines of header, then states, each with a covariance.

States are in EME2000 (MEME), km and km/s, at UTC times written as year, day of the year, hour, minute and second.
"""

import re
from dataclasses import replace

from deadband.formats.base.content import Content
from deadband.formats.base.tabular import Tabular
from deadband.formats.base.text import Source
from deadband.formats.ccsds.entries import read_number
from deadband.formats.ccsds.orbit_keys import symmetric
from deadband.formats.ephemeris.state_columns import ephemerides_in
from deadband.kernel.orbits.reference import Covariance

_STATE = re.compile(
    r"^[ \t]*((?:19|2\d)\d\d)([0-3]\d\d)(\d\d)(\d\d)(\d\d\.\d*)((?:[ \t]+\S+){6})[ \t]*$", re.MULTILINE
)
_FILE_NAME = re.compile(r"(MEME|TEME|ITRF)_(\d{1,9})_([^_]+)_")
_HEADINGS = ["time utc", "x km", "y km", "z km", "vx km/s", "vy km/s", "vz km/s"]
_HEADER_LINES = 4


def recognise(source: Source) -> bool:
    lines = source.head.lstrip("\n").split("\n", _HEADER_LINES + 1)
    return len(lines) > _HEADER_LINES and bool(
        re.fullmatch(r"\s*\w+\s*", lines[3]) and _STATE.match(lines[4])
    )


def read(source: Source) -> Content:
    numbered = list(enumerate(source.rough_text.split("\n"), 1))
    first = next(number for number, line in numbered if line) + _HEADER_LINES - 1
    rows, lines, lower = [], [], list[list[float]]()
    for number, line in numbered[first:]:
        if match := _STATE.match(line):
            rows.append(["{}-{}T{}:{}:{}".format(*match.groups()), *match[6].split()])
            lines.append(number)
            lower.append([])
        else:
            lower[-1] += [read_number(source, cell, number) for cell in line.split()]
    for line_number, numbers in zip(lines, lower, strict=True):
        if len(numbers) != 21 * bool(lower[0]):
            raise source.error(
                f"{len(numbers)} numbers follow this state, and a covariance has 21", line_number
            )
    # Only the file's name tells the object.
    named = _FILE_NAME.match(source.path.name)
    frame, object_id, name = named.groups() if named else ("MEME", "", "")
    titles = [f"Frame: {frame.replace('MEME', 'EME2000')}"]
    table = Tabular(source, _HEADINGS, first, titles, list(zip(*rows, strict=True)), lines, " ")
    (ephemeris,) = ephemerides_in(table, tt := table.times(), name, object_id)
    axes = numbered[first - 1][1].strip().upper().replace("UVW", "RTN")
    covariances = [
        Covariance(at, symmetric(each), axes) for at, each in zip(tt.tolist(), lower, strict=True) if each
    ]
    segments = [
        replace(each, covariances=tuple(one for one in covariances if each.tt[0] <= one.epoch <= each.tt[-1]))
        for each in ephemeris.segments
    ]
    return Content("Starlink ephemeris", [replace(ephemeris, segments=segments)])
