"""Vector tables of JPL Horizons: plain or CSV, with or without labels, as text or inside its API's JSON."""

import json
import re

from deadband.formats.base.content import Content
from deadband.formats.base.tabular import Tabular
from deadband.formats.base.text import Source
from deadband.formats.ephemeris.state_columns import ephemerides_in

_UNITS = {"KM-S": ("km", "km/s"), "KM-D": ("km", "km/d"), "AU-D": ("AU", "AU/d")}
_SYSTEMS = {"JDTDB": "tdb", "JDCT": "tdb", "JDTT": "tt", "JDUT": "utc"}
# The frame, and in older tables the plane that a second line gives.
_FRAMES = {
    r"ICRF(/J2000\.0)?(, Earth Mean Equator and Equinox of Reference Epoch)?": "GCRF",
    r"Ecliptic of J2000\.0|ICRF(/J2000\.0)?, Ecliptic and Mean Equinox of Reference Epoch": "ECLIPJ2000",
    r"ITRF93": "ITRF93",
}
_AXES = ("X", "Y", "Z", "VX", "VY", "VZ")
_OPENING = re.compile(r"^[ \t]*(\d{7}\.\d+)[ =,]*(?:A\.D\. (\S+ [\d:.]+)(?: [A-Z]{2,3}\b)?)?", re.MULTILINE)


def recognise(source: Source) -> bool:
    return "$$SOE" in source.head and "Target body name" in source.head


def read(source: Source) -> Content:
    head, _, rest = _text(source).partition("$$SOE")
    body, ending, _ = rest.partition("$$EOE")
    if not ending:
        raise source.error("there is no $$EOE after the table; the file may be cut short")
    if "$$SOE" in rest:
        raise source.error("it holds several Horizons tables; put each in a file of its own")
    said = {
        key.strip(): value.split("{")[0].strip()
        for key, value in re.findall(r"(?m)^([A-Z][\w -]+):(.*)", head)
    }
    names = re.findall(r"[\w-]+", re.sub(r"Calendar Date.*?\)", "", ["", "", *re.split(r"\*{9,}", head)][-2]))
    if not names or names[0] not in _SYSTEMS or not {*"XYZ"} <= set(names):
        raise source.error("this Horizons table has no positions; ask for a vector table")
    if not (kind := said.get("Output type", "GEOMETRIC")).startswith("GEOMETRIC"):
        raise source.error(f"these are {kind}; ask Horizons for geometric states, with no correction")
    if (units := _UNITS.get(said.get("Output units", "").split(",")[0])) is None:
        raise source.error(f"expected `Output units` of {', '.join(_UNITS)}")
    axes, first_line = [axis for axis in _AXES if axis in names], head.count("\n") + 1
    dates, rows, lines = _records(source, body, first_line, names[1:], axes)
    time = f"{'date' if ':' in dates[0] else 'jd'} {_SYSTEMS[names[0]]}"
    headings = [time, *(f"{axis} {units[axis[0] == 'V']}" for axis in axes)]
    cells = [tuple(dates), *zip(*rows, strict=True)]
    table = Tabular(source, headings, first_line, _titles(source, said), cells, lines, ",")
    target = said.get("Target body name", "")
    number = re.search(r"\((-\d+)\)$", target)
    name = re.sub(r"( \(spacecraft\))?( \(-?\d+\))?$", "", target)
    return Content(
        "JPL Horizons vectors", list(ephemerides_in(table, None, name, number[1] if number else ""))
    )


def _text(source: Source) -> str:
    if not source.head.lstrip().startswith("{"):
        return source.rough_text
    try:
        return str(json.loads(source.text)["result"])
    except (ValueError, LookupError, RecursionError):
        raise source.error("expected the JSON of the Horizons API, with the table under `result`") from None


def _titles(source: Source, said: dict[str, str]) -> list[str]:
    frame = ", ".join(filter(None, map(said.get, ("Reference frame", "Coordinate systm"))))
    if not (known := [name for pattern, name in _FRAMES.items() if re.fullmatch(pattern, frame)]):
        raise source.error(f"the reference frame is {frame or 'not stated'}; ask Horizons for ICRF")
    center = said.get("Center body name", "")
    if not re.search(r"\(-?\d+\)$", center):
        raise source.error(f"the centre is {center or 'not stated'}; ask Horizons for the centre 500@399")
    if (site := said.get("Center-site name", "BODY CENTER")) not in ("BODY CENTER", "GEOCENTRIC"):
        raise source.error(f"the vectors are from the site {site}; ask Horizons for the centre 500@399")
    return [f"Frame: {known[0]}", f"Center: {center}"]


def _records(
    source: Source, body: str, line: int, names: list[str], axes: list[str]
) -> tuple[list[str], list[list[str]], list[int]]:
    """Each record's time, its cells for `axes`, and its line."""
    openings, dates, rows, lines, at = list(_OPENING.finditer(body)), [], [], [], 0
    for opening, stop in zip(openings, [*(each.start() for each in openings[1:]), len(body)], strict=False):
        line, at, text = (
            line + body.count("\n", at, opening.start()),
            opening.start(),
            body[opening.end() : stop],
        )
        values, cells = dict(re.findall(r"(\w+) ?= ?(\S+)", text)), text.replace(",", " ").split()
        if not values and len(cells) == len(names):
            values = dict(zip(names, cells, strict=True))
        if not set(axes) <= set(values):
            raise source.error(f"expected a time, then {', '.join(names)}", line)
        dates.append(re.sub(r"^(\d{4})-([A-Za-z]{3})-(\d\d)", r"\3 \2 \1", opening[2] or opening[1]))
        rows.append([values[axis] for axis in axes])
        lines.append(line)
    if not rows:
        raise source.error("there are no states between $$SOE and $$EOE", line)
    return dates, rows, lines
