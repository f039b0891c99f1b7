"""An orbit known at one instant, as a parameter message or an end state gives it."""

from dataclasses import dataclass

import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.orbits.source import Identity, require_coverage


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    identity: Identity
    epoch: float
    state: Array  # GCRF
    mass_kg: float | None = None
    covariance: Array | None = None  # (6, 6), GCRF, km and km/s

    @property
    def coverage(self) -> list[tuple[float, float]]:
        return [(self.epoch, self.epoch)]

    def states(self, tt: Floats) -> Array:
        require_coverage(f"the state of {self.identity.name}", self.coverage, tt)
        return np.tile(self.state, (*np.shape(tt), 1))
