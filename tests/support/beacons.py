"""Beacon passes made with Skyfield, which shares no code with our model, and the Delft station's real ones."""

import functools
import re

import numpy as np
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.nutationlib import iau2000b_radians

from deadband.formats import load as load_pool
from deadband.kernel.beacon.heard import Heard
from deadband.kernel.constants import J2000_JD
from deadband.kernel.earth.frames import from_gcrf, geodetic_to_itrf
from support import INPUTS, PUBLIC_DATA

SENT_HZ = 406.05e6
LIGHT_KM_S = 299792.458
SAR_LINES = (INPUTS / "sar-1.tle").read_text().splitlines()
DELFI = PUBLIC_DATA / "doppler" / "delfi-c3"
DELFT = (51.9989, 4.3733585, 0.095)
_SCALE = load.timescale(builtin=True)
# The IERS pole of 10 March 2024, in arcseconds; Skyfield leaves polar motion out unless it is told.
_SCALE.polar_motion_table = (np.array([2460379.5]), np.array([-0.004641]), np.array([0.290850]))


@functools.cache
def sar_orbit():
    return load_pool(INPUTS / "sar-1.tle").orbits[0]


def itrf(latitude_deg, longitude_deg, height_km=0.0):
    return geodetic_to_itrf(np.radians(latitude_deg), np.radians(longitude_deg), height_km)


def skyfield_time(tt):
    time = _SCALE.tt_jd(J2000_JD + tt // 86400, tt % 86400 / 86400)
    time._nutation_angles_radians = iau2000b_radians(time)  # Skyfield's own advice for speed
    return time


def skyfield_ratio(emitter, receiver, tt):
    """Received over sent, and the light time, for Skyfield bodies and times of reception."""
    there = receiver.at(skyfield_time(tt))
    delay = np.linalg.norm(there.position.km - emitter.at(there.t).position.km, axis=0) / LIGHT_KM_S
    here = emitter.at(skyfield_time(tt - delay))
    line = there.position.km - here.position.km
    way = line / np.linalg.norm(line, axis=0) / LIGHT_KM_S
    receding, chasing = (np.sum(way * each.velocity.km_per_s, axis=0) for each in (there, here))
    return (1 - receding) / (1 - chasing), delay


def skyfield_bodies(latitude_deg, longitude_deg, height_km=0.0, lines=SAR_LINES):
    return wgs84.latlon(latitude_deg, longitude_deg, 1000 * height_km), EarthSatellite(*lines[-2:], ts=_SCALE)


def random_pass(generator, point, track, least_top_deg=10.0):
    """Burst times above the horizon in one pass over the point, of those in `track` that top this."""
    tt, positions = track
    line = positions - point
    sine = line @ point / np.linalg.norm(line, axis=1) / np.linalg.norm(point)
    rows = np.flatnonzero(sine > 0)
    passes = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)[1:-1]
    high = [each for each in passes if sine[each].max() > np.sin(np.radians(least_top_deg))]
    return tt[high[generator.integers(len(high))]] if high else None


def ground_track(orbit, days=2.0):
    tt = orbit.epoch + np.arange(0, days * 86400, 50.0)
    return tt, from_gcrf(tt, orbit.states(tt), "ITRF")[:, :3]


def heard(orbit, tt, frequencies_hz, **keys):
    keys = {"sigma_hz": 0.2, "nominal_hz": SENT_HZ, "states": orbit.states(tt), **keys}
    return Heard(satellite=orbit.identity.name, tt=tt, frequencies_hz=frequencies_hz, **keys)


def delfi_passes():
    """Each pass's name, element set, epoch in UTC, and rows of seconds and frequency."""
    for path in sorted(DELFI.glob("*.yml")):
        text = path.read_text()
        lines = [re.search(rf"line{number}: (.*)", text)[1] for number in (1, 2)]
        rows = np.loadtxt(path.with_suffix(".csv"), delimiter=",")[:, :2]
        yield path.stem[-12:], lines, re.search(r" epoch: (.*)", text)[1], rows
