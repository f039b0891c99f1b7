"""[orbit]."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from deadband.formats.schema.fields import (
    Angle,
    Frame,
    Length,
    Longitude,
    Name,
    NotNegative,
    Position,
    Table,
    Time,
    Velocity,
    angle_within,
)
from deadband.kernel.arrays import Array
from deadband.kernel.constants import EARTH_RADIUS
from deadband.kernel.earth.frames import rotation_to, to_gcrf
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.kepler import mean_from_true

_CARTESIAN = ("position", "velocity")
_AXIS, _HEIGHTS = ("semi_major_axis", "eccentricity"), ("perigee_height", "apogee_height")
_ANGLES = ("inclination", "argument_of_perigee")
_NODES = ("raan", "node_longitude", "longitude_of_node")
_ANOMALIES = ("mean_anomaly", "true_anomaly")
_KEPLERIAN = _AXIS + _HEIGHTS + _ANGLES + _NODES + _ANOMALIES


class OrbitTable(Table):
    """Keplerian elements, a position and velocity, or a file."""

    file: str | None = None
    """A TLE, OPM, OMM, ephemeris or end state."""
    object: Name | None = None
    """Which object of `file`, if it holds several and none has the satellite's name."""
    epoch: Time | None = None
    """With `file`, the time at which to take the state from it."""
    frame: Frame = "GCRF"
    """Of the elements, or of the position and velocity. With `node_longitude` the default is TOD."""
    position: Position | None = None
    """From the Earth's centre."""
    velocity: Velocity | None = None
    """In that frame."""
    semi_major_axis: Length | None = None
    """Negative for a hyperbola."""
    eccentricity: Annotated[float, NotNegative] | None = None
    """Osculating, as all the elements are."""
    perigee_height: Length | None = None
    """Above the equatorial radius, 6378.137 km. With `apogee_height`, in place of the two keys above."""
    apogee_height: Length | None = None
    """Above the same radius."""
    inclination: Annotated[Angle, angle_within(0, 180)] | None = None
    """To the equator of `frame`."""
    raan: Angle | None = None
    """Right ascension of the ascending node."""
    node_longitude: Longitude | None = None
    """In place of `raan`: the longitude on the Earth that the ascending node is over at the epoch."""
    longitude_of_node: Longitude | None = None
    """Another name for `node_longitude`."""
    argument_of_perigee: Angle | None = None
    """From the ascending node."""
    mean_anomaly: Angle | None = None
    """At the epoch."""
    true_anomaly: Angle | None = None
    """In place of `mean_anomaly`."""

    @model_validator(mode="after")
    def _is_one_whole_form(self) -> Self:
        given = self.model_fields_set
        forms = [form for form in (("file", "object"), _CARTESIAN, _KEPLERIAN) if given & set(form)]
        if len(forms) != 1:
            raise InputError("give one of: a file; position and velocity; or Keplerian elements")
        if given & set(_AXIS) and given & set(_HEIGHTS):
            raise InputError("give semi_major_axis and eccentricity, or perigee_height and apogee_height")
        needed = ["file"] if "file" in forms[0] else ["epoch", *_CARTESIAN]
        if forms[0] == _KEPLERIAN:
            needed = ["epoch", *(_HEIGHTS if given & set(_HEIGHTS) else _AXIS), *_ANGLES]
            needed += [] if given & set(_NODES) else ["raan or node_longitude"]
        if missing := [key for key in needed if key not in given]:
            raise InputError(f"missing: {', '.join(missing)}")
        if self.file is not None and "frame" in given:
            raise InputError("a file states its own frame; leave frame out")
        if forms[0] == _KEPLERIAN:
            self._check_elements()
        return self

    def _check_elements(self) -> None:
        if len(self.model_fields_set & set(_ANOMALIES)) != 1:
            raise InputError("give one of mean_anomaly and true_anomaly")
        if len(self.model_fields_set & set(_NODES)) != 1:
            raise InputError("give one of raan and node_longitude")
        if self.perigee_height is not None and self.apogee_height is not None:
            if self.perigee_height > self.apogee_height:
                raise InputError("perigee_height is above apogee_height")
            if self.perigee_height <= -EARTH_RADIUS:
                raise InputError("perigee_height is below the Earth's centre")
        axis, eccentricity = self._axis_and_eccentricity()
        if axis * (1 - eccentricity) <= 0:
            raise InputError("semi_major_axis is positive for an eccentricity under 1, and negative over 1")
        if self.frame == "ITRF":
            raise InputError("Keplerian elements need a frame that does not turn with the Earth")
        if self.true_anomaly is not None and eccentricity * np.cos(self.true_anomaly) <= -1:
            raise InputError("the hyperbola never reaches this true_anomaly")

    def gcrf_state(self) -> Array:
        assert self.epoch is not None
        if self.position and self.velocity:
            return to_gcrf(self.epoch, np.array([*self.position, *self.velocity]), self.frame)
        axis, eccentricity = self._axis_and_eccentricity()
        anomaly = self.mean_anomaly
        raan, frame = self._node(self.epoch)
        elements = Keplerian(
            semi_major_axis_km=axis,
            eccentricity=eccentricity,
            inclination=self.inclination,
            raan=raan,
            argument_of_perigee=self.argument_of_perigee,
            mean_anomaly=mean_from_true(self.true_anomaly, eccentricity) if anomaly is None else anomaly,
        )
        return to_gcrf(self.epoch, elements.to_state(), frame)

    def _axis_and_eccentricity(self) -> tuple[float, float]:
        if self.perigee_height is None or self.apogee_height is None:
            assert self.semi_major_axis is not None and self.eccentricity is not None
            return self.semi_major_axis, self.eccentricity
        axis = EARTH_RADIUS + (self.perigee_height + self.apogee_height) / 2
        return axis, (self.apogee_height - self.perigee_height) / (2 * axis)

    def _node(self, tt: float) -> tuple[float, str]:
        """Its right ascension, and the elements' frame. A launcher counts from the Earth's own equator."""
        if self.raan is not None:
            return self.raan, self.frame
        longitude = self.longitude_of_node if self.node_longitude is None else self.node_longitude
        assert longitude is not None
        frame = self.frame if "frame" in self.model_fields_set else "TOD"
        on_equator = np.array([np.cos(longitude), np.sin(longitude), 0.0])
        x, y, _ = rotation_to(tt, frame) @ rotation_to(tt, "ITRF").T @ on_equator
        return float(np.arctan2(y, x)), frame
