"""Files of two-line element sets, with or without names: a catalogue, or the history of one object."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.output import write_text
from deadband.formats.base.text import Source
from deadband.formats.tle.tle_lines import format_lines, parse_line
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.tle import ElementSet, by_object, sets_of, sgp4_days, theory_of_type
from deadband.kernel.time import parse_times

_OPENING = re.compile(
    r"^[ \t]*(1[ \t]+\w{1,7}[ \t].{0,12}\d\d[ \d]{2}\d\.\d{8}[ \t]"
    r"|2[ \t]+\w{1,6}([ \t]+\d+\.\d{4}){2}[ \t]+\d{1,7}[ \t])",
    re.MULTILINE,
)
_LONGEST_NAME = 200


def recognise(source: Source) -> bool:
    return bool(_OPENING.search(source.head))


def read(source: Source) -> Content:
    entries = list(_entries(source))
    epochs = parse_times(np.array([fields.pop("epoch") for _, _, fields in entries], "datetime64[us]"))
    sets = []
    for (line, name, fields), epoch in zip(entries, epochs.tolist(), strict=True):
        identity = Identity(name, fields.pop("number"), fields.pop("designator"))
        theory = theory_of_type(fields["ephemeris_type"])
        if fields["ephemeris_type"] == 3:
            warn(
                f"{source.where()}: ephemeris type 3 is read as SDP4, its older meaning; CCSDS gives it to PPT3"
            )
        try:
            sets.append(ElementSet(identity=identity, epoch=epoch, theory=theory, **fields))
        except InputError as error:
            raise source.error(str(error), line) from None
    if not sets:
        raise source.error("it holds no element set")
    return Content("TLE", orbits=list(by_object(sets)))


def write(path: Path, orbits: Iterable[object]) -> None:
    """Element sets and histories of them, each set under its name."""
    sets = [each for orbit in orbits for each in sets_of(orbit)]
    if any(each.covariance is not None for each in sets):
        warn("a TLE cannot hold a covariance, which is left out")
    write_text(path, format_sets(list(map(_as_a_tle_has_it, sets))))


def _as_a_tle_has_it(elements: ElementSet) -> ElementSet:
    """A TLE tells its theory only by the ephemeris type, and is always in TEME, about the Earth."""
    if elements.foreign_theory == "SGP4-XP":
        elements = replace(elements, ephemeris_type=4)
    theory, center = elements.foreign_theory or "SGP4", getattr(elements, "center", "EARTH")
    if (theory, elements.frame, center) != (theory_of_type(elements.ephemeris_type), "TEME", "EARTH"):
        raise InputError(
            f"the elements of {elements.identity.name} are for {theory} in {elements.frame}, about {center}. "
            "A TLE cannot say so, and would be taken for SGP4; write an OMM"
        )
    return elements


def format_sets(sets: list[ElementSet]) -> str:
    days = sgp4_days(np.array([each.epoch for each in sets])).tolist()
    return "".join(
        "\n".join([_name_line(each.identity.name), *format_lines(each, day), ""])
        for each, day in zip(sets, days, strict=True)
    )


def _name_line(name: str) -> str:
    name = " ".join(name.split())
    return f"0 {name}" if name.startswith(("0 ", "1 ", "2 ", "#")) else name


def _entries(source: Source) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """The second line's number, the name and the fields of each set."""
    name, first, first_at = "", None, 0
    for at, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        kind = _kind_of(line)
        if first is not None and kind != "2":
            raise source.error(f"expected the second line of the set that line {first_at} opens", at)
        if not kind:
            name = "".join(filter(str.isprintable, " ".join(line.removeprefix("0 ").split())))[:_LONGEST_NAME]
            continue
        try:
            fields = parse_line(line, source.where(at))
        except InputError as error:
            raise source.error(str(error), at) from None
        if kind == "1":
            first, first_at = fields, at
            continue
        if first is None:
            raise source.error("this is the second line of a set, and its first is missing", at)
        if first["number"] != fields["number"]:
            raise source.error(
                f"this line is for object {fields['number']}, the one before for {first['number']}", at
            )
        yield at, name or (line[2:7].upper() if line[2].isalpha() else str(fields["number"])), first | fields
        name, first = "", None
    if first is not None:
        raise source.error("the file ends before the second line of this set", first_at)


def _kind_of(line: str) -> str:
    """The 1 or 2 of a line of elements, even one cut short; nothing for a name, even 1 KUNS."""
    return line[0] if re.match(r"[12]\s+(\w?\d{4,5}[A-Za-z]?(\s|$)|\w+\s.*\d\.\d{4})", line) else ""
