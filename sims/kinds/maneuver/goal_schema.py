"""[goal]: what a burn is to achieve."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from deadband.formats.schema.fields import (
    Angle,
    AnyCase,
    DeltaV,
    DeltaVVector,
    DriftRate,
    Duration,
    Frame,
    Length,
    NotNegative,
    Positive,
    Table,
    angle_within,
)
from deadband.formats.schema.hardware import AnglePair
from deadband.kernel.constants import EARTH_RADIUS, YEAR
from deadband.kernel.errors import InputError

SHAPE = ("semi_major_axis", "drift_rate", "eccentricity", "apogee_height", "perigee_height")
PLANE = ("inclination", "raan")
ELEMENTS = (*SHAPE, "argument_of_perigee", *PLANE)
_SIZES = ("duration", "pulses", "delta_v")
_SETTINGS = {"frame", "drift_method", "delta_v_frame", "tolerance"}
_Height = Annotated[Length, Field(gt=-EARTH_RADIUS)]
_SizeOrVector = Annotated[
    Annotated[DeltaV, Positive, Tag("size")] | Annotated[DeltaVVector, Tag("vector")],
    Discriminator(lambda value: "vector" if isinstance(value, list) and len(value) > 2 else "size"),
]


class GoalTable(Table):
    """Elements are osculating, at the end of thrust. A change is against the same instant without thrust."""

    semi_major_axis: Annotated[Length, Positive] | None = None
    """An element that has neither a value nor a change is free."""
    semi_major_axis_change: Length | None = None
    """In place of the value."""
    eccentricity: Annotated[float, NotNegative] | None = None
    """Zero fixes both components of the eccentricity vector, and so counts as two goals."""
    eccentricity_change: float | None = None
    """In place of the value."""
    argument_of_perigee: Angle | None = None
    """From the ascending node."""
    argument_of_perigee_change: Angle | None = None
    """In place of the value."""
    inclination: Annotated[Angle, angle_within(0, 180)] | None = None
    """Zero fixes the whole plane, and so counts as two goals."""
    inclination_change: Angle | None = None
    """In place of the value."""
    raan: Angle | None = None
    """Right ascension of the ascending node."""
    raan_change: Angle | None = None
    """In place of the value."""
    drift_rate: DriftRate | None = None
    """Of the mean longitude, positive eastward. A day is 86,400 s."""
    drift_rate_change: DriftRate | None = None
    """In place of the value."""
    apogee_height: _Height | None = None
    """Above the equatorial radius."""
    apogee_height_change: Length | None = None
    """In place of the value."""
    perigee_height: _Height | None = None
    """Above the equatorial radius."""
    perigee_height_change: Length | None = None
    """In place of the value."""
    plane_change: Annotated[Angle, angle_within(-179, 179)] | None = None
    """The angle between the planes before and after; positive for a push along the orbit normal."""
    duration: Annotated[Duration, Field(ge=1e-3, le=YEAR)] | None = None
    """Of the burn, from ignition to the end of thrust."""
    pulses: Annotated[int, Field(ge=1, le=10**6, strict=True)] | None = None
    """Of each thruster."""
    delta_v: _SizeOrVector | None = None
    """Its size, or outright its three components."""
    spin_axis: AnglePair | None = None
    """Reorients a spinner to this right ascension and declination."""
    station_keeping: Annotated[Literal["east-west", "north-south"], AnyCase] | None = None
    """The next burn of this kind for the scenario's [slot]; the planner chooses its time and thrusters."""
    frame: Frame = "TOD"
    """Of the elements and the spin axis, in the goal and in the results."""
    delta_v_frame: Annotated[Literal["rtn", "inertial"], AnyCase] = "rtn"
    """Of an outright delta-v: radial, along-track and normal, or the axes of `frame`."""
    drift_method: Annotated[Literal["ephemeris", "zonal", "keplerian"], AnyCase] = "ephemeris"
    """Two days flown under all the forces; or the formula, with or without the Earth's flattening."""
    tolerance: Annotated[DeltaV, Positive] = 1e-4
    """The miss allowed, as the delta-v that it stands for. Raise it to accept the nearest burn there is."""

    @model_validator(mode="after")
    def _is_one_consistent_aim(self) -> Self:
        given = self.model_fields_set - _SETTINGS
        shape, sizes = [name for name in SHAPE if self.sets(name)], [key for key in _SIZES if key in given]
        clashes = [[name, f"{name}_change"] for name in ELEMENTS if {name, f"{name}_change"} <= given]
        clashes += [shape] * (len(shape) > 2 or shape[:2] == list(SHAPE[:2])) + [sizes] * (len(sizes) > 1)
        if self.plane_change is not None:
            clashes += [["plane_change", name] for name in PLANE if self.sets(name)]
        if (self.spin_axis or self.station_keeping or isinstance(self.delta_v, tuple)) and len(given) > 1:
            clashes.append(sorted(given))
        if clashes:
            raise InputError(
                f"the goal is over-determined: {' and '.join(clashes[0])} cannot be set together"
            )
        if self.eccentricity == 0 and self.sets("argument_of_perigee"):
            raise InputError("the goal is impossible: a circular orbit has no perigee")
        if self.is_equatorial and self.sets("raan"):
            raise InputError("the goal is impossible: an equatorial orbit has no node")
        if None not in (self.perigee_height, self.apogee_height) and (self.perigee_height or 0) > (
            self.apogee_height or 0
        ):
            raise InputError("the goal is impossible: perigee_height is above apogee_height")
        if self.spin_axis and abs(self.spin_axis[1]) > 1.5707964:
            raise InputError(
                "spin_axis is [right ascension, declination], with the declination within 90 deg"
            )
        if self.frame == "ITRF":
            raise InputError("a goal needs a frame that does not turn with the Earth")
        return self

    def sets(self, name: str) -> bool:
        return getattr(self, name) is not None or getattr(self, f"{name}_change") is not None

    @property
    def is_equatorial(self) -> bool:
        return self.inclination is not None and not 1e-12 < self.inclination < 3.14159265358

    @property
    def sets_orbit(self) -> bool:
        return self.plane_change is not None or any(map(self.sets, ELEMENTS))
