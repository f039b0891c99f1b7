"""`deadband passes` and `deadband tle`, and the stations that they name."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

from deadband import formats, sims
from deadband.kernel import InputError
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.time import parse_time
from support import deadband
from support.ground import GEOSTATIONARY, LOW, sgp4_states, tle_file

DAY = ("--start", "2024-05-09", "--stop", "2024-05-10")
STATE = """
[[state]]
name = "BIRD"
epoch = 2024-05-09T00:00:00Z
position = [7000, 0, 0, "km"]
velocity = [0, 4.5, 6, "km/s"]
"""
SITE = '[[station]]\nname = "HOME"\nlatitude = "37 N"\nlongitude = "127 E"\n'


@pytest.fixture
def low(tmp_path):
    return tle_file(tmp_path, LOW)


def test_passes_as_json_table_and_plot(low, tmp_path):
    command = (
        "passes",
        "bird",
        "-k",
        low,
        "--station",
        "rrl",
        *DAY,
        "--min-elevation",
        "5",
        "--frequency",
        "437MHz",
    )
    found = deadband(*command, "--json").json
    assert all(each["rise_utc"] < each["culmination_utc"] < each["set_utc"] for each in found)
    assert all(-10_500 < each["min_doppler_hz"] < 0 < each["max_doppler_hz"] < 10_500 for each in found)
    table = deadband(*command, "--plot", tmp_path / "sky.png")
    assert len(table.out.splitlines()) == len(found) + 3 > 5
    assert (tmp_path / "sky.png").read_bytes().startswith(b"\x89PNG")


def test_always_and_never_up(tmp_path):
    path = tle_file(tmp_path, GEOSTATIONARY)
    always, never = (
        deadband("passes", path, "--station", name, *DAY, "--json") for name in ("RRL", "WALLOPS")
    )
    assert [(each["rise_utc"], each["set_utc"]) for each in always.json] == [(None, None)]
    assert (never.status, never.json) == (0, [])
    assert "always up" in always.err
    assert "never up" in deadband("passes", path, "--station", "WALLOPS", *DAY).out


def test_refraction_and_a_skyline_change_the_passes(low, tmp_path):
    def durations(skyline="", **options):
        (tmp_path / "site.toml").write_text(SITE + skyline)
        pool, start = formats.load(low, tmp_path / "site.toml"), Time("2024-05-09")
        found = sims.find_passes(pool, 55555, station="HOME", start=start, stop="2024-05-10", **options)
        return np.array([each.duration_s for each in found])

    lift = 34.5 * u.arcmin * 315 / 290  # the almanac's at the horizon, for radio
    np.testing.assert_allclose(durations(refraction=True), durations(min_elevation=-lift), 0, 1.5)
    np.testing.assert_allclose(
        durations('horizon = [[90, 7], "deg"]'), durations(min_elevation="7 deg"), 0, 0.01
    )
    with pytest.raises(InputError, match=r"line 5: station\[1\].horizon: list the corners in order"):
        durations('horizon = [[90, 7], [10, 7], "deg"]')


def test_a_single_state_gives_a_tle_and_passes(tmp_path):
    (path := tmp_path / "state.toml").write_text(STATE)
    made, tt = deadband("tle", path), parse_time("2024-05-09")
    name, *lines = made.out.splitlines()
    wanted = from_gcrf(tt, np.array([7000, 0, 0, 0, 4.5, 6]), "TEME")
    assert name == "BIRD"
    assert "misfit 0.0" in made.err
    np.testing.assert_allclose(sgp4_states(*lines, tt)[0], wanted, 0, 0.02)
    _, *lines = deadband("tle", path, *DAY).out.splitlines()
    flown, followed = (
        deadband("passes", each, "--station", "RRL", *DAY, "--json")
        for each in (path, tle_file(tmp_path, lines))
    )
    assert "flown from there" in flown.err
    rises = [[parse_time(each["rise_utc"]) for each in run.json] for run in (flown, followed)]
    assert len(rises[0]) > 3
    np.testing.assert_allclose(*rises, 0, 1)


def test_a_tle_at_its_own_epoch_keeps_its_elements_and_drag(low):
    (fit,) = deadband("tle", low, "--json").json
    assert (fit["line1"][:32], fit["line1"][53:61], fit["line2"][:63]) == (
        LOW[0][:32],
        LOW[0][53:61],
        LOW[1][:63],
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("tle", "--start", "2024-05-09"), "both start and stop"),
        (("tle", "--at", "2024-05-09", *DAY), "either the instant"),
        (("tle", "--start", "2024-05-09", "--stop", "2024-05-08"), "runs backward"),
        (("tle", "--start", "2024-05-09", "--stop", "2024-05-09"), "under a minute"),
        (("tle", "--object", "BIRT"), "Did you mean 'BIRD'"),
        (("tle", "--at", "noon"), "not a time"),
        (("passes", "--station", "RRRL", *DAY), "Did you mean 'RRL'"),
        (("passes", "--station", "RRL", *DAY, "--min-elevation", "95"), "outside -90 to 90"),
        (("passes", "--station", "RRL", *DAY, "--frequency", "437"), "needs its unit"),
        (("passes", "--station", "RRL", *DAY, "--plot", "bird.tle"), "PNG"),
        (("passes", "--station", "RRL", "--start", "2024-05-09", "--stop", "2124-01-01"), "limit of 5 years"),
    ],
)
def test_bad_input(low, arguments, message):
    finished = deadband(arguments[0], low, *arguments[1:])
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


def test_the_shipped_stations_see_the_whole_geostationary_orbit():
    stations, longitudes = formats.load().stations, np.radians(np.arange(360.0))
    states = np.zeros((360, 6))
    states[:, 0], states[:, 1] = 42164 * np.cos(longitudes), 42164 * np.sin(longitudes)
    best = np.max([stations[name].look_fixed(states).elevation for name in stations.names], axis=0)
    assert {"RRL", "DAEJEON", "WALLOPS"} <= set(stations.names)
    assert np.degrees(best).min() > 20
