"""Centre of gravity and inertia, in body axes, against the propellant on board."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.spacecraft.curves import bracket
from deadband.kernel.spacecraft.tanks import Tank, TankState


class MassProperties(NamedTuple):
    centre_m: Array
    inertia_kg_m2: Array  # about x, y and z; zero where it is not known


@dataclass(frozen=True, eq=False)
class MassTable:
    """Rows of the centre's x, y, z and the inertia's xx, yy, zz."""

    grid: tuple[float, ...]
    rows: Array
    density_kg_m3: float = 0.0  # for which a table of fuel was made

    def at(self, x: float) -> Array:
        lower, upper, weight = bracket(self.grid, x)
        return np.asarray(self.rows[lower] + weight * (self.rows[upper] - self.rows[lower]))


def mass_properties(
    structure: MassTable,
    fuel: MassTable | None,
    mass_kg: float,
    tanks: Sequence[Tank],
    states: Sequence[TankState],
) -> MassProperties:
    """`structure` goes by the mass that is not in `tanks`, and `fuel` by the volume in one of them.

    Without `fuel`, each tank's propellant is a point at the tank. A tank with no position counts as structure.
    The centre is sum(m r) / sum(m), and a point adds m d^2 to the inertia about an axis that is d from it.
    """
    placed = [
        pair
        for pair in zip(tanks, states, strict=True)
        if (fuel and pair[0].is_described) or pair[0].position_m
    ]
    rest_kg = mass_kg - sum(state.propellant_kg for _, state in placed)
    own = structure.at(rest_kg)
    points, inertia = [(rest_kg, own[:3])], own[3:]
    for tank, (propellant_kg, _, temperature_k) in placed:
        place = np.array(tank.position_m or (0.0, 0.0, 0.0))
        if fuel:
            density = tank.feed.density(temperature_k)
            row = fuel.at(propellant_kg / density)
            place = np.array([place[0] + row[0], place[1] + row[1], row[2]])
            inertia = inertia + row[3:] * density / fuel.density_kg_m3
        points.append((propellant_kg, place))
    centre = np.sum([mass * place for mass, place in points], axis=0) / mass_kg
    if not fuel:
        spread = np.sum([mass * (place - centre) ** 2 for mass, place in points], axis=0)
        inertia = inertia + (spread.sum() - spread) * (inertia > 0)
    return MassProperties(centre, inertia)
