"""The height above GEO that the IADC asks of a retired satellite, and what it takes to get there."""

import math

from deadband.kernel.constants import GEO_RADIUS, GEO_SPEED, GM_EARTH
from deadband.kernel.spacecraft.model import Spacecraft

WOBBLE_KM = 8.0  # the Sun and Moon swing the osculating perigee this far under the mean one
# From the pointed perigee to the mean height: sunlight's own eccentricity is 0.011 for each m2/kg of Cr A/m.
_POINTED_KM_A_M2_KG = 470.0


def radiation_m2_kg(spacecraft: Spacecraft) -> float:
    """Cr A/m, with the tanks vented."""
    return spacecraft.radiation_coefficient * spacecraft.area_m2 / spacecraft.dry_mass_kg


def required_rise_km(spacecraft: Spacecraft) -> float:
    """The IADC's 235 km + 1000 Cr A/m, where m is the dry mass."""
    return 235.0 + 1000 * radiation_m2_kg(spacecraft)


def disposal_delta_v_m_s(spacecraft: Spacecraft) -> float:
    """What to reserve for it, from GEO. So small a Hohmann transfer costs the difference of the circular speeds."""
    pointed_km = _POINTED_KM_A_M2_KG * radiation_m2_kg(spacecraft)
    axis_km = GEO_RADIUS + required_rise_km(spacecraft) + WOBBLE_KM + pointed_km
    return 1000 * (GEO_SPEED - math.sqrt(GM_EARTH / axis_km))
