"""How far the troposphere lifts a radio source."""

import numpy as np

from deadband.kernel.arrays import Array, Floats

_SEA_LEVEL_REFRACTIVITY, _SCALE_HEIGHT_KM = 315.0, 7.35  # the reference atmosphere of ITU-R P.453
_FORMULA_REFRACTIVITY = 290.0  # at which the formula below is N cot(elevation) high in the sky
_LOWEST_DEG = -1.5  # the formula turns round a little below this


def refraction(elevation: Floats, height_km: float = 0.0) -> Array:
    """Apparent less geometric elevation in radians: Saemundsson's formula, scaled to the refractivity for radio.

    At a geometric elevation of h degrees it is 1.02 / tan(h + 10.3 / (h + 5.11)) arcminutes.
    Weather moves the true value by a fifth, and by more below 3 deg. The ionosphere is left out.
    """
    degrees = np.maximum(np.degrees(elevation), _LOWEST_DEG)
    arcminutes = np.maximum(1.02 / np.tan(np.radians(degrees + 10.3 / (degrees + 5.11))), 0.0)
    refractivity = _SEA_LEVEL_REFRACTIVITY * np.exp(-max(height_km, -1.0) / _SCALE_HEIGHT_KM)
    return np.asarray(np.radians(arcminutes / 60) * refractivity / _FORMULA_REFRACTIVITY)
