"""When the Sun stands behind a satellite, in the beam of an antenna that follows it."""

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import HOUR
from deadband.kernel.dynamics.events import Overlap, long_grid, overlaps
from deadband.kernel.earth.bodies import Bodies
from deadband.kernel.earth.discs import SUNLIGHT_DELAY_S, Discs
from deadband.kernel.ground.station import Station
from deadband.kernel.ground.visibility import find_contacts, look_along
from deadband.kernel.orbits.source import Motion
from deadband.kernel.solvers.roots import positive_spans


def sun_outages(
    motion: Motion, station: Station, beamwidth: float, start: float, stop: float, bodies: Bodies
) -> list[Overlap]:
    """While the Sun's disc touches a beam of that full width, if the satellite is above the mask meanwhile."""

    def discs(tt: Array) -> Discs:
        site = station.states(tt)[:, :3]
        seen = Discs.seen(bodies.sun(tt - SUNLIGHT_DELAY_S) - site, motion.states(tt)[:, :3] - site, 0.0)
        return seen._replace(body=np.full(len(tt), beamwidth / 2))

    grid = long_grid(motion, start, stop)
    # A low satellite crosses the sky far faster than it goes round the Earth.
    low = np.flatnonzero(np.diff(grid) < HOUR / 4)
    grid = np.union1d(grid, np.linspace(grid[low], grid[low + 1], 5))
    found = overlaps(discs, positive_spans(lambda tt: -discs(tt).penumbra_margin, grid))
    if not found:
        return []
    tt = np.array([each[:3] for each in found]).ravel()
    is_up = (station.clearance(look_along(motion, station, tt)) > 0).reshape(-1, 3)
    return [each for each, up in zip(found, is_up, strict=True) if up.any()]


def is_ever_up(motion: Motion, station: Station, start: float, stop: float) -> bool:
    glances = look_along(motion, station, np.linspace(start, stop, 101))
    return bool(station.clearance(glances).max() > 0 or find_contacts(motion, station, start, stop))
