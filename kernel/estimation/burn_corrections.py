"""What a fit estimates of the burns in its arc: each thruster's scale, and each burn's own size and direction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, cross, unit

if TYPE_CHECKING:
    from deadband.kernel.dynamics.thrust import Burn


@dataclass(frozen=True, eq=False)
class BurnCorrections:
    """The values are a fraction for each thruster; then for each burn a fraction and two small angles.

    A burn's size is the planned one times 1 + its thrusters' fractions + its own.
    """

    thrusters: tuple[str, ...]
    shares: Array  # (burn, thruster), of the burn's thrust
    values: Array

    @property
    def sizes(self) -> Array:
        """Rows that give each burn's size, less one, from the values."""
        return np.hstack([self.shares, np.kron(np.eye(len(self.shares)), [1.0, 0.0, 0.0])])

    @property
    def angles(self) -> NDArray[np.intp]:
        """The places (burn, 2) of the angles among the values."""
        return np.add.outer(len(self.thrusters) + 3 * np.arange(len(self.shares)), [1, 2])

    def applied(self, burns: "Sequence[Burn]", values: Array) -> "tuple[Burn, ...]":
        rows = zip(burns, 1 + self.sizes @ values, values[self.angles], strict=True)
        return tuple(burn.altered(_turn(burn, angles), float(size)) for burn, size, angles in rows)


def _turn(burn: "Burn", angles: Array) -> Array:
    """About two axes across its first thrust."""
    from scipy.spatial.transform import Rotation

    if not angles.any():
        return np.eye(3)
    direction = burn.first_push
    side = unit(cross(direction, np.eye(3)[np.abs(direction).argmin()]))
    return np.asarray(Rotation.from_rotvec(angles @ [side, cross(unit(direction), side)]).as_matrix())
