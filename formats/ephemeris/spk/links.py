"""SPK segments that are evaluated, not tabulated: a satellite's path, or the Sun, Moon and planets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from deadband.formats.ephemeris.spk.cspice import Evaluator
from deadband.formats.ephemeris.spk.ids import EARTH, MOON, SUN, body_name
from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import DAY, J2000_JD
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.sampling import shifted
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.timeline import Timeline, overlap
from deadband.kernel.time import seconds_behind_tt

CHEBYSHEV = (2, 3)  # which jplephem evaluates
_FRAMES = {1: "GCRF", 2: "B1950", 17: "ECLIPJ2000", 10013: "IAU_EARTH", 13000: "ITRF93"}
_AT_ONCE = 2**14


def reference_of(segment: Any) -> Reference:
    return Reference(_FRAMES.get(segment.frame, f"SPICE frame {segment.frame}"), body_name(segment.center))


class Link:
    """The segments that give one object from one centre: the last one's. As in SPICE, the later answers."""

    def __init__(self, segments: Sequence[Any], cspice: Evaluator) -> None:
        self.segments, self._cspice = segments, cspice
        self.reference, self.center = reference_of(segments[-1]), int(segments[-1].center)
        ends = np.array([(each.start_second, each.end_second) for each in segments]).ravel()
        self.edges: Array = ends + seconds_behind_tt(ends, "TDB")
        self.timeline = Timeline(list(zip(self.edges[::2].tolist(), self.edges[1::2].tolist(), strict=True)))

    def states(self, tt: Array, name: str) -> Array:
        owners, states = self.timeline.owners(tt, name), np.empty((len(tt), 6))
        for index in np.unique(owners):
            segment, chosen = self.segments[index], np.flatnonzero(owners == index)
            if segment.center != self.center:
                raise InputError(f"{name} depends on {body_name(segment.target)}, whose centre changes")
            axes = Reference(reference_of(segment).frame)
            axes.require_usable(name)
            for rows in np.array_split(chosen, len(chosen) // _AT_ONCE + 1):
                states[rows] = axes.to_gcrf(tt[rows], self._evaluated(segment, tt[rows]))
        return states

    def _evaluated(self, segment: Any, tt: Array) -> Array:
        behind = seconds_behind_tt(tt, "TDB")
        if segment.data_type not in CHEBYSHEV:
            et = (tt - behind).clip(segment.start_second, segment.end_second)
            return shifted(self._cspice.states(segment, et), (tt - et) - behind)
        days = np.floor(tt / DAY)
        seconds = (tt - days * DAY - behind).clip(
            segment.start_second - days * DAY + 1e-9, segment.end_second - days * DAY
        )
        values, rates = segment.compute_and_differentiate(J2000_JD + days, seconds / DAY)
        return np.vstack([values, rates / DAY])[:6].T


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
    def handovers(self) -> Array:
        """The path may jump at these times."""
        return np.unique(self.added[0].edges) if self.added else np.zeros(0)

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


def chain(target: int, identity: Identity, link: Link, links: dict[int, Link]) -> Chained:
    """Up from the target and up from the Earth, to where the two meet."""
    links = {**links, target: link}
    centers = {key: each.center for key, each in links.items()}
    own, earths = _ancestors(target, centers), _ancestors(EARTH, centers)
    meeting = next((each for each in own if each in earths), None)
    if meeting is None or (target < 0 and link.center != EARTH):
        return Chained(identity, [link], [], link.reference)
    added, subtracted = ([links[each] for each in path[: path.index(meeting)]] for path in (own, earths))
    unknown = [
        each.reference.frame for each in added + subtracted if not Reference(each.reference.frame).is_usable
    ]
    return Chained(identity, added, subtracted, Reference(unknown[0] if unknown else "GCRF"))


def _ancestors(number: int, centers: dict[int, int]) -> list[int]:
    path = [number]
    while path[-1] in centers and centers[path[-1]] not in path:
        path.append(centers[path[-1]])
    return path
