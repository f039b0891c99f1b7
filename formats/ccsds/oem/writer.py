"""Ephemerides as OEMs."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from deadband.formats.base.number_text import Cells, decimals, text_rows
from deadband.formats.base.state_rows import POSITION_PLACES, VELOCITY_PLACES, all_rows, warn_of_loss
from deadband.formats.ccsds.oem.data import ACCELERATION_KEYS
from deadband.formats.ccsds.orbit_keys import (
    STATE_KEYS,
    USUAL_VERSION,
    covariance_values,
    id_comments,
    object_values,
    registered_name,
)
from deadband.formats.ccsds.writing import Group, Segments, message_text, write_messages
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.filling import with_a_state_for_each_coefficient
from deadband.kernel.orbits.reference import Covariance
from deadband.kernel.orbits.reshaping import in_order, overlaps
from deadband.kernel.orbits.segment import Segment
from deadband.kernel.time import format_time, format_times

_PLACES = (POSITION_PLACES,) * 3 + (VELOCITY_PLACES,) * 3 + (15,) * 3


def write(
    path: Path,
    ephemerides: Sequence[Ephemeris],
    xml: bool = False,
    version: str = USUAL_VERSION,
    is_copy: bool = False,
) -> None:
    """Several objects need XML, which wraps their messages in an NDM. A copy of an OEM gets no more states."""
    # The standard forbids usable spans that overlap (502.0-B-3, 5.2.4.4).
    ephemerides = [
        in_order(each) if overlaps([one.span for one in each.segments]) else each for each in ephemerides
    ]
    if not is_copy:
        ephemerides = list(map(with_a_state_for_each_coefficient, ephemerides))
    if version == "1.0":
        ephemerides = [_for_version_1(each) for each in ephemerides]
    write_messages(
        path,
        [message_text("OEM", version, _segments(each, xml), xml, each.comments) for each in ephemerides],
        xml,
    )


def _for_version_1(ephemeris: Ephemeris) -> Ephemeris:
    if any(each.reference.is_frozen for each in ephemeris.segments):
        raise InputError("version 1.0 cannot hold a frame's epoch; give a frame, or a later version")
    warn_of_loss("an OEM of version 1.0", ephemeris, "covariances", "accelerations")
    bare = [
        replace(each, covariances=(), accelerations=None, reference=replace(each.reference, epoch=None))
        for each in ephemeris.segments
    ]
    return replace(ephemeris, segments=bare)


def _segments(ephemeris: Ephemeris, xml: bool) -> Segments:
    system, ids = ephemeris.time_system, id_comments(ephemeris.identity)
    for _, alike in itertools.groupby(ephemeris.segments, lambda each: each.accelerations is None):
        segments = list(alike)
        rows, ends = _rows(segments, system, xml)
        for segment, (start, stop) in zip(segments, ends, strict=True):
            usable = format_times(segment.usable, system, 6) if segment.usable else [None, None]
            metadata = {
                "COMMENT": [*ids, *segment.comments],
                **object_values(ephemeris.identity, segment.reference, system),
                "START_TIME": start,
                "USEABLE_START_TIME": usable[0],
                "USEABLE_STOP_TIME": usable[1],
                "STOP_TIME": stop,
                **_interpolation(segment),
            }
            ids = []
            yield (
                metadata,
                itertools.chain(itertools.islice(rows, len(segment.tt)), _covariances(segment, system, xml)),
            )


def _interpolation(segment: Segment) -> dict[str, str | int]:
    """The degree that the segment's states can bear. Left unsaid where a burn shows only in the steps."""
    if len(segment.tt) < 2 or len(segment.smooth_pieces()) > 1:
        return {}
    way = segment.interpolation
    points = min(way.points, len(segment.tt))
    degree = 2 * points - 1 if way.method == "HERMITE" else points - 1
    return {"INTERPOLATION": way.method, "INTERPOLATION_DEGREE": degree}


def _rows(segments: list[Segment], system: str, xml: bool) -> tuple[Iterator[str], Iterator[tuple[str, str]]]:
    """The text of the states, and each segment's first and last time."""
    tt, numbers = all_rows(segments, system)
    if accelerations := [each.accelerations for each in segments if each.accelerations is not None]:
        numbers = np.hstack([numbers, joined(accelerations)])

    def parts(some: slice) -> list[str | Cells]:
        row: list[str | Cells] = ["<stateVector><EPOCH>"] if xml else []
        row += [format_times(tt[some], system, 6), "</EPOCH>"] if xml else [format_times(tt[some], system, 6)]
        for key, places, column in zip(
            STATE_KEYS + ACCELERATION_KEYS, _PLACES, numbers[some].T, strict=False
        ):
            row += (
                [f"<{key}>", decimals(column, places), f"</{key}>"]
                if xml
                else [" ", decimals(column, places, aligned=True)]
            )
        return [*row, "</stateVector>\n" if xml else "\n"]

    counts = np.array([len(each.tt) for each in segments])
    starts, stops = (format_times(tt[counts.cumsum() - back], system, 6) for back in (counts, 1))
    return text_rows(len(tt), parts), zip(starts, stops, strict=True)


def _covariances(segment: Segment, system: str, xml: bool) -> list[Group | str]:
    if xml:
        return [
            Group(
                "covarianceMatrix", {"EPOCH": format_time(each.epoch, system, 6), **covariance_values(each)}
            )
            for each in segment.covariances
        ]
    matrices = [part for each in segment.covariances for part in _kvn_covariance(each, system)]
    return ["\nCOVARIANCE_START\n", *matrices, "COVARIANCE_STOP\n"] if matrices else []


def _kvn_covariance(covariance: Covariance, system: str) -> list[Group | str]:
    frame = covariance.frame and registered_name(covariance.frame)
    lines = [
        " ".join(f"{value: .15e}" for value in row[:size]) + "\n"
        for size, row in enumerate(covariance.matrix.tolist(), 1)
    ]
    return [Group("", {"EPOCH": format_time(covariance.epoch, system, 6), "COV_REF_FRAME": frame}), *lines]
