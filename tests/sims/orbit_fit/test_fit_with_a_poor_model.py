"""Skyfield's SGP4 directions and ranges, fitted as a two-body orbit, which cannot follow them."""

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from deadband.kernel.estimation import convergence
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
