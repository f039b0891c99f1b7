"""Fits whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from deadband import formats, sims
from deadband.formats.tle import tle_file as tle
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.estimation.cleaning import clean_pass
from deadband.kernel.estimation.convergence import fit_orbit
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.offsets import OffsetChoice
from deadband.kernel.estimation.orbit_models import FlownOrbit
from deadband.kernel.estimation.orbit_problem import Knowledge, OrbitProblem
from deadband.kernel.estimation.simulation import observe, with_noise
from deadband.kernel.estimation.tracking import Track
from deadband.kernel.estimation.weighing import modes_of
from deadband.kernel.ground.station import Station
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.time import parse_time
from support import INPUTS
from support.tracking import run

STATIONS = [
    {"name": "North", "latitude": "36 deg", "longitude": "127 deg", "min_elevation": "5 deg"},
    {"name": "South", "latitude": "-25 deg", "longitude": "150 deg", "min_elevation": "5 deg"},
]
ANGLES = {"azimuth": "0.02 deg", "elevation": "0.02 deg"}
RANGING = {**ANGLES, "range": "5 m"}
NO_FILES = {"drop": ["plots", "report", "netcdf", "tle", "oem"]}
SITE = Station(name="S", latitude=np.radians(34.0), longitude=np.radians(130.0))
PASS_START = parse_time("2024-03-10T00:36:00")


def orbit(size_km, eccentricity, *degrees):
    names = ("inclination", "raan", "argument_of_perigee", "mean_anomaly")
    angles = {name: f"{value} deg" for name, value in zip(names, degrees, strict=True)}
    return {
        "epoch": "2024-03-01T00:00:00",
        "semi_major_axis": f"{size_km} km",
        "eccentricity": eccentricity,
        **angles,
    }


GEO, LEO = orbit(42164, 0, 0, 0, 0, 290), orbit(6900, 0.001, 97.5, 40, 30, 10)


def simulated(folder, truth, noise, duration="1 d", simulation=None, **keys):
    """With the fit that starts from the truth; the observations are left in `folder`/seen."""
    table = {
        "stations": ["North", "South"],
        "noise": noise,
        "step": "10 min",
        "link": "two-way",
        **(simulation or {}),
    }
    scenario = {"station": STATIONS, "orbit": truth, "duration": duration, "products": NO_FILES, "fit": {}}
    result = run(folder, {**scenario, "simulation": table, **keys})
    result.write(folder / "seen")
    return result


def refit(folder, noise, file="tracking.tdm", tracking=None, **keys):
    table = {"file": f"seen/{file}", "sigma": noise, **(tracking or {})}
    return run(folder, {"station": STATIONS, "tracking": [table], **keys})


def apart_km(one, other):
    return np.linalg.norm(np.subtract(one.summary["position_km"], other.summary["position_km"]))


def exact_tracks(motion, tt, **sigmas):
    none = np.zeros(0)
    blanks = [
        Track(kind=kind, tt=none, values=none, sigma=sigma, nominal_hz=4e8) for kind, sigma in sigmas.items()
    ]
    return observe(blanks, SITE, tt, motion.states(tt), light_time=True, refraction=False)


def test_errors_match_the_covariance_over_200_draws():
    pool, tt = formats.load(INPUTS / "sar-1.tle"), PASS_START + 30.0 * np.arange(20)
    forces = Forces(gravity=pool.gravity_fields["EGM2008"], degree=2, sun=False, moon=False)
    truth = FlownOrbit(forces=forces, tt=tt[0], state=pool.orbit("SAR-1").states(tt[0]))
    path = truth.trajectory(truth.guess, tt[0], tt[-1])
    exact = exact_tracks(path, tt, azimuth=3e-4, elevation=3e-4, range=0.01, frequency=5.0)
    choice, squares = OffsetChoice(drift=True, biased=["range"]), []
    for seed in range(200):
        random = np.random.default_rng(seed)
        tracks = [
            with_noise(track, {"range": 0.3, "frequency": 800.0}.get(track.kind, 0), random)
            for track in exact
        ]
        fit = fit_orbit(OrbitProblem(truth, Measurements(tracks, {"S": SITE}), choice), Knowledge(), 4.0)
        assert not modes_of(fit).are_alike(fit.solution)
        error = fit.state - truth.state
        squares.append(error @ np.linalg.solve(fit.state_covariance, error))
    low, high = stats.chi2(6 * 200).interval(0.99)
    assert low < sum(squares) < high
    assert stats.kstest(squares, stats.chi2(6).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("truth", "noise", "duration", "step"),
    [
        (LEO, ANGLES, "14 h", "30 s"),
        (GEO, {"right_ascension": "2 arcsec", "declination": "2 arcsec"}, "6 h", "10 min"),
        (orbit(26560, 0.72, 63.4, 200, 270, 10), ANGLES, "1 d", "20 min"),
        (orbit(9000, 0.01, 180, 40, 30, 10), ANGLES, "5 h", "2 min"),
        (orbit(-20000, 1.4, 30, 250, 0, 5), RANGING, "5 h", "10 min"),
    ],
    ids=["low", "geostationary", "molniya", "retrograde equatorial", "escape"],
)
def test_any_orbit_is_found_with_no_first_guess(tmp_path, truth, noise, duration, step):
    known = simulated(tmp_path, truth, noise, duration, {"step": step})
    blind = refit(tmp_path, noise)
    assert known.summary["true_error"]["chi_square"] < stats.chi2(6).ppf(0.999)
    assert not blind.failed and apart_km(blind, known) < 1e-3


def test_a_seed_fixes_the_noise_and_every_format_holds_the_same(tmp_path):
    noise = {**RANGING, "range_rate": "1 cm/s"}
    first, other = (simulated(tmp_path, GEO, noise, simulation={"seed": seed}) for seed in (1, 2))
    again = simulated(tmp_path, GEO, noise, simulation={"seed": 1}, tdm="xml")
    assert apart_km(first, again) == 0 < apart_km(first, other)
    assert apart_km(refit(tmp_path, noise, "tracking.xml"), first) < 1e-4
    assert apart_km(refit(tmp_path, noise, "tracking.csv", {"link": "two-way"}), first) < 1e-4
    with pytest.raises(ValueError, match=r"0\.5 times those of the first guess; set round_trip = false"):
        refit(tmp_path, noise, "tracking.xml", {"round_trip": True}, orbit=GEO)


@pytest.mark.parametrize(
    ("at", "side"), [("2024-03-01T10:00:00", "before"), ("2024-03-02T18:00:00", "after")]
)
def test_an_unknown_burn_is_not_passed_off_as_outliers(tmp_path, at, side):
    burn = [{"at": at, "delta_v": [0, 0.15, 0.5, "m/s"]}]
    simulated(tmp_path, GEO, RANGING, "2 d", {"step": "1 h"}, burn=burn)
    result = refit(tmp_path, RANGING, orbit=GEO)
    assert result.failed and f"No range {side}" in result.verdict


def test_large_known_burns_are_flown_through(tmp_path):
    craft = {"name": "S", "dry_mass": "500 kg", "propellant": "400 kg", "area": "20 m2"}
    burns = [
        {"at": "2024-03-01T08:00:00", "delta_v": [5, -20, 300, "m/s"], "isp": "300 s"},
        {"at": "2024-03-01T15:00:00", "delta_v": [0, 18, -100, "m/s"], "isp": "300 s"},
    ]
    keys = {"satellite": "S", "spacecraft": [craft], "burn": burns}
    known = simulated(tmp_path, GEO, RANGING, simulation={"step": "30 min"}, **keys)
    assert known.summary["true_error"]["chi_square"] < 23 and known.summary["outlier_count"] == 0
    assert known.summary["propellant_kg"] == pytest.approx(
        900 * (1 - np.exp(-402.32 / 300 / 9.80665)), abs=0.01
    )
    assert apart_km(refit(tmp_path, RANGING, **keys), known) < 1e-3


def test_coefficients_and_biases_are_recovered(tmp_path):
    def craft(radiation, drag):
        keys = {"radiation_coefficient": radiation, "drag_coefficient": drag}
        return {"satellite": "S", "spacecraft": [{"name": "S", "dry_mass": "10 kg", "area": "1 m2", **keys}]}

    noise, forces = {"range": "0.2 m", "range_rate": "1 mm/s", **ANGLES}, {"gravity_degree": 4}
    table = {"step": "1 min", "bias": {"range": "30 m", "azimuth": "0.1 deg"}}
    simulated(tmp_path, LEO, noise, simulation=table, forces=forces, **craft(1.3, 2.6))
    fit = {"estimate": ["drag", "radiation", "range_bias", "angle_bias"]}
    summary = refit(tmp_path, noise, orbit=LEO, fit=fit, forces=forces, **craft(1.0, 2.0)).summary
    for name, truth in (("drag", 2.6), ("radiation", 1.3)):
        found = summary["coefficients"][name]
        assert abs(found["coefficient"] - truth) < 3.5 * found["sigma_coefficient"] < 0.3
    for found in summary["station_biases"].values():
        assert abs(found["range_m"] - 30) < 3.5 * found["sigma_range_m"] < 1
        assert abs(found["azimuth_deg"] - 0.1) < 3.5 * found["sigma_azimuth_deg"] < 0.03


def test_one_station_cannot_tell_its_biases_from_a_longitude(tmp_path):
    simulated(tmp_path, GEO, RANGING, simulation={"stations": ["North"]})
    fit = {"estimate": ["range_bias", "angle_bias"]}
    free = refit(tmp_path, RANGING, orbit=GEO, fit=fit)
    assert free.failed and free.summary["weak_directions"][0]["mostly"].startswith("along-track position")
    prior = {"bias": {"range": "10 m", "azimuth": "0.005 deg", "elevation": "0.005 deg"}}
    assert not refit(tmp_path, RANGING, orbit=GEO, fit=fit, prior=prior).failed


def test_a_prior_alone_is_returned_as_it_was_given(tmp_path):
    simulated(tmp_path, GEO, {"range": "1000 km"}, "1 h", prior={"position": "1 km", "velocity": "1 m/s"})
    prior = {"position": [0.1, 2, 0.5, "km"], "velocity": "0.05 m/s"}
    sigma = refit(
        tmp_path, {"range": "1000 km"}, orbit=GEO, prior=prior, fit={"epoch": GEO["epoch"]}
    ).summary["sigma"]
    assert list(sigma["position_km"].values()) == pytest.approx([0.1, 2, 0.5], rel=1e-3)
    assert list(sigma["velocity_m_s"].values()) == pytest.approx([0.05] * 3, rel=1e-3)


def test_the_ranging_example_finds_its_own_truth():
    summary = sims.run("ranging").summary
    assert summary["status"] == "done" and summary["true_error"]["chi_square"] < 23
    assert summary["coefficients"]["radiation"]["coefficient"] == pytest.approx(1.3, abs=0.02)


def test_a_large_catalogue_is_sieved_and_one_without_the_object_fails(tmp_path):
    (truth,) = sets_of(formats.load(INPUTS / "sar-1.tle").orbit("SAR-1"))
    others = [
        replace(
            truth,
            identity=Identity(f"OTHER {n}", 80000 + n),
            mean_anomaly_deg=(truth.mean_anomaly_deg + 30 + 2 * n) % 360,
        )
        for n in range(150)
    ]
    keys = {"stations": ["North"], "step": "20 s", "frequency": "437 MHz", "link": "down"}
    simulated(
        tmp_path,
        {"file": str(INPUTS / "sar-1.tle")},
        {"frequency": "10 Hz"},
        "3 h",
        keys,
        prior={"position": "1 km"},
    )
    for sets, failed in (([*others, truth], False), (others, True)):
        tle.write(tmp_path / "all.tle", sets)
        result = refit(tmp_path, {"frequency": "10 Hz"}, identify={"catalog": "all.tle"})
        assert result.failed == failed and result.verdict.startswith(
            "None of" if failed else "SAR-1 fits best of 151"
        )


def test_no_station_in_view_is_a_failed_run(tmp_path):
    result = simulated(tmp_path, {**GEO, "mean_anomaly": "110 deg"}, ANGLES)
    assert result.failed and "No station sees" in result.verdict


@pytest.mark.parametrize(("seed", "step_s"), [(0, 2.0), (1, 2.0), (2, 15.0), (3, 15.0)])
def test_a_pass_is_cleaned_with_no_orbit(seed, step_s):
    motion, random = formats.load(INPUTS / "sar-1.tle").orbit("SAR-1"), np.random.default_rng(seed)
    (exact,) = exact_tracks(motion, PASS_START + np.arange(0, 660, step_s), frequency=5.0)
    gap = (exact.tt > PASS_START + 200) & (exact.tt < PASS_START + 280)
    noisy = with_noise(exact.take(~gap), 1234.0, random)
    wild = random.random(len(noisy)) < 0.08
    spoilt = noisy.values + wild * random.choice([-1, 1], len(noisy)) * random.uniform(100, 8000, len(noisy))
    clean = clean_pass(replace(noisy, values=spoilt, sigma=None), 6371.0, 4.0)
    assert not clean.kept[wild].any() and clean.kept[~wild].mean() > 0.97
    assert np.abs(clean.values_at(exact.tt[gap]) - exact.values[gap] - 1234).max() < 12
    assert clean.closest_tt == pytest.approx(np.interp(-4e8, -exact.values, exact.tt), abs=0.7)
    assert clean.transmitter_hz == pytest.approx(4e8 + 1234, abs=40)


def test_a_prior_alone_asks_for_a_fit_of_what_is_simulated(tmp_path):
    result = simulated(tmp_path, GEO, RANGING, simulation={"step": "30 min"}, prior={"position": "10 km"})
    assert result.summary["models"]["prior"]
