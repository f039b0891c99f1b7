"""Where, and for how long, a burn is allowed."""

import math
from dataclasses import dataclass

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.earth.bodies import Bodies, shadow_margins
from deadband.kernel.ground.station import Station


@dataclass(frozen=True, kw_only=True)
class BurnRules:
    longest_s: float = math.inf
    stations: tuple[Station, ...] = ()
    in_sight: int = 1  # how many of the stations must see the satellite
    sunlit_by: Bodies | None = None  # with it, no burn is in the Earth's shadow

    @property
    def restricts(self) -> bool:
        return bool(self.stations or self.sunlit_by)

    def margins(self, tt: Array, states: Array) -> Array:
        """Angles (rule, ...) by which GCRF states keep the rules of place; negative where they break one."""
        rows = []
        if self.stations:
            clearances = [station.clearance(station.look(tt, states)) for station in self.stations]
            rows.append(np.sort(clearances, axis=0)[-self.in_sight])
        if self.sunlit_by:
            rows.append(shadow_margins(states[..., :3], self.sunlit_by.sun(tt))[0])
        return np.array(rows).reshape(len(rows), *tt.shape)
