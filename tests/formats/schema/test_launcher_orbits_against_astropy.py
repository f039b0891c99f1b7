"""[orbit] as a launcher's manual states it."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation
from astropy.time import Time
from pydantic import ValidationError

from deadband.formats.schema.orbit import OrbitTable
from deadband.kernel.constants import GM_EARTH
from support.missions import GTO


def state(**changes):
    table = {key: value for key, value in (GTO | changes).items() if value is not None}
    return OrbitTable.model_validate(table).gcrf_state()


def on_the_earth(vector):
    time = Time(GTO["epoch"])
    fixed = GCRS(CartesianRepresentation(vector * units.km), obstime=time).transform_to(ITRS(obstime=time))
    return fixed.spherical.lon.wrap_at("180d").deg, fixed.spherical.lat.deg


def test_the_node_is_over_its_longitude_and_the_plane_is_inclined_to_the_earths_equator():
    assert on_the_earth(state(true_anomaly="182 deg")[:3]) == pytest.approx((-121, 0), abs=2e-4)
    assert on_the_earth(np.cross(state()[:3], state()[3:]))[1] == pytest.approx(84, abs=2e-4)
    assert np.array_equal(state(node_longitude=None, longitude_of_node="239 E").round(6), state().round(6))


def test_the_apsides_are_at_their_heights():
    low, high = state(true_anomaly="0 deg"), state(true_anomaly="180 deg")
    assert np.linalg.norm([low[:3], high[:3]], axis=1) == pytest.approx([6628.137, 42164.137])
    assert low[3:] @ low[3:] == pytest.approx(GM_EARTH * (2 / 6628.137 - 2 / 48792.274))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"raan": "0 deg"}, "one of raan and node_longitude"),
        ({"node_longitude": None}, "missing: raan or node_longitude"),
        ({"apogee_height": None}, "missing: apogee_height"),
        ({"eccentricity": 0.7}, "or perigee_height and apogee_height"),
        ({"apogee_height": "200 km"}, "above apogee_height"),
        ({"perigee_height": "-7000 km"}, "below the Earth's centre"),
    ],
)
def test_a_muddled_orbit_is_refused(changes, message):
    with pytest.raises(ValidationError, match=message):
        state(**changes)
