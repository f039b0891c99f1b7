"""What the records of a tracking data message mean, given their segment's metadata."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deadband.formats.ccsds.entries import Block
from deadband.kernel.arrays import Array
from deadband.kernel.constants import LIGHT_SPEED
from deadband.kernel.earth.frames import FRAMES
from deadband.kernel.errors import warn
from deadband.kernel.estimation.tracking import Track, Tracking
from deadband.kernel.orbits.reference import Reference

_ANGLE_KINDS = {"AZEL": ("azimuth", "elevation"), "RADEC": ("right_ascension", "declination")}
_TO_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}
_USED = re.compile(r"ANGLE_\d|RANGE|DOPPLER_IN\w+|RECEIVE_FREQ(_\d)?")
_UPLINK = re.compile(r"TRANSMIT_FREQ(_RATE)?_\d")


class Records(NamedTuple):
    tt: Array
    values: Array
    lines: NDArray[np.intp]


class Segment(NamedTuple):
    metadata: Block
    records: dict[str, Records]


class _UnusableError(Exception):
    """Valid data that deadband has no model for. The message says why."""


def tracking_of(segments: list[Segment], round_trip: bool | None) -> Tracking:
    tracking, sent = Tracking(), _transmissions(segments)
    for metadata, by_key in segments:
        path = _path(metadata)
        # A satellite may send on several carriers, each in a segment of its own.
        own = sent | _transmissions([Segment(metadata, by_key)])
        _warn_of_unused(metadata)
        for key, records in by_key.items():
            try:
                if _USED.fullmatch(key):
                    tracking.tracks += _tracks(metadata, path, key, records, own, round_trip)
                elif not _UPLINK.fullmatch(key):
                    tracking.unused[key] += len(records.tt)
            except _UnusableError as reason:
                tracking.unused[f"{key} ({reason})"] += len(records.tt)
    if not any(track.kind == "frequency" for track in tracking.tracks):
        for (_, key), records in sent.items():
            tracking.unused[f"{key} (no received frequency goes with it)"] += len(records.tt)
    return tracking


def _warn_of_unused(metadata: Block) -> None:
    where = metadata.source.where()
    if metadata.get("DATA_QUALITY").upper() == "DEGRADED":
        warn(f"{where}: some of its data is marked DATA_QUALITY = DEGRADED, and is used like the rest")
    for name in ("ABERRATION_YEARLY", "ABERRATION_DIURNAL"):
        if _correction(metadata, name):
            warn(f"{where}: CORRECTION_{name} is not applied to the angles, by the file or by deadband")


def _tracks(
    metadata: Block,
    path: list[int],
    key: str,
    records: Records,
    sent: dict[tuple[str, str], Records],
    round_trip: bool | None,
) -> list[Track]:
    if _choice(metadata, "MODE", "SEQUENTIAL", "SINGLE_DIFF") == "SINGLE_DIFF":
        raise _UnusableError("differenced")
    is_angle, is_two_way = key.startswith("ANGLE"), len(path) == 3 and path[0] == path[2]
    if len(path) < 2:
        raise _UnusableError("no PATH")
    if len(path) > 2 and not (is_two_way or is_angle):
        raise _UnusableError(f"path {metadata.get('PATH')} is neither one-way nor two-way")
    at_emission = _choice(metadata, "TIMETAG_REF", "RECEIVE", "TRANSMIT") == "TRANSMIT"
    if at_emission:
        delay = metadata.number(f"TRANSMIT_DELAY_{path[0]}", "s", 0.0)
    else:
        delay = -metadata.number(f"RECEIVE_DELAY_{path[-1]}", "s", 0.0)
    track = Track(
        kind="range",
        tt=records.tt + delay,
        values=records.values + _correction(metadata, key.split("_")[0] if not is_angle else key),
        station=_participant(metadata, path[-1]),
        satellite=_participant(metadata, path[-2]),
        link="two-way" if is_two_way else "down",
        timed_at_emission=at_emission,
        file=metadata.source.path.name,
        lines=records.lines,
    )
    if is_angle:
        return [_angles(metadata, track, int(key[-1]) - 1)]
    if key == "RANGE":
        return [_without_delays(metadata, path, _ranges(metadata, track, round_trip))]
    if key != "DOPPLER_INSTANTANEOUS":
        count = metadata.number("INTEGRATION_INTERVAL", "s", 0.0)
        if not 0 <= count <= 86400:
            raise metadata.error("INTEGRATION_INTERVAL", f"{count:g} s is not between zero and a day")
        shift = _TO_MIDDLE[_choice(metadata, "INTEGRATION_REF", "MIDDLE", "START", "END")]
        track = replace(track, count_s=count, tt=track.tt + shift * count)
    if key.startswith("DOPPLER"):
        return [replace(track, kind="range_rate")]
    if key[-1].isdecimal() and int(key[-1]) != path[-1]:
        raise _UnusableError(f"not received at the end of path {metadata.get('PATH')}")
    return _frequencies(metadata, track, _participant(metadata, path[0]), sent)


def _angles(metadata: Block, track: Track, which: int) -> Track:
    angle_type = metadata.get("ANGLE_TYPE", "no ANGLE_TYPE").upper()
    if angle_type not in _ANGLE_KINDS:
        raise _UnusableError(angle_type)
    frame = Reference(metadata.get("REFERENCE_FRAME")).axes if angle_type == "RADEC" else "GCRF"
    if frame not in FRAMES:
        raise _UnusableError(f"REFERENCE_FRAME {metadata.get('REFERENCE_FRAME', 'missing')}")
    return replace(track, kind=_ANGLE_KINDS[angle_type][which], values=np.radians(track.values), frame=frame)


def _ranges(metadata: Block, track: Track, round_trip: bool | None) -> Track:
    unit = _choice(metadata, "RANGE_UNITS", "KM", "S", "RU")
    if unit == "RU":
        raise _UnusableError("in range units, which each agency defines")
    halved = track.link == "two-way" and (unit == "S" if round_trip is None else round_trip)
    scale = (LIGHT_SPEED if unit == "S" else 1.0) / (2 if halved else 1)
    modulus = abs(metadata.number("RANGE_MODULUS", default=0.0))
    return replace(track, values=track.values * scale, modulus_km=modulus * scale)


def _without_delays(metadata: Block, path: list[int], track: Track) -> Track:
    """A transponder's delay is stated half as its RECEIVE_DELAY and half as its TRANSMIT_DELAY (table 3-3)."""
    where = metadata.source.where()
    for key in (f"TRANSMIT_DELAY_{path[0]}", f"RECEIVE_DELAY_{path[-1]}"):
        if metadata.number(key, "s", 0.0):
            warn(f"{where}: {key} is not taken off the ranges; CORRECTION_RANGE is for a station's delay")
    inner = [f"{way}_DELAY_{number}" for number in path[1:-1] for way in ("RECEIVE", "TRANSMIT")]
    if not (seconds := sum(metadata.number(key, "s", 0.0) for key in inner)):
        return track
    length_km = LIGHT_SPEED * seconds / 2
    warn(
        f"{where}: the transponder's delay, {seconds * 1e6:g} µs or {length_km * 1000:.1f} m, is taken off the ranges"
    )
    return replace(track, values=track.values - length_km)


def _frequencies(
    metadata: Block, track: Track, sender: str, sent: dict[tuple[str, str], Records]
) -> list[Track]:
    """One track for each frequency that was sent."""
    track = replace(track, kind="frequency", values=track.values + metadata.number("FREQ_OFFSET", "Hz", 0.0))
    history, ramps, ratio = sent.get((sender, "TRANSMIT_FREQ")), sent.get((sender, "TRANSMIT_FREQ_RATE")), 1.0
    if history and (np.diff(history.values)[np.diff(history.tt) == 0] != 0).any():
        raise _UnusableError("several frequencies are sent at once, and its segment does not say which")
    if ramps and _in_force(ramps, track.tt).any():
        raise _UnusableError("the transmitter is ramped")
    if track.link == "two-way":
        up, down = (
            metadata.number(f"TURNAROUND_{part}", default=0.0) for part in ("DENOMINATOR", "NUMERATOR")
        )
        if not (history and up > 0 and down > 0):
            raise _UnusableError("two-way, without TRANSMIT_FREQ and the TURNAROUND ratio")
        ratio = down / up
    if not history:
        return [track]
    nominal = _in_force(history, track.tt) * ratio
    runs = np.split(np.arange(len(track)), np.flatnonzero(np.diff(nominal)) + 1)
    return [replace(track.take(rows), nominal_hz=float(nominal[rows[0]])) for rows in runs]


def _in_force(records: Records, tt: Array) -> Array:
    return records.values[np.maximum(records.tt.searchsorted(tt, "right") - 1, 0)]


def _transmissions(segments: list[Segment]) -> dict[tuple[str, str], Records]:
    """By sender and keyword, from all segments: an uplink's history may stand in one of its own."""
    parts: dict[tuple[str, str], list[Records]] = {}
    for metadata, by_key in segments:
        for key, records in by_key.items():
            if _UPLINK.fullmatch(key):
                correction = 0.0 if "RATE" in key else _correction(metadata, "TRANSMIT")
                sender = _participant(metadata, int(key[-1]))
                parts.setdefault((sender, key[:-2]), []).append(
                    records._replace(values=records.values + correction)
                )
    joined = {
        key: [np.concatenate(column) for column in zip(*each, strict=True)] for key, each in parts.items()
    }
    return {
        key: Records(*(column[np.argsort(columns[0], kind="stable")] for column in columns))
        for key, columns in joined.items()
    }


def _path(metadata: Block) -> list[int]:
    """Without a PATH, two participants are taken as station and satellite."""
    if "PATH" not in metadata:
        return [2, 1] if "PARTICIPANT_2" in metadata and "PARTICIPANT_3" not in metadata else []
    if not re.fullmatch(r"[1-5](\s*,\s*[1-5])+", metadata.get("PATH")):
        raise metadata.error(
            "PATH", f"expected participants' numbers, as 1,2,1, not {metadata.get('PATH')!r}"
        )
    return [int(number) for number in metadata.get("PATH").split(",")]


def _participant(metadata: Block, number: int) -> str:
    return metadata.text(f"PARTICIPANT_{number}").strip("'\"")


def _correction(metadata: Block, name: str) -> float:
    """What is still to be added."""
    value = metadata.number(f"CORRECTION_{name}", default=0.0)
    if value:
        metadata.text("CORRECTIONS_APPLIED")
    return value if _choice(metadata, "CORRECTIONS_APPLIED", "YES", "NO") == "NO" else 0.0


def _choice(metadata: Block, key: str, *choices: str) -> str:
    """The first is the default."""
    value = metadata.get(key, choices[0]).upper()
    if value not in choices:
        raise metadata.error(key, f"expected one of {', '.join(choices)}, not {metadata.get(key)!r}")
    return value
