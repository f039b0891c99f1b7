"""Fitted TLEs, read back from their text by the sgp4 package."""

import numpy as np
import pytest

from deadband import formats, sims
from deadband.formats.tle.tle_lines import format_lines
from deadband.kernel import InputError
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.estimation.tle_fit_path import fit_instant
from deadband.kernel.time import parse_time
from support import PUBLIC_DATA, needs_public_data
from support.ground import GEOSTATIONARY, LOW, MOLNIYA, TRANSFER, sgp4_states, snapshot, tle_file

EPOCH = parse_time("2024-03-01T05:06:07.891")


def misses(orbit):
    """The text's distance and speed from the state, having checked that the fit owns up to them."""
    fitted = fit_instant(orbit, orbit.identity, orbit.epoch)
    wanted = from_gcrf(orbit.epoch, orbit.states(orbit.epoch), "TEME")
    miss = sgp4_states(*format_lines(fitted.elements), orbit.epoch)[0] - wanted
    assert np.linalg.norm(miss[:3]) == pytest.approx(fitted.position_km, abs=1e-4)
    return np.linalg.norm(miss[:3]), np.linalg.norm(miss[3:])


@needs_public_data
def test_every_geostationary_set_of_the_catalogue_comes_back_within_32_m():
    orbits = formats.load(PUBLIC_DATA / "tle" / "celestrak_2026-04_geo.tle").orbits
    distance, speed = np.max([misses(orbit) for orbit in orbits], axis=0)
    assert len(orbits) == 574
    assert distance < 0.032
    assert speed < 1e-5


@needs_public_data
def test_active_satellites_come_back():
    orbits = formats.load(PUBLIC_DATA / "tle" / "celestrak_2026_active_subset.tle").orbits[::12]
    assert max(misses(orbit)[0] for orbit in orbits) < 0.1


def test_random_states_near_the_equator_never_fail():
    draw = np.random.default_rng(4).uniform
    orbits = [
        snapshot(EPOCH - draw(0, 2e8), draw(42150, 42180), draw(0, 5e-4), draw(0, 0.05), draw(0, 7, 3))
        for _ in range(200)
    ]
    distance, speed = np.array([misses(orbit) for orbit in orbits]).T
    assert distance.max() < 10
    assert speed.max() < 1e-3
    assert np.median(distance) < 0.1


@pytest.mark.parametrize(
    ("axis_km", "eccentricity", "inclination_deg", "within_km"),
    [
        (42164, 0, 0, 0.1),
        (7000, 0, 0, 0.02),
        (7000, 0, 90, 0.02),
        (7000, 0.001, 180, 3),
        (42164, 0, 180, 20),
        (26560, 0.72, 63.4349, 0.1),
        (24400, 0.73, 0.01, 10),
        (42164, 0.001, 11.459, 10),
        (12254, 0.01, 30, 2),
        (150000, 0.9, 120, 0.5),
    ],
)
def test_orbits_at_the_edges_of_sgp4(axis_km, eccentricity, inclination_deg, within_km):
    assert misses(snapshot(EPOCH, axis_km, eccentricity, inclination_deg))[0] < within_km


def test_an_escape_path_is_refused():
    with pytest.raises(InputError, match="escape"):
        misses(snapshot(EPOCH, -20000, 1.4, 28))


@pytest.mark.parametrize("lines", [LOW, MOLNIYA, TRANSFER, GEOSTATIONARY])
def test_a_span_of_sgp4_is_followed(tmp_path, lines):
    fit = sims.fit_tle(
        formats.load(tle_file(tmp_path, lines)), "BIRD", start="2024-05-06", stop="2024-05-12T12:00"
    )
    tt = np.linspace(parse_time("2024-05-06"), parse_time("2024-05-12T12:00"), 3000)
    distances = np.linalg.norm(
        (sgp4_states(fit.line1, fit.line2, tt) - sgp4_states(*lines, tt))[:, :3], axis=1
    )
    assert distances.max() == pytest.approx(fit.misfit_km, rel=0.05, abs=1e-3)
    assert distances.max() < 0.1


@needs_public_data
def test_drag_is_fitted_to_nasas_ephemeris_of_the_iss():
    pool = formats.load(PUBLIC_DATA / "ccsds" / "operator" / "ISS_2024-02-16.oem")
    with pytest.warns(UserWarning, match="no catalogue number"):
        fit = sims.fit_tle(pool, "ISS", start="2024-02-17", stop="2024-02-20")
    tt = parse_time("2024-02-17") + np.arange(0, 3 * 86400, 97.0)
    truth = from_gcrf(tt, pool.orbit("ISS").states(tt), "TEME")
    assert np.linalg.norm((sgp4_states(fit.line1, fit.line2, tt) - truth)[:, :3], axis=1).max() < 1.5
    assert 1e-4 < float(f".{fit.line1[54:59]}e{fit.line1[59:61]}") < 5e-4
    with pytest.warns(UserWarning, match="no catalogue number|no burn in it") as said:
        sims.fit_tle(pool, "ISS", start="2024-02-17", stop="2024-02-29")
    assert "no burn in it" in str(said[-1].message)
