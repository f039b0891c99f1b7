"""An ephemeris as an STK ephemeris file, which has one frame and one interpolation throughout."""

import datetime
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from deadband.formats.base.number_text import Cells, decimals, text_rows
from deadband.formats.base.output import whole_file
from deadband.formats.base.state_rows import all_rows
from deadband.formats.ccsds.orbit_keys import LOWER
from deadband.formats.ephemeris.stk.reader import FRAME_NAMES
from deadband.kernel.errors import warn
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.filling import with_more_states
from deadband.kernel.orbits.reshaping import in_order, restated
from deadband.kernel.orbits.segment import MOST_DEGREE, Interpolation
from deadband.kernel.orbits.source import SAME_INSTANT_S, covered
from deadband.kernel.time import format_time, parse_time
from deadband.kernel.time.date_spellings import SHORT_MONTHS

_PLACES = (6,) * 3 + (9,) * 3 + (12,) * 3


def write(path: Path, ephemeris: Ephemeris) -> None:
    longest = max(ephemeris.segments, key=lambda each: each.span[1] - each.span[0])
    frame = longest.reference.axes if longest.reference.axes in FRAME_NAMES else "GCRF"
    way = Interpolation(longest.interpolation.method, min(longest.interpolation.degree, MOST_DEGREE // 2))
    ephemeris = restated(in_order(ephemeris), frame, way)
    counts = [len(each.tt) for each in ephemeris.segments]
    points = min(way.points, max(counts))
    ephemeris = with_more_states(
        ephemeris, {at: points for at, count in enumerate(counts) if 1 < count < points}
    )
    segments = ephemeris.segments
    tt, numbers = all_rows(segments)
    accelerations = [each.accelerations for each in segments if each.accelerations is not None]
    if with_acceleration := len(accelerations) == len(segments):
        numbers = np.hstack([numbers, joined(accelerations)])
    # A whole minute, so never a leap second.
    minute = datetime.datetime.fromisoformat(format_time(tt[0], digits=6)[:16])
    origin = parse_time(minute)
    covariances = list(_covariance_lines(ephemeris, frame, origin))

    def parts(some: slice) -> list[str | Cells]:
        row: list[str | Cells] = [decimals(np.round(tt[some] - origin, 6), 6)]
        for places, column in zip(_PLACES, numbers[some].T * 1000, strict=False):
            row += [" ", decimals(column, places, aligned=True)]
        return [*row, "\n"]

    keywords = {
        "NumberOfEphemerisPoints": len(tt),
        "ScenarioEpoch": f"{minute:%d} {SHORT_MONTHS[minute.month - 1]} {minute:%Y %H:%M}:00.000000",
        "InterpolationMethod": way.method.title(),
        "InterpolationSamplesM1": points - 1,
        "CentralBody": "Earth",
        "CoordinateSystem": FRAME_NAMES[frame],
        "DistanceUnit": "Meters",
        "NumberOfCovariancePoints": len(covariances) or None,
        "CovarianceFormat": "LowerTriangular" if covariances else None,
    }
    with whole_file(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(["stk.v.11.0\n", *_comments(ephemeris), "\nBEGIN Ephemeris\n\n"])
        file.writelines(f"{key} {value}\n" for key, value in keywords.items() if value is not None)
        if len(segments) > 1:
            # In the same text as the rows: a reader finds a boundary by an equal time.
            ends = np.cumsum([len(each.tt) for each in segments])
            edges = np.unique(np.round(tt[[0, *(ends - 1), *ends[:-1]]] - origin, 6))
            times = text_rows(len(edges), lambda some: [decimals(edges[some], 6), "\n"])
            file.writelines(["\nBEGIN SegmentBoundaryTimes\n", *times, "END SegmentBoundaryTimes\n"])
        file.write(f"\nEphemerisTimePosVel{'Acc' * with_acceleration}\n\n")
        file.writelines(text_rows(len(tt), parts))
        file.writelines(["\nCovarianceTimePosVel\n\n", *covariances] if covariances else [])
        file.write("\nEND Ephemeris\n")


def _comments(ephemeris: Ephemeris) -> Iterator[str]:
    """The format has no place for a name or a gap."""
    identity, segments = ephemeris.identity, ephemeris.segments
    said = {
        "Object": identity.name,
        "Designator": identity.designator,
        "Catalog number": identity.catalog_number,
    }
    yield from (f"# {key}: {value}\n" for key, value in said.items() if value)
    counts = np.cumsum([len(each.tt) for each in segments])
    for count, earlier, later in zip(counts, segments, segments[1:], strict=False):
        if later.tt[0] > earlier.tt[-1] + SAME_INSTANT_S:
            warn(f"an STK file cannot mark the gaps in the ephemeris of {identity.name}, but for a comment")
            yield f"# No data between point {count} and the next\n"


def _covariance_lines(ephemeris: Ephemeris, frame: str, origin: float) -> Iterator[str]:
    for segment in ephemeris.segments:
        for each in segment.covariances:
            state = ephemeris.states(each.epoch) if covered(ephemeris.coverage, each.epoch) else None
            matrix = each.in_frame(frame, segment.reference, state)
            if matrix is None:
                warn(
                    f"a covariance in {each.frame} cannot be turned into the frame of the states, and is left out"
                )
            else:
                yield (
                    f"{each.epoch - origin:.9f} "
                    + " ".join(f"{value:.15e}" for value in matrix[LOWER] * 1e6)
                    + "\n"
                )
