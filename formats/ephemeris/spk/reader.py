"""An SPK's objects. jplephem opens the container."""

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
from deadband.formats.ephemeris.spk.chebyshev import Chained, KernelBodies, Link, chain
from deadband.formats.ephemeris.spk.ids import EARTH, MOON, SUN, body_name, identities_in
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.sampling import shifted
from deadband.kernel.orbits.segment import MOST_DEGREE, Interpolation, Segment
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.timeline import Patchwork
from deadband.kernel.time import seconds_behind_tt

_FRAMES = {1: "GCRF", 2: "B1950", 17: "ECLIPJ2000", 13000: "ITRF93"}
_CHEBYSHEV, _DISCRETE = (2, 3), (9, 13)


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
        if each.data_type in _CHEBYSHEV + _DISCRETE:
            segments[each.target].append(each)
        else:
            warn(
                f"{source.where()}: object {each.target} has a segment of type {each.data_type}, which is left out"
            )
    if not segments:
        raise source.error("it holds no segment of type 2, 3, 9 or 13, the ones that deadband reads")
    labels = {
        key: {each.source.decode("latin-1").strip("\0 ") for each in own} for key, own in segments.items()
    }
    identities = identities_in(daf.comments(), labels)
    links, centers = _links(segments)
    chains = {key: chain(key, identities[key], links, centers) for key in links if key != EARTH}
    content = Content("SPICE SPK")
    for key, own in segments.items():
        parts: list[OrbitSource] = [chains[key]] if key in chains and chains[key].coverage else []
        if tables := _tables(daf, [each for each in own if each.data_type in _DISCRETE]):
            parts.insert(len(parts) * (own[-1].data_type in _DISCRETE), Ephemeris(identities[key], tables))
        content.orbits += [Patchwork(parts)] if len(parts) > 1 else parts
    content.bodies = _bodies(source, chains, min(labels.get(MOON, {""})))
    return content


def _open(source: Source) -> Any:
    """jplephem keeps its file open, and takes sizes and the chain of summaries on trust; so check them here."""
    orders = {b"LTL-IEEE": "<", b"BIG-IEEE": ">"}.get(source.head_bytes[88:96], "<>")
    if source.head_bytes[8:16] not in (struct.pack(f"{order}2i", 2, 6) for order in orders):
        raise ValueError("its summaries are not of 2 times and 6 integers")
    with source.path.open("rb") as file:
        daf = DAF(file)
        if not 2 <= daf.fward <= source.size // 1024 or 8 * (daf.free - 1) > source.size:
            raise ValueError("its first record does not fit its size")
        daf.map_array(1, 1)
        daf.file = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    seen = set()
    for number, count, _ in daf.summary_records():
        if number in seen or not 0 <= count <= daf.summaries_per_record:
            raise ValueError("its list of segments runs in a circle, or past its record")
        seen.add(number)
    return daf


def _reference(segment: Any) -> Reference:
    return Reference(_FRAMES.get(segment.frame, f"SPICE frame {segment.frame}"), body_name(segment.center))


def _links(segments: dict[int, list[Any]]) -> tuple[dict[int, Link], dict[int, int]]:
    """Where an object changes centre, the segments about the Earth count; else those about its last."""
    links, centers = {}, {}
    for key, own in segments.items():
        if own := [each for each in own if each.data_type in _CHEBYSHEV]:
            last = max(reversed(own), key=lambda each: each.center == EARTH)
            own = [each for each in own if (each.center, each.frame) == (last.center, last.frame)]
            for each in own:
                ends = np.array([each.start_second + 1e-3, each.end_second - 1e-3]) / 86400
                each.compute(2451545.0, ends)  # fails now if it is damaged
            links[key], centers[key] = Link(own, _reference(last)), last.center
    return links, centers


def _bodies(source: Source, chains: dict[int, Chained], label: str) -> KernelBodies | None:
    if not all(key in chains and chains[key].reference.is_usable for key in (SUN, MOON)):
        return None
    return KernelBodies(f"{source.path.name} ({label})" if label else source.path.name, source.sha256, chains)


def _tables(daf: Any, segments: list[Any]) -> list[Segment]:
    """Types 9 and 13 hold states, epochs, every hundredth epoch, the window's size less one, and the count."""
    arrays = [np.array(daf.map_array(each.start_i, each.end_i), dtype=float) for each in segments]
    for array in arrays:
        count = int(array[-1])
        if count < 1 or len(array) != 7 * count + (count - 1) // 100 + 2 or not 0 <= array[-2] <= MOST_DEGREE:
            raise ValueError("a segment's length does not fit its count of states")
    if not arrays:
        return []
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
            tt=tt[rows], states=states[rows], reference=_reference(each), stated=way, usable=usable
        )
        tables.append(table := table.rows(slice(None)))
        if (np.diff(table.tt) <= 0).any() or table.span[0] > table.span[1]:
            raise ValueError("the epochs of a segment do not rise, or lie outside its span")
    return tables
