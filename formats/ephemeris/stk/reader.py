"""An STK ephemeris file as an ephemeris."""

import re
from dataclasses import replace

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.number_rows import load_rows
from deadband.formats.base.state_rows import RowError, split_rows, warn_if_odd, with_velocities
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import from_days, parse_stamps, time_system, within_calendar
from deadband.formats.ccsds.entries import Block, Entry, read_number
from deadband.formats.ccsds.orbit_keys import identity_from, symmetric
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.reference import Covariance, Reference
from deadband.kernel.orbits.segment import MOST_DEGREE, Interpolation, Segment
from deadband.kernel.orbits.source import SAME_INSTANT_S

FRAME_NAMES = {
    "GCRF": "ICRF",
    "EME2000": "J2000",
    "ITRF": "Fixed",
    "MOD": "MeanOfDate",
    "TOD": "TrueOfDate",
    "TEME": "TEMEOfDate",
}
_FRAMES = {name.upper(): frame for frame, name in FRAME_NAMES.items()} | {"INERTIAL": "GCRF"}
_WIDTHS = {"EPHEMERISTIMEPOS": 3, "EPHEMERISTIMEPOSVEL": 6, "EPHEMERISTIMEPOSVELACC": 9}
_OLDER_LAYOUT = re.compile(r"EPHEMERIS(ECF|ECI)(TIMEPOS(?:VEL)?(?:ACC)?)")
_KNOWN = re.compile(
    r"(EPHEMERIS|COVARIANCE|INTERPOLATION|NUMBEROF|ATTITUDE)\w*|CENTRALBODY|COORDINATESYSTEM|DISTANCEUNIT"
    r"|TIME(FORMAT|SCALE)|SEGMENTBOUNDARYTIMES|TRENDINGCONTROL\w*|BLOCKINGFACTOR|MESSAGELEVEL|END"
)
_STAMP = re.compile(r"(\s*#.*\n)*\s*stk\.v\.\d", re.IGNORECASE)
_WORDED_LINE = re.compile(r"\n[ \t]*([A-Za-z#][^\n]*)")
_NAMING = re.compile(r"# (Object|Designator|Catalog number): (.*)")
_GAP = re.compile(r"# No data between point ([0-9]{1,9}) and the next")
_SECONDS = {"EPSEC": 1.0, "EPMIN": 60.0, "EPHR": 3600.0, "EPDAY": 86400.0}
_CALENDARS = {"ISO-YMD": "UTC", "ISO-YD": "UTC", "UTCG": "UTC", "TAIG": "TAI", "TDTG": "TT", "TDBG": "TDB"}
_DAY_COUNTS = {"JDATE": 0.0, "MODJDATE": 2400000.5}
_KM = {"METERS": 1e-3, "KILOMETERS": 1.0, "FEET": 3.048e-4, "KILOFEET": 0.3048, "NAUTICALMILES": 1.852}


def recognise(source: Source) -> bool:
    return bool(_STAMP.match(source.head[:4000]))


def read(source: Source) -> Content:
    keys, runs = _scan(source)
    layout = next((key for key in keys.entries if key in _WIDTHS), None)
    if layout not in runs or layout is None:
        found = next((key for key in runs if key.startswith(("EPHEMERIS", "ATTITUDE"))), "ephemeris")
        raise keys.error(found, "deadband reads the states under EphemerisTimePos, ...PosVel or ...PosVelAcc")
    unit = keys.get("DISTANCEUNIT", "Meters")
    if (scale := _KM.get(unit.upper())) is None:
        raise keys.error("DISTANCEUNIT", f"{unit} is not one of {', '.join(_KM).title()}")
    if "TIMESCALE" in keys:
        allowed = ("TAI", "TT", "UTC", "GPS") if keys.get("TIMEFORMAT", "EpSec").upper() in _SECONDS else ()
        with keys.blame("TIMESCALE"):
            if time_system(keys.get("TIMESCALE")) not in (
                *allowed,
                _CALENDARS.get(keys.get("TIMEFORMAT").upper(), "UTC"),
            ):
                raise InputError("only seconds of TAI, and dates in their format's own scale, are read")
    tt, numbers = _table(keys, runs[layout], _WIDTHS[layout])
    stated = keys.integer("NUMBEROFEPHEMERISPOINTS", len(tt))
    if stated != len(tt):
        warn(f"{source.where()}: NumberOfEphemerisPoints is {stated}, and the file has {len(tt)}")
    numbers = np.pad(numbers * scale, ((0, 0), (0, max(6 - numbers.shape[1], 0))))
    table = Segment(
        tt=tt,
        states=numbers[:, :6],
        reference=_reference(keys),
        stated=_interpolation(keys, _WIDTHS[layout] > 3),
        accelerations=numbers[:, 6:] if numbers.shape[1] > 6 else None,
        covariances=_covariances(keys, runs, scale),
    )
    said = {match[1]: match[2] for match in map(_NAMING.fullmatch, keys.comments) if match}
    number = (
        int(said["Catalog number"]) if re.fullmatch("[0-9]{1,9}", said.get("Catalog number", "")) else None
    )
    identity = identity_from(said.get("Object", source.plain_name.stem), said.get("Designator", ""), number)
    segments = _segments(keys, runs, table, runs[layout])
    if _WIDTHS[layout] == 3 and not (segments := with_velocities(segments, identity.name)):
        raise source.error("positions without velocities need at least two rows")
    warn_if_odd(source, ephemeris := Ephemeris(identity, segments))
    return Content("STK ephemeris", [ephemeris])


def _scan(source: Source) -> tuple[Block, dict[str, list[Entry]]]:
    """The keywords in upper case, and the runs of numbers that follow each."""
    text, keys, runs = source.text + "\n#", Block(source, 1), dict[str, list[Entry]]()
    key, line, end = "", 1, text.find("\n")
    for match in _WORDED_LINE.finditer(text, end):
        if (run := text[end + 1 : match.start()]).strip():
            runs.setdefault(key, []).append(Entry("", run, line + 1))
        line, end = line + text.count("\n", end, match.start()) + 1, match.end()
        if match[1].startswith("#"):
            keys.comments.append(match[1].strip())
            continue
        key, value = [*match[1].partition("#")[0].strip().split(None, 1), ""][:2]
        key, value = (value.upper(), "") if key.upper() == "BEGIN" else (key.upper(), value)
        if (
            key
            and not keys.entries.keys().isdisjoint(_WIDTHS)
            and re.match(r"[-+.\d]", value)
            and " " in value
        ):
            raise source.error(f"expected a state, not {match[1][:60]!r}", line)
        if older := _OLDER_LAYOUT.fullmatch(key):
            key, frame = f"EPHEMERIS{older[2]}", "Fixed" if older[1] == "ECF" else "J2000"
            keys.entries.setdefault("COORDINATESYSTEM", Entry("COORDINATESYSTEM", frame, line))
        elif key.endswith("EPOCH"):
            value = re.sub(r": ?(\d)(?!\d)", r":0\1", " ".join(value.split()))  # as 19: 3: 7.5
        elif key and not _KNOWN.fullmatch(key):
            warn(f"{source.where(line)}: the keyword {match[1].split()[0][:60]} is passed over")
        keys.entries[key] = Entry(key, value, line)
    if "END" not in keys.entries:
        warn(f"{source.where()}: there is no END Ephemeris; the file may be cut short")
    return keys, runs


def _lines(runs: list[Entry]) -> list[tuple[int, str]]:
    return [line for run in runs for line in run.lines()]


def _table(keys: Block, runs: list[Entry], width: int) -> tuple[Array, Array]:
    """Times, and the `width` numbers after each."""
    source, form = keys.source, keys.get("TIMEFORMAT", "EpSec").upper()

    def fail(message: str, row: int) -> InputError:
        return source.error(message, _lines(runs)[row][0])

    if form not in _CALENDARS and (fast := load_rows("\n".join(run.value for run in runs), width + 1)):
        return _from_numbers(keys, form, fast[1][:, 0], fail), fast[1][:, 1:]
    times, rows = [], []
    for line, text in _lines(runs):
        cells = text.split()
        if len(cells) != width + (4 if form.endswith("G") else 1):
            raise source.error(f"expected a time and {width} numbers", line)
        times.append(" ".join(cells[: len(cells) - width]))
        rows.append(
            [
                read_number(source, cell, line)
                for cell in cells[len(cells) - width - (form not in _CALENDARS) :]
            ]
        )
    table = np.array(rows)
    if form in _CALENDARS:
        return parse_stamps(times, _CALENDARS[form], fail), table
    return _from_numbers(keys, form, table[:, 0], fail), table[:, 1:]


def _from_numbers(keys: Block, form: str, times: Array, fail: RowError) -> Array:
    if form in _SECONDS:
        tt = keys.time("SCENARIOEPOCH", "UTC") + times.clip(-1e12, 1e12) * _SECONDS[form]
    elif form in _DAY_COUNTS:
        tt = from_days(times.clip(-1e7, 1e7), _DAY_COUNTS[form], "UTC")
    else:
        raise keys.error(
            "TIMEFORMAT", f"{form} is not one of {', '.join([*_SECONDS, *_CALENDARS, *_DAY_COUNTS])}"
        )
    if not (good := within_calendar(tt)).all():
        raise fail("this time is outside the years 1900 to 2200", int(np.argmin(good)))
    return np.asarray(tt)


def _reference(keys: Block) -> Reference:
    """Without the keyword, STK takes the states as Earth-fixed."""
    named, center = keys.get("COORDINATESYSTEM", "Fixed").upper(), keys.get("CENTRALBODY", "Earth").upper()
    if named.endswith("OFEPOCH") and (frame := _FRAMES.get(named.replace("EPOCH", "DATE"))):
        return Reference(frame, center, keys.time("COORDINATESYSTEMEPOCH", "UTC"))
    if named == "TEME" and "COORDINATESYSTEMEPOCH" in keys:
        warn(
            f"{keys.source.where()}: TEME is read as of date, as SGP4 gives it; CoordinateSystemEpoch is not used"
        )
    return Reference(_FRAMES.get(named, named), center)


def _interpolation(keys: Block, has_velocity: bool) -> Interpolation:
    key = "INTERPOLATIONSAMPLESM1" if "INTERPOLATIONSAMPLESM1" in keys else "INTERPOLATIONORDER"
    points, method = keys.integer(key, 5) + 1, keys.get("INTERPOLATIONMETHOD", "Lagrange").upper()
    if not 1 <= points <= MOST_DEGREE // 2 + 1:
        raise keys.error(key, f"expected 0 to {MOST_DEGREE // 2}")
    if method not in ("HERMITE", "LAGRANGE"):
        warn(f"{keys.source.where()}: the interpolation {method} is not known, so Lagrange's is used")
    if method == "HERMITE" and has_velocity:
        return Interpolation("HERMITE", 2 * points - 1)
    return Interpolation("LAGRANGE", max(points - 1, 1))


def _segments(
    keys: Block, runs: dict[str, list[Entry]], table: Segment, states: list[Entry]
) -> list[Segment]:
    """A boundary has two rows with its time, or one that both sides share. Only our comment tells of a gap."""
    listed, count = runs.get("SEGMENTBOUNDARYTIMES"), len(table.tt)
    edges = np.unique(_table(keys, listed, 0)[0]) if listed else np.zeros(0)
    first, end = (table.tt.searchsorted(edges + margin) for margin in (-SAME_INSTANT_S, SAME_INSTANT_S))
    gaps = [int(match[1]) for match in map(_GAP.fullmatch, keys.comments) if match and int(match[1]) < count]
    shared = np.setdiff1d(first[(end - first == 1) & (first < count - 1)], [0, *gaps, *np.subtract(gaps, 1)])
    rows = np.sort(np.append(np.arange(count), shared)).astype(int)
    openings = np.concatenate([np.where(end - first > 1, end - 1, first)[end - first != 1], shared, gaps])
    cuts = rows.searchsorted(openings[openings < count], "right") - 1
    whole = replace(table, usable=(-np.inf, np.inf)).rows(rows)
    return split_rows(
        whole, lambda message, row: keys.source.error(message, _lines(states)[rows[row]][0]), cuts
    )


def _covariances(keys: Block, runs: dict[str, list[Entry]], scale: float) -> tuple[Covariance, ...]:
    listed, form = runs.get("COVARIANCETIMEPOSVEL"), keys.get("TIMEFORMAT", "EpSec").upper()
    if "COVARIANCETIMEPOS" in runs or (listed and form in _CALENDARS):
        warn(
            f"{keys.source.where()}: only CovarianceTimePosVel with numeric times is read, so this one is left out"
        )
    if not listed or form in _CALENDARS:
        return ()
    numbers = [read_number(keys.source, cell, line) for line, text in _lines(listed) for cell in text.split()]
    if len(numbers) % 22:
        raise keys.error("COVARIANCETIMEPOSVEL", "each covariance is a time and 21 numbers")
    table = np.reshape(numbers, (-1, 22))
    epochs = _from_numbers(
        keys, form, table[:, 0], lambda message, _: keys.error("COVARIANCETIMEPOSVEL", message)
    )
    is_upper = keys.get("COVARIANCEFORMAT").upper() in ("UPPERTRIANGULAR", "UT")
    named = keys.get("COVARIANCECOORDINATESYSTEM").upper()
    return tuple(
        Covariance(
            epoch,
            scale**2 * (symmetric(row[::-1])[::-1, ::-1] if is_upper else symmetric(row)),
            _FRAMES.get(named, named) or None,
        )
        for epoch, row in zip(epochs.tolist(), table[:, 1:], strict=True)
    )
