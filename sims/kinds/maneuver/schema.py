"""The keys of a maneuver scenario."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, StrictBool, Tag, WithJsonSchema, model_validator

from deadband.formats.schema.fields import (
    TIME_SCHEMA,
    Angle,
    AnyCase,
    Days,
    Duration,
    Frequency,
    Longitude,
    Name,
    Positive,
    Table,
    Time,
    angle_within,
)
from deadband.formats.schema.hardware import Decibels, Direction, Gain, PowerLevel, Pressure, Temperature
from deadband.formats.schema.sensing import AspectRange, Polarization
from deadband.formats.schema.slot import SlotTable
from deadband.formats.schema.spacecraft import Mode, ThrusterNames
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import YEAR
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.time import parse_time
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.scenario.keys import FlightScenario

SECTORS = 3600
MOST_BURNS = 200
EVENTS = (
    *("best", "apogee", "perigee", "node", "node-near-apogee", "node-near-perigee"),
    *("ascending-node", "descending-node", "longitude", "mean-longitude"),
)


def _read_ignition(value: Any) -> float | str:
    if not (isinstance(value, str) and value.strip()[:1].isalpha()):
        return parse_time(value)
    word = "-".join(value.casefold().replace("_", " ").split())
    if word not in EVENTS:
        raise InputError(f"{value!r} is neither a time nor an event. {nearest_hint(word, EVENTS)}")
    return word


Ignition = Annotated[
    float | str, BeforeValidator(_read_ignition), WithJsonSchema({**TIME_SCHEMA, "unit": "time or event"})
]


class BurnTable(Table):
    thrusters: ThrusterNames | None = None
    """Fired together; by default whichever meets the goal with the least propellant, without a turn if any can."""
    mode: Mode = "steady"
    """Only a spinner is pulsed, once a turn. "continuous" means steady."""
    ignition: Ignition = "best"
    """A time, or an event: best (the cheapest instant of the next revolution), apogee, perigee, node (between
    the present and target planes), node-near-apogee, node-near-perigee, ascending-node, descending-node,
    longitude or mean-longitude."""
    longitude: Longitude | None = None
    """For the last two of those."""
    after: Time | None = None
    """The burn starts no earlier; by default the start, or the end of the burn before."""
    occurrence: Annotated[int, Field(ge=1, le=1000)] = 1
    """Which of the events from then on."""
    timing: Annotated[Literal["start", "centre", "center"], AnyCase] | None = None
    """Whether the burn starts at the ignition or is centred on it: by default starts at a time, centred on
    an event."""
    turn: bool | None = None
    """Whether the spacecraft first turns to the attitude that the goal needs; by default only for a steered
    engine. The turn's own propellant is not counted."""
    hold: Annotated[Literal["inertial", "orbit"], AnyCase] | None = None
    """With "orbit", a turned attitude, or the phase of pulses, follows the orbit through the burn."""
    direction: Direction | None = None
    """Fixes the push, as [radial, along-track, orbit-normal] in mid-burn. Pulses come as near as they can."""
    sensor: Name | None = None
    """Times the pulses; by default the first Sun sensor, else Earth sensor, that sees its target."""
    sector: Annotated[float, Field(ge=0, lt=SECTORS)] | None = None
    """Fixes the pulses' phase: the command comes this many 3600ths of a turn after the sensor's pulse."""
    inlet_pressure: Pressure | None = None
    """At the thrusters at ignition; by default that of the tanks."""
    inlet_temperature: Temperature | None = None
    """For the record. No thruster curve depends on it."""
    targeting: Annotated[Literal["coarse", "fine", "iterated"], AnyCase] = "iterated"
    """Coarse flies an impulse; fine flies the whole model once; iterated corrects it until the goal is met."""
    purpose: Name | None = None
    """For burns.csv."""
    goal: GoalTable | None = None
    """Of this burn of a sequence."""

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        if (self.longitude is not None) != (self.ignition in ("longitude", "mean-longitude")):
            raise InputError('longitude goes with ignition = "longitude" or "mean-longitude", which need it')
        if self.occurrence > 1 and (self.ignition == "best" or isinstance(self.ignition, float)):
            raise InputError("occurrence counts events, and the ignition is not one")
        if self.mode != "pulsed" and (self.sensor or self.sector is not None):
            raise InputError('sensor and sector are for mode = "pulsed"')
        if self.sector is not None and (self.direction or self.turn or self.hold or self.ignition == "best"):
            raise InputError("sector needs an ignition, and leaves no room for direction, turn or hold")
        return self

    @property
    def is_centred(self) -> bool:
        return self.timing != "start" if self.timing else isinstance(self.ignition, str)


class ConstraintsTable(Table):
    """Checked through every burn. An aspect is the angle from body +z, given as [least, greatest, "deg"]."""

    sensors: tuple[Name, ...] = ()
    """These must see their targets, as must the one that times the pulses."""
    sun_aspect: AspectRange | None = None
    """Of the Sun's centre."""
    earth_aspect: AspectRange | None = None
    """Of the Earth's centre."""
    moon_aspect: AspectRange | None = None
    """Of the Moon's centre."""
    sun_earth_separation: AspectRange | None = None
    """The angle between the two, seen from the spacecraft."""
    burn_in_eclipse: StrictBool | Annotated[Literal["penumbra"], AnyCase] = True
    """False bars the Earth's shadow, penumbra included; "penumbra" allows that, and bars only the umbra. Eclipses
    are noted in any case."""
    max_burn_duration: Annotated[Duration, Positive] | None = None
    """Of one burn. The thrusters' own limits hold too."""
    station: Name | None = None
    """Must see the spacecraft above its mask."""
    min_elevation: Annotated[Angle, angle_within(-90, 90)] | None = None
    """In place of the station's own."""
    antenna: Name | None = None
    """On the spacecraft; by default its first."""
    antenna_aspect: AspectRange | None = None
    """Of the station."""
    min_gain: Gain | None = None
    """Of the antenna toward the station, on each link that it has a pattern for."""
    polarization: Polarization | None = None
    """The one that the station works in."""
    min_link_margin: Decibels | None = None
    """On the downlink, given `station_threshold`, and on the uplink, given `station_eirp`."""
    station_gain: Gain = 0.0
    """Of the station's receiving antenna."""
    station_threshold: PowerLevel | None = None
    """The least power that the station's receiver works with."""
    station_eirp: PowerLevel | None = None
    """Of the uplink."""
    uplink_frequency: Annotated[Frequency, Positive] | None = None
    """By default the antenna's."""

    @model_validator(mode="after")
    def _has_its_station(self) -> Self:
        keys = list(type(self).model_fields)
        needing = [key for key in keys[keys.index("station") + 1 :] if key in self.model_fields_set]
        if needing and not self.station:
            raise InputError(f"{needing[0]} needs station")
        if self.min_link_margin is not None and self.station_threshold is None and self.station_eirp is None:
            raise InputError("min_link_margin needs station_threshold, station_eirp or both")
        return self

    def burn_rules(self) -> BurnRules:
        return BurnRules(longest_s=self.max_burn_duration or math.inf)


_Burns = Annotated[
    Annotated[BurnTable, Tag("one")]
    | Annotated[tuple[BurnTable, ...], Field(min_length=1, max_length=MOST_BURNS), Tag("sequence")],
    Discriminator(lambda value: "sequence" if isinstance(value, list) else "one"),
]


class Scenario(FlightScenario):
    burn: _Burns = Field(default_factory=BurnTable)
    """One [burn], or a sequence of [[burn]], each with its own [burn.goal]."""
    goal: GoalTable | None = None
    """Of a single burn."""
    constraints: ConstraintsTable = Field(default_factory=ConstraintsTable)
    """A burn that breaks one is still flown, and the run fails."""
    slot: SlotTable | None = None
    """For a station-keeping goal."""
    propagate: bool = False
    """Flies an ephemeris or TLE from its first state. By default it is followed as it stands, up to ignition."""
    coast: Annotated[Days, Field(ge=0, le=10 * YEAR)] = 0.0
    """Flown after the last burn."""
