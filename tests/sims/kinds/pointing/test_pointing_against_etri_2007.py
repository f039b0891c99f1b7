"""The two studies of Lee, Kim, Hwang and Kim (2007), as recomputed with Orekit and the sgp4 package."""

import csv

import numpy as np
import pytest

from deadband import formats, sims
from deadband.kernel import DeadbandWarning, InputError
from deadband.kernel.arrays import angle_between
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.time import parse_time
from support import deadband
from support.ground import LOW, sgp4_states, skyfield_satellite, skyfield_time, tle_file

PASS = "2008-12-31T19:34:35", "2009-01-01T05:16:44"


@pytest.fixture(scope="module")
def transfer(tmp_path_factory):
    with pytest.warns(DeadbandWarning, match="near perigee"):
        result = sims.run("gto-pointing")
    result.write(folder := tmp_path_factory.mktemp("gto"))
    return result.summary, folder


def test_on_station():
    summary = sims.run("coms-pointing").summary
    worst = {name: figures["max_error_deg"] for name, figures in summary["policies"].items()}
    assert summary["beamwidth_deg"] == pytest.approx(0.734, abs=5e-4)
    assert summary["burn_count"] == 20
    assert [worst["single"], worst["daily"], worst["fitted"]] == pytest.approx(
        [0.044, 0.032, 0.031], abs=0.01
    )
    assert [figures["tle_count"] for figures in summary["policies"].values()] == [1, 10, 5, 1]


@pytest.mark.parametrize(
    ("case", "first", "largest"), [(5, 0.026, 0.048), (3, 0.032, 0.042), (1, 0.035, 0.044)]
)
def test_sets_made_at_apogee(transfer, case, first, largest):
    figures = transfer[0]["policies"][f"{case}-apogee"]
    assert [figures["first_error_deg"], figures["max_error_deg"]] == pytest.approx([first, largest], abs=0.01)
    assert (figures["within_tolerance"], figures["shortest_life_s"]) == (True, None)


@pytest.mark.parametrize(("case", "first", "largest"), [(6, 14, 68), (4, 6.6, 54), (2, 0.059, 33)])
def test_sets_made_at_perigee(transfer, case, first, largest):
    figures = transfer[0]["policies"][f"{case}-perigee"]
    assert [figures["first_error_deg"], figures["max_error_deg"]] == pytest.approx([first, largest], rel=0.05)
    assert not figures["within_tolerance"]


def test_a_set_is_good_until_its_error_passes_the_tolerance(transfer):
    summary, folder = transfer
    with (folder / "pointing-error.csv").open() as file:
        off = next(
            row for row in csv.DictReader(file) if float(row["2-perigee_deg"]) > summary["tolerance_deg"]
        )
    life = parse_time(off["time_utc"]) - parse_time("2008-12-31T18:55")
    assert summary["policies"]["2-perigee"]["shortest_life_s"] == pytest.approx(life, abs=60)


def test_a_fit_for_the_station_holds_the_whole_pass(transfer):
    oem, (start, stop) = transfer[1] / "COMS.oem", PASS
    pool, tt = formats.load(oem), np.linspace(parse_time(start), parse_time(stop), 4000)
    site = from_gcrf(tt, pool.stations["DAEJEON"].states(tt), "TEME")[:, :3]
    truth = from_gcrf(tt, pool.orbit("COMS").states(tt), "TEME")[:, :3]

    def worst_deg(*options):
        _, *lines = deadband("tle", oem, "--start", start, "--stop", stop, *options).out.splitlines()
        return np.degrees(angle_between(sgp4_states(*lines, tt)[:, :3] - site, truth - site)).max()

    assert worst_deg("--station", "DAEJEON") < 0.05 < worst_deg()
    assert transfer[0]["policies"]["fitted"]["max_error_deg"] < 0.05


def test_the_command_sends_the_user_from_perigee_to_apogee(transfer):
    near = deadband("tle", transfer[1] / "COMS.oem", "--at", "2008-12-31T08:25")
    assert near.status == 0
    assert "near perigee" in near.err
    assert "about 2008-12-31T13:39" in near.err
    assert "perigee" not in deadband("tle", transfer[1] / "COMS.oem", "--at", "2008-12-31T13:40").err


def scenario(folder, extra=""):
    tle_file(folder, LOW)
    path = folder / "look.toml"
    path.write_text(
        f'kind = "pointing"\nkernels = ["bird.tle"]\nsatellite = "BIRD"\nduration = "1 d"\n{extra}\n'
        '[track]\nstation = "RRL"\n[antenna]\nfrequency = "437 MHz"\n'
    )
    return path


def test_program_track_is_skyfields(tmp_path):
    from skyfield.api import wgs84

    (sheet,) = [
        each for each in sims.run(scenario(tmp_path, "tle = []"))._outcome.sheets if "track" in each.name
    ]
    site, columns = wgs84.latlon(37.3883, 126.94306, 58), sheet.columns
    seen = (skyfield_satellite(LOW) - site).at(skyfield_time(list(map(parse_time, columns["time_utc"]))))
    elevation, azimuth, distance, _, _, rate = seen.frame_latlon_and_rates(site)
    np.testing.assert_allclose(columns["elevation_deg"], elevation.degrees, 0, 0.003)
    np.testing.assert_allclose(columns["azimuth_deg"], azimuth.degrees, 0, 0.02)
    np.testing.assert_allclose(columns["range_km"], distance.km, 0, 0.02)
    np.testing.assert_allclose(columns["doppler_hz"], -437e6 * rate.km_per_s / 299792.458, 0, 0.5)
    assert columns["time_utc"][1].endswith("0.000")


def test_a_tle_judged_by_itself_is_warned_of(tmp_path):
    with pytest.warns(DeadbandWarning, match="itself a TLE"):
        as_loaded = sims.run(scenario(tmp_path)).summary["policies"]
    flown = sims.run(scenario(tmp_path, "propagate = true")).summary["policies"]
    assert (
        as_loaded["single"]["max_error_deg"]
        < 0.01
        < flown["fitted"]["max_error_deg"]
        < flown["single"]["max_error_deg"]
    )


def test_an_ephemeris_is_followed_to_its_end(transfer, tmp_path):
    path = tmp_path / "from-oem.toml"
    path.write_text(
        f'kind = "pointing"\n[orbit]\nfile = "{transfer[1].as_posix()}/COMS.oem"\n[track]\nstation = "FUCINO"\n'
    )
    summary = sims.run(path, {"tle": [{"policy": "fitted"}]}).summary
    assert (summary["true_orbit"], summary["stop_utc"]) == ("as loaded", PASS[1] + ".000")


def test_a_satellite_that_is_never_up_fails_the_study():
    result = sims.run("coms-pointing", {"track.station": "WALLOPS"})
    assert result.failed
    assert "never up" in result.verdict


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"track.station": "DEJEON"}, "track.station: .*Did you mean 'DAEJEON'"),
        ({"track.stop": "2009-06-01"}, "inside the run"),
        ({"track.step": "0.01 s"}, "rows"),
        ({"antenna.diameter": "0.1 m"}, "two wavelengths"),
        ({"tle": [{"policy": "daily"}] * 2}, "a name of its own"),
        ({"tle": [{"policy": "single", "at": "2001-01-01"}]}, r"tle\[1\]: .* is outside"),
    ],
)
def test_bad_input(overrides, message):
    with pytest.raises(InputError, match=message):
        sims.run("coms-pointing", overrides)
