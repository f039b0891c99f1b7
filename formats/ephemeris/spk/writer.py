"""Ephemerides as an SPK of type 13 segments about the Earth, in GCRF, which SPICE calls J2000."""

import itertools
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from deadband.formats.base.output import whole_file
from deadband.formats.base.state_rows import warn_of_loss
from deadband.formats.ephemeris.spk.ids import EARTH, naif_ids, naming_line
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.reshaping import restated
from deadband.kernel.orbits.sampling import shifted
from deadband.kernel.time import seconds_behind_tt

_RECORD, _WORDS, _COMMENT_CHARACTERS, _SUMMARIES, _LABEL = 1024, 128, 1000, 25, 40
_FTP_TEST = b"FTPSTR:\r:\n:\r\n:\r\x00:\x81:\x10\xce:ENDFTP"  # shows whether a transfer changed line ends
_J2000, _HERMITE, _LARGEST_WINDOW = 1, 13, 14
# SPICE's short series for TDB is up to 40 microseconds from ERFA's, and would miss the first or last instant.
_MARGIN_S = 5e-5
_Entry = tuple[bytes, float, float, int, Array]  # label, span, object and data


def write(path: Path, ephemerides: Sequence[Ephemeris]) -> None:
    ids = naif_ids([each.identity for each in ephemerides])
    entries = [
        entry for each, number in zip(ephemerides, ids, strict=True) for entry in _entries(each, number)
    ]
    if not entries:
        raise InputError("an SPK needs a span of time, and this orbit is known at one instant")
    lines = ["Written by deadband. Centre: Earth (399). Frame: GCRF, as J2000."]
    lines += [naming_line(each.identity, number) for each, number in zip(ephemerides, ids, strict=True)]
    text = ("\0".join(lines) + "\0\4").encode("ascii")
    comments = [text[at : at + _COMMENT_CHARACTERS] for at in range(0, len(text), _COMMENT_CHARACTERS)]
    groups = [entries[at : at + _SUMMARIES] for at in range(0, len(entries), _SUMMARIES)]
    # Each group is a record of summaries, a record of their labels, and then the data.
    sizes = [2 + -(-sum(len(entry[-1]) for entry in group) // _WORDS) for group in groups]
    records = list(itertools.accumulate(sizes[:-1], initial=2 + len(comments)))
    free = (records[-1] + 1) * _WORDS + sum(len(entry[-1]) for entry in groups[-1]) + 1
    with whole_file(path) as temporary, temporary.open("wb") as file:
        opening = b"DAF/SPK ", 2, 6, b"deadband".ljust(60), records[0], records[-1], free, b"LTL-IEEE"
        file.write(struct.pack("<8s2i60s3i8s603x28s297x", *opening, _FTP_TEST))
        file.writelines(comment.ljust(_RECORD, b"\0") for comment in comments)
        for group, before, record, after in zip(
            groups, [0, *records], records, [*records[1:], 0], strict=False
        ):
            file.writelines(_group(group, before, record, after))


def _entries(ephemeris: Ephemeris, number: int) -> Iterator[_Entry]:
    warn_of_loss("an SPK", ephemeris, "covariances", "accelerations")
    ephemeris = restated(ephemeris, "GCRF")
    segments, label = ephemeris.segments, ephemeris.identity.name.encode("ascii", "replace")[:_LABEL]
    tt = joined([each.tt for each in segments])
    behind = np.asarray(seconds_behind_tt(tt, "TDB"))
    et = tt - behind
    states = shifted(joined([each.states for each in segments]), (et - tt) + behind)
    outer = {edge for span in ephemeris.coverage for edge in span}
    for segment, end in zip(segments, itertools.accumulate(len(each.tt) for each in segments), strict=True):
        rows, count = slice(end - len(segment.tt), end), len(segment.tt)
        if count == 1:
            warn(f"an SPK cannot hold a lone state of {ephemeris.identity.name}, which is left out")
            continue
        start, stop = (
            edge
            - np.interp(edge, tt[rows], behind[rows])
            + margin * (edge in outer and edge in segment.tt[[0, -1]])
            for edge, margin in zip(segment.span, (-_MARGIN_S, _MARGIN_S), strict=True)
        )
        window = min(segment.interpolation.points, count, _LARGEST_WINDOW)
        data = np.concatenate([states[rows].ravel(), et[rows], et[rows][99:-1:100], [window - 1, count]])
        yield label, float(start), float(stop), number, data


def _group(entries: Sequence[_Entry], before: int, record: int, after: int) -> Iterator[bytes]:
    summaries, address = struct.pack("<3d", after, before, len(entries)), (record + 1) * _WORDS + 1
    for _, start, stop, number, data in entries:
        summaries += struct.pack(
            "<2d6i", start, stop, number, EARTH, _J2000, _HERMITE, address, address + len(data) - 1
        )
        address += len(data)
    yield summaries.ljust(_RECORD, b"\0")
    yield b"".join(label.ljust(_LABEL) for label, *_ in entries).ljust(_RECORD)
    yield from (entry[-1].astype("<f8").tobytes() for entry in entries)
    yield bytes(8 * (-(address - 1) % _WORDS))
