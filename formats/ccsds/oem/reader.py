"""An OEM as an ephemeris for each object in it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from deadband.formats.base.state_rows import split_rows, warn_if_odd
from deadband.formats.ccsds.entries import Block
from deadband.formats.ccsds.message import OBJECT_KEYS, Message
from deadband.formats.ccsds.oem.data import SegmentData, Table, tables_of
from deadband.formats.ccsds.orbit_keys import plain_comments, read_identity, read_reference
from deadband.kernel.arrays import Array
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import warn
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.segment import MOST_DEGREE, Interpolation, Segment
from deadband.kernel.orbits.source import SAME_INSTANT_S
from deadband.kernel.time import SCALES, format_time

_SPAN_KEYS = ("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME")
_METADATA_KEYS = (*OBJECT_KEYS, *_SPAN_KEYS, "INTERPOLATION", "INTERPOLATION_DEGREE", "MESSAGE_ID")
_ROUNDED_S = 1e-3  # writers often give the span to fewer decimals than the states


def ephemerides_in(messages: Iterable[Message]) -> list[Ephemeris]:
    found: dict[tuple[str, str], tuple[Ephemeris, list[Segment]]] = {}
    for message in messages:
        system = message.segments[0].metadata.time_system() if message.segments else ""
        for part in message.segments:
            metadata = part.metadata
            metadata.allow_only(_METADATA_KEYS)
            if metadata.get("TIME_SYSTEM") != system and metadata.time_system() != system:
                raise metadata.error(
                    "TIME_SYSTEM", f"a message has one time system, and this one's is {system}"
                )
        data = [SegmentData(part, system) for part in message.segments]
        for part, own, table in zip(message.segments, data, tables_of(data, system), strict=True):
            metadata = part.metadata
            key = name_key(metadata.get("OBJECT_NAME")), metadata.get("OBJECT_ID")
            if key not in found:
                segments: list[Segment] = []
                comments, kept = tuple(message.header.comments), system if system in SCALES else "TT"
                found[key] = Ephemeris(read_identity(metadata), segments, comments, kept), segments
            found[key][1].extend(_segments(metadata, own, table, system))
    for ephemeris, _ in found.values():
        warn_if_odd(message.header.source, ephemeris)
    return [ephemeris for ephemeris, _ in found.values()]


def _segments(metadata: Block, data: SegmentData, rows: Table, system: str) -> list[Segment]:
    table = Segment(
        tt=rows.tt,
        states=np.ascontiguousarray(rows.numbers[:, :6]),
        reference=read_reference(metadata, system),
        stated=stated_interpolation(metadata),
        accelerations=rows.numbers[:, 6:] if rows.numbers.shape[1] > 6 else None,
        covariances=tuple(data.covariances),
        comments=(*plain_comments(metadata), *data.comments),
    )
    segments = split_rows(table, data.error)
    usable = _usable(metadata, rows.tt, (rows.times[0].decode(), rows.times[-1].decode()), system)
    return split_rows(replace(table, usable=usable), data.error) if usable else segments


def stated_interpolation(metadata: Block) -> Interpolation | None:
    method = metadata.get("INTERPOLATION").upper()
    degree = metadata.integer("INTERPOLATION_DEGREE", 7)
    if method == "LINEAR":
        return Interpolation("LAGRANGE", 1)
    if method not in ("HERMITE", "LAGRANGE"):
        if method:
            warn(f"{metadata.source.where()}: the interpolation {method} is not known, so Hermite's is used")
        return None
    if not 1 <= degree <= MOST_DEGREE:
        raise metadata.error("INTERPOLATION_DEGREE", f"expected 1 to {MOST_DEGREE}, not {degree}")
    return Interpolation("HERMITE" if method == "HERMITE" else "LAGRANGE", degree)


def _usable(
    metadata: Block, tt: Array, end_texts: tuple[str, str], system: str
) -> tuple[float, float] | None:
    """What both the metadata and the states cover, if that is less than all the states."""
    first, last = float(tt[0]), float(tt[-1])
    known = dict(zip(end_texts, (first, last), strict=True))

    def time(key: str, default: float) -> float:
        if key.startswith("USEABLE") and key not in metadata:
            return default
        return known[metadata.get(key)] if metadata.get(key) in known else metadata.time(key, system)

    start, usable_start, usable_stop, stop = map(time, _SPAN_KEYS, (first, first, last, last))
    if last < min(stop, usable_stop if "USEABLE_STOP_TIME" in metadata else stop) - 1.0:
        where = metadata.source.where(metadata.entries["STOP_TIME"].line)
        warn(
            f"{where}: the states end at {format_time(last)} UTC, before STOP_TIME; the file may be cut short"
        )
    low = max(first if start < first + _ROUNDED_S else start, usable_start)
    high = min(last if stop > last - _ROUNDED_S else stop, usable_stop)
    if low > high + SAME_INSTANT_S:
        states = f"{format_time(first)} to {format_time(last)} UTC"
        raise metadata.error("START_TIME", f"the span that is stated and the states, {states}, do not meet")
    return (min(low, high), high) if low > first + SAME_INSTANT_S or high < last - SAME_INSTANT_S else None
