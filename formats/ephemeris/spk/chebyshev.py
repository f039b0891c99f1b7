"""SPK types 2 and 3, which jplephem evaluates: a satellite's path, or the Sun, Moon and planets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from deadband.formats.ephemeris.spk.ids import EARTH, MOON, SUN
from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import DAY, J2000_JD
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.timeline import Timeline, overlap
from deadband.kernel.time import seconds_behind_tt

_AT_ONCE = 2**14


class Link:
    """The segments that give one object from one centre."""

    def __init__(self, segments: Sequence[Any], reference: Reference) -> None:
        self.segments, self.reference = segments, reference
        ends = np.array([(each.start_second, each.end_second) for each in segments]).ravel()
        tt = ends + seconds_behind_tt(ends, "TDB")
        self.timeline = Timeline(list(zip(tt[::2].tolist(), tt[1::2].tolist(), strict=True)))

    def states(self, tt: Array, name: str) -> Array:
        owners, states = self.timeline.owners(tt, name), np.empty((len(tt), 6))
        for index in np.unique(owners):
            segment, chosen = self.segments[index], np.flatnonzero(owners == index)
            for rows in np.array_split(chosen, len(chosen) // _AT_ONCE + 1):
                days = np.floor(tt[rows] / DAY)
                seconds = tt[rows] - days * DAY - seconds_behind_tt(tt[rows], "TDB")
                seconds = seconds.clip(
                    segment.start_second - days * DAY + 1e-9, segment.end_second - days * DAY
                )
                values, rates = segment.compute_and_differentiate(J2000_JD + days, seconds / DAY)
                states[rows] = np.vstack([values, rates / DAY])[:6].T
        return Reference(self.reference.frame).to_gcrf(tt, states)


@dataclass(frozen=True, eq=False)
class Chained:
    """An object from the Earth's centre, through any barycentres between them."""

    identity: Identity
    added: Sequence[Link]
    subtracted: Sequence[Link]
    reference: Reference  # its centre is not the Earth if the file has no way there

    @cached_property
    def coverage(self) -> list[tuple[float, float]]:
        spans = self.added[0].timeline.coverage if self.added else [(-np.inf, np.inf)]
        for link in (*self.added, *self.subtracted):
            spans = overlap(spans, link.timeline.coverage)
        return spans

    @property
    def epoch(self) -> float:
        return self.coverage[0][0]

    def states(self, tt: Floats) -> Array:
        self.reference.require_usable(self.identity.name)
        times, name = np.ravel(tt).astype(float), f"the SPK's {self.identity.name}"
        states = np.zeros((len(times), 6))
        for sign, links in ((1, self.added), (-1, self.subtracted)):
            for link in links:
                states += sign * link.states(times, name)
        if not np.isfinite(states).all():
            raise InputError(f"{name} is damaged: its coefficients are not all numbers")
        return states.reshape(*np.shape(tt), 6)


@dataclass(frozen=True)
class KernelBodies:
    """Equal for the same file, so that the propagator's tables are shared between runs."""

    name: str
    sha256: str
    paths: dict[int, Chained] = field(compare=False)

    def sun(self, tt: Floats) -> Array:
        return self.paths[SUN].states(tt)[..., :3]

    def moon(self, tt: Floats) -> Array:
        return self.paths[MOON].states(tt)[..., :3]


def chain(target: int, identity: Identity, links: dict[int, Link], centers: dict[int, int]) -> Chained:
    """Up from the target and up from the Earth, to where the two meet."""
    own, earths = _ancestors(target, centers), _ancestors(EARTH, centers)
    meeting = next((each for each in own if each in earths), None)
    if meeting is None or (target < 0 and centers[target] != EARTH):
        return Chained(identity, [links[target]], [], links[target].reference)
    added, subtracted = ([links[each] for each in path[: path.index(meeting)]] for path in (own, earths))
    unknown = [
        link.reference.frame for link in added + subtracted if not Reference(link.reference.frame).is_usable
    ]
    return Chained(identity, added, subtracted, Reference(unknown[0] if unknown else "GCRF"))


def _ancestors(number: int, centers: dict[int, int]) -> list[int]:
    path = [number]
    while path[-1] in centers and centers[path[-1]] not in path:
        path.append(centers[path[-1]])
    return path
