"""Each constraint is reported with the time at which it is broken."""

import math

import numpy as np
import pytest

from deadband.kernel.dynamics import events
from deadband.kernel.time import parse_time
from support import deadband
from support.maneuvers import REPORT, demo, fly_again, goes
from support.scenarios import run

LINK = {"station": "DAEJEON", "station_threshold": "-130 dBm", "station_gain": "20 dBi"}


def rows_of(result):
    return next(sheet for sheet in result._outcome.sheets if sheet.name == "burn-attitude").columns


@pytest.mark.parametrize(
    ("limits", "constraint"),
    [
        ({"sun_aspect": [60, 100, "deg"]}, "sun_aspect"),
        ({"earth_aspect": [95, 120, "deg"]}, "earth_aspect"),
        ({"moon_aspect": [0, 90, "deg"]}, "moon_aspect"),
        ({"sun_earth_separation": [0, 20, "deg"]}, "sun_earth_separation"),
        ({"station": "DAEJEON", "min_elevation": "50 deg"}, "min_elevation"),
        ({"station": "DAEJEON", "antenna_aspect": [0, 60, "deg"]}, "antenna_aspect"),
        ({"station": "DAEJEON", "min_gain": "0 dB"}, "min_gain"),
        ({"station": "DAEJEON", "polarization": "lc"}, "polarization"),
        (LINK | {"min_link_margin": "30 dB"}, "min_link_margin"),
    ],
)
def test_one_broken_from_the_start(tmp_path, limits, constraint):
    result = run(tmp_path, goes({"pulses": 20}, direction=[0, -1, 0]) | {"constraints": limits})
    (found,) = result.summary["violations"]
    assert result.failed and "1989-07-30T19:44:03.000" in result.verdict
    assert (found["constraint"], found["stop_utc"]) == (constraint, result.summary["stop_utc"])


def test_all_kept_and_the_link_by_hand(tmp_path):
    uplink = {"station_eirp": "50 dBW", "uplink_frequency": "148 MHz", "min_link_margin": "3 dB"}
    limits = {"sensors": ["SUN2", "EARTHN", "EARTHS"], "sun_aspect": [100, 115, "deg"], "polarization": "RC"}
    result = run(tmp_path, REPORT | {"constraints": LINK | uplink | limits | {"burn_in_eclipse": False}})
    assert not result.failed
    first = {key: column[0] for key, column in rows_of(result).items()}
    assert first["sun_aspect_deg"] == pytest.approx(
        90 + 18.4 - 0.87, abs=0.1
    )  # declination, less the axis's tilt
    between = (first["antenna_aspect_deg"] - 90) / 10
    assert 0 < between < 1
    loss = 32.45 + 20 * math.log10(first["station_range_km"])
    down = 38.1 + 1.4 + 1.05 * between - loss - 20 * math.log10(136.38) + 20 + 130
    up = 80 - 2.7 + 1.15 * between - 5.9 - loss - 20 * math.log10(148) + 114.6 - 3
    assert (first["downlink_margin_db"], first["uplink_margin_db"]) == pytest.approx((down, up), abs=0.01)


def test_shadow_is_timed_inside_the_burn(tmp_path):
    scenario = demo("geostationary", {"duration": "6000 s"}, "NORTH", ignition="2024-03-01T11:30:00")
    noted = run(tmp_path, scenario)
    path = fly_again("geostationary", noted.summary["burns"][0], 20.0, 290.0)[1]
    ((entry, _),) = events.eclipses(path, path.start, path.start + 86400, umbra=True)
    assert not noted.failed
    assert [each["constraint"] for each in noted.summary["burns"][0]["eclipses"]] == ["penumbra", "umbra"]
    (found,) = run(tmp_path, scenario | {"constraints": {"burn_in_eclipse": "penumbra"}}).summary[
        "violations"
    ]
    assert parse_time(found["start_utc"]) == pytest.approx(entry, abs=0.01)
    assert found["start_utc"] > "2024-03-01T11:31"


def test_a_sensor_that_loses_its_target_as_the_axis_turns(tmp_path):
    scenario = goes({"spin_axis": [310, -55, "deg"]}, thrusters="A1", inlet_pressure=None, sensor="SUN1")
    result = run(tmp_path, scenario)
    (found,) = result.summary["violations"]
    rows = rows_of(result)
    lost = np.interp(135, rows["sun_aspect_deg"], rows["elapsed_s"])
    assert "SUN1" in found["message"]
    assert parse_time(found["start_utc"]) - parse_time(rows["time_utc"][0]) == pytest.approx(lost, abs=0.1)


def test_the_longest_burn(tmp_path):
    result = run(
        tmp_path,
        demo("transfer", {"duration": "61 min"}, ignition="2024-03-01T04:00:00", direction=[0, 1, 0]),
    )
    (found,) = result.summary["violations"]
    assert (found["constraint"], found["start_utc"]) == ("max_burn_duration", "2024-03-01T05:00:00.000")


@pytest.mark.parametrize("propellant", [0.0, 1.0])
def test_running_dry_fails_with_the_products_so_far(tmp_path, propellant):
    scenario = demo("low", {"delta_v": "20 m/s"}, "EAST", ignition="2024-03-01T01:00:00")
    run(
        tmp_path,
        scenario | {"propellant": f"{propellant} kg", "products": {"drop": ["plots", "tle", "netcdf"]}},
    )
    finished = deadband("run", tmp_path / "scenario.toml", "--out", tmp_path / "out", "--json")
    (found,) = finished.json["violations"]
    assert finished.status == 1 and "runs dry" in finished.json["verdict"]
    lasted = parse_time(found["start_utc"]) - parse_time("2024-03-01T01:00:00")
    assert lasted == pytest.approx(propellant * 290 * 9.80665 / 10, abs=2e-3)
    assert finished.json["propellant_kg"] == pytest.approx(propellant, abs=1e-5)
    assert "DO NOT SEND" in (tmp_path / "out" / "commands.txt").read_text()


def test_a_least_elevation_leaves_the_skyline_in_place(tmp_path):
    site = {"name": "PIT", "latitude": "0 N", "longitude": "65 W"}
    wall = {"horizon": [[0, 89.9], [180, 89.9], "deg"]}
    limits = {"constraints": {"station": "PIT", "min_elevation": "-90 deg"}}
    assert not run(tmp_path, REPORT | limits | {"station": [site]}).failed
    (found,) = run(tmp_path, REPORT | limits | {"station": [site | wall]}).summary["violations"]
    assert found["constraint"] == "min_elevation"
