"""Close approaches: the local minima of the distance from one path to others.

The search goes from steps of an hour to finer ones, and drops a step only where a bound rules an approach out.
Over a step h, a path strays from its chord by at most g h^2 / 8 + dv h / 4, for a greatest acceleration g and
an impulse dv. No orbit shortens r^(3/2) faster than a fall at escape speed, 3/2 sqrt(2 GM) a second. So whatever
comes near our path was no lower than that allows during the step, which bounds g with no word of its orbit.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, rotate
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH, HOUR
from deadband.kernel.dynamics.events import search_grid
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.orbits.source import Motion
from deadband.kernel.solvers.minima import narrowed_minima

_SPLIT = 4  # steps of one level in each of the level above
_FALL = 1.5 * math.sqrt(2 * GM_EARTH)
_IMPULSE_KM_S = 2.0  # an apogee burn; it also covers perturbations, and the jump between two element sets
_INSTANT_S = 1e-6
_EDGE_SHARE = 1e-3  # of a step: a time this far inside each end exposes a minimum in the end steps


class Approach(NamedTuple):
    tt: float
    distance_km: float
    at_edge: bool = False  # the span ends there, with the distance still falling


class _Level(NamedTuple):
    """For each step: how far our path strays from its chord, and its least and greatest radius."""

    stride: int
    sag_km: Array
    lowest_km: Array
    highest_km: Array


class Screen:
    """One path over one span, sampled once for all the others."""

    def __init__(self, path: Motion, start: float, stop: float) -> None:
        self.path = path
        # At most a sixteenth of a radian, so that the distance turns only once in any two steps.
        length = max(stop - start, _INSTANT_S)
        finest = length / (len(search_grid(path, start, stop)) - 1) / _SPLIT
        depth = max(int(math.log(min(HOUR, length) / finest, _SPLIT) + 0.5), 1)
        top = _SPLIT**depth
        self.tt = np.linspace(start, stop, top * math.ceil(length / (finest * top)) + 1)
        self.step = (stop - start) / (len(self.tt) - 1)
        self._gcrf = path.states(self.tt)[:, :3].copy()
        self._strides = [_SPLIT**power for power in range(depth, 0, -1)]

    def approaches(self, other: Motion, within_km: float) -> list[Approach]:
        """Each minimum within that distance, in order; and an end of the span, if it is closer than them all."""
        nodes, apart = self._candidates(other, within_km)
        return self._minima(other, nodes, apart, within_km) if len(nodes) else []

    def closest(self, other: Motion) -> Approach:
        apart = other.states(self.tt)[:, :3] - self._gcrf
        distances = norm(apart)
        sampled = Approach(float(self.tt[distances.argmin()]), float(distances.min()))
        found = self._minima(other, np.arange(len(self.tt)), apart, sampled.distance_km)
        return min([sampled, *found], key=lambda each: each.distance_km)

    @cached_property
    def _teme(self) -> Array:
        return rotate(rotation_to(self.tt, "TEME"), self._gcrf)

    @cached_property
    def _levels(self) -> list[_Level]:
        levels = []
        for stride in self._strides:
            inner = self._gcrf[:-1].reshape(-1, stride, 3)
            chords = np.diff(self._gcrf[::stride], axis=0)[:, None] * (np.arange(stride) / stride)[:, None]
            radii, ends = norm(inner), norm(self._gcrf[stride::stride])
            unseen = _sag(radii.min(axis=1), self.step)
            levels.append(
                _Level(
                    stride,
                    norm(inner - inner[:, :1] - chords).max(axis=1) + unseen,
                    np.minimum(radii.min(axis=1), ends) - unseen,
                    np.maximum(radii.max(axis=1), ends) + unseen,
                )
            )
        return levels

    def _candidates(self, other: Motion, within_km: float) -> tuple[Any, Array]:
        """The numbers of the times around each step that may hold an approach, and the offsets then."""
        # SGP4's own frame saves turning each of a catalogue's states.
        teme_states: Callable[[Array], Array] | None = getattr(other, "teme_states", None)
        states, ours = (teme_states, self._teme) if teme_states else (other.states, self._gcrf)
        nodes = np.arange(0, len(self.tt), self._strides[0])
        for stride, sag_km, lowest_km, highest_km in self._levels:
            theirs, seconds = states(self.tt[nodes])[:, :3], stride * self.step
            steps, radii = nodes[:-1] // stride, norm(theirs) ** 1.5
            lowest = np.maximum(np.maximum(lowest_km[steps] - within_km, 0) ** 1.5 - _FALL * seconds, 0)
            reach = within_km + sag_km[steps] + _sag(lowest ** (2 / 3), seconds)
            kept = nodes[:-1][
                (np.diff(nodes) == stride)
                & (chord_distances(theirs - ours[nodes]) <= reach)
                & (radii[:-1] + radii[1:] <= 2 * (highest_km[steps] + within_km) ** 1.5 + _FALL * seconds)
            ]
            if not len(kept):
                return kept, theirs[:0]
            finer = (
                np.arange(0, stride + 1, stride // _SPLIT) if stride > _SPLIT else np.arange(-1, stride + 2)
            )
            nodes = np.unique(np.clip(kept[:, None] + finer, 0, len(self.tt) - 1))
        return nodes, states(self.tt[nodes])[:, :3] - ours[nodes]

    def _minima(self, other: Motion, nodes: Any, apart: Array, within_km: float) -> list[Approach]:
        def squared(tt: Array) -> Array:
            offsets = other.states(tt)[..., :3] - self.path.states(tt)[..., :3]
            return np.asarray(dot(offsets, offsets))

        distances, last = norm(apart), len(self.tt) - 1
        joined, chords = np.diff(nodes) == 1, chord_distances(apart)
        # A minimum is no nearer than its two chords, less the bend that they show.
        could_be = np.minimum(chords[:-1], chords[1:]) - norm(np.diff(apart, 2, axis=0)) <= within_km
        dips = (distances[1:-1] < distances[:-2] - 1e-9) & (distances[1:-1] <= distances[2:] + 1e-9)
        middles = nodes[1:-1][dips & could_be & joined[:-1] & joined[1:]]
        spans, edges = [(self.tt[each - 1], self.tt[each + 1]) for each in middles], []
        for row, inner, end, inward in ((0, 1, 0, 1), (-1, -2, last, -1)):
            if nodes[row] == end and distances[row] <= distances[inner] + 1e-9:
                edge = float(self.tt[end])
                edges.append(Approach(edge, float(distances[row]), at_edge=True))
                if (
                    squared(np.array([edge + inward * _EDGE_SHARE * self.step]))[0]
                    < (distances[row] - 1e-9) ** 2
                ):
                    spans.append((edge, self.tt[end + inward]))
        found = []
        if spans:
            times, squares = narrowed_minima(squared, *np.sort(spans, axis=1).T)
            found = list(map(Approach, times.tolist(), np.sqrt(squares).tolist()))
        nearest = min([*found, *edges], key=lambda each: each.distance_km, default=None)
        found += [nearest] if nearest and nearest.at_edge else []
        return sorted(each for each in found if each.distance_km <= within_km)


def chord_distances(offsets: Array) -> Array:
    """The least distance from the origin of each straight line between successive offsets."""
    chords = np.diff(offsets, axis=0)
    share = np.clip(-dot(offsets[:-1], chords) / (dot(chords, chords) + 1e-30), 0, 1)
    return np.asarray(norm(offsets[:-1] + share[:, None] * chords))


def _sag(lowest_km: Array, seconds: float) -> Array:
    gravity = GM_EARTH / np.maximum(lowest_km, EARTH_RADIUS) ** 2
    return np.asarray(gravity * seconds**2 / 8 + _IMPULSE_KM_S * seconds / 4)
