"""Observations by TU Delft, amateurs, GFZ and Telespazio, against the figures that others got from them."""

import csv
import json

import numpy as np
import pytest
from sgp4.api import Satrec

from deadband import formats
from deadband.kernel.time import parse_time
from support import needs_public_data
from support.tracking import DOPPLER, PRECISE, delfi, delfi_notes, geostationary, run, smog_p, w3b

pytestmark = needs_public_data
FEW = {"drop": ["plots", "report", "netcdf"]}


def test_delfi_c3_from_two_degrees_off(tmp_path):
    result = run(tmp_path, {**delfi(tmp_path), "products": FEW})
    summary = result.summary
    assert not result.failed and len(summary["frequencies"]) == 6
    assert summary["residual_rms_before"]["frequency_hz"] == pytest.approx(289, abs=1)
    assert summary["residual_rms_with_outliers"]["frequency_hz"] == pytest.approx(17.2, abs=0.5)
    assert any("successive residuals are alike" in each for each in summary["cautions"])
    result.write(tmp_path / "out")
    lines = (tmp_path / "out" / "DELFI-C3.tle").read_text().splitlines()
    assert Satrec.twoline2rv(*lines[1:]).satnum == 32789
    middle = "2020-04-04T00:00:00"
    from_tle, from_oem = (
        formats.load(tmp_path / "out" / f"DELFI-C3.{suffix}").orbit("DELFI-C3").states(parse_time(middle))
        for suffix in ("tle", "oem")
    )
    assert np.linalg.norm(from_tle[:3] - from_oem[:3]) < 0.03


def test_delfi_c3_by_plain_least_squares_from_the_far_side_of_the_orbit(tmp_path):
    scenario = delfi(tmp_path, degrees_off=170.0)
    scenario["fit"] |= {"outliers": "keep", "weights": "plain"}
    assert run(tmp_path, scenario).summary["residual_rms"]["frequency_hz"] == pytest.approx(9.7, abs=0.1)


def test_closest_approach_and_frequency_agree_with_doptrack(tmp_path):
    scenario = delfi(tmp_path, "*")
    del scenario["kernels"], scenario["fit"]
    passes = run(tmp_path, scenario).summary["passes"]
    notes = [delfi_notes(path) for path in sorted((DOPPLER / "delfi-c3").glob("Delfi*.csv"))]
    pairs = list(zip(passes, notes, strict=True))
    assert (
        np.median([abs(parse_time(a["closest_approach_utc"]) - parse_time(b["tca"])) for a, b in pairs]) < 0.5
    )
    assert np.median([abs(a["transmitter_hz"] - float(b["fca"])) for a, b in pairs]) < 15
    assert np.median([abs((each["height_analysis"]["height_km"] or 0) - 555) for each in passes]) < 130


def test_the_observers_ranking_for_smog_p(tmp_path):
    result = run(tmp_path, smog_p())
    ranking = result.summary["ranking"]
    published = {
        (44832, "2019-12-06T21"): 155,
        (44831, "2019-12-07T04"): 253,
        (44830, "2019-12-06T21"): 324,
        (44829, "2019-12-06T21"): 359,
        (44828, "2019-12-07T09"): 889,
    }
    ours = {
        (each["catalog_number"], each["epoch_utc"][:13]): each["residual_rms"]["frequency_hz"]
        for each in ranking
    }
    assert [key for key in ours if key in published] == list(published)
    assert [ours[key] for key in published] == pytest.approx(list(published.values()), abs=1)
    assert ranking[0]["transmitter_hz"] == pytest.approx(437_150_083, abs=1)
    result.write(tmp_path / "out")
    assert (tmp_path / "out" / "44832.tle").is_file()


def precise_error_m(orbit, name):
    with PRECISE.open() as file:
        rows = [row for row in csv.reader(file) if row[0] == name and row[1].startswith("2024-06-18")]
    fixed = orbit.states(np.array([parse_time(row[1], "GPS") for row in rows]), "ITRF")
    return 1000 * np.linalg.norm(fixed[:, :3] - np.array([row[2:] for row in rows], float), axis=1).max()


@pytest.mark.parametrize("name", ["C01", "C02", "C03", "C05", "C59", "C60", "J07"])
def test_a_fit_to_day_1_predicts_day_3_to_31_m(tmp_path, name):
    result = run(tmp_path, {**geostationary(name), "products": {"drop": [*FEW["drop"], "tle"]}})
    assert not result.failed and result.summary["epoch_utc"] == "2024-06-16T23:54:42.000"
    assert result.summary["residual_rms_with_outliers"]["position_m"] < 2.5
    result.write(tmp_path / "out")
    assert precise_error_m(formats.load(tmp_path / "out" / f"{name}.oem").orbit(name), name) < 31.5


@pytest.mark.parametrize("product", ["end-state.toml", "J07.opm"])
def test_the_fitted_radiation_pressure_goes_on_to_the_next_scenario(tmp_path, product):
    scenario, products = geostationary("J07"), {"drop": [*FEW["drop"], "tle"]}
    stop = scenario.pop("stop")
    run(tmp_path, {**scenario, "products": products}).write(tmp_path / "fit")
    onward = {"kind": "propagate", "orbit": {"file": f"fit/{product}"}, "stop": stop, "products": products}
    run(tmp_path, onward).write(tmp_path / "out")
    assert precise_error_m(formats.load(tmp_path / "out" / "J07.oem").orbit("J07"), "J07") < 31
    assert "fitted_radiation" in (tmp_path / "out" / "end-state.toml").read_text()


def test_w3b_with_station_biases_and_no_first_guess(tmp_path):
    reference = json.loads((DOPPLER / "w3b" / "reference_solution.json").read_text())
    scenario = w3b()
    scenario["fit"]["epoch"] = reference["epoch_utc"]
    summary = run(tmp_path, scenario).summary
    rms = summary["residual_rms_with_outliers"]
    assert rms["azimuth_deg"] < 0.03 and rms["elevation_deg"] < 0.03
    assert rms["range_m"] < 100  # Orekit, which also fits the leak, leaves 4.4 m
    assert np.linalg.norm(np.divide(reference["position_m"], 1000) - summary["position_km"]) < 15
    for name, theirs in reference["station_biases"].items():
        ours = summary["station_biases"][name]
        assert (ours["azimuth_deg"], ours["elevation_deg"]) == pytest.approx(
            (theirs["az_deg"], theirs["el_deg"]), abs=0.025
        )
        assert ours["range_m"] == pytest.approx(theirs["range_m"], abs=1100)
