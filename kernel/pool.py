"""The pool: everything that was loaded, asked for by name."""

from typing import Any

from deadband.kernel.catalog import Catalog, name_key
from deadband.kernel.earth.bodies import DEFAULT_BODIES, Bodies
from deadband.kernel.earth.gravity import GravityField
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.ground.station import Station
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.spacecraft.model import Spacecraft


class Pool:
    def __init__(self) -> None:
        self.spacecraft: Catalog[Spacecraft] = Catalog("spacecraft")
        self.thruster_models: Catalog[Any] = Catalog("thruster model")
        self.stations: Catalog[Station] = Catalog("station")
        self.gravity_fields: Catalog[GravityField] = Catalog("gravity field")
        self.bodies: Bodies = DEFAULT_BODIES
        self.orbits: list[OrbitSource] = []

    def find_orbit(self, name: str | int) -> OrbitSource | None:
        for orbit in reversed(self.orbits):
            if name_key(name) in map(name_key, orbit.identity.names):
                return orbit
        return None

    def orbit(self, name: str | int) -> OrbitSource:
        orbit = self.find_orbit(name)
        if orbit is None:
            hint = nearest_hint(str(name), (orbit.identity.name for orbit in self.orbits))
            raise InputError(f"no orbit is loaded for {name!r}. {hint}")
        return orbit
