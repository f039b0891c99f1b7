"""KITSAT-1's pass, against the figures checked with Orekit, and the fit's products as starts of other runs."""

import csv
import json

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo

from deadband import sims
from support import INPUTS, deadband
from support.tracking import run

PASS = (INPUTS / "kitsat1-pass.csv").read_text().splitlines()
SIGMA = {"azimuth": "0.01 deg", "elevation": "0.01 deg", "range_rate": "1 m/s"}


def fit_of(folder, lines=PASS, tracking=None, **keys):
    (folder / "pass.csv").write_text("\n".join(lines))
    table = {"file": "pass.csv", "station": "RRL", "sigma": SIGMA, **(tracking or {})}
    return run(folder, {"satellite": "KITSAT-1", "tracking": [table], "fit": {"model": "two-body"}, **keys})


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kitsat")
    assert deadband("run", INPUTS / "kitsat-fit.toml", "--out", folder).status == 0
    return folder


@pytest.fixture(scope="module")
def example():
    return sims.run("kitsat")


def test_angles_and_range_rate_give_the_checked_orbit(out):
    summary = json.loads((out / "summary.json").read_text())
    assert summary["elements"]["semi_major_axis_km"] == pytest.approx(7694.76, abs=0.1)
    assert summary["elements"]["inclination_deg"] == pytest.approx(66.080, abs=0.001)
    assert summary["elements"]["eccentricity"] == pytest.approx(0.00135, abs=1e-5)
    assert summary["elements_of_date"]["raan_deg"] == pytest.approx(1.306, abs=0.001)
    assert (
        summary["residual_rms"]["elevation_deg"] < 0.001 and summary["residual_rms"]["range_rate_m_s"] < 0.22
    )
    assert summary["models"]["first_guess"] == "Gauss's method"


def test_the_height_analysis_leaves_under_300_hz(example):
    (found,) = example.summary["passes"]
    tied, free = found["height_analysis"], found["height_analysis"]["free_period"]
    assert free["residual_rms_hz"] < tied["residual_rms_hz"] < 300
    assert tied["height_km"] == pytest.approx(1440, abs=10)
    assert free["height_km"] == pytest.approx(1330, abs=35)
    assert found["closest_approach_utc"].startswith("1992-12-09T11:50:06")


def test_one_pass_of_range_rate_does_not_fix_the_orbit(example, tmp_path):
    (alone,) = example.summary["cross_checks"]
    assert not example.failed and not alone["well_determined"]
    assert alone["residual_rms"]["range_rate_m_s"] < 0.3
    assert "cross-track" in alone["weak_directions"][0]["mostly"]
    example.write(tmp_path)
    assert {"doppler.png", "cross-checks.csv", "smoothed.csv"} < set(example.summary["products"])


def test_a_weak_fit_fails_unless_a_prior_holds_it(out, tmp_path):
    keys = {"tracking": {"use": ["range_rate"]}, "orbit": {"file": str(out / "KITSAT-1.opm")}}
    weak, held = fit_of(tmp_path, **keys), fit_of(tmp_path, **keys, prior={"covariance": True})
    assert weak.failed and "cannot fix the orbit" in weak.verdict and "cross-track" in weak.verdict
    before = json.loads((out / "summary.json").read_text())["sigma"]["semi_major_axis_km"]
    assert not held.failed and 0.3 * before < held.summary["sigma"]["semi_major_axis_km"] < before


def test_outliers_are_listed_with_their_lines(tmp_path):
    lines = list(PASS)
    lines[4], lines[9] = lines[4].replace("26.044", "62.044"), lines[9].replace("-0.1797", "-0.7197")
    result = fit_of(tmp_path, lines, products={"drop": ["plots", "report", "netcdf", "tle"]}, tdm="kvn")
    assert result.summary["elements"]["semi_major_axis_km"] == pytest.approx(7694.76, abs=0.2)
    result.write(tmp_path / "out")
    with (tmp_path / "out" / "outliers.csv").open() as file:
        assert [(row["quantity"], row["line"]) for row in csv.DictReader(file)] == [
            ("elevation", "5"),
            ("range_rate", "10"),
        ]
    assert (tmp_path / "out" / "tracking.tdm").read_text().count("1992-12-09T") == 46


def test_the_opm_has_the_covariance(out):
    data = NdmIo().from_path(out / "KITSAT-1.opm").body.segment.data
    summary = json.loads((out / "summary.json").read_text())
    assert data.state_vector.x.value == pytest.approx(summary["position_km"][0])
    trace = sum(getattr(data.covariance_matrix, key).value for key in ("cx_x", "cy_y", "cz_z"))
    assert trace == pytest.approx(sum(each**2 for each in summary["sigma"]["position_km"].values()))


@pytest.mark.parametrize(
    ("name", "within_km"),
    [("end-state.toml", 1e-3), ("KITSAT-1.opm", 1e-3), ("KITSAT-1.oem", 1e-3), ("KITSAT-1.tle", 30)],
)
def test_each_product_starts_another_scenario(out, tmp_path, name, within_km):
    scenario = {"kind": "propagate", "orbit": {"file": str(out / name)}, "start": "1992-12-09T11:57:00"}
    final = run(tmp_path, {**scenario, "duration": "10 ms"}).summary["final"]
    summary = json.loads((out / "summary.json").read_text())
    expected = np.add(summary["position_km"], 1e-2 * np.array(summary["velocity_km_s"]))
    assert np.linalg.norm(final["position_km"] - expected) < within_km


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"tracking": {"station": "RRRL"}}, r"line \d+: tracking\[1\].station: there is no station 'RRRL'"),
        ({"tracking": {"sigma": {"range_rate": "0 m/s"}}}, "more than zero"),
        ({"tracking": {"use": ["range_rate"]}}, "Doppler alone gives no first guess"),
        ({"tracking": {"use": ["azimuth"]}}, "no first guess"),
        ({"lines": PASS[:3]}, "no first guess"),
        ({"prior": {"position": "1 km"}}, r"needs an \[orbit\]"),
        ({"fit": {"model": "two-body", "estimate": ["drag"]}}, "use the numerical model"),
        ({"fit": {"estimate": ["range_bias"]}}, "no observations to estimate range_bias"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, keys, fault):
    with pytest.raises(ValueError, match=fault):
        fit_of(tmp_path, **keys)


def test_the_wrong_station_is_not_passed_off_as_a_fit(tmp_path):
    station = {"name": "RRL", "latitude": "37.3883 S", "longitude": "126.94306 deg"}
    result = fit_of(tmp_path, station=[station])
    assert result.failed or any("times their sigmas" in each for each in result.summary["cautions"])
