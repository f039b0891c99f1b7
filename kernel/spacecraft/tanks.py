"""Tanks and their feed systems. The pressurant is an ideal gas, and a burn leaves its temperature alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from deadband.kernel.arrays import Vector
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.curves import Polynomial, describe_pressure

ZERO_CELSIUS = 273.15
HYDRAZINE = Polynomial((1025.817, -0.8742, -0.0005), origin=ZERO_CELSIUS)  # kg/m3, against kelvin


@dataclass(frozen=True, kw_only=True)
class Feed:
    """Tanks that drain together, at one pressure."""

    name: str = ""
    density: Polynomial = HYDRAZINE
    regulated: bool = False
    inlet_drop: float = 1.0  # of a stated inlet pressure, for each unit that the tanks drop
    mixture_ratio: float | None = None  # of a bipropellant: oxidiser over fuel, by mass

    def fuel_and_oxidiser_kg(self, propellant_kg: float) -> tuple[float, float]:
        """For the mixture ratio r: m / (1 + r) and m r / (1 + r)."""
        fuel_kg = propellant_kg / (1 + (self.mixture_ratio or 0.0))
        return fuel_kg, propellant_kg - fuel_kg


class TankState(NamedTuple):
    propellant_kg: float
    pressure_pa: float
    temperature_k: float


@dataclass(frozen=True, kw_only=True)
class Tank:
    name: str
    volume_m3: float
    loaded: TankState
    feed: Feed = Feed()
    position_m: Vector | None = None

    @classmethod
    def undescribed(cls, feed: Feed, propellant_kg: float) -> "Tank":
        """Holds the load of a feed that has no tanks: any amount, at no known pressure."""
        loaded = TankState(propellant_kg, math.nan, ZERO_CELSIUS + 20)
        return cls(name=feed.name, volume_m3=math.inf, loaded=loaded, feed=replace(feed, regulated=True))

    @property
    def is_described(self) -> bool:
        return math.isfinite(self.volume_m3)

    def ullage_m3(self, propellant_kg: float, temperature_k: float) -> float:
        """The gas's room: the volume less the propellant's mass over its density."""
        ullage = self.volume_m3 - propellant_kg / self.feed.density(temperature_k)
        if not 0 < ullage <= self.volume_m3:
            raise InputError(
                f"tank {self.name} has no room for {propellant_kg:.6g} kg and its pressurant: it holds "
                f"{self.volume_m3 * self.feed.density(temperature_k):.6g} kg at {temperature_k:.5g} K"
            )
        return ullage

    def weighed(self, propellant_kg: float, temperature_k: float) -> TankState:
        """With the pressure that the gas loaded into it then has: P U / T is constant, for the ullage U."""
        ullage = self.ullage_m3(propellant_kg, temperature_k)
        pressure = self.loaded.pressure_pa if self.feed.regulated else self._gas * temperature_k / ullage
        return TankState(propellant_kg, pressure, temperature_k)

    def gauged(self, pressure_pa: float, temperature_k: float) -> TankState:
        """With the propellant that a blowdown tank's pressure and temperature imply."""
        liquid_m3 = self.volume_m3 - self._gas * temperature_k / pressure_pa
        if liquid_m3 < 0:
            empty = describe_pressure(self._gas * temperature_k / self.volume_m3)
            raise InputError(f"tank {self.name} is empty at {empty}, and cannot read less")
        return TankState(liquid_m3 * self.feed.density(temperature_k), pressure_pa, temperature_k)

    @property
    def _gas(self) -> float:
        """P U / T as loaded, in J/K: the ideal gas's n R."""
        propellant, pressure, temperature = self.loaded
        return pressure * self.ullage_m3(propellant, temperature) / temperature


def drawn(tanks: Sequence[Tank], states: Sequence[TankState], mass_kg: float) -> list[TankState]:
    """The tanks of one feed system after giving this much, or taking it if negative. They stop at empty.

    In blowdown every ullage grows by one factor, so that the pressures fall together.
    """
    held = sum(state.propellant_kg for state in states)
    if not tanks[0].is_described:
        return [states[0]._replace(propellant_kg=max(held - mass_kg, 0.0))]
    ullages = [
        tank.ullage_m3(s.propellant_kg, s.temperature_k) for tank, s in zip(tanks, states, strict=True)
    ]
    if tanks[0].feed.regulated:
        shares = [state.propellant_kg for state in states] if held else [tank.volume_m3 for tank in tanks]
    else:
        shares = [tanks[0].feed.density(s.temperature_k) * u for s, u in zip(states, ullages, strict=True)]
    left, total, taken = min(mass_kg, held), sum(shares), [0.0] * len(tanks)
    for index in sorted(range(len(tanks)), key=lambda i: states[i].propellant_kg / (shares[i] or 1.0)):
        if shares[index]:
            taken[index] = min(left * shares[index] / total, states[index].propellant_kg)
            left, total = left - taken[index], total - shares[index]
    after = []
    for tank, (propellant, pressure, temperature), ullage, mass in zip(
        tanks, states, ullages, taken, strict=True
    ):
        ratio = ullage / tank.ullage_m3(propellant - mass, temperature)
        after.append(
            TankState(propellant - mass, pressure * (1.0 if tank.feed.regulated else ratio), temperature)
        )
    return after


def feed_pressure_pa(states: Sequence[TankState]) -> float:
    """The mean of the tanks that still hold propellant."""
    live = [state for state in states if state.propellant_kg > 0] or states
    return sum(state.pressure_pa for state in live) / len(live)
