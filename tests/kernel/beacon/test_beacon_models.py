"""The ionosphere against a ray traced by geometry, and the orbit's error modes against Kepler's motion."""

from dataclasses import replace

import numpy as np
import pytest

from deadband.kernel.arrays import dot, norm, rotate, unit
from deadband.kernel.beacon.ionosphere import SHELL_RADIUS_KM, ionosphere_ratio
from deadband.kernel.beacon.orbit_error import modes_from_sigmas
from deadband.kernel.constants import GM_EARTH
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.ground.station import Station
from deadband.kernel.orbits.elements import Keplerian
from support.beacons import SENT_HZ, ground_track, random_pass, sar_orbit


def test_the_ionosphere_is_the_rate_of_the_phase_advance_through_a_thin_layer():
    orbit, station = sar_orbit(), Station(name="B", latitude=0.6, longitude=2.2)
    tt = random_pass(np.random.default_rng(0), station.itrf_km, ground_track(orbit), 40)

    def advance_m(tt):
        place = station.states(tt)[:, :3]
        way = unit(orbit.states(tt)[:, :3] - place)
        enter, leave = (
            np.sqrt(dot(place, way) ** 2 + radius**2 - norm(place) ** 2)
            for radius in (SHELL_RADIUS_KM - 0.5, SHELL_RADIUS_KM + 0.5)
        )
        return 40.308 * 50e16 * (leave - enter) / SENT_HZ**2

    expected = (advance_m(tt + 0.05) - advance_m(tt - 0.05)) / 0.1 / 299792458
    found = ionosphere_ratio(station.states(tt), orbit.states(tt), 50, SENT_HZ)
    assert found == pytest.approx(expected, rel=1e-3, abs=1e-13)
    assert found[2] < 0 < found[-3] and 0.3 < np.abs(found * SENT_HZ).max() < 3


def test_each_orbit_error_mode_is_a_free_motion_of_the_stated_size():
    seconds = np.linspace(-400, 400, 9)
    circle = Keplerian(
        semi_major_axis_km=7200.0, eccentricity=0.0, inclination=1.7, raan=1.0, argument_of_perigee=0.0,
        mean_anomaly=1 + np.sqrt(GM_EARTH / 7200**3) * seconds,
    )  # fmt: skip
    states = circle.to_state()
    modes = modes_from_sigmas(states, (0.02, 0.2, 0.03))
    assert norm(rotate(rtn_axes(states[4]), modes[:, 4, :3]).T) == pytest.approx([0.02, 0.2, 0.03])
    for mode in modes:
        moved = Keplerian.from_state(states[4] + mode[4])
        flown = replace(moved, mean_anomaly=moved.mean_anomaly + moved.mean_motion * seconds).to_state()
        assert flown - states == pytest.approx(mode, abs=2e-5)
