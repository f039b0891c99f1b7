"""An ephemeris cut to a span, put in another frame, sampled again, or made from another kind of orbit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.errors import warn
from deadband.kernel.orbits.ephemeris import Ephemeris, StateTable, joined
from deadband.kernel.orbits.polynomials import interpolate
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.sampling import (
    AIM_KM,
    MOST_STATES,
    NEAREST_TO_EDGE,
    PROMISED_KM,
    TooManyStatesError,
    misfits_km,
    shifted,
    tabulate,
)
from deadband.kernel.orbits.segment import HERMITE_7, Interpolation, Segment
from deadband.kernel.orbits.source import SAME_INSTANT_S, OrbitSource, covered
from deadband.kernel.orbits.timeline import merged, overlap
from deadband.kernel.orbits.tle import sets_of

_MOST_HALVINGS = 6
_FOR_SGP4 = Interpolation("LAGRANGE", 7)  # its velocities are not quite the rate of its positions


def ephemeris_of(orbit: OrbitSource, start: float, stop: float, frame: str, step: float | None) -> Ephemeris:
    """The path may jump between element sets, or between the segments of an SPK; so each gets a segment."""
    jumps: Array = getattr(orbit, "handovers", np.zeros(0))

    def states(tt: Array, before: bool = False) -> Array:
        if not sets_of(orbit):  # which side answers at a handover depends on the order in the file
            aside = np.where(np.isin(tt, jumps), 3 * SAME_INSTANT_S * (-1 if before else 1), 0.0)
            aside = (tt + aside * covered(orbit.coverage, tt + aside)) - tt
            return shifted(orbit.states(tt + aside), -aside)
        # At a handover itself, a history gives the earlier set.
        return orbit.states(tt if before else np.where(np.isin(tt, jumps), np.nextafter(tt, np.inf), tt))

    segments, way = [], _FOR_SGP4 if sets_of(orbit) else HERMITE_7
    for first, last in overlap(orbit.coverage, [(start, stop)]):
        edges = np.array([first, *jumps[(jumps > first) & (jumps < last)], last])
        segments += tabulate(states, edges, frame, step, way=way)
    return Ephemeris(orbit.identity, segments)


def cut(
    ephemeris: Ephemeris, start: float = -np.inf, stop: float = np.inf, step: float | None = None
) -> Ephemeris:
    """Only what is usable and within the span; with a `step`, at that step from its first instant."""
    origin, segments = max(start, ephemeris.epoch), []
    if (
        step
        and (count := sum(b - a for a, b in overlap(ephemeris.coverage, [(start, stop)])) / step)
        > MOST_STATES
    ):
        raise TooManyStatesError(count)
    for whole in ephemeris.segments:
        covariances = tuple(
            each
            for each in whole.covariances
            if start - SAME_INSTANT_S <= each.epoch <= stop + SAME_INSTANT_S
        )
        comments = whole.comments
        for segment in whole.smooth_pieces() if step else [whole]:
            first, last = max(segment.span[0], start), min(segment.span[1], stop)
            if first > last + SAME_INSTANT_S or (first >= last and start < stop and len(segment.tt) > 1):
                continue
            if step or first > segment.tt[0] + SAME_INSTANT_S or last < segment.tt[-1] - SAME_INSTANT_S:
                segment = _at(
                    segment, _nodes_within(segment, first, last, origin, step), ephemeris.identity.name
                )
            segments.append(replace(segment, usable=None, covariances=covariances, comments=comments))
            covariances, comments = (), ()
    if not segments and start < stop and (touching := overlap(ephemeris.coverage, [(start, stop)])):
        return cut(ephemeris, touching[0][0], touching[0][0])
    return replace(ephemeris, segments=segments)


def overlaps(spans: Sequence[tuple[float, float]]) -> bool:
    """Or whether they are out of order."""
    return any(a[1] > b[0] + SAME_INSTANT_S for a, b in pairwise(spans))


def in_order(ephemeris: Ephemeris) -> Ephemeris:
    """Only what answers a query, as segments in order of time that do not overlap."""
    if not overlaps([each.span for each in ephemeris.segments]):
        return cut(ephemeris)
    segments: list[Segment] = []
    for index, segment in enumerate(ephemeris.segments):
        later = [
            edge for span in merged([each.span for each in ephemeris.segments[index + 1 :]]) for edge in span
        ]
        for start, stop in zip([-np.inf, *later[1::2]], [*later[::2], np.inf], strict=True):
            first, last = segment.span
            if start + SAME_INSTANT_S < last and first < stop - SAME_INSTANT_S:
                segments += cut(replace(ephemeris, segments=[segment]), start, stop).segments
    return replace(ephemeris, segments=sorted(segments, key=lambda each: each.span))


def in_frame(ephemeris: Ephemeris, frame: str, keeps_times: bool = False) -> Ephemeris:
    """The same states in `frame`, with more between them where interpolation there needs it."""
    if keeps_times:
        return replace(ephemeris, segments=_turned(ephemeris.segments, frame, ephemeris.identity.name))
    segments = ephemeris.segments
    if any(_changes_spin(each, frame) for each in segments):
        segments = [piece for each in segments for piece in _pieces(each)]
    turned = _turned(segments, frame, ephemeris.identity.name)
    return replace(ephemeris, segments=_faithful(turned, segments, frame, ephemeris.identity.name))


def restated(ephemeris: Ephemeris, frame: str, way: Interpolation | None = None) -> Ephemeris:
    """For a format that knows only one `way` to interpolate; by default, Hermite's of any degree."""
    name = ephemeris.identity.name
    pieces = [piece for segment in ephemeris.segments for piece in _pieces(segment)]
    segments = [
        replace(piece, stated=way or (own if (own := piece.interpolation).method == "HERMITE" else HERMITE_7))
        for piece in _turned(pieces, frame, name)
    ]
    return replace(ephemeris, segments=_faithful(segments, pieces, frame, name))


def _pieces(segment: Segment) -> list[Segment]:
    first, *others = segment.smooth_pieces()
    return [first, *(replace(piece, covariances=(), comments=()) for piece in others)]


def _changes_spin(segment: Segment, frame: str) -> bool:
    return segment.reference.is_rotating != Reference(frame).is_rotating


def _turned(segments: Sequence[Segment], frame: str, name: str) -> list[Segment]:
    result, target = list(segments), Reference(frame)
    for reference in dict.fromkeys(segment.reference for segment in segments):
        reference.require_usable(name)
        if reference.axes == frame and not reference.is_frozen:
            continue
        chosen = [index for index, segment in enumerate(segments) if segment.reference == reference]
        tt, states = (joined([getattr(segments[index], key) for index in chosen]) for key in ("tt", "states"))
        ends = np.cumsum([len(segments[index].tt) for index in chosen])[:-1]
        for index, part in zip(chosen, np.split(reference.to_frame(tt, states, frame), ends), strict=True):
            old = segments[index]
            result[index] = replace(
                old,
                states=part,
                reference=target,
                accelerations=_accelerations_in(old, frame),
                covariances=tuple(each.following(frame, reference) for each in old.covariances),
            )
    return result


def _accelerations_in(segment: Segment, frame: str) -> Array | None:
    """With r' = A r and v' = A v + B r, a steady spin gives a' = A a + B (2 v + A^T B r)."""
    if segment.accelerations is None:
        return None
    turn = partial(segment.reference.to_frame, segment.tt, frame=frame)
    position, velocity = segment.states[:, :3], segment.states[:, 3:]
    spin = turn(np.hstack([position, np.zeros_like(position)]))[:, 3:]
    axes = np.stack([turn(np.tile(row, (len(spin), 1)))[:, :3] for row in np.eye(6)[:3]], axis=1)
    carried = 2 * velocity + np.einsum("nij,nj->ni", axes, spin)
    return turn(np.hstack([carried, segment.accelerations]))[:, 3:]


def _faithful(segments: list[Segment], originals: Sequence[Segment], frame: str, name: str) -> list[Segment]:
    """Halves the steps of each segment until it interpolates as its original does."""
    truth = StateTable(originals, name)

    def original(numbers: np.ndarray, tt: Array, which: np.ndarray) -> Array:
        return truth.states(tt, numbers[which], frame)

    doubtful = [
        index
        for index, (new, old) in enumerate(zip(segments, originals, strict=True))
        if new.interpolation != old.interpolation or _changes_spin(old, frame)
    ]
    for halvings in range(_MOST_HALVINGS + 1):
        if not doubtful:
            break
        errors = misfits_km([segments[index] for index in doubtful], partial(original, np.array(doubtful)))
        doubtful = [index for index, error in zip(doubtful, errors, strict=True) if error > AIM_KM]
        if not halvings and (coarse := set(filter(truth.is_coarse, doubtful))):
            warn(
                f"the states of {name} are too far apart to interpolate well; they are kept, with none added"
            )
            doubtful = [index for index in doubtful if index not in coarse]
        if halvings == _MOST_HALVINGS or sum(len(each.tt) for each in segments) > MOST_STATES / 2:
            if errors.max() > PROMISED_KM:
                warn(
                    f"between its states, the new ephemeris of {name} is up to {errors.max() * 1000:.1f} m from "
                    "the old, whose states are far apart or whose velocities do not fit its positions"
                )
            break
        for index in doubtful:
            old = segments[index]
            tt = np.sort(np.append(old.tt, np.round((old.tt[1:] + old.tt[:-1]) / 2, 6)))
            segments[index] = at_times(old, tt, truth.states(tt, np.full(len(tt), index), frame))
    return segments


def _nodes_within(segment: Segment, first: float, last: float, origin: float, step: float | None) -> Array:
    if last - first < 1e-4:
        return np.array([first])
    if step:
        inner = origin + step * np.arange(np.ceil((first - origin) / step), (last - origin) / step)
        margins = NEAREST_TO_EDGE * np.array([step, step])
    else:
        inner = segment.tt
        around = np.clip(inner.searchsorted([first + SAME_INSTANT_S, last]), 1, len(inner) - 1)
        margins = NEAREST_TO_EDGE * (inner[around] - inner[around - 1])
    tt = np.concatenate([[first], inner[(inner > first + margins[0]) & (inner < last - margins[1])], [last]])
    points = segment.interpolation.points
    return (
        tt
        if len(tt) >= points
        else np.array([first, *np.round(np.linspace(first, last, points)[1:-1], 6), last])
    )


def _at(segment: Segment, tt: Array, name: str) -> Segment:
    pieces = StateTable(segment.smooth_pieces(), name)
    return at_times(segment, tt, pieces.states(tt, pieces.timeline.owners(tt, name), None, warns=True))


def at_times(segment: Segment, tt: Array, states: Array) -> Segment:
    """The mass is linear within a segment."""
    return replace(
        segment,
        tt=tt,
        states=states,
        mass_kg=None if segment.mass_kg is None else np.interp(tt, segment.tt, segment.mass_kg),
        accelerations=_accelerations_at(segment, tt),
    )


def _accelerations_at(segment: Segment, tt: Array) -> Array | None:
    if segment.accelerations is None:
        return None
    points = min(len(segment.tt), 8)
    first = np.clip(segment.tt.searchsorted(tt) - points // 2, 0, len(segment.tt) - points)
    return interpolate(segment.tt, np.tile(segment.accelerations, 2), first, points, False, tt)[:, :3]
