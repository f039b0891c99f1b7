"""[orbit]."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from deadband.formats.schema.fields import (
    Angle,
    Frame,
    Length,
    Name,
    NotNegative,
    Position,
    Table,
    Time,
    Velocity,
    angle_within,
)
from deadband.kernel.arrays import Array
from deadband.kernel.earth.frames import to_gcrf
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.kepler import mean_from_true

_CARTESIAN = ("position", "velocity")
_KEPLERIAN = ("semi_major_axis", "eccentricity", "inclination", "raan", "argument_of_perigee")
_ANOMALIES = ("mean_anomaly", "true_anomaly")


class OrbitTable(Table):
    """Keplerian elements, a position and velocity, or a file."""

    file: str | None = None
    """A TLE, OPM, OMM, ephemeris or end state."""
    object: Name | None = None
    """Which object of `file`, if it holds several and none has the satellite's name."""
    epoch: Time | None = None
    """With `file`, the time at which to take the state from it."""
    frame: Frame = "GCRF"
    """Of the elements, or of the position and velocity."""
    position: Position | None = None
    """From the Earth's centre."""
    velocity: Velocity | None = None
    """In that frame."""
    semi_major_axis: Length | None = None
    """Negative for a hyperbola."""
    eccentricity: Annotated[float, NotNegative] | None = None
    """Osculating, as all the elements are."""
    inclination: Annotated[Angle, angle_within(0, 180)] | None = None
    """To the equator of `frame`."""
    raan: Angle | None = None
    """Right ascension of the ascending node."""
    argument_of_perigee: Angle | None = None
    """From the ascending node."""
    mean_anomaly: Angle | None = None
    """At the epoch."""
    true_anomaly: Angle | None = None
    """In place of `mean_anomaly`."""

    @model_validator(mode="after")
    def _is_one_whole_form(self) -> Self:
        given = self.model_fields_set
        forms = [
            form for form in (("file", "object"), _CARTESIAN, _KEPLERIAN + _ANOMALIES) if given & set(form)
        ]
        if len(forms) != 1:
            raise InputError("give one of: a file; position and velocity; or Keplerian elements")
        is_cartesian = forms[0] == _CARTESIAN
        needed = ("file",) if "file" in forms[0] else ("epoch", *(_CARTESIAN if is_cartesian else _KEPLERIAN))
        if missing := [key for key in needed if key not in given]:
            raise InputError(f"missing: {', '.join(missing)}")
        if self.file is not None and "frame" in given:
            raise InputError("a file states its own frame; leave frame out")
        if self.semi_major_axis is not None and self.eccentricity is not None:
            if len(given & set(_ANOMALIES)) != 1:
                raise InputError("give one of mean_anomaly and true_anomaly")
            if self.semi_major_axis * (1 - self.eccentricity) <= 0:
                raise InputError(
                    "semi_major_axis is positive for an eccentricity under 1, and negative over 1"
                )
            if self.frame == "ITRF":
                raise InputError("Keplerian elements need a frame that does not turn with the Earth")
            if self.true_anomaly is not None and self.eccentricity * np.cos(self.true_anomaly) <= -1:
                raise InputError("the hyperbola never reaches this true_anomaly")
        return self

    def gcrf_state(self) -> Array:
        assert self.epoch is not None
        if self.position and self.velocity:
            return to_gcrf(self.epoch, np.array([*self.position, *self.velocity]), self.frame)
        anomaly = (
            mean_from_true(self.true_anomaly, self.eccentricity)
            if self.mean_anomaly is None
            else self.mean_anomaly
        )
        elements = Keplerian(
            semi_major_axis_km=self.semi_major_axis,
            eccentricity=self.eccentricity,
            inclination=self.inclination,
            raan=self.raan,
            argument_of_perigee=self.argument_of_perigee,
            mean_anomaly=anomaly,
        )
        return to_gcrf(self.epoch, elements.to_state(), self.frame)
