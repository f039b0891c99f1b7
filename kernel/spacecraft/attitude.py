"""Which way a spacecraft faces.

On station, a three-axis body has x along-track, y to the south of the orbit and z to the Earth.
A spinner turns about +z, right-handed.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from deadband.kernel.arrays import Array, Vector, as_vector, rotate_back
from deadband.kernel.earth.frames import rotation_to

BODY_TO_RTN = np.array([[0.0, 0.0, -1.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])


@dataclass(frozen=True, kw_only=True)
class Attitude:
    spin_rate: float = 0.0  # zero for three-axis control
    axis: Vector | None = None  # a spin axis fixed in `frame`; None while it is kept on the orbit normal
    frame: str = "GCRF"
    bias: Vector = (0.0, 0.0, 0.0)  # roll, pitch and yaw of a three-axis body

    def axis_gcrf(self, tt: float) -> Array | None:
        return None if self.axis is None else rotate_back(rotation_to(tt, self.frame), np.array(self.axis))

    def in_frame(self, frame: str, tt: float) -> "Attitude":
        axis = self.axis_gcrf(tt)
        return (
            self
            if axis is None
            else replace(self, axis=as_vector(rotation_to(tt, frame) @ axis), frame=frame)
        )

    @property
    def body_to_rtn(self) -> Array:
        """Of a three-axis body: yaw about z, then pitch about y, then roll about x."""
        (cr, cp, cy), (sr, sp, sy) = np.cos(self.bias), np.sin(self.bias)
        roll = np.array([[1, 0, 0], [0, cr, -sr], [0, sr, cr]])
        pitch = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
        yaw = np.array([[cy, -sy, 0], [sy, cy, 0], [0, 0, 1]])
        return np.asarray(BODY_TO_RTN @ yaw @ pitch @ roll)


def direction_of(right_ascension: float, declination: float) -> Vector:
    across = math.cos(declination)
    return across * math.cos(right_ascension), across * math.sin(right_ascension), math.sin(declination)


def turned_toward(first: Vector, wanted: Vector, most: float) -> Vector:
    """The unit vector `wanted`, or the one that is the angle `most` from `first` on the way there."""
    cosine = sum(a * b for a, b in zip(first, wanted, strict=True))
    if most >= math.pi or cosine >= math.cos(most):
        return wanted
    across = [b - cosine * a for a, b in zip(first, wanted, strict=True)]
    if not (size := math.hypot(*across)) > 1e-12:
        return first
    x, y, z = (math.cos(most) * a + math.sin(most) * b / size for a, b in zip(first, across, strict=True))
    return x, y, z


def sky_angles(directions: Array) -> tuple[Array, Array]:
    """Right ascension and declination."""
    x, y, z = np.moveaxis(directions, -1, 0)
    return np.arctan2(y, x) % math.tau, np.arctan2(z, np.hypot(x, y))
