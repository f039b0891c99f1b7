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
from deadband.kernel.spacecraft.tanks import Feed, Tank, TankState, drawn, feed_pressure_pa
from deadband.kernel.spacecraft.thruster import Thruster

__all__ = ["Group", "Spacecraft", "Thruster", "Vehicle", "named"]

_ROUNDING_KG = 1e-9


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

    @property
    def power_w(self) -> float:
        return sum(thruster.power_w for thruster in self.thrusters)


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
    propulsion_power_w: float = math.inf  # what all thrusters may draw at once

    def thruster(self, name: str) -> Thruster:
        return named(self.thrusters, name, self.identity.name, "thruster")

    def tank(self, name: str) -> Tank:
        return named(self.tanks, name, self.identity.name, "tank")

    def sensor(self, name: str) -> Sensor:
        return named(self.sensors, name, self.identity.name, "sensor")

    def antenna(self, name: str) -> Antenna:
        return named(self.antennas, name, self.identity.name, "antenna")

    def feed(self, name: str) -> Feed | None:
        """None for a solid motor's, and for the one of a spacecraft that describes none."""
        return self.tanks[self.feeds[name][0]].feed if name in self.feeds else None

    def require_power(self, group: Group) -> None:
        if group.power_w > self.propulsion_power_w * (1 + 1e-9):
            raise InputError(
                f"{' and '.join(group.names)} would draw {group.power_w / 1000:g} kW, and the propulsion_power of "
                f"{self.identity.name} is {self.propulsion_power_w / 1000:g} kW"
            )

    @cached_property
    def is_short_of_power(self) -> bool:
        """Whether some of its thrusters cannot fire together."""
        return Group(self.thrusters).power_w > self.propulsion_power_w * (1 + 1e-9)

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
    failures: Mapping[str, float] = field(default_factory=dict)  # when thrusters fail; -inf in an earlier run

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

    @property
    def described_tanks(self) -> list[tuple[Tank, TankState]]:
        return [pair for pair in zip(self.spacecraft.tanks, self.tanks, strict=True) if pair[0].is_described]

    def pressure_pa(self, thruster: Thruster) -> float:
        """Of the tanks that feed it; NaN without any."""
        indices = self.spacecraft.feeds.get(thruster.feed)
        return feed_pressure_pa([self.tanks[index] for index in indices]) if indices else math.nan

    def performance(self, thruster: Thruster) -> tuple[float, float]:
        """Steady thrust in N and specific impulse in s, at the tanks' present pressure."""
        return thruster.steady(self.pressure_pa(thruster))

    @cached_property
    def feeds_kg(self) -> dict[str, float]:
        """What each feed holds, in the order of their names. A solid motor is a feed of its own."""
        design = self.spacecraft
        held = {
            feed: sum(self.tanks[index].propellant_kg for index in indices)
            if len(design.feeds) > 1
            else self.propellant_kg
            for feed, indices in sorted(design.feeds.items())
        }
        motors = {
            name: kg * (name not in self.last_fired) for name, kg in sorted(design.solid_motors.items())
        }
        return (held or {"": self.propellant_kg}) | motors

    def available_kg(self, thruster: Thruster) -> float:
        """The propellant that this thruster can reach."""
        return self.feeds_kg[thruster.source]

    def short_feed(self, burn: Burn) -> str | None:
        """The feed that runs dry first in this burn, if any does."""
        needs, held = burn.by_feed_kg, self.feeds_kg
        short = [feed for feed, kg in needs.items() if kg > held[feed] + _ROUNDING_KG]
        return min(short, key=lambda feed: held[feed] / needs[feed], default=None)

    def works(self, thrusters: Iterable[str], tt: float = -math.inf) -> bool:
        """By default, whether they worked when this run began."""
        return not self.failures or all(self.failures.get(name, math.inf) > tt for name in thrusters)

    def rested_at(self, thrusters: Iterable[Thruster]) -> float:
        """When their restart delays are over."""
        return max(self.last_fired.get(each.name, -math.inf) + each.restart_delay_s for each in thrusters)

    def require_working(self, thrusters: Iterable[Thruster]) -> None:
        for thruster in thrusters:
            if not self.works([thruster.name]):
                raise InputError(f"the thruster {thruster.name} failed in an earlier run")
            if thruster.is_solid and not self.available_kg(thruster):
                raise InputError(f"the solid motor {thruster.name} has been fired already")

    def mass_properties(self, solid_burnt_kg: float = 0.0) -> MassProperties | None:
        design = self.spacecraft
        if design.structure_table is None:
            return None
        mass_kg = self.mass_kg - solid_burnt_kg
        return mass_properties(design.structure_table, design.fuel_table, mass_kg, design.tanks, self.tanks)

    @property
    def scale_factors(self) -> dict[str, tuple[float, float | None]]:
        """Of the thrusters that have one, each with its sigma."""
        own = {each.name: (each.scale_factor, each.scale_sigma) for each in self.spacecraft.thrusters}
        return {name: pair for name, pair in own.items() if pair != (1.0, None)}

    def with_scale_factors(self, factors: Mapping[str, tuple[float, float | None]]) -> "Vehicle":
        """They go into its thrusters, so that whatever plans or fires with them has them."""
        design = self.spacecraft
        scaled = {
            each.name: each
            for each in (design.thruster(name).scaled(*pair) for name, pair in factors.items())
        }

        def swapped(thrusters: tuple[Thruster, ...]) -> tuple[Thruster, ...]:
            return tuple(scaled.get(each.name, each) for each in thrusters)

        groups = tuple(group._replace(thrusters=swapped(group.thrusters)) for group in design.station_keeping)
        return replace(
            self, spacecraft=replace(design, thrusters=swapped(design.thrusters), station_keeping=groups)
        )

    def drained(self, by_feed_kg: Mapping[str, float]) -> "Vehicle":
        states = self._drawn(self.tanks, by_feed_kg) if self.spacecraft.tanks else ()
        return replace(self, propellant_kg=self.propellant_kg - sum(by_feed_kg.values()), gauged=states)

    def after(self, burns: Iterable[Burn]) -> "Vehicle":
        """The propellant goes negative if the burns need more than there is; the caller decides what then.

        Planners hold the attitude themselves, so a firing that tells no spin forgets a stated spin axis.
        """
        design, vehicle, attitude = self.spacecraft, self, self.attitude
        fired, spent_kg = dict(self.last_fired), 0.0
        for burn in burns:
            if not (design.solid_motors and any(name in design.solid_motors for name in burn.thrusters)):
                if len(design.feeds) > 1:
                    vehicle = vehicle.drained(burn.by_feed_kg)
                else:
                    spent_kg += burn.propellant_kg
            for name in burn.thrusters:
                fired[name] = burn.stop
            if burn.spin:
                attitude = Attitude(axis=burn.spin[0], spin_rate=burn.spin[1])
            elif attitude and attitude.axis and burn.thrusters:
                attitude = replace(attitude, axis=None)
        left_kg = vehicle.propellant_kg - spent_kg
        return Vehicle(
            spacecraft=design,
            propellant_kg=0.0 if -_ROUNDING_KG <= left_kg < 0 else left_kg,
            gauged=vehicle.gauged,
            attitude=attitude,
            last_fired=fired,
            failures=self.failures,
        )

    def _drawn(self, states: Sequence[TankState], by_feed_kg: Mapping[str, float]) -> tuple[TankState, ...]:
        after = list(states)
        for feed, mass_kg in by_feed_kg.items():
            indices = self.spacecraft.feeds.get(feed, [])
            tanks, before = [self.spacecraft.tanks[i] for i in indices], [states[i] for i in indices]
            for index, state in zip(indices, drawn(tanks, before, mass_kg) if indices else (), strict=True):
                after[index] = state
        return tuple(after)
