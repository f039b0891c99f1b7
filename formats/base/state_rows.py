"""What the readers and writers of ephemerides share: rows of states to segments, and back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from deadband.formats.base.oddities import scale_oddity, warn_of_oddity
from deadband.formats.base.text import Source
from deadband.kernel.arrays import Array, norm
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.polynomials import slopes
from deadband.kernel.orbits.sampling import shifted
from deadband.kernel.orbits.segment import Interpolation, Segment
from deadband.kernel.orbits.source import SAME_INSTANT_S
from deadband.kernel.time import format_time, seconds_behind_tt

RowError = Callable[[str, int], InputError]  # from a message and the index of the row at fault
FOR_POSITIONS = Interpolation("LAGRANGE", 9)
POSITION_PLACES, VELOCITY_PLACES = 8, 12  # of km and km/s
LARGEST = 1e13  # km: past any probe, and safe to square
_ROUGH_M_S = 0.1


def split_rows(table: Segment, fail: RowError, cuts: Iterable[int] = ()) -> list[Segment]:
    """Checks a file's rows, and opens a segment at each of `cuts` and wherever a time repeats with a new state."""
    tt, states = table.tt, table.states
    if not np.abs(states).max() < LARGEST:
        raise fail(
            "a number in this state is absurdly large, or not a number", _first(~(abs(states) < LARGEST))
        )
    steps, starts = tt[1:] - tt[:-1], {0, *cuts, len(tt)}
    if len(starts) == 2 and (steps > SAME_INSTANT_S).all():
        return [table]
    keep = np.ones(len(tt), dtype=bool)
    for row in (np.flatnonzero(steps <= SAME_INSTANT_S) + 1).tolist():
        if row in starts:
            continue
        if steps[row - 1] < -SAME_INSTANT_S:
            raise fail(f"the times must rise, and this one is before {format_time(tt[row - 1])} UTC", row)
        if (states[row] == states[row - 1]).all():
            keep[row] = False
        else:
            starts.add(row)
    pieces = [table.rows(a + np.flatnonzero(keep[a:b])) for a, b in pairwise(sorted(starts))]
    first, *others = [piece for piece in pieces if piece.span[0] <= piece.span[1]]
    return [first, *(replace(piece, covariances=(), comments=()) for piece in others)]


def with_velocities(segments: list[Segment], name: str) -> list[Segment]:
    """For a file of positions alone. A position with no neighbour gives no velocity, and is left out."""
    if lone := [segment for segment in segments if len(segment.tt) == 1]:
        warn(f"{name} has a lone position, at {format_time(lone[0].tt[0])} UTC, which is left out")
    filled, doubt = [], 0.0
    for segment in (each for each in segments if len(each.tt) > 1):
        way, positions = segment.stated or FOR_POSITIONS, segment.states[:, :3]
        velocities = slopes(segment.tt, positions, way.points | 1)
        filled.append(replace(segment, stated=way, states=np.hstack([positions, velocities])))
        speed, points = norm(velocities[0]), min(way.points, len(positions))
        angle = min((segment.tt[1] - segment.tt[0]) * speed / max(norm(positions[0]), 1.0), 1.0)
        doubt = max(doubt, 1000 * speed * angle ** (points - 1) / points)
    if doubt > _ROUGH_M_S:
        warn(
            f"{name} has too few or too sparse positions for good velocities; expect errors of {doubt:.1g} m/s"
        )
    return filled


def warn_if_odd(source: Source, ephemeris: Ephemeris) -> None:
    """The commonest slip in a file made by hand is metres for kilometres."""
    for segment in (ephemeris.segments[0], ephemeris.segments[-1]):
        warn_if_odd_state(source, ephemeris.identity.name, segment.states[0], segment.reference.center)


def warn_if_odd_state(source: Source, name: str, state: Array, center: str) -> None:
    if center == "EARTH":
        warn_of_oddity(source.where(), scale_oddity(name, state))


def all_rows(segments: Sequence[Segment], scale: str = "UTC") -> tuple[Array, Array]:
    """Times and states end to end, moved to the whole microseconds that text can state."""
    tt, states = joined([each.tt for each in segments]), joined([each.states for each in segments])
    reading = tt if scale == "UTC" else tt - seconds_behind_tt(tt, scale)
    late = np.round(reading % 1.0, 6) - reading % 1.0
    late[np.abs(late) <= np.abs(np.spacing(tt))] = 0.0
    return (tt + late, shifted(states, late)) if late.any() else (tt, states)


def warn_of_loss(target: str, ephemeris: Ephemeris, *kinds: str) -> None:
    """`kinds` are the parts of a segment that `target` cannot hold."""
    nouns = {"covariances": "covariances", "accelerations": "accelerations", "mass_kg": "masses"}
    for kind in kinds:
        if any((part := getattr(each, kind)) is not None and len(part) for each in ephemeris.segments):
            warn(f"{target} cannot hold the {nouns[kind]} of {ephemeris.identity.name}, which are left out")


def _first(faulty: np.ndarray) -> int:
    return int(np.argmax(faulty.any(axis=1)))
