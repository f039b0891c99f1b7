"""[[spacecraft]]."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field

from deadband.formats.schema.fields import AnyCase, Area, Mass, Name, NotNegative, Positive, Table, as_list
from deadband.formats.schema.hardware import PartTable, SpinRate, require_distinct
from deadband.formats.schema.sensing import AntennaTable, SensorTable
from deadband.formats.schema.tank import FeedTable, FuelTable, StructureTable, TankTable
from deadband.formats.schema.thruster import Power, ThrusterModelTable, ThrusterTable
from deadband.kernel.burns.steps import Firing
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.source import Identity
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.model import Group, Spacecraft, Thruster, Vehicle, named
from deadband.kernel.spacecraft.tanks import Feed, Tank

__all__ = ["Mode", "SpacecraftTable", "ThrusterModelTable", "ThrusterNames", "group_of"]

_Table = TypeVar("_Table", bound=PartTable)
_Built = TypeVar("_Built")


Mode = Annotated[Literal["steady", "continuous", "pulsed"], AnyCase]
ThrusterNames = Annotated[
    tuple[Name, ...],
    Field(min_length=1),
    BeforeValidator(as_list, json_schema_input_type=tuple[Name, ...] | str),
]


class GroupTable(Table):
    thrusters: ThrusterNames
    """Fired together."""
    mode: Mode = "steady"
    """Pulses, on a spinner, are phased to push east or west."""


class SpacecraftTable(PartTable):
    catalog_number: Annotated[int, Field(gt=0, lt=10**9)] | None = None
    """The NORAD number, for TLEs. It also works as a name."""
    designator: Name | None = None
    """The international designator, as 1981-049A."""
    naif_id: Annotated[int, Field(gt=-(2**31), lt=0)] | None = None
    """For SPK files; by default it follows from the catalogue number."""
    dry_mass: Annotated[Mass, Positive]
    """With pressurant and the cases of solid motors."""
    propellant: Mass | None = None
    """As loaded, if no tank or feed says so."""
    area: Area = 0.0
    """Facing the Sun. Without it there is no radiation pressure."""
    radiation_coefficient: Annotated[float, NotNegative] = 1.0
    """1 for a black body, 2 for a mirror."""
    drag_area: Area | None = None
    """By default the same as `area`."""
    drag_coefficient: Annotated[float, NotNegative] = 0.0
    """Without it there is no drag."""
    propulsion_power: Power | None = None
    """What all thrusters may draw at once; by default there is no limit."""
    spin_rate: SpinRate | None = None
    """Makes it a spinner, about body +z. Without it the spacecraft is three-axis stabilised."""
    spin_axis: Annotated[Literal["north", "south"], AnyCase] = "north"
    """Which orbit normal a spinner's +z is kept on, on station."""
    station_keeping: tuple[GroupTable, ...] = ()
    """The thrusters that planners fire together; by default each that has a direction, on its own."""
    thruster: tuple[ThrusterTable, ...] = ()
    """Its thrusters, engines and motors."""
    feed: tuple[FeedTable, ...] = ()
    """Its feed systems."""
    tank: tuple[TankTable, ...] = ()
    """Needed only for thrust that depends on pressure, or to gauge the propellant."""
    mass_properties: StructureTable | None = None
    """Needed only for torque."""
    fuel_mass_properties: FuelTable | None = None
    """Without it, a tank's propellant is a point at the tank's position."""
    sensor: tuple[SensorTable, ...] = ()
    """Its Sun and Earth sensors."""
    antenna: tuple[AntennaTable, ...] = ()
    """Its antennas."""

    @property
    def identity(self) -> Identity:
        return Identity(self.name, self.catalog_number, self.designator, self.naif_id)

    def build(
        self, pool: Pool, blame: Callable[..., AbstractContextManager[Any]] = lambda *_: nullcontext()
    ) -> Spacecraft:
        """`blame` puts the place of a key of this table before a fault."""
        sense = 1.0 if self.spin_axis == "north" else -1.0
        feeds = _built(self.feed, "feed system", FeedTable.build)
        tanks = _built(self.tank, "tank", lambda table: table.build(feeds))
        if tanks and self.propellant is not None:
            raise InputError("the tanks say how much propellant is loaded; leave propellant out")
        for index, (table, feed) in enumerate(zip(self.feed, feeds, strict=True)):
            with blame("feed", index):
                tanks += self._undescribed_tanks(table, feed, tanks)
        require_distinct((tank.name for tank in tanks), "tank or feed")
        sensors = _built(self.sensor, "sensor", SensorTable.build)
        thrusters = _built(
            self.thruster,
            "thruster",
            lambda table: table.build(pool, tanks, sense if self.spin_rate else 0.0),
        )
        for name in (name for thruster in thrusters for name in thruster.sensor_delays_s):
            named(sensors, name, self.name, "sensor")
        if self.fuel_mass_properties and not (self.mass_properties and self.tank):
            raise InputError("fuel_mass_properties needs mass_properties and a tank")
        spacecraft = Spacecraft(
            identity=self.identity,
            dry_mass_kg=self.dry_mass,
            propellant_kg=self.propellant or sum((tank.loaded.propellant_kg for tank in tanks), 0.0),
            area_m2=self.area,
            radiation_coefficient=self.radiation_coefficient,
            drag_area_m2=self.area if self.drag_area is None else self.drag_area,
            drag_coefficient=self.drag_coefficient,
            thrusters=thrusters,
            tanks=tanks,
            sensors=sensors,
            antennas=_built(self.antenna, "antenna", AntennaTable.build),
            structure_table=self.mass_properties.build() if self.mass_properties else None,
            fuel_table=self.fuel_mass_properties.build() if self.fuel_mass_properties else None,
            spin_rate=self.spin_rate or 0.0,
            spin_sense=sense,
            propulsion_power_w=self.propulsion_power or math.inf,
            station_keeping=tuple(
                group_of(thrusters, table.thrusters, table.mode, self.name) for table in self.station_keeping
            ),
        )
        loaded = Vehicle(spacecraft=spacecraft, propellant_kg=spacecraft.propellant_kg)
        for index, thruster in enumerate(thrusters):
            with blame("thruster", index):
                spacecraft.require_power(Group((thruster,)))
        for index, group in enumerate(spacecraft.station_keeping):
            with blame("station_keeping", index):
                spacecraft.require_power(group)
            is_steered = not all(thruster.direction for thruster in group.thrusters)
            if any(thruster.is_solid for thruster in group.thrusters):
                raise InputError("station_keeping cannot use a solid motor")
            if is_steered and (len(group.thrusters) > 1 or self.spin_rate):
                raise InputError("station_keeping can use a steered engine only alone, and not on a spinner")
            Firing(loaded, group, torques=False).size_for(1e-9)  # refuses a group that gives no push
        return spacecraft

    def _undescribed_tanks(self, table: FeedTable, feed: Feed, tanks: Sequence[Tank]) -> tuple[Tank, ...]:
        has_tanks, load_kg = any(tank.feed.name == feed.name for tank in tanks), table.propellant
        if load_kg is not None and has_tanks:
            raise InputError(f"the tanks of {feed.name} say how much is loaded; leave its propellant out")
        if load_kg is not None and self.propellant is not None:
            raise InputError(
                f"the feed {feed.name} says how much is loaded; leave the spacecraft's propellant out"
            )
        if load_kg is None and feed.mixture_ratio and not has_tanks:
            if self.propellant is None or len(self.feed) > 1:
                raise InputError(f"the feed {feed.name} needs propellant, or a tank")
            load_kg = self.propellant
        return () if load_kg is None else (Tank.undescribed(feed, load_kg),)


def group_of(thrusters: Sequence[Thruster], names: Sequence[str], mode: str | None, owner: str) -> Group:
    require_distinct(names, "thruster")
    return Group(tuple(named(thrusters, name, owner, "thruster") for name in names), mode == "pulsed")


def _built(tables: Sequence[_Table], noun: str, build: Callable[[_Table], _Built]) -> tuple[_Built, ...]:
    require_distinct((table.name for table in tables), noun)
    parts, faults = [], []
    for table in tables:
        try:
            parts.append(build(table))
        except InputError as error:
            faults.append(f"{noun} {table.name}: {error}")
    if faults:
        raise InputError("\n".join(faults))
    return tuple(parts)
