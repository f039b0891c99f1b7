"""Where over the Earth a high satellite is, from the same table as the forces."""

import math

from deadband.kernel.arrays import Array
from deadband.kernel.compiled.cache import entry_point
from deadband.kernel.compiled.equinoctial import dot
from deadband.kernel.compiled.gravity import earth_axes
from deadband.kernel.compiled.motion import vector_at
from deadband.kernel.compiled.sky import read_sky
from deadband.kernel.constants import EARTH_FLATTENING, EARTH_RADIUS, GEO_RADIUS

_SQUARED_ECCENTRICITY = EARTH_FLATTENING * (2 - EARTH_FLATTENING)


@entry_point
def ground_track(
    tt: Array,
    states: Array,
    table: Array,
    first_day: float,
    slot: tuple[float, float],
    sky: Array,
    track: Array,
) -> None:
    """Fills the rows of `track`: the longitude east of a `slot`, given by its cosine and sine; the geodetic latitude,
    to first order in the flattening; and the radius over the geostationary one, less 1."""
    for index in range(len(tt)):
        read_sky(tt[index], table, first_day, sky)
        first, second, pole = earth_axes(tt[index], sky)
        position = vector_at(states[index], 0)
        x, y, radius = dot(first, position), dot(second, position), math.sqrt(dot(position, position))
        flattened = math.hypot(x, y) * (1 - _SQUARED_ECCENTRICITY * EARTH_RADIUS / radius)
        track[0, index] = math.atan2(y * slot[0] - x * slot[1], x * slot[0] + y * slot[1])
        track[1, index] = math.atan2(dot(pole, position), flattened)
        track[2, index] = radius / GEO_RADIUS - 1
