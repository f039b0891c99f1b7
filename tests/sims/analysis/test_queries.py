"""The pool, and the state, compare and check commands."""

import datetime
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation, get_body_barycentric
from astropy.time import Time

from deadband import formats
from deadband.formats.ccsds import oem
from deadband.kernel import CoverageError, DeadbandWarning, InputError
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.segment import Interpolation
from deadband.kernel.orbits.source import Identity
from support import INPUTS, deadband
from support.ephemerides import BURN_AT, IDENTITY, OEM, OMM, START, low_orbit, metres, saved, with_impulse

AT = "2016-12-31T23:00:00"


def written(path, segments, identity=IDENTITY):
    oem.write(path, [Ephemeris(identity, segments)])
    return path


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return written(tmp_path_factory.mktemp("table") / "a.oem", low_orbit().segments)


@pytest.fixture(scope="module")
def raised(table):
    """The same orbit, 2 km higher and 0.5 km to the side."""
    offset = np.array([2.0, 0.0, -0.5])
    segments = [
        replace(
            each,
            states=each.states + np.pad(offset @ rtn_axes(each.states), ((0, 0), (0, 3))),
            stated=Interpolation("LAGRANGE", 7),
        )
        for each in low_orbit().segments
    ]
    return written(table.with_name("b.oem"), segments, Identity("HIGHER"))


@pytest.mark.parametrize(
    "at",
    [
        AT,
        "2017-01-01T08:00+09:00",
        datetime.datetime(2016, 12, 31, 23),
        np.datetime64(AT),
        Time(AT),
        Time(AT).tdb,
    ],
)
def test_one_time_in_any_form_gives_one_vector(table, at):
    state = formats.load(table).state("testsat 1", at)
    assert (
        state.position_km.shape == (3,)
        and metres(state.position_km, with_impulse(np.array(START + 3600))) < 2e-3
    )


def test_many_times_keep_their_shape_and_order(table):
    pool, seconds = formats.load(table), np.array([[5000, 10, 7201], [3000, 3001, 0]])
    state = pool.state(41999, Time("2016-12-31T22:00:00") + seconds * units.s)
    assert (
        state.velocity_km_s.shape == (2, 3, 3)
        and metres(state.position_km, with_impulse(START + seconds)) < 2e-3
    )
    assert pool.state(41999, []).position_km.shape == (0, 3)
    assert pool.state(41999, [Time(AT), AT]).position_km.shape == (2, 3)


def test_itrf_is_astropys(table):
    pool, at = formats.load(table), Time(AT)
    gcrs = GCRS(CartesianRepresentation(pool.state(41999, at).position_km * units.km), obstime=at)
    expected = gcrs.transform_to(ITRS(obstime=at)).cartesian.xyz.to_value("km")
    assert metres(pool.state(41999, at, frame="itrf").position_km, expected) < 0.01


def test_the_default_sun_and_moon_are_astropys_within_the_error_of_its_series():
    for body in ("sun", "moon"):
        expected = (
            get_body_barycentric(body, Time(AT)) - get_body_barycentric("earth", Time(AT))
        ).xyz.to_value("km")
        assert metres(formats.load().state(body, AT).position_km, expected) < 6000


def test_one_object_from_another_and_the_earth_from_an_object(table, raised):
    pool = formats.load(table, raised)
    assert np.linalg.norm(pool.state("HIGHER", AT, observer=41999).position_km) == pytest.approx(
        np.hypot(2, 0.5)
    )
    assert np.array_equal(
        pool.state("earth", AT, observer=41999).position_km, -pool.state(41999, AT).position_km
    )


def test_at_an_impulse_the_state_is_the_one_after_it(table):
    tt = BURN_AT + np.array([-1e-5, 0, 1e-5])
    assert np.allclose(formats.load(table).orbit(41999).states(tt), with_impulse(tt), rtol=0, atol=2e-6)


def test_nothing_is_extrapolated(table):
    pool = formats.load(table)
    assert pool.state(41999, pool.coverage(41999)[0]).position_km.shape == (2, 3)
    with pytest.raises(CoverageError):
        pool.state(41999, "2016-12-31T21:59:59.999")
    with pytest.raises(CoverageError, match=r"00:59:59\.001 UTC is outside .* 2016-12-31T22:00:00\.000 to"):
        pool.state(41999, [AT, "2017-01-01T00:59:59.001"])


def test_states_too_far_apart_draw_a_warning_between_them_only(tmp_path):
    pool = formats.load(written(tmp_path / "a", [low_orbit().segments[1].rows(slice(1, None, 60))]))
    with pytest.warns(DeadbandWarning, match="too far apart"):
        pool.state(41999, "2016-12-31T23:05")


def test_files_of_one_object_join_and_the_later_wins(tmp_path, table, raised):
    first, second = low_orbit().segments
    pool = formats.load(written(tmp_path / "a", [first]), written(tmp_path / "b", [second]))
    assert pool.coverage(41999) == formats.load(table).coverage(41999)
    patch = written(tmp_path / "c", formats.load(raised).orbits[0].segments[:1])
    tt = START + np.array([600.0, 6000.0])
    apart = np.linalg.norm(
        (formats.load(table, patch).orbit(41999).states(tt) - with_impulse(tt))[:, :3], axis=1
    )
    assert np.allclose(apart, [np.hypot(2, 0.5), 0], atol=1e-6)


def test_element_sets_of_several_files_are_one_history(tmp_path):
    later = saved(tmp_path, "later", OMM.replace("EPOCH = 2024-03-10", "EPOCH = 2024-03-20"))
    both = formats.load(later, INPUTS / "sar-1.tle")
    for alone, at in ((INPUTS / "sar-1.tle", "2024-03-14T23:00"), (later, "2024-03-15T01:00")):
        assert np.array_equal(
            both.state("SAR-1", at).position_km, formats.load(alone).state(99010, at).position_km
        )


def test_a_name_that_several_objects_share_is_refused(tmp_path):
    pool = formats.load(saved(tmp_path, "a", OMM.replace("99010", "101") + OMM.replace("99010", "102")))
    with pytest.raises(InputError, match="ask by catalogue number: 101, 102"):
        pool.state("SAR-1", "2024-03-10")


def test_a_spacecrafts_name_finds_the_orbit_under_its_number(tmp_path):
    named = saved(
        tmp_path, "a.toml", '[[spacecraft]]\nname = "Mine"\ncatalog_number = 99010\ndry_mass = "9 kg"'
    )
    assert formats.load(named, INPUTS / "sar-1.tle").state("mine", "2024-03-10").position_km.any()


def test_the_state_command(table):
    found = deadband("state", "41999", "--at", AT, "-k", table, "--json").json
    assert (
        metres(found["position_km"], with_impulse(np.array(START + 3600))) < 1e-3 and found["frame"] == "GCRF"
    )
    assert "Elevation" in deadband("state", "41999", "--at", AT, "-k", table, "--observer", "daejeon").out
    done = deadband("state", "TESTSAT", "--at", AT, "-k", table)
    assert done.status == 2 and "Did you mean 'TESTSAT 1'" in done.err


def test_the_state_command_imports_nothing_heavy(table):
    arguments = ["state", "41999", "--at", AT, "-k", str(table), "--observer", "DAEJEON"]
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules))\n"
    code += f"from deadband.sims.cli import main; main({arguments})"
    loaded = set(
        subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, check=True
        ).stdout.split()
    )
    assert "numpy" in loaded and not loaded & {"numba", "scipy", "matplotlib", "astropy", "netCDF4"}


def test_compare_finds_a_known_offset_and_draws_it(table, raised, tmp_path):
    found = deadband("compare", table, raised, "--json", "--plot", tmp_path / "a.png").json
    sizes = [found[f"max_{axis}_km"] for axis in ("radial", "along", "normal", "position")]
    assert np.allclose(sizes, [2, 0, 0.5, np.hypot(2, 0.5)], atol=1e-6)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_compare_picks_the_object_and_needs_a_common_time(table, tmp_path):
    both = saved(
        tmp_path,
        "a",
        OMM.replace("280.0", "281.0").replace("99010", "7").replace("SAR-1", "B").replace("900A", "900B")
        + OMM,
    )
    assert deadband("compare", both, INPUTS / "sar-1.tle", "--json").json["max_position_km"] < 1e-5
    apart = deadband("compare", both, both, "--object", "SAR-1", "--object", "B", "--json").json
    assert apart["max_along_km"] == pytest.approx(np.radians(1) * 7204, rel=0.01)
    assert "no time is in common" in deadband("compare", table, saved(tmp_path, "b", OEM)).err


def test_check_lists_objects_frames_and_coverage(tmp_path):
    said = deadband("check", saved(tmp_path, "a", OEM)).out
    for fact in (
        "CCSDS OEM (KVN)",
        "LINE (2020-001A)",
        "in EME2000",
        "2021-02-01T00:00:23.000 to",
        "2 covariances",
    ):
        assert fact in said
