"""Short segments, made ready for tools that want more states than the interpolation needs."""

from dataclasses import replace

import numpy as np

from deadband.kernel.orbits.ephemeris import Ephemeris, StateTable, joined
from deadband.kernel.orbits.plausibility import doubts
from deadband.kernel.orbits.reshaping import at_times
from deadband.kernel.orbits.sampling import misfits_km
from deadband.kernel.orbits.segment import Interpolation

_SAME_KM = 1e-5
_FEWEST = 4  # a Hermite polynomial is at least cubic
_SHORTEST_STEP_S = 1e-5  # files state microseconds


def with_a_state_for_each_coefficient(ephemeris: Ephemeris) -> Ephemeris:
    """Orekit wants degree + 1 states in a segment, even for Hermite's method, which needs half as many.

    A segment with fewer asks for a lower degree, if that is the same path to 1 cm; else it gets more states.
    """
    segments = list(ephemeris.segments)
    short = [
        index
        for index, each in enumerate(segments)
        if each.interpolation.method == "HERMITE"
        and 1 < len(each.tt) < 2 * min(each.interpolation.points, len(each.tt))
        and each.reference.is_usable
        and len(each.smooth_pieces()) == 1
    ]
    if not short or doubts(replace(ephemeris, segments=[segments[index] for index in short])):
        return ephemeris
    truth = StateTable([segments[index] for index in short])
    lowered = [
        replace(each, stated=Interpolation("HERMITE", max(len(each.tt) // 2 * 2, _FEWEST) - 1))
        for each in truth.segments
    ]
    errors = misfits_km(lowered, lambda tt, which: truth.states(tt, which, None))
    wanted = {}
    for at, (index, own, lower, error) in enumerate(zip(short, truth.segments, lowered, errors, strict=True)):
        if error <= _SAME_KM and len(own.tt) >= _FEWEST:
            segments[index] = lower
        elif not truth.is_coarse(at):  # more states would hide that
            points = min(own.interpolation.points, len(own.tt))
            segments[index], wanted[index] = (
                replace(own, stated=Interpolation("HERMITE", 2 * points - 1)),
                2 * points,
            )
    return with_more_states(replace(ephemeris, segments=segments), wanted)


def with_more_states(ephemeris: Ephemeris, wanted: dict[int, int]) -> Ephemeris:
    """Divides the steps of these segments evenly, until each has at least so many states. The old states stay."""
    segments, times = list(ephemeris.segments), {}
    for index, count in wanted.items():
        old = segments[index].tt
        parts = -(-(count - 1) // (len(old) - 1))
        if np.diff(old).min() > parts * _SHORTEST_STEP_S:
            inner = old[:-1, None] + np.diff(old)[:, None] * np.arange(1, parts) / parts
            times[index] = np.sort(np.append(old, np.round(inner, 6)))
    if times:
        counts = [len(each) for each in times.values()]
        table = StateTable([segments[index] for index in times])
        states = table.states(joined(list(times.values())), np.repeat(np.arange(len(times)), counts), None)
        for (index, tt), part in zip(times.items(), np.split(states, np.cumsum(counts)[:-1]), strict=True):
            segments[index] = at_times(segments[index], tt, part)
    return replace(ephemeris, segments=segments)
