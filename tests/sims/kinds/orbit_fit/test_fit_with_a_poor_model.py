"""Skyfield's SGP4 directions and ranges, fitted with too plain a model or a misplaced station."""

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from deadband import formats
from deadband.kernel import InputError
from deadband.kernel.estimation import convergence
from deadband.sims.kinds.orbit_fit.flight import _Sgp4Path
from support.tracking import run

LINES = (
    "1 99001U          26086.42573530  .00000000  00000+0  00000+0 0  9990",
    "2 99001  63.4571 223.4310 6678556 271.0900  19.1383  2.00582684    00",
)


def scenario(folder, hours, angle_noise_deg):
    scale, noise = load.timescale(), np.random.default_rng(1)
    times = scale.utc(2026, 3, 27, 12, np.arange(0, 60 * hours, 5))
    up, around, distance = (EarthSatellite(*LINES, ts=scale) - wgs84.latlon(55, 37)).at(times).altaz()
    angles = noise.normal([around.degrees, up.degrees], angle_noise_deg)
    rows = np.column_stack([times.utc_iso(), *angles, distance.km])[up.degrees > 5]
    (folder / "seen.csv").write_text("\n".join(["time,azimuth,elevation,range_km", *map(",".join, rows)]))
    return {
        "fit": {"model": "two-body", "tolerance": "1000 km"},
        "station": [{"name": "HOME", "latitude": "55 N", "longitude": "37 E"}],
        "tracking": [{"file": "seen.csv", "station": "HOME"}],
    }


def test_two_starts_that_agree_end_the_search_and_the_misfit_is_told(tmp_path, monkeypatch):
    starts, by_stages = [], convergence._by_stages
    monkeypatch.setattr(convergence, "_by_stages", lambda *a, **k: starts.append(a) or by_stages(*a, **k))
    summary = run(tmp_path, scenario(tmp_path, 20, 0.2)).summary
    assert summary["elements"]["semi_major_axis_km"] == pytest.approx(26561, abs=20)
    assert len(starts) == 2
    # The angles' white noise must not hide the trend in the ranges.
    assert summary["residual_rms"]["azimuth_deg"] == pytest.approx(0.2, rel=0.2)
    assert any("successive residuals are alike" in each for each in summary["cautions"])


@pytest.mark.parametrize(("longitude", "is_told"), [("37 E", False), ("52 E", True)])
def test_a_wrong_longitude_is_told_though_it_fits(tmp_path, longitude, is_told):
    (tmp_path / "given.tle").write_text("\n".join(line[:68] for line in LINES))
    keys = {"fit": {}, "orbit": {"file": "given.tle"}}
    keys["station"] = [{"name": "HOME", "latitude": "55 N", "longitude": longitude}]
    summary = run(tmp_path, scenario(tmp_path, 6, 0.02) | keys).summary
    assert summary["residual_rms"]["elevation_deg"] < 0.03
    assert any("longitudes and the time zone" in each for each in summary["cautions"]) == is_told


def test_a_path_under_the_ground_between_its_ends_is_refused_before_any_product(tmp_path):
    second = "2 99001  63.4571 223.4310 1000000 271.0900 180.0000 15.00000000    0"
    (tmp_path / "low.tle").write_text(f"{LINES[0][:68]}\n{second}\n")
    (elements,) = formats.load(tmp_path / "low.tle").orbits
    with pytest.raises(InputError, match="come down"):
        _Sgp4Path(elements, elements.epoch, elements.epoch + 86400 / 15, 1.0)
