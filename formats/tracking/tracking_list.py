"""Lists of `time TYPE station values`, as the orbit determination tutorials of Orekit have them (.aer)."""

import re

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import parse_stamps
from deadband.formats.ccsds.entries import read_number
from deadband.kernel.estimation.tracking import Track, Tracking

_TYPES = {"RANGE": ("range",), "RANGE_RATE": ("range_rate",), "AZ_EL": ("azimuth", "elevation")}
_ROW = re.compile(
    rf"^[ \t]*\d{{4}}-\S+[ \t]+({'|'.join(_TYPES)})[ \t]+\S+[ \t]+[-+.\d]", re.MULTILINE | re.IGNORECASE
)


def recognise(source: Source) -> bool:
    return bool(_ROW.search(source.head))


def read(source: Source) -> Content:
    return Content("tracking list", notes=read_tracking(source).describe())


def read_tracking(source: Source) -> Tracking:
    """Times are UTC, angles in degrees, and ranges (km) and their rates (km/s) half the round trip."""
    tracking, found = Tracking(), dict[tuple[str, str], list[tuple[str, float, int]]]()
    for line, text in enumerate(source.text.split("\n"), 1):
        if not (words := text.partition("#")[0].split()):
            continue
        kinds = _TYPES.get(words[1].upper(), ()) if len(words) > 3 else ()
        if len(words) > 3 and not kinds:
            tracking.unused[words[1][:40]] += 1
        elif not kinds or len(words) != 3 + len(kinds):
            raise source.error(f"expected a time, type, station and values, not {text.strip()[:80]!r}", line)
        for kind, word in zip(kinds, words[3:], strict=False):
            found.setdefault((kind, words[2]), []).append((words[0], read_number(source, word, line), line))
    tracking.tracks = [_track(source, kind, station, rows) for (kind, station), rows in found.items()]
    return tracking


def _track(source: Source, kind: str, station: str, rows: list[tuple[str, float, int]]) -> Track:
    times, values, lines = zip(*rows, strict=True)
    is_angle = kind in _TYPES["AZ_EL"]
    return Track(
        kind=kind,
        tt=parse_stamps(times, "UTC", lambda message, row: source.error(message, lines[row])),
        values=np.radians(values) if is_angle else np.array(values),
        station=station,
        link="down" if is_angle else "two-way",
        file=source.path.name,
        lines=np.array(lines),
    ).in_order()
