"""Sun and Earth sensors: what they see, and when their pulse comes on a spinner."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from deadband.kernel.arrays import Array, Floats


@dataclass(frozen=True, kw_only=True)
class Sensor:
    name: str
    target: Literal["sun", "earth"]
    field: tuple[float, float]  # least and greatest angle from body +z
    azimuth: float = 0.0  # of the line of sight, from body +x about +z
    half_widths: tuple[float, float] | None = None  # behind and ahead of `azimuth`
    trigger: float = -1.0  # across the disc: -1 at the leading edge, 0 the centre, 1 the trailing edge
    delay_s: float = 0.0

    def margin(self, aspect: Floats, radius: Floats) -> Array:
        """The angle by which a disc is inside the cones that bound the field; negative outside.

        The Sun's centre must lie between them. The Earth's disc need only be crossed by the middle cone.
        """
        low, high = self.field
        if self.target == "earth":
            return np.asarray(radius - np.abs(aspect - (low + high) / 2))
        return np.asarray(np.minimum(aspect - low, high - aspect))

    def trigger_angle(self, aspect: float, radius: float) -> float:
        """How far the line of sight is past the disc's centre, about the spin axis, when it triggers.

        By the spherical law of cosines, the half chord h has cos radius = cos c cos a + sin c sin a cos h, where
        the line of sight is c from the axis and the disc's centre is a.
        """
        cone = sum(self.field) / 2 if self.target == "earth" else aspect
        across = max(math.sin(cone) * math.sin(aspect), 1e-12)
        cosine = (math.cos(radius) - math.cos(cone) * math.cos(aspect)) / across
        return self.trigger * math.acos(min(max(cosine, -1.0), 1.0))
