"""Which limits a flown transfer would break, if it were launched at other times."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.geo.launch_geometry import LaunchGeometry
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.transfer.sunlight import thrust_directions
from deadband.sims.kinds.transfer.window_keys import LaunchWindowTable
from deadband.sims.planning.transfer.problem import Problem


class Limits:
    """`epoch` is that of the orbit from which `flight` started, and `main` are its main burns."""

    def __init__(
        self, table: LaunchWindowTable, problem: Problem, flight: Flight, main: list[Burn], epoch: float
    ) -> None:
        self._table, self._problem, self.epoch = table, problem, epoch
        self._geometry = LaunchGeometry(flight.trajectory, epoch, flight.forces.bodies)
        self._edges = np.array([(burn.start, burn.stop) for burn in main]).T
        times, directions = zip(*(thrust_directions(burn, flight.trajectory) for burn in main), strict=True)
        self._tt, self._directions = np.concatenate(times), np.concatenate(directions)

    def figures(self, launches: Array) -> tuple[Array, Array, Array]:
        """The longest eclipse, and the least and the greatest Sun angle."""
        suns = self._geometry.suns(launches + self._table.ascent)
        angles = self._geometry.sun_angles(suns, self._tt, self._directions)
        return self._geometry.longest_eclipses_s(suns), angles.min(axis=1), angles.max(axis=1)

    def broken(self, launches: Array) -> dict[str, NDArray[np.bool_]]:
        """By the key of each limit that is set. Stations see the same ground track at every launch."""
        table, rules, epochs = self._table, self._problem.rules, launches + self._table.ascent
        eclipse, least, most = self.figures(launches)
        found: dict[str, Any] = {}
        if table.max_eclipse is not None:
            found["max_eclipse"] = eclipse > table.max_eclipse
        if table.min_sun_angle is not None:
            found["min_sun_angle"] = least < table.min_sun_angle
        if table.max_sun_angle is not None:
            found["max_sun_angle"] = most > table.max_sun_angle
        if rules.sunlit_by:
            found["burn_in_eclipse"] = self._geometry.in_shadow(self._geometry.suns(epochs), self._tt).any(
                axis=1
            )
        starts, stops = self._edges[..., None] + epochs - self.epoch
        if rules.forbidden:
            found["forbidden"] = (
                np.min([each.clearance(starts, stops) for each in rules.forbidden], (0, 1)) < 0
            )
        if rules.daily_s:
            margins = rules.time_margins(self._problem.engine, starts, stops, -math.inf, {})
            found["max_firing_per_day"] = margins[-2:].min(axis=(0, 1)) < 0
        return found
