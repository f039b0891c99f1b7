"""SP3 precise orbits, versions a to d. Clocks and accuracies are passed over."""

import contextlib
import re
from collections import defaultdict

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.state_rows import FOR_POSITIONS, split_rows, with_velocities
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import parse_stamps, time_system
from deadband.formats.base.titles import VAGUE_FRAMES
from deadband.kernel.arrays import Array
from deadband.kernel.constants import GM_EARTH
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.plausibility import LONGEST_ANGLE
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.segment import Segment
from deadband.kernel.orbits.source import Identity

_OPENING = re.compile(r"\s*#[a-d ][PV ]\d{4} .*\n\s*##")
_STEP = re.compile(r"^\s*## *\d+ +[\d.]+ +(\d+\.\d*)", re.MULTILINE | re.ASCII)
_EPOCH = re.compile(r"\* +(\d{4}) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?|(?=\.\d))(\.\d*)?\s*", re.ASCII)
# Realisations of the terrestrial frame, cut to five columns.
_TERRESTRIAL = re.compile(r"(ITRF?|IT|IG[SBC]|IER|WGS|SLRF?|DPOD?|PZ|CGCS?|BDCS|GTRF?|JGS|ECE?F)[-\d]*")
_ABSENT_KM = 999999.0  # the mark of a bad clock, which some writers give to a position too
_MANEUVER_COLUMN = 78
_KM_PER_DM = 1e-4
_Row = list[float]  # the epoch's index, the line, whether a burn came before, position and velocity


def recognise(source: Source) -> bool:
    return bool(_OPENING.match(source.head))


def read(source: Source) -> Content:
    lines = source.text.split("\n")
    epochs, rows = _records(source, lines)
    if not any(line.startswith("EOF") for line in lines[-50:]):
        warn(f"{source.where()}: there is no EOF line; the file may be cut short")
    tt = _times(source, lines, epochs)
    reference = _reference(source)
    content = Content("SP3")
    for name, found in rows.items():
        if segments := _segments(source, name, tt, np.array(found), reference):
            content.orbits.append(Ephemeris(Identity(name), segments))
    if not content.orbits:
        raise source.error(
            "it holds no orbit: no satellite has a velocity, or positions at two epochs in a row"
        )
    return content


def _reference(source: Source) -> Reference:
    label = source.head.lstrip()[46:51].strip().upper()
    if _TERRESTRIAL.fullmatch(label):
        return Reference("ITRF")
    if (own := Reference(re.sub("EME(00|2K)", "EME2000", label))).is_usable:
        return Reference(own.axes)
    frame = "GCRF" if label in VAGUE_FRAMES else "ITRF"
    warn(f"{source.where(1)}: the header's {label!r} names no definite frame, so {frame} is assumed")
    return Reference(frame)


def _records(source: Source, lines: list[str]) -> tuple[list[tuple[str, int]], dict[str, list[_Row]]]:
    epochs: list[tuple[str, int]] = []
    rows: dict[str, list[_Row]] = defaultdict(list)
    for number, line in enumerate(lines, 1):
        if line.startswith("EOF"):
            break
        if line.startswith("*"):
            if not (match := _EPOCH.fullmatch(line)):
                raise source.error(
                    f"expected an epoch, as *  2024  6 16  0  0  0.00000000, not {line[:60]!r}", number
                )
            epochs.append((_stamp(match), number))
        elif epochs and line.startswith(("P", "V")):
            name, vector = _record(source, line, number)
            if not any(vector) or (line[0] == "P" and any(abs(part) // 1 == _ABSENT_KM for part in vector)):
                continue  # zeros mark a value that is bad or absent
            if line[0] == "P":
                burned = line[_MANEUVER_COLUMN : _MANEUVER_COLUMN + 1] == "M"
                rows[name].append([len(epochs) - 1, number, burned, *vector, np.nan, np.nan, np.nan])
            elif rows.get(name) and rows[name][-1][0] == len(epochs) - 1:
                rows[name][-1][6:] = [part * _KM_PER_DM for part in vector]
        elif epochs and line.strip() and not line.startswith(("EP", "EV", "/*")):
            raise source.error(f"expected a record that opens with *, P or V, not {line[:60]!r}", number)
    return epochs, rows


def _stamp(match: re.Match[str]) -> str:
    """Some writers let a field run over, as 16 60 for 17 00."""
    *fields, fraction = match.groups("")
    date, (hour, minute, second) = "{}-{:0>2}-{:0>2}".format(*fields), (int(each or 0) for each in fields[3:])
    if (hour, minute, second) != (23, 59, 60) and hour <= 24 and minute <= 60 and second <= 60:
        with contextlib.suppress(ValueError):  # a date that does not exist is told later, with its line
            return f"{np.datetime64(date, 's') + (hour * 60 + minute) * 60 + second}{fraction}"
    return f"{date}T{hour:02}:{minute:02}:{second:02}{fraction}"


def _record(source: Source, line: str, number: int) -> tuple[str, list[float]]:
    try:
        if len(line) < 46:
            raise ValueError
        name = f"{line[1].strip() or 'G'}{int(line[2:4]):02}"
        return name, [float(line[4:18]), float(line[18:32]), float(line[32:46])]
    except ValueError:
        raise source.error(
            "expected a satellite in columns 2 to 4, then three numbers of 14 columns", number
        ) from None


def _times(source: Source, lines: list[str], epochs: list[tuple[str, int]]) -> Array:
    number, line = next(
        ((n, line) for n, line in enumerate(lines[:200], 1) if line.startswith("%c")), (1, "")
    )
    named = line[9:12].strip().upper().replace("CCC", "") or "GPS"
    if named == "GLO":
        warn(
            f"{source.where(number)}: GLO is read as UTC, as in RINEX; GLONASS system time is 3 h ahead of that"
        )
    try:
        system = time_system(named.replace("GLO", "UTC"))
    except InputError as error:
        raise source.error(str(error), number) from None
    return parse_stamps(
        [text for text, _ in epochs], system, lambda text, row: source.error(text, epochs[row][1])
    )


def _segments(source: Source, name: str, tt: Array, rows: Array, reference: Reference) -> list[Segment]:
    """A missing epoch or a flagged burn ends a segment."""
    epoch, has_velocity = rows[:, 0].astype(int), not np.isnan(rows[:, 6:]).any()
    usual = np.median(np.diff(tt)) if len(tt) > 1 else 0.0
    # A thinned file may keep its old header; so the header's step counts only against steps that are of no use.
    if usual * np.sqrt(GM_EARTH / np.abs(rows[0, 3:6]).max().clip(1.0, 1e9) ** 3) > LONGEST_ANGLE:
        usual = float(step[1]) if (step := _STEP.search(source.head)) and float(step[1]) else usual
    cuts = np.flatnonzero((np.diff(epoch) > 1) | (np.diff(tt[epoch]) > 1.5 * usual) | (rows[1:, 2] > 0)) + 1
    states = rows[:, 3:] if has_velocity else np.pad(rows[:, 3:6], ((0, 0), (0, 3)))
    table = Segment(tt=tt[epoch], states=states, reference=reference, stated=FOR_POSITIONS)
    segments = split_rows(table, lambda message, row: source.error(message, int(rows[row, 1])), cuts)
    return segments if has_velocity else with_velocities(segments, name)
