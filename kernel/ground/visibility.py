"""When a station sees a satellite, on any path."""

from collections.abc import Callable
from typing import NamedTuple

import erfa
import numpy as np

from deadband.kernel.arrays import Array, norm, wrap_angle
from deadband.kernel.constants import EARTH_RATE
from deadband.kernel.dynamics.events import search_grid
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.earth.orientation import polar_motion_matrix
from deadband.kernel.ground.station import Look, Station
from deadband.kernel.orbits.source import Motion
from deadband.kernel.orbits.tle import ElementHistory, ElementSet
from deadband.kernel.solvers.roots import positive_spans
from deadband.kernel.time import to_julian

_Looker = Callable[[Array], Look]
_FINEST_S = 0.05  # the search splits no span shorter than this
_MOST_REFRACTION = np.radians(1.0)  # more than `refraction` gives at the horizon
_WIDEST_AZIMUTH_STEP = np.radians(2.0)


class Contact(NamedTuple):
    """A time above the mask. One that the window cuts starts or stops at the window's edge."""

    start: float
    culmination: float
    stop: float
    max_elevation: float


def find_contacts(
    motion: Motion, station: Station, start: float, stop: float, refracted: bool = False
) -> list[Contact]:
    """Every top of the elevation is found first, so that no pass is too short to be seen."""

    def look(tt: Array) -> Look:
        return look_along(motion, station, tt, refracted)

    grid = search_grid(motion, start, stop)
    grid = _with_tops(look, _near_the_mask(motion, station, grid))
    if station.horizon:
        grid = _split_at_corners(look, station, grid)
    spans = positive_spans(lambda tt: station.clearance(look(tt)), grid)
    if not spans:
        return []
    edges = np.array(spans)
    tt = np.union1d(grid[edges.ravel().searchsorted(grid) % 2 == 1], edges)
    elevation, contacts = look(tt).elevation, []
    for first, last in tt.searchsorted(edges):
        top = first + np.argmax(elevation[first : last + 1])
        contacts.append(Contact(*map(float, (tt[first], tt[top], tt[last], elevation[top]))))
    return contacts


def look_along(motion: Motion, station: Station, tt: Array, refracted: bool = False) -> Look:
    return station.look_fixed(_itrf_states(motion, tt), refracted)


def _itrf_states(motion: Motion, tt: Array) -> Array:
    if not isinstance(motion, ElementSet | ElementHistory):
        return from_gcrf(tt, motion.states(tt), "ITRF")
    # TEME is one turn from the rotating frame; the way through GCRF gives the same, three times slower.
    teme, angle = motion.teme_states(tt), erfa.ufunc.gmst82(*to_julian(tt, "UT1"))
    position, velocity = ((teme[:, 0::3] + 1j * teme[:, 1::3]) * np.exp(-1j * angle)[:, None]).T
    across = np.column_stack([position, velocity - 1j * EARTH_RATE * position])
    rotating = np.stack([across.real, across.imag, teme[:, 2::3]], axis=-1)
    return np.asarray((rotating @ polar_motion_matrix(tt).swapaxes(1, 2)).reshape(-1, 6))


def _near_the_mask(motion: Motion, station: Station, grid: Array) -> Array:
    """The grid without the times from which the satellite is too slow to reach the mask before the next."""
    for stride in (3, 1):
        rows = np.append(np.arange(0, len(grid) - 1, stride), len(grid) - 1)
        fixed = _itrf_states(motion, grid[rows])
        look = station.look_fixed(fixed)
        below = np.clip(station.min_elevation - _MOST_REFRACTION - look.elevation, 0.0, np.pi / 2)
        distance, spans = look.range_km * np.sin(below), np.diff(grid[rows])
        reachable = distance[1:] + distance[:-1] <= 1.2 * norm(fixed[:, 3:]).max() * spans
        if stride == 1:
            reachable &= spans < 1.5 * spans.min()  # a longer one is what the first round took out
        # One more time on each side lets a top next to the edge be bracketed.
        keep = np.convolve(np.repeat(reachable, np.diff(rows)), np.ones(4))[1:-1] > 0
        keep[[0, 1, -2, -1]] = True
        grid = grid[keep]
    return grid


def _with_tops(look: _Looker, grid: Array) -> Array:
    from scipy.optimize.elementwise import find_minimum

    def depth(tt: Array) -> Array:
        return -np.sin(look(tt).elevation)  # smooth through the zenith, as the angle is not

    margin = 1e-3 * (grid[1] - grid[0])
    grid = np.union1d(grid, [grid[0] + margin, grid[-1] - margin])
    values = depth(grid)
    near = np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:])) + 1
    if not near.size:
        return grid
    bracket = (grid[near - 1], grid[near], grid[near + 1])
    tops = find_minimum(depth, bracket, tolerances={"xatol": 0.01, "xrtol": 0.0, "fatol": 1e-11}).x
    return np.union1d(grid, tops[np.isfinite(tops)])


def _split_at_corners(look: _Looker, station: Station, grid: Array) -> Array:
    """Halves each step that may touch the skyline, until none hides a corner of it such as a mast."""
    corners, heights = np.array(station.horizon).T
    lowest, highest = max(heights.min(), station.min_elevation), heights.max()
    points = np.column_stack([grid, *look(grid)[:2]])
    before, after, added = points[:-1], points[1:], [grid]
    while True:
        (early, azimuth, elevation), (late, next_azimuth, next_elevation) = before.T, after.T
        split = (
            (late - early > _FINEST_S)
            & (np.maximum(elevation, next_elevation) >= lowest)
            & (np.minimum(elevation, next_elevation) <= highest)
            & (
                (corners.searchsorted(azimuth) != corners.searchsorted(next_azimuth))
                | (np.abs(wrap_angle(next_azimuth - azimuth)) > _WIDEST_AZIMUTH_STEP)
            )
        )
        if not split.any():
            return np.unique(np.concatenate(added))
        added.append((early[split] + late[split]) / 2)
        middle = np.column_stack([added[-1], *look(added[-1])[:2]])
        before, after = np.vstack([before[split], middle]), np.vstack([middle, after[split]])
