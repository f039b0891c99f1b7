"""GMAT's report files, whose headings are parameters such as Sat.UTCGregorian and Sat.EarthFixed.X."""

import re
from dataclasses import replace

from deadband.formats.base.content import Content
from deadband.formats.base.table_text import headings_of, read_table
from deadband.formats.base.tabular import Column, Tabular
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import from_days, parse_stamps, within_calendar
from deadband.formats.ephemeris.state_columns import ephemerides_in
from deadband.kernel.arrays import Array

_TIME = re.compile(r"(\w+)\.(UTC|TAI|TT|TDB|A1)(Gregorian|ModJulian)")
_STATE = re.compile(r"(\w+)\.(?:(\w+)\.)?(V?[XYZ])")
# GMAT's own four. Any other is defined in the script, and its name proves nothing.
_FRAMES = {
    "EarthMJ2000Eq": "EME2000",
    "EarthICRF": "GCRF",
    "EarthFixed": "ITRF",
    "EarthMJ2000Ec": "ECLIPJ2000",
}
_USUAL_FRAME = "EarthMJ2000Eq"
_ORIGIN_JD = 2430000.0  # of GMAT's modified Julian dates, which are not the usual ones
_A1_AHEAD_OF_TAI_S = 0.0343817


def recognise(source: Source) -> bool:
    return bool(headings_of(source, _is_header))


def read(source: Source) -> Content:
    table, content = read_table(source, _is_header), Content("GMAT report")
    found: dict[str, dict[str, dict[str, int]]] = {}
    for index, heading in enumerate(table.headings):
        if match := _STATE.fullmatch(heading):
            found.setdefault(match[1], {}).setdefault(match[2] or _USUAL_FRAME, {})[match[3]] = index
    for name, systems in found.items():
        system = max(
            systems, key=lambda each: ({*"XYZ"} <= set(systems[each]), each in _FRAMES, len(systems[each]))
        )
        if system not in _FRAMES:
            raise table.error(
                f"the script defines the coordinate system {system}; report in {' or '.join(_FRAMES)}"
            )
        own = replace(
            table,
            headings=[f"{key} km{'/s' * (key[0] == 'V')}" for key in systems[system]],
            cells=[table.cells[index] for index in systems[system].values()],
            titles=[f"Frame: {_FRAMES[system]}"],
        )
        content.orbits += ephemerides_in(own, _times(table, name), name)
    return content


def _is_header(headings: list[str]) -> bool:
    return sum(bool(_STATE.fullmatch(heading)) for heading in headings) >= 3 and any(
        re.search(r"\.(Elapsed(Secs|Days)|\w+Gregorian|\w+ModJulian)$", heading) for heading in headings
    )


def _times(table: Tabular, name: str) -> Array:
    """The spacecraft's own if it has any; and a day count before a date, which stops at milliseconds."""
    found = [(match, index) for index, each in enumerate(table.headings) if (match := _TIME.fullmatch(each))]
    if not found:
        raise table.error(f"elapsed time has no date; report {name}.UTCGregorian too")
    match, index = max(found, key=lambda each: (each[0][1] == name, each[0][3] == "ModJulian"))
    column, system = Column(index, match[0]), match[2].replace("A1", "TAI")
    if match[3] == "Gregorian":
        tt = parse_stamps(table.texts(column), system, table.error)
    elif not (
        good := within_calendar(tt := from_days(table.numbers(column).clip(-1e7, 1e7), _ORIGIN_JD, system))
    ).all():
        raise table.error("this is no time of 1900 to 2200", int(good.argmin()))
    return tt - _A1_AHEAD_OF_TAI_S * (match[2] == "A1")
