"""[[spacecraft]] and [[thruster_model]]."""

import math
from typing import Annotated, Literal

from pydantic import Field

from deadband.formats.fields import Area, Duration, Force, Mass, Name, NotNegative, Positive, Table
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.source import Identity
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.model import Spacecraft, Thruster


class ThrusterModelTable(Table):
    name: Name
    source: str | None = None
    """Where the figures come from."""
    thrust: Annotated[Force, Positive] | None = None
    isp: Annotated[Duration, Positive] | None = None
    """Specific impulse."""
    min_duration: Annotated[Duration, NotNegative] | None = None
    """The shortest burn."""
    max_duration: Annotated[Duration, Positive] | None = None
    """The longest burn."""


class ThrusterTable(ThrusterModelTable):
    model: Name | None = None
    """A thruster model that gives the keys left out here."""
    direction: tuple[float, float, float] | Literal["steered"]
    """Of the force, as [radial, along-track, orbit-normal]; or "steered" if the spacecraft turns to aim it."""

    def build(self, pool: Pool) -> Thruster:
        shared = pool.thruster_models[self.model] if self.model else self
        thrust, isp = self.thrust or shared.thrust, self.isp or shared.isp
        if thrust is None or isp is None:
            raise InputError(f"thruster {self.name} needs thrust and isp, or a model that has them")
        direction = None
        if self.direction != "steered":
            x, y, z = self.direction
            if not (size := math.hypot(x, y, z)):
                raise InputError(f"the direction of thruster {self.name} is zero")
            direction = (x / size, y / size, z / size)
        return Thruster(
            name=self.name,
            thrust_n=thrust,
            isp_s=isp,
            direction=direction,
            min_duration_s=self.min_duration or shared.min_duration or 0.0,
            max_duration_s=self.max_duration or shared.max_duration or math.inf,
        )


class SpacecraftTable(Table):
    name: Name
    source: str | None = None
    """Where the figures come from."""
    catalog_number: Annotated[int, Field(gt=0, lt=10**9)] | None = None
    """The NORAD number, for TLEs. It also works as a name."""
    designator: Name | None = None
    """The international designator, as 1981-049A."""
    naif_id: Annotated[int, Field(gt=-(2**31), lt=0)] | None = None
    """For SPK files; by default it follows from the catalogue number."""
    dry_mass: Annotated[Mass, Positive]
    propellant: Mass = 0.0
    area: Area = 0.0
    """Facing the Sun. Without it there is no radiation pressure."""
    radiation_coefficient: Annotated[float, NotNegative] = 1.0
    drag_area: Area | None = None
    """By default the same as `area`."""
    drag_coefficient: Annotated[float, NotNegative] = 0.0
    """Without it there is no drag."""
    thruster: tuple[ThrusterTable, ...] = ()

    @property
    def identity(self) -> Identity:
        return Identity(self.name, self.catalog_number, self.designator, self.naif_id)

    def build(self, pool: Pool) -> Spacecraft:
        return Spacecraft(
            identity=self.identity,
            dry_mass_kg=self.dry_mass,
            propellant_kg=self.propellant,
            area_m2=self.area,
            radiation_coefficient=self.radiation_coefficient,
            drag_area_m2=self.area if self.drag_area is None else self.drag_area,
            drag_coefficient=self.drag_coefficient,
            thrusters=tuple(thruster.build(pool) for thruster in self.thruster),
        )
