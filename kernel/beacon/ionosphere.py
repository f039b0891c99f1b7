"""The first-order ionosphere, as a thin shell of even electron content."""

import numpy as np

from deadband.kernel.arrays import Array, Floats, dot, norm
from deadband.kernel.constants import EARTH_RADIUS, LIGHT_SPEED

SHELL_RADIUS_KM = EARTH_RADIUS + 350.0  # near the peak of the F layer
_ADVANCE_KM_HZ2 = 40.308e16 / 1000  # of the carrier's phase, for one TECU


def ionosphere_ratio(ground: Array, satellite: Array, content_tecu: float, frequency_hz: Floats) -> Array:
    """What the ionosphere adds to received over emitted frequency, between two states (..., 6).

    The phase path is shorter by 40.3 TEC / f^2, with TEC the vertical content over the cosine of the ray's
    zenith angle at the shell. So the shift has the sign opposite to the Doppler shift's.
    """
    place, line = ground[..., :3], satellite[..., :3] - ground[..., :3]
    motion, distance = satellite[..., 3:] - ground[..., 3:], norm(line)
    rise = dot(place, line) / distance  # the Earth's radius times the sine of the elevation
    rise_rate = (
        dot(ground[..., 3:], line) + dot(place, motion) - rise * dot(line, motion) / distance
    ) / distance
    cosine_squared = 1 - (dot(place, place) - rise**2) / SHELL_RADIUS_KM**2
    slant_rate = -rise * rise_rate / SHELL_RADIUS_KM**2 / cosine_squared**1.5
    return np.asarray(_ADVANCE_KM_HZ2 * content_tecu * slant_rate / (LIGHT_SPEED * np.square(frequency_hz)))
