"""One transfer, launched at other times with its node fixed to the Earth.

Its path over the ground is then the same, but for the pull of the Sun and Moon. So it is flown once, and held in
the axes that the Earth had at the launch; another launch only puts the Sun elsewhere in those axes.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from deadband.kernel.arrays import Array, angle_between, norm, rotate, unit
from deadband.kernel.constants import AU, EARTH_RADIUS, SUN_RADIUS
from deadband.kernel.dynamics.events import search_grid
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.bodies import Bodies
from deadband.kernel.earth.orientation import to_rotating

_DEGREE = 5  # of the Sun's direction in time; over 120 days it is good to 0.01 deg
# The path is sampled after so much arc or so much time, which puts a shadow's edge within seconds.
_ARC, _SECONDS = np.radians(1.5), 600.0
_CELLS_AT_ONCE = 1_000_000


class LaunchGeometry:
    """`epoch` is the time of the launch that flew `path`. Times within the flight are those of that launch."""

    def __init__(self, path: Trajectory, epoch: float, bodies: Bodies) -> None:
        self._path, self._epoch, self._bodies = path, epoch, bodies
        self._axes = to_rotating(epoch)
        grid = search_grid(path, path.start, path.stop)
        positions = path.states(grid)[:, :3]
        progress = np.cumsum(
            [0, *angle_between(positions[1:], positions[:-1]) / _ARC + np.diff(grid) / _SECONDS]
        )
        self._samples = np.interp(np.linspace(0, progress[-1], int(progress[-1]) + 2), progress, grid)

    def suns(self, launches: Array) -> Array:
        """For each launch, the Chebyshev coefficients (launch, degree x 3) of the Sun's direction in the flight."""
        nodes = chebpts1(_DEGREE + 1)
        elapsed = np.interp(nodes, [-1, 1], [self._path.start, self._path.stop]) - self._epoch
        directions = rotate(
            to_rotating(launches)[:, None], unit(self._bodies.sun(launches[:, None] + elapsed))
        )
        return np.asarray(np.linalg.inv(chebvander(nodes, _DEGREE)) @ directions).reshape(len(launches), -1)

    def sun_angles(self, suns: Array, tt: Array, directions: Array) -> Array:
        """(launch, time): from the Sun to these GCRF unit vectors."""
        return np.asarray(np.arccos(np.clip(suns @ self._terms(tt, directions), -1.0, 1.0)))

    def in_shadow(self, suns: Array, tt: Array) -> Array:
        """(launch, time): whether the satellite is in the Earth's penumbra or umbra."""
        terms, edge = self._shadow(tt)
        return np.asarray(suns @ terms > edge)

    def longest_eclipses_s(self, suns: Array) -> Array:
        """Penumbra included. One shorter than a step between two samples may be missed."""
        tt = np.pad(self._samples, 1, "edge")
        terms, edge = self._shadow(tt)
        edge[[0, -1]] = 2.0  # never reached, so a shadow at an end of the flight is cut there
        longest, rows = np.zeros(len(suns)), max(_CELLS_AT_ONCE // len(tt), 1)
        for first in range(0, len(suns), rows):
            cosines = suns[first : first + rows] @ terms
            dark = cosines > edge
            row, left = np.divmod(np.flatnonzero(dark[:, 1:] != dark[:, :-1]), len(tt) - 1)
            before, after = (cosines[row, each] - edge[each] for each in (left, left + 1))
            times = tt[left] + (tt[left + 1] - tt[left]) * before / (before - after)
            np.maximum.at(longest, first + row[::2], times[1::2] - times[::2])
        return longest

    def _shadow(self, tt: Array) -> tuple[Array, Array]:
        """The terms of the cosine from the Sun to the Earth's centre, and its value where their discs touch."""
        positions = self._path.states(tt)[:, :3]
        touching = np.arcsin(np.minimum(EARTH_RADIUS / norm(positions), 1.0)) + SUN_RADIUS / AU
        return self._terms(tt, -unit(positions)), np.cos(touching)

    def _terms(self, tt: Array, directions: Array) -> Array:
        """(degree x 3, time): `suns` times this is the cosine from the Sun to each direction."""
        powers = chebvander(np.interp(tt, [self._path.start, self._path.stop], [-1, 1]), _DEGREE)
        return np.asarray((powers[:, :, None] * (directions @ self._axes.T)[:, None]).reshape(len(tt), -1).T)
