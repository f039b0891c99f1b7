"""Passes, judged by Skyfield's own search and by a scan of its elevations."""

from dataclasses import replace

import erfa
import numpy as np
import pytest
from skyfield.api import wgs84

from deadband import formats
from deadband.kernel.constants import DAY
from deadband.kernel.ground.refraction import refraction
from deadband.kernel.ground.visibility import find_contacts
from support.ground import LOW, MOLNIYA, TRANSFER, skyfield_satellite, skyfield_time, tle_file

SITE = wgs84.latlon(37.3883, 126.94306, 58)


def scene(folder, lines, mask_deg=0.0, horizon=()):
    pool = formats.load(tle_file(folder, lines))
    corners = tuple(map(tuple, np.radians(horizon)))
    return pool.orbit("BIRD"), replace(
        pool.stations["RRL"], min_elevation=np.radians(mask_deg), horizon=corners
    )


def sky(lines, tt):
    """Elevation and azimuth in degrees. Nutation cancels between TEME and the ground, so it is skipped."""
    time = skyfield_time(tt)
    time._nutation_angles_radians = (0 * tt, 0 * tt)
    elevation, azimuth, _ = (skyfield_satellite(lines) - SITE).at(time).altaz()
    return elevation.degrees, azimuth.degrees


def assert_same_as_scan(contacts, tt, up):
    edges = np.flatnonzero(np.diff(np.concatenate([[False], up, [False]])))
    scanned = np.append(tt, tt[-1])[edges]
    np.testing.assert_allclose(
        np.ravel([(c.start, c.stop) for c in contacts]), scanned, 0, tt[1] - tt[0] + 0.3
    )


@pytest.mark.parametrize("mask_deg", [5, 70])
def test_a_month_in_low_orbit(tmp_path, mask_deg):
    orbit, station = scene(tmp_path, LOW, mask_deg)
    start, stop = orbit.epoch, orbit.epoch + 30 * DAY
    contacts = np.array(find_contacts(orbit, station, start, stop))
    times, _ = skyfield_satellite(LOW).find_events(SITE, skyfield_time(start), skyfield_time(stop), mask_deg)
    assert len(contacts) > 5
    np.testing.assert_allclose(contacts[:, :3].ravel(), (times.tt - 2451545) * DAY, 0, 1.0)
    np.testing.assert_allclose(np.degrees(contacts[:, 3]), sky(LOW, contacts[:, 1])[0], 0, 0.005)


@pytest.mark.parametrize("lines", [MOLNIYA, TRANSFER])
def test_a_month_in_an_eccentric_orbit(tmp_path, lines):
    start = scene(tmp_path, lines)[0].epoch
    tt = start + np.arange(0, 30 * DAY + 1, 30.0)
    elevation = sky(lines, tt)[0]
    for mask_deg in (5, 30):
        contacts = find_contacts(*scene(tmp_path, lines, mask_deg), tt[0], tt[-1])
        assert_same_as_scan(contacts, tt, elevation > mask_deg)
        for contact in contacts:
            inside = elevation[(tt >= contact.start) & (tt <= contact.stop)]
            assert -1e-3 < np.degrees(contact.max_elevation) - inside.max() < 0.05
        edges = np.ravel([(contact.start, contact.stop) for contact in contacts])[1:-1]
        np.testing.assert_allclose(sky(lines, edges)[0], mask_deg, 0, 1e-3)


@pytest.mark.parametrize(("lines", "longest_s"), [(LOW, 5), (MOLNIYA, 900)])
def test_a_pass_that_barely_clears_the_mask(tmp_path, lines, longest_s):
    orbit, station = scene(tmp_path, lines)
    window = orbit.epoch, orbit.epoch + 2 * DAY
    for whole in find_contacts(orbit, station, *window)[1:-1]:
        grazed = find_contacts(orbit, replace(station, min_elevation=whole.max_elevation - 1e-6), *window)
        (short,) = [each for each in grazed if each.start < whole.culmination < each.stop]
        assert short.stop - short.start < longest_s


@pytest.mark.parametrize("seed", range(25))
def test_any_orbit_and_station_against_a_scan(tmp_path, seed):
    draw = np.random.default_rng(seed).uniform
    orbit, station = scene(tmp_path, MOLNIYA, draw(-2, 60))
    perigee_km, eccentricity = 6800 * 8 ** draw() ** 3, 0.85 * draw() ** 2
    orbit = replace(
        orbit,
        mean_motion_rev_day=DAY / (2 * np.pi) * np.sqrt(398600 * ((1 - eccentricity) / perigee_km) ** 3),
        eccentricity=eccentricity,
        inclination_deg=draw(0, 170),
        argument_of_perigee_deg=draw(0, 360),
    )
    station = replace(station, latitude=draw(-1, 1), longitude=draw(0, 7))
    tt = orbit.epoch + np.arange(0, 2 * DAY, 5.0)
    up = station.clearance(station.look(tt, orbit.states(tt))) > 0
    assert_same_as_scan(find_contacts(orbit, station, tt[0], tt[-1]), tt, up)


def test_windows_that_cut_a_pass(tmp_path):
    orbit, station = scene(tmp_path, LOW, 5)
    rise, top, end, _ = find_contacts(orbit, station, orbit.epoch, orbit.epoch + DAY)[1]
    for start, stop in [
        (rise - 3000, rise + 2),
        (end - 2, end + 3000),
        (top - 1, top + 5),
        (rise + 9, top - 9),
    ]:
        (cut,) = find_contacts(orbit, station, start, stop)
        expected = max(start, rise), np.clip(top, start, stop), min(stop, end)
        np.testing.assert_allclose(cut[:3], expected, 0, 0.05)


def test_a_mast_and_a_gap_in_the_skyline(tmp_path):
    horizon = [
        (0, 3),
        (60, 8),
        (60, 80),
        (60.5, 80),
        (60.5, 8),
        (200, 40),
        (300, 40),
        (300.1, 2),
        (301, 2),
        (302, 40),
    ]
    orbit, station = scene(tmp_path, LOW, 0, horizon)
    tt = orbit.epoch + 5 * 3600 + np.arange(0, 11 * 3600, 0.25)
    elevation, azimuth = sky(LOW, tt)
    contacts = find_contacts(orbit, station, tt[0], tt[-1])
    assert_same_as_scan(contacts, tt, elevation > np.interp(azimuth, *np.array([*horizon, (360, 3)]).T))
    assert np.diff(np.ravel([(each.start, each.stop) for each in contacts])).min() < 10


def test_refraction_against_erfa_and_the_itu():
    high = np.radians([10, 20, 45, 70])
    a, b = erfa.refco(1013.25, 15.0, 0.56, 1e5)
    tangent = 1 / np.tan(high + refraction(high))
    np.testing.assert_allclose(refraction(high), a * tangent + b * tangent**3, rtol=0.04)
    low = np.array([0.0, 1.0, 3.0, 5.0])  # ITU-R P.834, at sea level
    np.testing.assert_allclose(
        np.degrees(refraction(np.radians(low))), 1 / (1.728 + 0.5411 * low + 0.03723 * low**2), 0.1
    )
    whole = np.radians(np.linspace(-90, 90, 5000))
    assert (np.diff(whole + refraction(whole)) > 0).all()
