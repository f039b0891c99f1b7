"""The drag that the propagator applies, against each MSIS model called directly at the same points."""

import ctypes
from dataclasses import replace

import numpy as np
import pymsis
import pytest

from deadband import formats
from deadband.formats.schema.forces import ForcesTable
from deadband.kernel.constants import EARTH_RATE, GM_EARTH
from deadband.kernel.dynamics.atmosphere import SolarActivity, density_table
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import final_state
from deadband.kernel.earth.frames import geodetic_to_itrf, to_gcrf
from deadband.kernel.time import parse_time, to_datetime64

POINTS, SECONDS = 40, 0.05
SEASONS = [("2024-02-16", 170, 5), ("2009-06-21", 70, 4), ("2014-12-21", 220, 40)]


def drag_over_msis(model, version, date, flux, index, height_km):
    """The ratio of the two accelerations at random points, and the cosine between them."""
    random = np.random.default_rng(0)
    tt = parse_time(date) + np.round(random.uniform(0, 86400, POINTS))
    latitude, longitude = np.arcsin(random.uniform(-1, 1, POINTS)), random.uniform(-np.pi, np.pi, POINTS)
    same = np.ones(POINTS)
    place = np.degrees(longitude), np.degrees(latitude), height_km * same
    density = pymsis.calculate(
        to_datetime64(tt), *place, flux * same, flux * same, np.full((POINTS, 7), index), version=version
    )[:, 0]
    states = to_gcrf(tt, np.pad(geodetic_to_itrf(latitude, longitude, height_km), ((0, 0), (0, 3))), "ITRF")
    heading = np.cross(states[:, :3], random.normal(size=(POINTS, 3)))
    speed = np.sqrt(GM_EARTH / np.linalg.norm(states[:, :3], axis=1))
    states[:, 3:] = heading * (speed / np.linalg.norm(heading, axis=1))[:, None]
    wind = states[:, 3:] - np.cross([0, 0, EARTH_RATE], states[:, :3])
    area = 1e-9 / density.mean()  # a pull that is easy to measure at any height
    expected = -500 * (area * density * np.linalg.norm(wind, axis=1))[:, None] * wind
    vacuum = Forces(
        gravity=formats.load().gravity_fields["EGM2008"], degree=0, activity=SolarActivity(flux, index)
    )
    air = replace(vacuum, drag_area_m2=float(area), atmosphere=model)
    ours = np.array(
        [
            (final_state(air, t, state, t + SECONDS) - final_state(vacuum, t, state, t + SECONDS))[3:]
            / SECONDS
            for t, state in zip(tt, states, strict=True)
        ]
    )
    sizes = np.linalg.norm(ours, axis=1), np.linalg.norm(expected, axis=1)
    return sizes[0] / sizes[1], (ours * expected).sum(axis=1) / sizes[0] / sizes[1]


@pytest.mark.parametrize("height_km", [120, 200, 420, 900])
@pytest.mark.parametrize("season", SEASONS)
@pytest.mark.parametrize("model", [("NRLMSISE-00", 0), ("NRLMSIS 2.1", 2.1)], ids=["00", "2.1"])
def test_mean_drag_is_within_2_5_per_cent_of_msis_and_against_the_wind(model, season, height_km):
    ratio, cosine = drag_over_msis(*model, *season, height_km)
    assert ratio.mean() == pytest.approx(1, abs=0.025)
    assert np.log(ratio).std() < 0.15
    assert cosine.min() > 1 - 1e-6


@pytest.mark.parametrize("model", [("NRLMSISE-00", "msis00f"), ("NRLMSIS 2.1", "msis21f")], ids=["00", "2.1"])
def test_density_does_not_depend_on_what_was_left_on_the_stack(model, monkeypatch):
    class Litter(ctypes.Structure):
        _fields_ = [("words", ctypes.c_float * 4096)]

    fortran = getattr(pymsis, model[1])
    calculate, litter = fortran.pymsiscalc, Litter((np.nan,) * 4096)
    leave_on_stack = ctypes.CFUNCTYPE(None, Litter)(lambda _: None)

    def after_litter(*arguments):
        leave_on_stack(litter)
        return calculate(*arguments)

    monkeypatch.setattr(fortran, "pymsiscalc", after_litter)
    uncached = SolarActivity(123.4, 5.6)
    assert np.isfinite(density_table(model[0], uncached, 0.0, 1.0)).all()


def test_the_default_atmosphere_is_the_free_one_and_the_other_states_its_terms():
    pool, low = formats.load(), np.array([6800.0, 0, 0, 0, 7.7, 0])
    default, chosen = (
        replace(ForcesTable(**keys).build(pool, None, low), drag_area_m2=1.0).summary()
        for keys in ({}, {"atmosphere": "NRLMSIS 2.1"})
    )
    assert default["atmosphere"] == "NRLMSISE-00" and "atmosphere_terms" not in default
    assert chosen["atmosphere"] == "NRLMSIS 2.1" and "commercial" in chosen["atmosphere_terms"]
