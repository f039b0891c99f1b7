"""An SPK's objects. jplephem opens the container."""

import io
import itertools
import mmap
import struct
from collections import defaultdict
from typing import Any

import numpy as np
from jplephem.daf import DAF
from jplephem.spk import build_segment

from deadband.formats.base.content import Content
from deadband.formats.base.state_rows import LARGEST
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import within_calendar
from deadband.formats.ephemeris.spk.cspice import TYPES, Evaluator
from deadband.formats.ephemeris.spk.ids import EARTH, MOON, SUN, identities_in
from deadband.formats.ephemeris.spk.links import CHEBYSHEV, Chained, KernelBodies, Link, chain, reference_of
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.sampling import shifted
from deadband.kernel.orbits.segment import MOST_DEGREE, Interpolation, Segment
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.timeline import Patchwork
from deadband.kernel.time import seconds_behind_tt

_DISCRETE = (9, 13)
_WINDOW_BEFORE_COUNT = (8, 9, 12, 13, 18)


def read_kernel(source: Source) -> Content:
    try:
        with np.errstate(all="ignore"):
            return _read(source)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, OSError, ArithmeticError, struct.error) as error:
        raise source.error(f"the SPK is damaged or incomplete: {error}") from None


def _read(source: Source) -> Content:
    daf = _open(source)
    segments: dict[int, list[Any]] = defaultdict(list)
    for label, summary in itertools.islice(daf.summaries(), source.size // 40):
        each = build_segment(daf, label, summary)
        if not (
            0 < each.start_i < each.end_i < daf.free and -1e12 < each.start_second <= each.end_second < 1e12
        ):
            raise ValueError(f"a segment of object {each.target} lies outside the file, or outside time")
        _require_readable(source, daf, each)
        segments[each.target].append(each)
    if not segments:
        raise source.error("it holds no segment")
    labels = {
        key: {each.source.decode("latin-1").strip("\0 ") for each in own} for key, own in segments.items()
    }
    identities = identities_in(daf.comments(), labels)
    cspice, content = Evaluator(source), Content("SPICE SPK")
    needed = {EARTH, SUN, MOON, *(each.center for own in segments.values() for each in own)}
    links = {key: Link(own, cspice) for key, own in segments.items() if key in needed}
    for key, own in segments.items():
        parts: list[OrbitSource] = []
        # In the file's order, since the last segment that covers a time answers, whatever its type or frame.
        for place, run in itertools.groupby(
            own, lambda each: each.data_type in _DISCRETE or reference_of(each)
        ):
            if place is True:
                parts.append(Ephemeris(identities[key], _tables(daf, list(run))))
            elif key != EARTH:
                parts.append(chain(key, identities[key], Link(list(run), cspice), links))
        parts = [part for part in parts if part.coverage]
        content.orbits += [Patchwork(parts)] if len(parts) > 1 else parts
    chains = {key: chain(key, identities[key], links[key], links) for key in (SUN, MOON) if key in links}
    content.bodies = _bodies(source, chains, min(labels.get(MOON, {""})))
    return content


def _require_readable(source: Source, daf: Any, segment: Any) -> None:
    """Fails at loading, not at a later query, for what is plainly damaged."""
    if segment.data_type not in TYPES:
        raise source.error(
            f"object {segment.target} has a segment of type {segment.data_type}, which SPICE lacks"
        )
    if segment.data_type in CHEBYSHEV:
        segment.compute(2451545.0, np.array([segment.start_second + 1e-3, segment.end_second - 1e-3]) / 86400)
    elif segment.data_type in _WINDOW_BEFORE_COUNT:
        window, count = daf.map_array(segment.end_i - 1, segment.end_i)
        if not (0 <= window <= MOST_DEGREE and 0 < 6 * count < segment.end_i - segment.start_i):
            raise ValueError("a segment's length does not fit its count of states")


def _open(source: Source) -> Any:
    """jplephem keeps its file open, and takes sizes and the chain of summaries on trust; so check them here."""
    orders = {b"LTL-IEEE": "<", b"BIG-IEEE": ">"}.get(source.head_bytes[88:96], "<>")
    if source.head_bytes[8:16] not in (struct.pack(f"{order}2i", 2, 6) for order in orders):
        raise ValueError("its summaries are not of 2 times and 6 integers")
    with source.path.open("rb") if source.unpacked is None else io.BytesIO(source.unpacked) as file:
        daf = DAF(file)
        if not 2 <= daf.fward <= source.size // 1024:
            raise ValueError("its first record does not fit its size")
        daf.free = source.size // 8 + 1  # GMAT leaves a stale first free address, which CSPICE never reads
        daf.map_array(1, 1)
        packed = source.unpacked
        daf.file = (
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if packed is None else io.BytesIO(packed)
        )
    seen = set()
    for number, count, _ in daf.summary_records():
        if number in seen or not 0 <= count <= daf.summaries_per_record:
            raise ValueError("its list of segments runs in a circle, or past its record")
        seen.add(number)
    return daf


def _bodies(source: Source, chains: dict[int, Chained], label: str) -> KernelBodies | None:
    if not all(
        key in chains and chains[key].reference.is_usable and chains[key].coverage for key in (SUN, MOON)
    ):
        return None
    return KernelBodies(f"{source.path.name} ({label})" if label else source.path.name, source.sha256, chains)


def _tables(daf: Any, segments: list[Any]) -> list[Segment]:
    """Types 9 and 13 hold states, epochs, every hundredth epoch, the window's size less one, and the count."""
    arrays = [np.array(daf.map_array(each.start_i, each.end_i), dtype=float) for each in segments]
    for array in arrays:
        count = int(array[-1])
        if count < 1 or len(array) != 7 * count + (count - 1) // 100 + 2 or not 0 <= array[-2] <= MOST_DEGREE:
            raise ValueError("a segment's length does not fit its count of states")
    counts = [int(array[-1]) for array in arrays]
    et = joined([array[6 * count : 7 * count] for array, count in zip(arrays, counts, strict=True)])
    states = joined([array[: 6 * count] for array, count in zip(arrays, counts, strict=True)]).reshape(-1, 6)
    if not (within_calendar(et).all() and np.abs(states).max() < LARGEST):
        raise ValueError("a state is not a number, or is outside the years 1900 to 2200")
    ahead = np.asarray(seconds_behind_tt(et, "TDB"))
    tt = et + ahead
    states, tables = shifted(states, (tt - et) - ahead), []
    for each, array, end in zip(segments, arrays, itertools.accumulate(counts), strict=True):
        rows, size = slice(end - int(array[-1]), end), int(array[-2])
        usable = tuple(
            edge + np.interp(edge, et[rows], ahead[rows]) for edge in (each.start_second, each.end_second)
        )
        way = (
            Interpolation("HERMITE", 2 * size + 1)
            if each.data_type == 13
            else Interpolation("LAGRANGE", size)
        )
        table = Segment(
            tt=tt[rows], states=states[rows], reference=reference_of(each), stated=way, usable=usable
        )
        tables.append(table := table.rows(slice(None)))
        if (np.diff(table.tt) <= 0).any() or table.span[0] > table.span[1]:
            raise ValueError("the epochs of a segment do not rise, or lie outside its span")
    return tables
