"""The trajectories of CCSDS orbit comprehensive messages (502.0-B-3), in KVN and XML."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from deadband.formats.base.state_rows import split_rows, warn_if_odd, with_velocities
from deadband.formats.base.timestamps import parse_stamps, within_calendar
from deadband.formats.ccsds.entries import Block, Entry, read_number
from deadband.formats.ccsds.message import Message
from deadband.formats.ccsds.oem.reader import stated_interpolation
from deadband.formats.ccsds.orbit_keys import clean_name, identity_from
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.kepler import mean_from_true
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.segment import Segment
from deadband.kernel.time import SCALES

_CARTESIAN = ("km",) * 3 + ("km/s",) * 3 + ("km/s**2",) * 3
_UNITS = {
    "CARTP": _CARTESIAN[:3],
    "CARTPV": _CARTESIAN[:6],
    "CARTPVA": _CARTESIAN,
    **dict.fromkeys(("KEPLERIAN", "KEPLERIANMEAN"), ("km", "", "deg", "deg", "deg", "deg")),
}
_KEYS = """TRAJ_ID TRAJ_PREV_ID TRAJ_NEXT_ID TRAJ_BASIS TRAJ_BASIS_ID INTERPOLATION INTERPOLATION_DEGREE PROPAGATOR
    CENTER_NAME TRAJ_REF_FRAME TRAJ_FRAME_EPOCH USEABLE_START_TIME USEABLE_STOP_TIME ORB_REVNUM ORB_REVNUM_BASIS
    TRAJ_TYPE ORB_AVERAGING TRAJ_UNITS"""
_OTHERS = {"phys": "physical properties", "cov": "covariances", "man": "manoeuvres", "pert": "force models"}
_Rows = list[tuple[int, str]]


def ephemeris_in(message: Message) -> Ephemeris:
    metadata, data = message.segments[0].metadata, [entry for each in message.segments for entry in each.data]
    source, system = metadata.source, metadata.time_system() if "TIME_SYSTEM" in metadata else "UTC"
    number = metadata.get("OBJECT_DESIGNATOR")
    identity = identity_from(
        metadata.get("OBJECT_NAME")
        or metadata.get("INTERNATIONAL_DESIGNATOR", number)
        or source.plain_name.stem,
        metadata.get("INTERNATIONAL_DESIGNATOR"),
        int(number) if number.isascii() and number.isdecimal() and len(number) < 10 else None,
    )
    segments = [
        segment
        for keys, rows in _trajectories(metadata, data)
        for segment in _segments(keys, rows, _times(metadata, rows, system), system, identity.name)
    ]
    if not segments:
        raise source.error("this OCM has no trajectory, the only part that deadband reads", metadata.line)
    markers = {entry.key.lower().removesuffix("_start") for entry in data}
    unused = [noun for key, noun in _OTHERS.items() if key in markers]
    unused += ["UT1MUTC_AT_TZERO"] * (system == "UT1" and "UT1MUTC_AT_TZERO" in metadata)
    if unused:
        warn(f"{source.where()}: only the trajectories are read, not its {', '.join(unused)}")
    ephemeris = Ephemeris(
        identity, segments, tuple(message.header.comments), system if system in SCALES else "TT"
    )
    warn_if_odd(source, ephemeris)
    return ephemeris


def _trajectories(metadata: Block, data: list[Entry]) -> Iterator[tuple[Block, _Rows]]:
    """In XML a block ends where the next opens."""
    keys, rows, is_fenced = None, _Rows(), False
    for entry in [*data, Entry("end", "", 0)]:
        if entry.key[:1].islower() or entry.key.endswith(("_START", "_STOP")):
            if keys and is_fenced and entry.key != "TRAJ_STOP":
                raise keys.source.error(
                    "this TRAJ_START has no TRAJ_STOP; the file may be cut short", keys.line
                )
            if keys and rows:
                yield keys, rows
            keys = Block(metadata.source, entry.line) if entry.key in ("TRAJ_START", "traj") else None
            rows, is_fenced = [], entry.key == "TRAJ_START"
        elif keys and entry.key in ("", "TRAJLINE"):
            rows += entry.lines()
        elif keys:
            keys.add(entry)


def _times(metadata: Block, rows: _Rows, system: str) -> Array:
    """Dates, or seconds from EPOCH_TZERO."""
    source, texts = metadata.source, [text.split()[0] for _, text in rows]
    if "-" in texts[0][1:5]:
        return parse_stamps(texts, system, lambda message, row: source.error(message, rows[row][0]))
    seconds = [read_number(source, text, line) for text, (line, _) in zip(texts, rows, strict=True)]
    if not (good := within_calendar(tt := metadata.time("EPOCH_TZERO", system) + np.array(seconds))).all():
        raise source.error("this time is outside the years 1900 to 2200", rows[good.argmin()][0])
    return np.asarray(tt)


def _segments(keys: Block, rows: _Rows, tt: Array, system: str, name: str) -> list[Segment]:
    def fail(message: str, row: int) -> InputError:
        return keys.source.error(message, rows[row][0])

    keys.allow_only(_KEYS.split())
    kind, epoch = keys.get("TRAJ_TYPE", "CARTPV").upper(), "TRAJ_FRAME_EPOCH"
    frame, center = (
        clean_name(keys.get(*each)).upper()
        for each in (("TRAJ_REF_FRAME", "ICRF3"), ("CENTER_NAME", "EARTH"))
    )
    reference = Reference(frame, center, keys.time(epoch, system) if epoch in keys else None)
    numbers = _numbers(keys, rows, kind)
    if kind.startswith("KEPLERIAN"):
        numbers = _from_elements(keys, numbers, reference, has_mean_anomaly=kind.endswith("MEAN"))
    start, stop = (
        keys.time(key, system) if key in keys else edge
        for key, edge in (("USEABLE_START_TIME", -np.inf), ("USEABLE_STOP_TIME", np.inf))
    )
    if max(start, tt.min()) > min(stop, tt.max()):
        raise keys.error("USEABLE_START_TIME", "the usable span and the states do not meet")
    way = stated_interpolation(keys)
    table = Segment(
        tt=tt,
        states=np.pad(numbers, ((0, 0), (0, 3)))[:, :6].copy(),
        reference=reference,
        stated=None if kind == "CARTP" and way and way.method == "HERMITE" else way,
        accelerations=numbers[:, 6:] if kind == "CARTPVA" else None,
        comments=tuple(keys.comments),
    )
    parts = [replace(each, usable=(start, stop)).rows(slice(None)) for each in split_rows(table, fail)]
    parts = [each for each in parts if each.span[0] <= each.span[1]]
    return with_velocities(parts, name) if kind == "CARTP" else parts


def _numbers(keys: Block, rows: _Rows, kind: str) -> Array:
    if kind not in _UNITS:
        raise keys.error("TRAJ_TYPE", f"deadband reads {', '.join(_UNITS)}, not {kind}")
    if keys.get("ORB_AVERAGING", "OSCULATING").upper() != "OSCULATING":
        raise keys.error("ORB_AVERAGING", "mean elements need their theory; ask for osculating states")
    units = _UNITS[kind]
    written = keys.get("TRAJ_UNITS").strip("[]").split(",") if "TRAJ_UNITS" in keys else units
    if len(written) != len(units):
        raise keys.error(
            "TRAJ_UNITS", f"{kind} has {len(units)} numbers, and this gives {len(written)} units"
        )
    line = keys.entries["TRAJ_UNITS"].line if "TRAJ_UNITS" in keys else keys.line
    scales = [
        read_number(keys.source, f"1 [{own}]", line, "TRAJ_UNITS", unit) if unit else 1.0
        for own, unit in zip(written, units, strict=True)
    ]
    table = []
    for line, text in rows:
        if len(cells := text.split()[1:]) != len(units):
            raise keys.source.error(f"a line of {kind} is a time and {len(units)} numbers", line)
        table.append([read_number(keys.source, cell, line) for cell in cells])
    return np.asarray(np.array(table) * scales)


def _from_elements(keys: Block, numbers: Array, reference: Reference, has_mean_anomaly: bool) -> Array:
    size, eccentricity, (inclination, raan, perigee, anomaly) = *numbers.T[:2], np.radians(numbers.T[2:])
    is_closed = ((size > 1) & (size < 1e9) & (eccentricity >= 0) & (eccentricity < 1)).all()
    if not is_closed or reference.center != "EARTH" or reference.is_rotating:
        raise keys.error("TRAJ_TYPE", "elements are read only of a closed Earth orbit, in an inertial frame")
    if not has_mean_anomaly:
        anomaly = mean_from_true(anomaly, eccentricity)
    return Keplerian(
        semi_major_axis_km=size,
        eccentricity=eccentricity,
        inclination=inclination,
        raan=raan,
        argument_of_perigee=perigee,
        mean_anomaly=anomaly,
    ).to_state()
