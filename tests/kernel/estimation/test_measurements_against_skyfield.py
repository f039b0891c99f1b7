"""The measurement models, against light times solved by iteration on Skyfield's positions."""

from itertools import pairwise

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from deadband.kernel.constants import DAY, J2000_JD, LIGHT_SPEED
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.signal import leg
from deadband.kernel.estimation.tracking import Track
from deadband.kernel.ground.station import Station
from deadband.kernel.time import parse_time
from support import INPUTS

SCALE = load.timescale(builtin=True)
SATELLITE = EarthSatellite(*(INPUTS / "sar-1.tle").read_text().splitlines()[1:], ts=SCALE)
SITE = wgs84.latlon(34.0, 130.0, 100.0)
STATION = Station(name="S", latitude=np.radians(34.0), longitude=np.radians(130.0), height_km=0.1)
TT = np.round(parse_time("2024-03-10T00:36:50")) + 60.0 * np.arange(10)


def at(body, tt, later_s=0.0):
    return body.at(SCALE.tt_jd(J2000_JD + tt // DAY, (tt % DAY + later_s) / DAY))


class Orbit:
    """SGP4's velocity is not quite the rate of its position, so take that rate."""

    def states(self, tt):
        ahead, behind = (at(SATELLITE, tt, step).position.km.T for step in (0.05, -0.05))
        return np.hstack([at(SATELLITE, tt).position.km.T, (ahead - behind) / 0.1])


class Ground:
    def states(self, tt):
        return np.hstack([at(SITE, tt).position.km.T, at(SITE, tt).velocity.km_per_s.T])


def path_km(bodies, later_s=0.0, sense=-1):
    """From the first body back in time along the others; or forward."""
    total = 0.0
    for here, there in pairwise(bodies):
        origin, length = at(here, TT, later_s + sense * total / LIGHT_SPEED).position.km, 0.0
        for _ in range(4):
            place = at(there, TT, later_s + sense * (total + length) / LIGHT_SPEED).position.km
            length = np.linalg.norm(place - origin, axis=0)
        total = total + length
    return total / (len(bodies) - 1)


def ours(kind, light_time=True, refraction=False, **keys):
    track = Track(kind=kind, tt=TT, values=0 * TT, station="S", **keys)
    measurements = Measurements([track], {"S": STATION}, light_time=light_time, refraction=refraction)
    return measurements.computed(Orbit().states(measurements.times))


LINKS = {"down": [SITE, SATELLITE], "up": [SATELLITE, SITE], "two-way": [SITE, SATELLITE, SITE]}


def test_a_leg_is_exact_to_a_millimetre():
    for found, link in (
        (leg(Orbit().states(TT), Ground().states(TT)), "down"),
        (leg(Ground().states(TT), Orbit().states(TT)), "up"),
    ):
        np.testing.assert_allclose(found.range_km, path_km(LINKS[link]), atol=1e-6, rtol=0)
        rate = (path_km(LINKS[link], 0.05) - path_km(LINKS[link], -0.05)) / 0.1
        np.testing.assert_allclose(found.range_rate_km_s, rate, atol=3e-6, rtol=0)


@pytest.mark.parametrize("link", LINKS)
def test_ranges_and_doppler(link):
    """Skyfield leaves out polar motion, which moves the station by 10 m; so compare the light time's part."""
    geometric = np.linalg.norm((at(SATELLITE, TT) - at(SITE, TT)).position.km, axis=0)
    plain = ours("range", light_time=False)
    np.testing.assert_allclose(plain, geometric, atol=0.015, rtol=0)
    np.testing.assert_allclose(ours("range", link=link) - plain, path_km(LINKS[link]) - geometric, atol=2e-6)
    sent = path_km(LINKS[link][::-1], sense=1) - geometric
    np.testing.assert_allclose(ours("range", link=link, timed_at_emission=True) - plain, sent, atol=2e-6)
    counted = (path_km(LINKS[link], 15.0) - path_km(LINKS[link], -15.0)) / 30
    np.testing.assert_allclose(ours("range_rate", link=link, count_s=30.0), counted, atol=1e-4, rtol=0)
    shift = (1 - ours("frequency", link=link, count_s=30.0)) * LIGHT_SPEED
    np.testing.assert_allclose(shift, counted * (len(LINKS[link]) - 1), atol=2e-4, rtol=0)


def test_angles():
    seen = (SATELLITE - SITE).at(at(SITE, TT).t)
    (elevation, azimuth, _), (ascension, declination, _) = seen.altaz(), seen.radec()
    expected = {
        "azimuth": azimuth,
        "elevation": elevation,
        "right_ascension": ascension,
        "declination": declination,
    }
    for kind, angle in expected.items():
        np.testing.assert_allclose(ours(kind, light_time=False), angle.radians, atol=3e-5, rtol=0)
    late = at(SATELLITE, TT, -path_km(LINKS["down"]) / LIGHT_SPEED).position.km - at(SITE, TT).position.km
    moved = np.arcsin(late[2] / np.linalg.norm(late, axis=0)) - declination.radians
    np.testing.assert_allclose(ours("declination") - ours("declination", light_time=False), moved, atol=1e-8)


def test_the_troposphere_lengthens_the_path_and_its_rate_agrees():
    extra = 1000 * (ours("range", refraction=True) - ours("range"))
    np.testing.assert_allclose(extra * np.sin(ours("elevation")), 2.35, rtol=0.06)

    def delay(later_s):
        track = Track(kind="range", tt=TT + later_s, values=0 * TT, station="S")
        both = [Measurements([track], {"S": STATION}, refraction=each) for each in (True, False)]
        return np.subtract(*(each.computed(Orbit().states(track.tt)) for each in both))

    rate = ours("range_rate", refraction=True) - ours("range_rate")
    np.testing.assert_allclose(rate, delay(0.5) - delay(-0.5), rtol=0.01, atol=1e-8)
    assert (ours("elevation", refraction=True) > ours("elevation")).all()
