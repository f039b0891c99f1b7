import numpy as np
import pytest

from deadband import formats
from deadband.formats.ccsds import oem
from deadband.formats.loading import SHIPPED
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import parse_time
from support import INPUTS, deadband
from support.ephemerides import (
    BURN_AT,
    IDENTITY,
    OEM,
    OMM,
    OPM,
    START,
    SUFFIXES,
    low_orbit,
    metres,
    orbit_in,
    read,
    saved,
    with_impulse,
)


@pytest.fixture
def source(tmp_path):
    oem.write(tmp_path / "source", [low_orbit()])
    return tmp_path / "source"


def convert(origin, name, *options):
    done = deadband("convert", origin, origin.parent / name, *options)
    assert done.status == 0, done.err
    return orbit_in(origin.parent / name), done.err


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_ephemeris_through_a_leap_second_survives_to_a_millimetre(source, suffix):
    assert "2016-12-31T23:59:60.000000" in source.read_text()
    copy, said = convert(source, f"copy.{suffix}")
    tt = np.append(np.linspace(START, START + 10_800, 997), [START + 7200, START + 7200.5, BURN_AT])
    assert metres(copy.states(tt), with_impulse(tt)) < 1e-3
    assert np.abs(copy.states(tt) - with_impulse(tt))[:, 3:].max() < 1e-7
    assert (copy.identity.name, len(copy.segments), said) == (IDENTITY.name, 2, "")
    assert suffix == "csv" or copy.identity.names == IDENTITY.names


def test_a_state_in_the_leap_second_survives_as_an_opm(source):
    copy, _ = convert(source, "copy.opm", "--start", "2016-12-31T23:59:60.25", "--frame", "ITRF")
    assert metres(copy.state, with_impulse(np.array(START + 7200.25))) < 1e-3


@pytest.mark.parametrize("suffix", ["oem", "nc", "e", "csv"])
@pytest.mark.parametrize("frame", ["ITRF", "TOD", "TEME", "EME2000"])
def test_a_change_of_frame_keeps_the_orbit(source, suffix, frame):
    copy, _ = convert(source, f"copy.{suffix}", "--frame", frame)
    tt = np.linspace(START, START + 10_800, 200)
    assert copy.segments[0].reference.axes == frame and metres(copy.states(tt), with_impulse(tt)) < 0.01


def test_a_span_and_a_step_keep_the_burn_and_count_from_the_start(source):
    copy, _ = convert(
        source, "a.oem", "--start", "2016-12-31T22:10:07", "--stop", "2016-12-31T23:30", "--step", "2 min"
    )
    first, second = copy.segments
    assert np.allclose(
        [first.tt[0], first.tt[-1], second.tt[-1]], [START + 607, BURN_AT, START + 5400], 0, 1e-6
    )
    assert np.allclose((second.tt[1:-1] - first.tt[0] + 1) % 120, 1, 0, 1e-6)
    assert metres(copy.states(tt := np.linspace(START + 607, START + 5400, 300)), with_impulse(tt)) < 0.01


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_gaps_stay_gaps_and_overlaps_keep_their_order(tmp_path, suffix):
    first, second = low_orbit().segments
    oem.write(
        tmp_path / "in",
        [Ephemeris(IDENTITY, [second.rows(slice(50, None)), second.rows(slice(20, 80)), first])],
    )
    copy, _ = convert(tmp_path / "in", f"copy.{suffix}")
    assert np.allclose(copy.coverage, [(START, BURN_AT), (second.tt[20], START + 10_800)], 0, 1e-6)


@pytest.mark.parametrize("suffix", ["oem", "xml", "nc", "e"])
def test_covariance_is_kept(tmp_path, suffix):
    original = orbit_in(path := saved(tmp_path, "in", OEM))
    copy, _ = convert(path, f"copy.{suffix}")
    for old, new in zip(original.segments[0].covariances, copy.segments[0].covariances, strict=True):
        found, expected = (
            each.in_frame("GCRF", orbit.segments[0].reference, original.states(old.epoch))
            for each, orbit in ((new, copy), (old, original))
        )
        assert np.allclose(found, expected, rtol=1e-7, atol=0) and new.epoch == pytest.approx(
            old.epoch, abs=1e-6
        )


def test_rtn_covariance_lies_along_the_orbit(tmp_path):
    """At this state, radial is near x and along-track near y; a quarter turn of the file swaps them."""
    text = (
        OPM.replace("TOD", "GCRF")
        .replace("\nX =", "\nW =")
        .replace("\nY =", "\nX =")
        .replace("\nW =", "\nY =")
    )
    text = text.replace("X_DOT = -0.001", "X_DOT = -3.0746").replace("Y_DOT = 3.0746", "Y_DOT = 0")
    axes = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
    keys = [
        f"C{row}_{column} = {n * (row == column)}" for n, row in enumerate(axes, 1) for column in axes[:n]
    ]
    covariance = orbit_in(saved(tmp_path, "a", "\n".join([text, "COV_REF_FRAME = RTN", *keys]))).covariance
    assert np.allclose(np.diag(covariance), [2, 1, 3, 5, 4, 6], atol=1e-3)


def test_accelerations_in_itrf_are_the_rate_of_its_velocities(tmp_path):
    (segment,) = convert(saved(tmp_path, "in", OEM), "copy.oem", "--frame", "ITRF")[0].segments
    rate = (segment.states[3, 3:] - segment.states[1, 3:]) / (segment.tt[3] - segment.tt[1])
    assert np.allclose(segment.accelerations[2], rate, rtol=0, atol=2e-9)


@pytest.mark.parametrize(
    ("text", "name", "lost"),
    [
        (OEM, "a.bsp", "covariances"),
        (OEM, "a.csv", "accelerations"),
        (OEM, "a.opm", "other times"),
        (OPM, "a.oem", "manoeuvres"),
    ],
)
def test_what_the_target_cannot_hold_is_named(tmp_path, text, name, lost):
    assert lost in convert(saved(tmp_path, "in", text), name)[1]


def test_a_history_becomes_a_segment_for_each_set(tmp_path):
    history = saved(tmp_path, "in", OMM + OMM.replace("EPOCH = 2024-03-10", "EPOCH = 2024-03-11"))
    copy, said = convert(history, "a.oem")
    tt = parse_time("2024-03-10") + np.linspace(0, 86400, 2000)
    assert (len(copy.segments), said) == (2, "") and metres(copy.states(tt), orbit_in(history).states(tt)) < 1


@pytest.mark.parametrize("name", ['=cmd("x"), <b>', "Ñandú 위성"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_names_stay_text(tmp_path, name, suffix):
    oem.write(tmp_path / "in", [Ephemeris(Identity(name), low_orbit().segments[:1])])
    assert convert(tmp_path / "in", f"a.{suffix}")[0].identity.name == name
    assert suffix != "csv" or ',"=' not in (tmp_path / "a.csv").read_text()


def test_several_objects_go_where_the_format_holds_them(tmp_path):
    source = saved(tmp_path, "in", OMM + OMM.replace("99010", "99011").replace("SAR-1", "SAR-2"))
    for name in ("a.bsp", "a.oem.xml", "a.csv"):
        assert deadband("convert", source, tmp_path / name, "--stop", "2024-03-10T01:00").status == 0
        assert [orbit.identity.name for orbit in read(tmp_path / name).orbits] == ["SAR-1", "SAR-2"]
    assert "--object" in deadband("convert", source, tmp_path / "a.oem").err
    assert convert(source, "a.oem", "--object", "99011")[0].identity.name == "SAR-2"


@pytest.mark.parametrize("shipped", ["spacecraft/goes-5.toml", "stations/korea.toml"])
def test_definitions_go_to_netcdf_and_back(tmp_path, shipped):
    assert deadband("convert", SHIPPED / shipped, tmp_path / "a.nc").status == 0
    assert deadband("convert", tmp_path / "a.nc", tmp_path / "a.toml").status == 0
    assert read(tmp_path / "a.toml").document.data == read(SHIPPED / shipped).document.data
    assert formats.load(tmp_path / "a.nc").stations["DAEJEON"].name


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.doc", [], "ending chooses the format"),
        ("a.toml", [], "holds no spacecraft"),
        ("a.bsp", ["--frame", "ITRF"], "always in GCRF"),
        ("a.oem", ["--naif-id", "-5"], "only to SPK"),
        ("a.oem", ["--step", "0"], "at least a millisecond"),
        ("a.oem", ["--step", "0.001"], "the limit is 5,000,000"),
        ("a.oem", ["--start", "2020-01-01"], "covers 2016-12-31T22:00:00.000 to"),
        ("a.oem", ["--object", "TESTSAT"], "Did you mean 'TESTSAT 1'"),
        ("missing/a.oem", [], "cannot write"),
    ],
)
def test_a_bad_request_writes_nothing(source, name, options, message):
    done = deadband("convert", source, source.parent / name, *options)
    assert done.status == 2 and message in done.err
    assert list(source.parent.iterdir()) == [source]


def test_the_input_is_never_overwritten(tmp_path):
    path = saved(tmp_path, "a.tle", (INPUTS / "sar-1.tle").read_text())
    assert "never overwritten" in deadband("convert", path, tmp_path / "." / "a.tle").err


def test_states_too_far_apart_are_never_filled_in_silently(tmp_path):
    oem.write(tmp_path / "in", [Ephemeris(IDENTITY, [low_orbit().segments[1].rows(slice(1, None, 60))])])
    turned, said = convert(tmp_path / "in", "a.oem", "--frame", "ITRF")
    assert turned.state_count == 5 and "too far apart" in said
    assert "too far apart" in convert(tmp_path / "in", "a.oem", "--step", "60")[1]


def test_a_span_that_only_touches_the_end_gives_that_state(source):
    assert convert(source, "a.csv", "--start", "2017-01-01T00:59:59")[0].state_count == 1


def test_a_designator_that_is_also_the_name_is_kept(tmp_path):
    copy, _ = convert(saved(tmp_path, "in", OMM.replace("SAR-1", "2024-900A")), "a.tle")
    assert copy.identity.designator == "2024-900A"
