"""[[spacecraft.feed]], [[spacecraft.tank]] and the tables of mass properties."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from deadband.formats.schema.fields import AnyCase, InUnit, Mass, Name, NotNegative, Positive, Table
from deadband.formats.schema.hardware import (
    BodyPosition,
    Increasing,
    PartTable,
    Pressure,
    Temperature,
    require_lengths,
)
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.curves import Polynomial
from deadband.kernel.spacecraft.mass import MassTable
from deadband.kernel.spacecraft.model import named
from deadband.kernel.spacecraft.tanks import HYDRAZINE, ZERO_CELSIUS, Feed, Tank, TankState

Density = Annotated[float, InUnit("kg/m3"), Positive]
_Lengths = Annotated[tuple[float, ...], InUnit("m", many=True)]
_Inertias = Annotated[tuple[Annotated[float, NotNegative], ...], InUnit("kg m2", many=True)]
_COLUMNS = ("centre_x", "centre_y", "centre_z", "inertia_xx", "inertia_yy", "inertia_zz")


class FeedTable(PartTable):
    """One propellant supply: tanks that drain together, or just a load."""

    propellant: Mass | None = None
    """As loaded, if it has no tanks described."""
    mixture_ratio: Annotated[float, Field(gt=0, le=20)] | None = None
    """Of a bipropellant: oxidiser over fuel, by mass. Results then show both."""
    mode: Annotated[Literal["blowdown", "regulated"], AnyCase] = "blowdown"
    """A regulated system stays at its tanks' stated pressure."""
    density: Density | None = None
    """Of the propellant at 0 degC; by default hydrazine, with its change with temperature."""
    density_slope: Annotated[float, InUnit("kg/(m3 K)")] = 0.0
    """The change of `density` with temperature."""
    inlet_drop: Annotated[float, Field(ge=0, le=10)] = 1.0
    """Where a burn states its inlet pressure, that falls by this times the tanks' fall."""

    def build(self) -> Feed:
        if self.density_slope and not self.density:
            raise InputError("density_slope needs density")
        if self.propellant is not None and self.mode == "blowdown" and "mode" in self.model_fields_set:
            raise InputError("blowdown needs a [[spacecraft.tank]], in place of the feed's propellant")
        own = Polynomial((self.density or 0.0, self.density_slope), origin=ZERO_CELSIUS)
        return Feed(
            name=self.name,
            density=own if self.density else HYDRAZINE,
            regulated=self.mode == "regulated",
            inlet_drop=self.inlet_drop,
            mixture_ratio=self.mixture_ratio,
        )


class TankTable(PartTable):
    """A tank as it was loaded."""

    feed: Name | None = None
    """Its feed system, if there are several. With none defined, the tanks hold hydrazine in blowdown."""
    volume: Annotated[float, InUnit("m3", "l"), Positive]
    """Of propellant and pressurant together."""
    propellant: Mass
    """As loaded."""
    pressure: Pressure
    """Absolute, as loaded."""
    temperature: Temperature = ZERO_CELSIUS + 20
    """As loaded."""
    position: BodyPosition | None = None
    """Of its centre, in body axes."""

    def build(self, feeds: Sequence[Feed]) -> Tank:
        if len(feeds) > 1 and not self.feed:
            raise InputError("there are several feed systems; name one with feed")
        feed = named(feeds, self.feed, "the spacecraft", "feed system") if self.feed else [*feeds, Feed()][0]
        tank = Tank(
            name=self.name,
            volume_m3=self.volume,
            loaded=TankState(self.propellant, self.pressure, self.temperature),
            feed=feed,
            position_m=self.position,
        )
        tank.ullage_m3(self.propellant, self.temperature)
        return tank


class _PropertyColumns(Table):
    centre_x: _Lengths | None = None
    """Of gravity, in body axes, for each row. A column that is left out is zero."""
    centre_y: _Lengths | None = None
    """Likewise."""
    centre_z: _Lengths | None = None
    """Likewise."""
    inertia_xx: _Inertias | None = None
    """For each row; zero where it is not known."""
    inertia_yy: _Inertias | None = None
    """Likewise."""
    inertia_zz: _Inertias | None = None
    """About the spin axis. Without it, torque does not move a spinner."""
    remarks: tuple[str, ...] = ()
    """Doubts and figures for the record."""

    def _table(self, grid: tuple[float, ...], against: str, density: float = 0.0) -> MassTable:
        columns: dict[str, Any] = {key: getattr(self, key) for key in _COLUMNS}
        require_lengths(len(grid), against, **columns)
        rows = np.column_stack([column or np.zeros(len(grid)) for column in columns.values()])
        return MassTable(grid, rows, density)


class StructureTable(_PropertyColumns):
    """The spacecraft without the propellant of tanks that have a position or a table of their own."""

    mass: Annotated[tuple[float, ...], InUnit("kg", many=True), Increasing]
    """The rows, which are interpolated linearly; beyond them the nearest holds."""

    def build(self) -> MassTable:
        return self._table(self.mass, "mass")


class FuelTable(_PropertyColumns):
    """The propellant of any one tank: x and y from the tank's centre, z and inertia in the body's axes."""

    volume: Annotated[tuple[float, ...], InUnit("m3", "l", many=True), Increasing]
    """The rows."""
    density: Density
    """For which the inertia was worked out."""

    def build(self) -> MassTable:
        return self._table(self.volume, "volume", self.density)
