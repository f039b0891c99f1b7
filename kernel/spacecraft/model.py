"""A spacecraft's design, and its condition at one moment."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

from deadband.kernel.catalog import name_key
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.orbits.source import Identity
from deadband.kernel.spacecraft.antenna import Antenna
from deadband.kernel.spacecraft.attitude import Attitude
from deadband.kernel.spacecraft.mass import MassProperties, MassTable, mass_properties
from deadband.kernel.spacecraft.sensors import Sensor
from deadband.kernel.spacecraft.tanks import Tank, TankState, drawn, feed_pressure_pa
from deadband.kernel.spacecraft.thruster import Thruster

__all__ = ["Group", "Spacecraft", "Thruster", "Vehicle", "named"]


class _Named(Protocol):
    @property
    def name(self) -> str: ...


Part = TypeVar("Part", bound=_Named)


def named(parts: Sequence[Part], name: str, owner: str, noun: str) -> Part:
    for part in parts:
        if part.name == name or name_key(part.name) == name_key(name):
            return part
    raise InputError(f"{owner} has no {noun} {name!r}. {nearest_hint(name, (part.name for part in parts))}")


class Group(NamedTuple):
    """Thrusters that fire together."""

    thrusters: tuple[Thruster, ...]
    pulsed: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(thruster.name for thruster in self.thrusters)


@dataclass(frozen=True, kw_only=True)
class Spacecraft:
    identity: Identity
    dry_mass_kg: float
    propellant_kg: float = 0.0  # as loaded, without that of solid motors
    area_m2: float = 0.0
    radiation_coefficient: float = 1.0
    drag_area_m2: float = 0.0
    drag_coefficient: float = 0.0
    thrusters: tuple[Thruster, ...] = ()
    tanks: tuple[Tank, ...] = ()
    sensors: tuple[Sensor, ...] = ()
    antennas: tuple[Antenna, ...] = ()
    structure_table: MassTable | None = None
    fuel_table: MassTable | None = None
    spin_rate: float = 0.0  # zero for three-axis control
    spin_sense: float = 1.0  # on station the spin axis is this times the orbit normal
    station_keeping: tuple[Group, ...] = ()  # by default, each thruster with a direction on its own

    def thruster(self, name: str) -> Thruster:
        return named(self.thrusters, name, self.identity.name, "thruster")

    def tank(self, name: str) -> Tank:
        return named(self.tanks, name, self.identity.name, "tank")

    def sensor(self, name: str) -> Sensor:
        return named(self.sensors, name, self.identity.name, "sensor")

    def antenna(self, name: str) -> Antenna:
        return named(self.antennas, name, self.identity.name, "antenna")

    @cached_property
    def solid_motors(self) -> dict[str, float]:
        """The propellant of each, by name."""
        return {each.name: each.solid_propellant_kg for each in self.thrusters if each.is_solid}

    @cached_property
    def feeds(self) -> dict[str, list[int]]:
        """Which tanks each feed system has."""
        feeds: dict[str, list[int]] = {}
        for index, tank in enumerate(self.tanks):
            feeds.setdefault(tank.feed.name, []).append(index)
        return feeds


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A spacecraft as it is now."""

    spacecraft: Spacecraft
    propellant_kg: float  # in the tanks; an unfired solid motor's is in the mass, but not here
    gauged: tuple[TankState, ...] = ()  # the tanks when last known; `tanks` brings them up to date
    attitude: Attitude | None = None  # None for that of the design, on station
    last_fired: Mapping[str, float] = field(default_factory=dict)  # when each thruster last stopped
    failed: frozenset[str] = frozenset()  # thrusters that stopped working in an earlier run

    @property
    def mass_kg(self) -> float:
        mass = self.spacecraft.dry_mass_kg + self.propellant_kg
        for name, propellant_kg in self.spacecraft.solid_motors.items():
            mass += 0.0 if name in self.last_fired else propellant_kg
        return mass

    @property
    def facing(self) -> Attitude:
        return self.attitude or Attitude(spin_rate=self.spacecraft.spin_rate)

    @cached_property
    def tanks(self) -> tuple[TankState, ...]:
        """Their sum is `propellant_kg`. A difference from `gauged` is shared as the feed systems hold."""
        states = self.gauged or tuple(tank.loaded for tank in self.spacecraft.tanks)
        held = sum(state.propellant_kg for state in states)
        if not states or abs(held - self.propellant_kg) < 1e-10:
            return states
        feeds = self.spacecraft.feeds
        shares = {
            feed: sum(states[index].propellant_kg for index in indices) / held if held else 1 / len(feeds)
            for feed, indices in feeds.items()
        }
        return self._drawn(
            states, {feed: share * (held - self.propellant_kg) for feed, share in shares.items()}
        )

    def pressure_pa(self, thruster: Thruster) -> float:
        """Of the tanks that feed it; NaN without any."""
        indices = self.spacecraft.feeds.get(thruster.feed)
        return feed_pressure_pa([self.tanks[index] for index in indices]) if indices else math.nan

    def performance(self, thruster: Thruster) -> tuple[float, float]:
        """Steady thrust in N and specific impulse in s, at the tanks' present pressure."""
        return thruster.steady(self.pressure_pa(thruster))

    def available_kg(self, thruster: Thruster) -> float:
        """The propellant that this thruster can reach."""
        if thruster.is_solid:
            return 0.0 if thruster.name in self.last_fired else thruster.solid_propellant_kg
        indices = self.spacecraft.feeds.get(thruster.feed)
        return sum(self.tanks[index].propellant_kg for index in indices) if indices else self.propellant_kg

    def available_for_kg(self, burn: Burn) -> float:
        """The most that this burn can spend before one of its feed systems runs dry."""
        if not burn.thrusters or (len(self.spacecraft.feeds) < 2 and not self.spacecraft.solid_motors):
            return self.propellant_kg
        thrusters = [self.spacecraft.thruster(name) for name in burn.thrusters]
        if len({each.feed for each in thrusters}) == 1:
            return self.available_kg(thrusters[0])
        drawn_kg = self._by_feed_kg(burn)
        return burn.propellant_kg * min(self.available_kg(each) / drawn_kg[each.feed] for each in thrusters)

    @property
    def steered_engines(self) -> list[Thruster]:
        """Those that work, and can be lit again."""
        engines = [each for each in self.spacecraft.thrusters if each.direction is None and not each.is_solid]
        return [each for each in engines if each.name not in self.failed]

    def require_working(self, thrusters: Iterable[Thruster]) -> None:
        for thruster in thrusters:
            if thruster.name in self.failed:
                raise InputError(f"the thruster {thruster.name} failed in an earlier run")
            if thruster.is_solid and not self.available_kg(thruster):
                raise InputError(f"the solid motor {thruster.name} has been fired already")

    def mass_properties(self, solid_burnt_kg: float = 0.0) -> MassProperties | None:
        design = self.spacecraft
        if design.structure_table is None:
            return None
        mass_kg = self.mass_kg - solid_burnt_kg
        return mass_properties(design.structure_table, design.fuel_table, mass_kg, design.tanks, self.tanks)

    def drained(self, by_feed_kg: Mapping[str, float]) -> "Vehicle":
        states = self._drawn(self.tanks, by_feed_kg) if self.spacecraft.tanks else ()
        return replace(self, propellant_kg=self.propellant_kg - sum(by_feed_kg.values()), gauged=states)

    def after(self, burns: Iterable[Burn]) -> "Vehicle":
        """The propellant goes negative if the burns need more than there is; the caller decides what then.

        Planners hold the attitude themselves, so firing a thruster forgets a stated spin axis.
        """
        design, vehicle, attitude = self.spacecraft, self, self.attitude
        fired, spent_kg = dict(self.last_fired), 0.0
        for burn in burns:
            if not (design.solid_motors and any(name in design.solid_motors for name in burn.thrusters)):
                if len(design.feeds) > 1 and burn.thrusters:
                    vehicle = vehicle.drained(vehicle._by_feed_kg(burn))
                else:
                    spent_kg += burn.propellant_kg
            for name in burn.thrusters:
                fired[name] = burn.stop
            if attitude and attitude.axis and burn.thrusters:
                attitude = replace(attitude, axis=None)
        return Vehicle(
            spacecraft=design,
            propellant_kg=vehicle.propellant_kg - spent_kg,
            gauged=vehicle.gauged,
            attitude=attitude,
            last_fired=fired,
            failed=self.failed,
        )

    def _by_feed_kg(self, burn: Burn) -> dict[str, float]:
        flows: dict[str, float] = {}
        for thruster in map(self.spacecraft.thruster, burn.thrusters):
            thrust, isp = self.performance(thruster)
            flows[thruster.feed] = flows.get(thruster.feed, 0.0) + thrust / isp
        return {feed: burn.propellant_kg * flow / sum(flows.values()) for feed, flow in flows.items()}

    def _drawn(self, states: Sequence[TankState], by_feed_kg: Mapping[str, float]) -> tuple[TankState, ...]:
        after = list(states)
        for feed, mass_kg in by_feed_kg.items():
            indices = self.spacecraft.feeds.get(feed, [])
            tanks, before = [self.spacecraft.tanks[i] for i in indices], [states[i] for i in indices]
            for index, state in zip(indices, drawn(tanks, before, mass_kg) if indices else (), strict=True):
                after[index] = state
        return tuple(after)
