"""Passages of any path near the geostationary circle, where other satellites keep station."""

from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import GEO_RADIUS
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.orbits.source import Motion
from deadband.kernel.solvers.roots import peaks, positive_spans


class Passage(NamedTuple):
    start: float
    stop: float
    nearest: float  # the time of the least distance, at which the rest is taken
    distance_km: float
    longitude: float
    speed_km_s: float  # against a satellite at rest there


def belt_passages(path: Motion, grid: Array, within_km: float) -> list[Passage]:
    """The spans of a `search_grid` in which the path is within this distance of the circle."""

    def depth(tt: Array) -> Array:
        x, y, z = from_gcrf(tt, path.states(tt), "TOD")[:, :3].T
        return np.asarray(within_km**2 - (np.hypot(x, y) - GEO_RADIUS) ** 2 - z**2)

    if not (spans := positive_spans(depth, grid)):
        return []
    starts, stops = np.array(spans).T
    nearest = peaks(depth, starts, stops)
    fixed, distances = (
        from_gcrf(nearest, path.states(nearest), "ITRF"),
        np.sqrt(within_km**2 - depth(nearest)),
    )
    columns = starts, stops, nearest, distances, np.arctan2(fixed[:, 1], fixed[:, 0]), norm(fixed[:, 3:])
    return [Passage(*row) for row in np.column_stack(columns).tolist()]
