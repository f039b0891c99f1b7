"""The Sun's disc and one that may cover it, as an observer sees them."""

from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, angle_between, norm
from deadband.kernel.constants import AU, LIGHT_SPEED, SUN_RADIUS

SUNLIGHT_DELAY_S = AU / LIGHT_SPEED  # the Sun is seen where it was this long ago, 20 arcseconds behind


class Discs(NamedTuple):
    """Angles: between the centres, and the radius of each, asin(R / distance)."""

    separation: Array
    body: Array
    sun: Array

    @classmethod
    def seen(cls, to_sun: Array, to_body: Array, radius_km: float) -> "Discs":
        return cls(
            angle_between(to_sun, to_body),
            np.arcsin(np.minimum(radius_km / norm(to_body), 1.0)),
            np.arcsin(SUN_RADIUS / norm(to_sun)),
        )

    @property
    def penumbra_margin(self) -> Array:
        """Negative where the discs overlap."""
        return self.separation - self.body - self.sun

    @property
    def umbra_margin(self) -> Array:
        """Negative where the whole Sun is covered."""
        return self.separation - self.body + self.sun

    @property
    def covered(self) -> Array:
        """The share of the Sun's disc that is hidden: the lens of two flat discs, over pi sun^2.

        Each disc gives a segment r^2 (u - sin u cos u), where u is half the angle of the common chord at its centre.
        """
        apart, area = np.maximum(self.separation, 1e-12), 0.0 * self.sun
        for own, other in ((self.sun, self.body), (self.body, self.sun)):
            half = np.arccos(np.clip((apart**2 + own**2 - other**2) / (2 * apart * own), -1.0, 1.0))
            area = area + own**2 * (half - np.sin(half) * np.cos(half))
        return np.asarray(np.clip(area / (np.pi * self.sun**2), 0.0, 1.0))
