"""CCSDS tracking data messages (503.0-B-2), in KVN and XML."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import parse_stamps
from deadband.formats.ccsds.entries import Entry, read_number
from deadband.formats.ccsds.message import MessageSegment, format_name, is_message, is_xml, read_messages
from deadband.formats.ccsds.tdm_tracks import Records, Segment, tracking_of
from deadband.formats.ccsds.writing import Group, Values, message_text, write_messages
from deadband.kernel.errors import nearest_hint
from deadband.kernel.estimation.tracking import Track, Tracking
from deadband.kernel.time import format_times

_METADATA = """TRACK_ID DATA_TYPES TIME_SYSTEM START_TIME STOP_TIME PARTICIPANT_n MODE PATH PATH_1 PATH_2
    EPHEMERIS_NAME_n TRANSMIT_BAND RECEIVE_BAND TURNAROUND_NUMERATOR TURNAROUND_DENOMINATOR TIMETAG_REF
    INTEGRATION_INTERVAL INTEGRATION_REF FREQ_OFFSET RANGE_MODE RANGE_MODULUS RANGE_UNITS ANGLE_TYPE
    REFERENCE_FRAME INTERPOLATION INTERPOLATION_DEGREE DOPPLER_COUNT_BIAS DOPPLER_COUNT_SCALE
    DOPPLER_COUNT_ROLLOVER TRANSMIT_DELAY_n RECEIVE_DELAY_n DATA_QUALITY CORRECTIONS_APPLIED
    CORRECTION_ANGLE_1 CORRECTION_ANGLE_2 CORRECTION_DOPPLER CORRECTION_MAG CORRECTION_RANGE CORRECTION_RCS
    CORRECTION_RECEIVE CORRECTION_TRANSMIT CORRECTION_ABERRATION_YEARLY CORRECTION_ABERRATION_DIURNAL"""
_DATA = """ANGLE_1 ANGLE_2 CARRIER_POWER CLOCK_BIAS CLOCK_DRIFT DOPPLER_COUNT DOPPLER_INSTANTANEOUS
    DOPPLER_INTEGRATED DOR MAG PC_N0 PR_N0 PRESSURE RANGE RCS RECEIVE_FREQ RECEIVE_FREQ_n RECEIVE_PHASE_CT_n
    RHUMIDITY STEC TEMPERATURE TRANSMIT_FREQ_n TRANSMIT_FREQ_RATE_n TRANSMIT_PHASE_CT_n TROPO_DRY TROPO_WET
    VLBI_DELAY"""
_METADATA_KEYS, _DATA_KEYS = (
    {key.replace("n", number) for key in keys.split() for number in "12345"} for keys in (_METADATA, _DATA)
)
_UNITS = {"ANGLE": "deg", "DOPPLER": "km/s", "RECEIVE": "Hz", "TRANSMIT": "Hz"}
_PATHS = {"down": "2,1", "up": "1,2", "two-way": "1,2,1"}


class _Record(NamedTuple):
    key: str
    time: str
    value: str
    line: int


def recognise(source: Source) -> bool:
    return is_message(source, "TDM")


def read(source: Source) -> Content:
    return Content(format_name(source, "TDM"), notes=read_tracking(source).describe())


def read_tracking(source: Source, round_trip: bool | None = None) -> Tracking:
    """`round_trip` says whether a two-way range is the whole way; by default one in seconds is, one in km not."""
    segments = [each for message in read_messages(source, "TDM") for each in message.segments]
    return tracking_of([_segment(source, segment) for segment in segments], round_trip)


def write_tracking(path: Path, tracks: Sequence[Track], xml: bool = False) -> None:
    """Tracks that agree in their metadata share a segment. Positions have no place in a TDM."""
    alike: dict[tuple[object, ...], list[Track]] = {}
    for track in tracks:
        on_sky = track.kind in ("right_ascension", "declination")
        shared = (track.station, track.satellite, track.link, track.count_s, track.timed_at_emission)
        alike.setdefault((*shared, track.modulus_km, track.nominal_hz, on_sky and track.frame), []).append(
            track
        )
    segments = [(_metadata(group), _data(group, xml)) for group in alike.values()]
    write_messages(path, [message_text("TDM", "2.0", segments, xml)], xml)


def rewrite(source: Source, path: Path, xml: bool) -> int:
    """A valid TDM as KVN or XML, with all its metadata, comments and data types. Returns the number of values."""
    texts, count = [], 0
    for message in read_messages(source, "TDM"):
        segments = []
        for segment in message.segments:
            records = [(each.time, each.key, _bare(source, each)) for each in _records(source, segment)]
            comments = [entry.value for entry in segment.data if entry.key == "COMMENT"]
            stated = {key: entry.value for key, entry in segment.metadata.entries.items()}
            segments.append(
                ({"COMMENT": segment.metadata.comments, **stated}, _section(records, xml, comments))
            )
            count += len(records)
        texts.append(message_text("TDM", message.version, segments, xml, message.header.comments))
    write_messages(path, texts, xml)
    return count


def _bare(source: Source, record: _Record) -> str:
    """Its digits as they were written, unless a unit came with them."""
    return repr(_number(source, record)) if "[" in record.value else record.value


def _number(source: Source, record: _Record) -> float:
    return read_number(
        source, record.value, record.line, record.key, _UNITS.get(record.key.split("_")[0], "")
    )


def _segment(source: Source, segment: MessageSegment) -> Segment:
    metadata = segment.metadata
    metadata.allow_only(_METADATA_KEYS)
    system = metadata.time_system()
    metadata.text("PARTICIPANT_1")
    for key in ("START_TIME", "STOP_TIME"):
        if key in metadata:
            metadata.time(key, system)
    rows: dict[str, list[_Record]] = {}
    for record in _records(source, segment):
        if record.key not in _DATA_KEYS:
            hint = nearest_hint(record.key, _DATA_KEYS)
            raise source.error(f"{record.key}: unknown data type. {hint}", record.line)
        rows.setdefault(record.key, []).append(record)
    return Segment(metadata, {key: _parsed(source, key, records, system) for key, records in rows.items()})


def _records(source: Source, segment: MessageSegment) -> Iterator[_Record]:
    entries = [entry for entry in segment.data if entry.key != "COMMENT"]
    return (
        _xml_records(source, entries)
        if is_xml(source)
        else _kvn_records(source, entries, segment.metadata.line)
    )


def _parsed(source: Source, key: str, records: list[_Record], system: str) -> Records:
    lines: NDArray[np.intp] = np.array([record.line for record in records])
    values = [_number(source, record) for record in records]
    times = [record.time for record in records]
    tt = parse_stamps(times, system, lambda message, row: source.error(f"{key}: {message}", int(lines[row])))
    order = np.argsort(tt, kind="stable")
    return Records(tt[order], np.array(values)[order], lines[order])


def _kvn_records(source: Source, entries: list[Entry], metadata_line: int) -> Iterator[_Record]:
    if not entries or entries[0].key != "DATA_START":
        raise source.error(
            "expected DATA_START after META_STOP", entries[0].line if entries else metadata_line
        )
    if entries[-1].key != "DATA_STOP":
        raise source.error("there is no DATA_STOP after this; the file may be cut short", entries[-1].line)
    for entry in entries[1:-1]:
        parts = entry.value.replace(" [", "[").split()
        if not entry.key or len(parts) != 2:
            line, text = next(entry.lines(), (entry.line, entry.key))
            raise source.error(f"expected KEYWORD = time value, not {text.strip()[:80]!r}", line)
        yield _Record(entry.key, parts[0], parts[1], entry.line)


def _xml_records(source: Source, entries: list[Entry]) -> Iterator[_Record]:
    for index in range(0, len(entries), 3):
        group = entries[index : index + 3]
        if len(group) < 3 or [entry.key for entry in group[:2]] != ["observation", "EPOCH"]:
            raise source.error("expected an observation of an EPOCH and one value", group[0].line)
        yield _Record(group[2].key, group[1].value, group[2].value, group[2].line)


def _metadata(tracks: list[Track]) -> Values:
    first, kinds = tracks[0], {track.kind for track in tracks}
    turns_round = "frequency" in kinds and first.link == "two-way"
    on_sky = bool(kinds & {"right_ascension", "declination"})
    return {
        "TIME_SYSTEM": "UTC",
        "PARTICIPANT_1": first.station or "STATION",
        "PARTICIPANT_2": first.satellite or "SATELLITE",
        "MODE": "SEQUENTIAL",
        "PATH": _PATHS[first.link],
        "TURNAROUND_NUMERATOR": 1 if turns_round else None,
        "TURNAROUND_DENOMINATOR": 1 if turns_round else None,
        "TIMETAG_REF": "TRANSMIT" if first.timed_at_emission else "RECEIVE",
        "INTEGRATION_INTERVAL": first.count_s or None,
        "INTEGRATION_REF": "MIDDLE" if first.count_s else None,
        "RANGE_MODULUS": first.modulus_km or None,
        "RANGE_UNITS": "km" if "range" in kinds else None,
        "ANGLE_TYPE": "RADEC" if on_sky else "AZEL" if kinds & {"azimuth", "elevation"} else None,
        "REFERENCE_FRAME": first.frame.replace("GCRF", "ICRF") if on_sky else None,
    }


def _data(tracks: list[Track], xml: bool) -> Iterator[Group | str]:
    records = []
    for track in tracks:
        path = _PATHS[track.link]
        key = {
            "frequency": f"RECEIVE_FREQ_{path[-1]}",
            "range": "RANGE",
            "range_rate": "DOPPLER_INTEGRATED" if track.count_s else "DOPPLER_INSTANTANEOUS",
            **dict.fromkeys(("azimuth", "right_ascension"), "ANGLE_1"),
            **dict.fromkeys(("elevation", "declination"), "ANGLE_2"),
        }[track.kind]
        times = format_times(track.tt, digits=6)
        if track.kind == "frequency" and track.nominal_hz:
            records.append((times[0], f"TRANSMIT_FREQ_{path[0]}", track.nominal_hz))
        values = np.degrees(track.values) if key.startswith("ANGLE") else track.values
        records += [(time, key, value) for time, value in zip(times, values.tolist(), strict=True)]
    records.sort(key=lambda record: record[0])
    return _section([(time, key, f"{value:#.15g}") for time, key, value in records], xml)


def _section(
    records: list[tuple[str, str, str]], xml: bool, comments: Sequence[str] = ()
) -> Iterator[Group | str]:
    yield "" if xml else "DATA_START\n"
    yield Group("", {"COMMENT": comments})
    for time, key, value in records:
        yield Group("observation", {"EPOCH": time, key: value}) if xml else f"{key} = {time} {value}\n"
    yield "" if xml else "DATA_STOP\n"
