"""A spinner's axis and rate over a span of time."""

from dataclasses import dataclass

import numpy as np

from deadband.kernel.arrays import Array, as_vector, unit
from deadband.kernel.spacecraft.attitude import Attitude


@dataclass(frozen=True)
class SpinHistory:
    name: str
    tt: Array
    axes: Array  # of body +z, in GCRF
    rates: Array

    def at(self, tt: float) -> Attitude:
        """Interpolated linearly; beyond either end, that end holds."""
        axis = unit(np.array([np.interp(tt, self.tt, part) for part in self.axes.T]))
        return Attitude(spin_rate=float(np.interp(tt, self.tt, self.rates)), axis=as_vector(axis))
