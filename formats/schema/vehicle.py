"""The keys that say what condition a spacecraft is in: in a scenario, and in an end state."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema, model_validator

from deadband.formats.base.oddities import warn_of_oddity
from deadband.formats.schema.fields import Angle, Frame, Mass, Name, Table, Time, angle_within
from deadband.formats.schema.hardware import Pressure, SpinRate, Temperature, require_distinct
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.attitude import Attitude, direction_of, sky_angles
from deadband.kernel.spacecraft.model import Spacecraft, Vehicle
from deadband.kernel.spacecraft.pulses import RPM
from deadband.kernel.spacecraft.tanks import Tank, TankState
from deadband.kernel.time import format_time

LEAST_FACTOR = 0.5  # a thruster that is further off has failed, or is another one
_BIASES = ("roll", "pitch", "yaw")


class _Reading(Table):
    pressure: Pressure | None = None
    """Absolute. In blowdown it gives the propellant, unless that is stated too."""
    temperature: Temperature | None = None
    """Of the propellant and its pressurant."""


class TankReadingTable(_Reading):
    name: Name
    """One of the spacecraft's tanks, or a feed that has none."""
    propellant: Mass | None = None
    """In this tank. In blowdown it gives the pressure, unless that is stated too."""


class TanksTable(_Reading):
    """Readings for all the tanks."""

    tank: tuple[TankReadingTable, ...] = ()
    """Readings for single tanks, which take the place of those for all."""

    def applied_to(self, vehicle: Vehicle, is_weighed: bool) -> Vehicle:
        design = vehicle.spacecraft
        if not design.tanks:
            raise InputError(
                f"{design.identity.name} has no tanks described; give propellant in place of [tanks]"
            )
        if (self.pressure or self.temperature) and not vehicle.described_tanks:
            raise InputError(
                f"{design.identity.name} has no tanks described, so it has no pressure or temperature"
            )
        require_distinct((reading.name for reading in self.tank), "tank")
        own = {design.tank(reading.name).name: reading for reading in self.tank}
        states = tuple(
            self._state(tank, state, own.get(tank.name), is_weighed)
            for tank, state in zip(design.tanks, vehicle.tanks, strict=True)
        )
        total = sum(state.propellant_kg for state in states)
        if is_weighed and abs(total - vehicle.propellant_kg) > 1e-6:
            raise InputError(
                f"the tanks hold {total:.6g} kg and propellant says {vehicle.propellant_kg:.6g} kg"
            )
        return replace(vehicle, propellant_kg=vehicle.propellant_kg if is_weighed else total, gauged=states)

    def _state(
        self, tank: Tank, state: TankState, own: TankReadingTable | None, is_weighed: bool
    ) -> TankState:
        if not tank.is_described:
            if own and (own.pressure or own.temperature):
                raise InputError(f"the feed {tank.name} has no tanks described, so it takes only propellant")
            return (
                state
                if own is None or own.propellant is None
                else state._replace(propellant_kg=own.propellant)
            )
        pressure = (own and own.pressure) or self.pressure
        temperature = (own and own.temperature) or self.temperature or state.temperature_k
        propellant = own.propellant if own else None
        if pressure and propellant is None and not (is_weighed or tank.feed.regulated):
            return tank.gauged(pressure, temperature)
        if not pressure and propellant is None and temperature == state.temperature_k:
            return state
        weighed = tank.weighed(state.propellant_kg if propellant is None else propellant, temperature)
        return weighed._replace(pressure_pa=pressure or weighed.pressure_pa)


class AttitudeTable(Table):
    """A spinner's axis and rate, or a three-axis spacecraft's biases from facing the Earth."""

    right_ascension: Angle | None = None
    """Of the spin axis; by default the axis is on the orbit normal."""
    declination: Annotated[Angle, angle_within(-90, 90)] | None = None
    """Of the spin axis."""
    frame: Frame = "TOD"
    """Of those two."""
    spin_rate: SpinRate | None = None
    """By default the spacecraft's own."""
    file: str | None = None
    """A CCSDS AEM of the spin type, read at the start, in place of the keys above."""
    roll: Angle | None = None
    """About body x, which is along-track. Yaw is applied first, then pitch, then roll."""
    pitch: Angle | None = None
    """About body y, which is south of the orbit."""
    yaw: Angle | None = None
    """About body z, which faces the Earth."""

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        given = self.model_fields_set
        if (self.right_ascension is None) != (self.declination is None):
            raise InputError("give right_ascension and declination together")
        if self.file is not None and len(given) > 1:
            raise InputError("a file states the whole attitude; leave the other keys out")
        if self.frame == "ITRF":
            raise InputError("a spin axis needs a frame that does not turn with the Earth")
        return self

    def applied_to(self, vehicle: Vehicle) -> Vehicle:
        attitude, name = vehicle.facing, vehicle.spacecraft.identity.name
        attitude = replace(attitude, spin_rate=self.spin_rate or attitude.spin_rate)
        if self.model_fields_set & set(_BIASES):
            if attitude.spin_rate:
                raise InputError(f"{name} spins, so its attitude has no roll, pitch or yaw")
            attitude = replace(attitude, bias=(self.roll or 0.0, self.pitch or 0.0, self.yaw or 0.0))
        if self.right_ascension is not None and self.declination is not None:
            if not attitude.spin_rate:
                raise InputError(
                    f"{name} is three-axis stabilised and has no spin axis; give spin_rate to spin it"
                )
            attitude = replace(
                attitude, axis=direction_of(self.right_ascension, self.declination), frame=self.frame
            )
        return replace(vehicle, attitude=attitude)


def _read_scale_factor(value: Any) -> tuple[float, float | None]:
    table = value if isinstance(value, dict) else {"factor": value}
    if (
        "factor" not in table
        or not set(table) <= {"factor", "sigma"}
        or {*map(type, table.values())} - {int, float}
    ):
        raise InputError("expected a number such as 1.03, or { factor = 1.03, sigma = 0.002 }")
    if not (LEAST_FACTOR <= table["factor"] <= 1 / LEAST_FACTOR and 0 < table.get("sigma", 1) <= 1):
        raise InputError(
            f"a scale factor is from {LEAST_FACTOR:g} to {1 / LEAST_FACTOR:g}, and its sigma over 0 and up to 1"
        )
    return table["factor"], table.get("sigma")


_ScaleFactor = Annotated[
    tuple[float, float | None],
    BeforeValidator(_read_scale_factor),
    WithJsonSchema({"type": ["number", "object"]}),
]


class VehicleKeys(Table):
    propellant: Mass | None = None
    """On board at the start; by default what the tanks, the end state or the spacecraft say."""
    tanks: TanksTable | None = None
    """Pressures and temperatures at the start."""
    attitude: AttitudeTable | None = None
    """At the start; by default that held on station."""
    last_fired: dict[str, Time] | None = None
    """When thrusters last stopped, by name: for their cooling, and for solid motors that are spent."""
    scale_factors: dict[str, _ScaleFactor] | None = None
    """Thrust and flow against the design's, by thruster: 1.03, or { factor = 1.03, sigma = 0.002 }."""

    def applied_to(
        self, vehicle: Vehicle, blame: Callable[[str], AbstractContextManager[Any]] = nullcontext
    ) -> Vehicle:
        """The vehicle with whatever these keys state. `blame` puts a key's place before its faults."""
        design = vehicle.spacecraft
        if self.propellant is not None:
            with blame("propellant"):
                vehicle = replace(vehicle, propellant_kg=self.propellant)
                vehicle = replace(vehicle, gauged=vehicle.tanks)  # refuses more than the tanks hold
            if not vehicle.described_tanks and self.propellant > design.propellant_kg + 1e-6 > 1e-6:
                oddity = f"{self.propellant:g} kg is more than the {design.propellant_kg:g} kg that it is loaded with"
                warn_of_oddity(f"the propellant of {design.identity.name}", oddity)
        if self.tanks:
            with blame("tanks"):
                vehicle = self.tanks.applied_to(vehicle, is_weighed=self.propellant is not None)
        if self.attitude:
            with blame("attitude"):
                vehicle = self.attitude.applied_to(vehicle)
        if self.scale_factors:
            with blame("scale_factors"):
                vehicle = vehicle.with_scale_factors(self.scale_factors)
        if self.last_fired:
            with blame("last_fired"):
                stated = {design.thruster(name).name: tt for name, tt in self.last_fired.items()}
            vehicle = replace(vehicle, last_fired={**vehicle.last_fired, **stated})
        return vehicle


def as_loaded(spacecraft: Spacecraft) -> Vehicle:
    return Vehicle(spacecraft=spacecraft, propellant_kg=spacecraft.propellant_kg)


def vehicle_keys(vehicle: Vehicle) -> dict[str, Any]:
    """What `VehicleKeys` reads back as this vehicle."""
    design = vehicle.spacecraft
    readings = [
        {"name": tank.name, "propellant": f"{float(state.propellant_kg)!r} kg"}
        | (
            {
                "pressure": f"{float(state.pressure_pa)!r} Pa",
                "temperature": f"{float(state.temperature_k)!r} K",
            }
            if tank.is_described
            else {}
        )
        for tank, state in zip(design.tanks, vehicle.tanks, strict=True)
    ]
    remembered = [
        each.name for each in design.thrusters if each.is_solid or each.calibration or each.restart_delay_s
    ]
    keys = {
        "propellant": f"{max(float(vehicle.propellant_kg), 0.0)!r} kg",
        "tanks": {"tank": readings} if readings else None,
        "attitude": _attitude_keys(vehicle.facing),
        "scale_factors": {
            name: {"factor": float(factor)} | ({"sigma": float(sigma)} if sigma else {})
            for name, (factor, sigma) in vehicle.scale_factors.items()
        },
        "last_fired": {
            name: f"{format_time(tt)} UTC" for name, tt in vehicle.last_fired.items() if name in remembered
        },
    }
    return {key: value for key, value in keys.items() if value}


def _attitude_keys(attitude: Attitude) -> dict[str, str]:
    angles = {key: angle for key, angle in zip(_BIASES, attitude.bias, strict=True) if angle}
    keys = {"spin_rate": f"{float(attitude.spin_rate / RPM)!r} rpm"} if attitude.spin_rate else {}
    if attitude.axis:
        right_ascension, declination = map(float, sky_angles(np.array(attitude.axis)))
        angles = {"right_ascension": right_ascension, "declination": declination}
        keys["frame"] = attitude.frame
    return {key: f"{math.degrees(angle)!r} deg" for key, angle in angles.items()} | keys
