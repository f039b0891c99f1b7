"""The shadow finder, against a real eclipse, a dense scan and a closed form."""

import numpy as np
import pytest

from deadband.kernel.constants import EARTH_RADIUS, GEO_RADIUS, MOON_RADIUS
from deadband.kernel.dynamics.events import earth_shadows, moon_shadows
from deadband.kernel.earth.bodies import DEFAULT_BODIES, shadow_margins
from deadband.kernel.earth.discs import SUNLIGHT_DELAY_S, Discs
from deadband.kernel.ground.station import Station
from deadband.kernel.solvers.roots import positive_spans
from deadband.kernel.time import parse_time

DAY = 86400.0


def at_rest(longitude, latitude=0.0):
    return Station(name="", latitude=latitude, longitude=longitude, height_km=GEO_RADIUS - EARTH_RADIUS)


def test_the_solar_eclipse_of_april_2024_in_dallas():
    """The contacts as FOX 4 Dallas-Fort Worth listed them. They move by seconds across the city."""
    dallas = Station(name="", latitude=np.radians(32.7767), longitude=np.radians(-96.797), height_km=0.13)
    (shadow,) = moon_shadows(dallas, parse_time("2024-04-01"), parse_time("2024-04-15"))
    contacts = [parse_time(f"2024-04-08T{each}") for each in ("17:23:18", "18:40:43", "18:44:34", "20:02:41")]
    assert [shadow.start, *shadow.umbra, shadow.stop] == pytest.approx(contacts, abs=5)
    assert shadow.depth == 1


def test_the_same_eclipse_is_not_listed_through_the_earth():
    antipode = Station(name="", latitude=np.radians(-32.8), longitude=np.radians(83.2))
    assert moon_shadows(antipode, parse_time("2024-04-01"), parse_time("2024-04-15")) == []


@pytest.mark.parametrize("seed", range(3))
def test_no_shadow_of_the_moon_escapes_the_coarse_search(seed):
    path, start = at_rest(np.random.default_rng(seed).uniform(-3, 3)), parse_time(f"202{seed}-01-01")
    days = start + DAY * np.arange(365)
    new = days[Discs.seen(DEFAULT_BODIES.sun(days), DEFAULT_BODIES.moon(days), 0).separation < 0.3]
    tt = (new[:, None] + np.arange(-DAY / 2, DAY / 2, 120)).ravel()
    here = path.states(tt)[:, :3]
    discs = Discs.seen(
        DEFAULT_BODIES.sun(tt - SUNLIGHT_DELAY_S) - here, DEFAULT_BODIES.moon(tt) - here, MOON_RADIUS
    )
    found = moon_shadows(path, start - DAY, start + 365 * DAY)
    inside = np.searchsorted(np.ravel([(each.start, each.stop) for each in found]), tt) % 2 == 1
    assert found and np.array_equal(inside, discs.penumbra_margin < 0)
    assert max(each.depth for each in found) == pytest.approx(discs.covered.max(), abs=0.02)


def test_a_grazing_shadow_of_a_few_seconds_is_found():
    start = parse_time("2021-02-25T18:00")
    tt = start + np.arange(4 * 3600, 8 * 3600, 1.0)

    def least(latitudes):
        rows = (at_rest(0.0, each).states(tt[::10])[:, :3] for each in latitudes)
        return np.array([shadow_margins(each, DEFAULT_BODIES.sun(tt[::10]))[0].min() for each in rows])

    ((touching, _),) = positive_spans(lambda micro: -least(micro / 1e6), np.array([-3e4, 0, 3e4]))
    (shadow,) = earth_shadows(at_rest(0.0, touching / 1e6 + 1e-6), start, start + DAY)
    assert 5 < shadow.stop - shadow.start < 30 and shadow.umbra is None and 0 < shadow.depth < 1e-4
    assert earth_shadows(at_rest(0.0, touching / 1e6 - 2e-6), start, start + DAY) == []


@pytest.mark.parametrize(
    ("separation", "body", "share"),
    [(1, 1, 2 / 3 - 3**0.5 / (2 * np.pi)), (0.1, 0.5, 0.25), (0, 2, 1), (3, 1, 0)],
)
def test_the_covered_share_of_a_unit_disc(separation, body, share):
    assert Discs(*map(np.float64, (separation, body, 1))).covered == pytest.approx(share)
