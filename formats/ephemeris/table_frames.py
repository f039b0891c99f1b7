"""The frame and centre of a table of states, from its columns, its headings and its titles."""

import re
from collections.abc import Sequence

import numpy as np

from deadband.formats.base import titles
from deadband.formats.base.tabular import Column, Tabular
from deadband.formats.ccsds.orbit_keys import clean_name
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.time import parse_time

_EARTH = re.compile(r"399|GEOCENT\w+|EARTH(?: \(399\)|(?:'S)? CENT\w+(?: OF MASS)?)?")
_OTHER_BODY = re.compile(
    r"^-?\d+$|\(-?\d+\)|BARYCENT|HELIO|SELENO|TOPOCENT"
    r"|\b(SUN|MOON|LUNA|MERCURY|VENUS|MARS|JUPITER|SATURN|URANUS|NEPTUNE|PLUTO|SSB|EMB|L[1-5])\b"
)
_EPOCH_KEYS = ("frame epoch", "ref frame epoch", "coordinate system epoch")


def is_frame_word(word: str) -> bool:
    return bool(titles.frame_in(word.upper())) or word.upper() in titles.VAGUE_FRAMES


def frames_of(table: Tabular, columns: Sequence[Column]) -> tuple[np.ndarray, float | None]:
    """Each row's, which is empty if nothing says; and the epoch of a frame of date."""
    column = table.find(*titles.FRAME_KEYS)
    written = table.texts(column) if column and "epoch" not in column.rest else [""] * len(table.lines)
    epoch = table.stated(_EPOCH_KEYS)
    try:
        spelt = {text: _named(text) for text in set(written)}
        whole, frozen = _for_all_rows(table, columns, any(written)), parse_time(epoch) if epoch else None
    except InputError as error:
        raise table.error(str(error)) from None
    frames = np.array([spelt[text] for text in written], dtype=object)
    named, blank = set(spelt.values()) - {""}, frames == ""
    if len(named) > 1 and blank.any():
        raise table.error("the frame is blank, and the other rows name several", int(blank.argmax()))
    if whole and any(Reference(each).axes != Reference(whole).axes for each in named):
        warn(f"{table.source.where()}: the column of frames is followed, though the table also names {whole}")
    frames[blank] = min(named, default=whole)
    return frames, frozen


def center_of(table: Tabular) -> str:
    said = clean_name(table.stated(titles.CENTER_KEYS)).upper()
    if _EARTH.fullmatch(said):
        return "EARTH"
    if _OTHER_BODY.search(said):
        return said
    if said:  # as in `Analysis center: GFZ`
        warn(
            f"{table.source.where()}: {said} is not known as a centre, so the states are taken as from the Earth's"
        )
    return titles.center_in(" ".join([*table.titles, *table.headings])) or "EARTH"


def _named(text: str) -> str:
    """Of a value that can only be a frame's name. ECI does not say which frame, so it counts as none."""
    upper = clean_name(text).upper()
    if Reference(upper, epoch=0.0).is_usable:
        return upper
    return titles.frame_in(upper) or ("" if upper in (*titles.VAGUE_FRAMES, "CARTESIAN") else upper)


def _for_all_rows(table: Tabular, columns: Sequence[Column], has_column: bool) -> str:
    headed = [titles.frame_in(" ".join(column.rest).upper()) for column in columns]
    said = [*filter(None, [*headed, _named(titles.stated(table.titles, titles.FRAME_KEYS))])]
    if len(axes := {Reference(each).axes for each in said}) > 1:
        raise InputError(f"the headings and titles name several frames: {' and '.join(sorted(axes))}")
    if said and "ECLIP" not in said[0].upper() and "ecliptic" in " ".join(table.titles).lower():
        warn(f"{table.source.where()}: a title mentions the ecliptic, but the states are read in {said[0]}")
    return said[0] if said else "" if has_column else titles.frame_in(" ".join(table.titles))
