"""Disposal, against the IADC's rule and Hohmann's transfer."""

import math

import numpy as np
import pytest

from deadband import sims
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.errors import InputError
from support import INPUTS
from support.scenarios import flight_of

GM, RING_KM, YEAR_S = 398600.4415, 42164.17, 365.25 * 86400
SCENARIO = f"""
kind = "disposal"
kernels = ['{INPUTS / "demo.toml"}']
satellite = "DEMO"
start = 2000-01-01T00:00:00Z
disposal.from_longitude = "116 E"
"""


@pytest.fixture
def retire(tmp_path):
    (path := tmp_path / "retire.toml").write_text(SCENARIO)
    return lambda changes=None: sims.run(path, changes)


def test_the_rise_is_the_iadcs_and_costs_a_hohmann_transfer(retire):
    summary = retire().summary
    orbit = summary["disposal"]
    assert orbit["required_rise_km"] == pytest.approx(235 + 1000 * 1.3 * 30 / 1200)
    assert 0 < orbit["perigee_above_geo_km"] - orbit["required_rise_km"] < 10
    assert orbit["complies"] and orbit["eccentricity"] < 3e-4
    low, high = RING_KM + 2, RING_KM + (orbit["perigee_above_geo_km"] + orbit["apogee_above_geo_km"]) / 2
    up = math.sqrt(GM / low) * (math.sqrt(2 * high / (low + high)) - 1)
    round_off = math.sqrt(GM / high) * (1 - math.sqrt(2 * low / (low + high)))
    assert summary["delta_v_m_s"]["total"] == pytest.approx(1000 * (up + round_off), rel=0.02)


def test_it_stays_out_of_the_protected_region_for_twenty_years(retire):
    flight = flight_of(retire())
    tt = flight.trajectory.stop + np.linspace(0, 20 * YEAR_S, 50_000)
    coast = propagate(flight.forces, tt[0], flight.trajectory.states(tt[0]), tt[-1], mass_kg=1200)
    assert np.linalg.norm(coast.states(tt)[:, :3], axis=1).min() > RING_KM + 200


@pytest.mark.parametrize(
    "changes", [{"errors": {"burn_size": 0.05}}, {"satellite": "DEMO-EP"}, {"satellite": "GOES-5"}]
)
def test_errors_weak_thrusters_and_spinners_comply(retire, changes):
    result = retire(changes)
    assert not result.failed and result.summary["disposal"]["complies"]


def test_a_margin_is_added(retire):
    assert retire({"disposal.margin": "100 km"}).summary["disposal"]["perigee_above_geo_km"] > 367.5


def test_too_little_propellant_says_how_far_it_came(retire):
    result = retire({"propellant": "3 kg"})
    assert result.failed and not result.summary["disposal"]["complies"]
    assert "too little propellant" in result.verdict and "the IADC asks 267.5 km" in result.verdict


def orbit_at(axis_km, eccentricity):
    angles = {
        "inclination": "12 deg",
        "raan": "0 deg",
        "argument_of_perigee": "0 deg",
        "mean_anomaly": "0 deg",
    }
    elements = {"epoch": "2000-01-01", "semi_major_axis": f"{axis_km} km", "eccentricity": eccentricity}
    return {"disposal": {}, "orbit": elements | angles}


def test_an_orbit_that_complies_needs_no_burn(retire):
    summary = retire(orbit_at(42600, 0.001)).summary
    assert summary["status"] == "done" and summary["burn_count"] == 0


def test_a_high_but_eccentric_orbit_is_made_round(retire):
    summary = retire(orbit_at(43000, 0.01)).summary
    assert summary["status"] == "done"
    assert summary["delta_v_m_s"]["total"] == pytest.approx(3045 * 0.01 / 2, rel=0.03)


def test_a_low_orbit_is_refused(retire):
    with pytest.raises(InputError, match="within 3000 km of geostationary"):
        retire(orbit_at(7000, 0.0))
