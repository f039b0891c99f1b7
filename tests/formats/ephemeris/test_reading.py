"""What each format's specification says, and files as people save them."""

import numpy as np
import pytest
from astropy.time import Time

from deadband import formats
from deadband.kernel import CoverageError, DeadbandWarning, InputError
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.time import parse_time
from support import deadband
from support.ephemerides import OEM, OMM, OPM, START, STK, kepler, metres, orbit_in, read, saved, sp3_text

FEBRUARY = parse_time("2021-02-01")
CSV = "time_utc,x_km,y_km,z_km,frame\n" + "".join(
    f"2021-02-01T00:0{minute}:00,42164.5,{minute * 180}.25,-1.5,GCRF\n" for minute in range(4)
)


def test_an_oem_answers_only_in_its_usable_span_and_as_it_asks(tmp_path):
    pool = formats.load(saved(tmp_path, "whatever.txt", OEM))
    found = pool.state("2020-001A", "2021-02-01T00:01:30 TAI", frame="EME2000")
    assert np.allclose(found.position_km, [42164 - 0.0001 * 90**2, 270, 0], rtol=0, atol=1e-6)
    with pytest.raises(CoverageError, match=r"covers 2021-02-01T00:00:23\.000 to 2021-02-01T00:02:23"):
        pool.state("LINE", "2021-02-01T00:00:30 TAI")
    linear = formats.load(saved(tmp_path, "b", OEM.replace("LAGRANGE", "LINEAR")))
    assert linear.state("LINE", "2021-02-01T00:01:30 TAI", frame="EME2000").position_km[0] == pytest.approx(
        42163.1, abs=1e-6
    )


@pytest.mark.parametrize("system", ["UTC", "TT", "TDB", "TCG", "TCB", "UT1"])
def test_time_systems_are_astropys(tmp_path, system):
    expected = Time("2021-02-01T00:01:00", scale=system.lower()).tt
    epoch = orbit_in(saved(tmp_path, "a", OEM.replace("= TAI", f"= {system}"))).epoch
    assert epoch == pytest.approx(
        (expected.jd1 - 2451545 + expected.jd2) * 86400, abs=2e-5 if system == "UT1" else 1e-6
    )


def test_a_frame_with_an_epoch_is_frozen_there(tmp_path):
    text = OEM.replace("= EME2000", "= MOD\nREF_FRAME_EPOCH = 2000-01-01T11:59:27.816")
    frozen, plain = (orbit_in(saved(tmp_path, "a", each)) for each in (text, OEM))
    assert metres(frozen.states(plain.epoch), plain.states(plain.epoch)) < 1e-3


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: b"\xef\xbb\xbf\n" + text.lower().encode(),
        lambda text: text.replace(" ", "\t").encode(),
        lambda text: text.replace("2021-032T", "2021-02-01T").replace(":00 4", ":00.000Z 4").encode(),
        lambda text: text.replace("2021-032T", "2021/02/01 ").encode(),
        lambda text: text.replace("42162.56", "4.216256D+04").encode(),
        lambda text: text.replace("\n2021-032T00:02", "\n\nCOMMENT here\n  2021-032T00:02").encode(),
    ],
)
def test_an_oem_saved_another_way_is_the_same(tmp_path, change):
    (tmp_path / "b").write_bytes(change(OEM))
    clean, other = orbit_in(saved(tmp_path, "a", OEM)), orbit_in(tmp_path / "b")
    assert np.array_equal(other.segments[0].tt, clean.segments[0].tt)
    assert np.array_equal(other.segments[0].states, clean.segments[0].states)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (OEM, "2021-032T00:03:00 42160", "2021-032T00:01:30 42160", "line 24: the times must rise"),
        (OEM, "2021-032T00:03:00 42160", "2021-367T00:03:00 42160", "line 24: .* is not a time"),
        (OEM, "2021-032T00:03:00 42160", "2021-032T00:03:60 42160", "line 24: .* is not a time"),
        (OEM, "42160.76", "nan", "line 24: .* not a number"),
        (OEM, "42160.76 ", "", "line 24: a state is a time and 6 numbers"),
        (OEM, "META_STOP\n", "", "line 20: expected KEYWORD = value"),
        (OEM, "COVARIANCE_STOP", "", "line 26: this COVARIANCE_START has no"),
        (OEM, "REF_FRAME = EME2000\n", "", "line 7: REF_FRAME: this is required"),
        (OEM, "VERS = 3.0", "VERS = 4.0", "line 1: .*version '4.0'"),
        (OEM, "DEGREE = 3", "DEGREE = 300", "line 19: INTERPOLATION_DEGREE"),
        (OEM, "OEM_VERS", "RDM_VERS", "this is a CCSDS RDM"),
        (OPM, "Z = -5.0", "Z = -5.0\nZ = 5.0", "line 13: Z was given before, on line 12"),
        (OPM, "MAN_DURATION = 20.0\n", "", "line 18: MAN_DURATION: this is required"),
        (OMM, "= .0012", "= 1.2", "line 12: ECCENTRICITY"),
        (STK, "180.0 4.2164e7", "180.0", "line 21: expected a time and 6 numbers"),
        (STK, "EphemerisTimePosVel", "EphemerisLLATimePos", "line 14: .*reads the states under"),
        (CSV, "x_km", "x", "line 1: the heading 'x' needs a unit"),
        (CSV, "time_utc", "time_kst", "line 1: 'kst' .* is not a time system"),
        (CSV, "2021-02-01T00:02", "01/02/2021 00:02", "line 4: .*year first"),
        (CSV, "42164.5", '"42,164"', "line 2: .*thousands or decimals"),
        (CSV, ",360.25", "", "line 4: this row has 4 cells"),
    ],
)
def test_a_fault_is_told_with_its_line(tmp_path, text, old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, "a", text.replace(old, new)))


def test_xml_entities_are_not_expanded(tmp_path):
    text = '<?xml version="1.0"?>\n<!DOCTYPE oem [<!ENTITY a "b">]>\n<oem version="2.0"><header>&a;</header></oem>'
    with pytest.raises(InputError, match="line 2: a DOCTYPE"):
        read(saved(tmp_path, "a", text))


def test_metres_given_as_kilometres_and_a_file_cut_short_draw_warnings(tmp_path):
    with pytest.warns(DeadbandWarning, match="check the units"):
        read(saved(tmp_path, "a", OPM.replace(" [m]", "")))
    with pytest.warns(DeadbandWarning, match="may be cut short"):
        read(saved(tmp_path, "a", OEM.partition("2021-032T00:03:00 42160")[0]))


def test_other_theories_load_and_are_refused_by_name(tmp_path):
    text = OMM.replace("= SGP4", "= DSST").replace("MEAN_MOTION = 14.2", "SEMI_MAJOR_AXIS = 7200")
    pool = formats.load(saved(tmp_path, "a", text))
    with pytest.raises(InputError, match="DSST"):
        pool.state("SAR-1", "2024-03-10")


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        "sep=;\nMy orbit\n\n" + CSV.replace(",", ";").replace("\n", ";;\n") + ";;;;\n",
        CSV.replace(",", "\t").replace("x_km\ty_km\tz_km", "X (km)\tY [km]\tZ / km").replace("T00", " 00"),
        CSV.replace(",", "  ").replace("T00", " 00"),
        CSV.replace("time_utc", "Date,Time (UTC)").replace("T00", ",00"),
        CSV.replace("2021-02-01T", "1 Feb 2021 ").replace("time_utc", '"Time (UTCG)"'),
        CSV.replace("T00", "T09").replace(":00,", ":00+09:00,"),
        CSV.replace("x_km", "x_gcrf_m")
        .replace("42164.5", "42164500")
        .replace(",frame", "")
        .replace(",GCRF", ""),
        "# Frame: GCRF\n" + CSV.replace(",frame", "").replace(",GCRF", ""),
        CSV.replace("42164.5", '"42,164.5"'),
        "\n".join([CSV.splitlines()[0], *CSV.splitlines()[:0:-1]]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_csv_saved_another_way_is_the_same(tmp_path, text):
    found = orbit_in(saved(tmp_path, "a", text)).states(FEBRUARY + 90)
    assert np.allclose(found, [42164.5, 270.25, -1.5, 0, 3, 0], rtol=0, atol=1e-6)


def test_a_csv_without_a_frame_is_gcrf_with_a_warning_unless_it_cannot_be(tmp_path):
    text = CSV.replace(",frame", "").replace(",GCRF", "")
    with pytest.warns(DeadbandWarning, match="GCRF is assumed"):
        read(saved(tmp_path, "a", text))
    with pytest.raises(InputError, match="too slow for an orbit in GCRF"):
        read(saved(tmp_path, "a", text.replace("180.", "1.").replace("360.", "2.").replace("540.", "3.")))


def test_a_gap_in_a_csv_is_not_interpolated_across(tmp_path):
    later = CSV.partition("\n")[2].replace("T00", "T05")
    assert len(orbit_in(saved(tmp_path, "a", CSV + later)).coverage) == 2


@pytest.mark.parametrize("drop", ["", "120.0 4.2164e7 360000.0 0.0 0.0 3000.0 0.0\n"])
def test_an_stk_boundary_is_not_interpolated_across(tmp_path, drop):
    text = STK.replace(drop, "").replace("Points 6", "Points 5") if drop else STK
    orbit = orbit_in(saved(tmp_path, "Relay.e", text))
    assert (orbit.identity.name, len(orbit.segments), len(orbit.coverage)) == ("Relay", 2, 1)
    assert np.allclose(
        orbit.states(FEBRUARY + np.array([110, 130]))[:, :3], [[42164, 330, 0], [42164, 390, 0.1]]
    )


def test_an_stk_file_is_earth_fixed_unless_it_says_otherwise(tmp_path):
    orbit = orbit_in(saved(tmp_path, "a", STK.replace("CoordinateSystem ICRF", "DistanceUnit Meters")))
    assert np.allclose(orbit.states(FEBRUARY, "ITRF"), [42164, 0, 0, 0, 3, 0])


@pytest.mark.parametrize("velocities", [False, True])
def test_sp3_is_earth_fixed_in_gps_time_and_breaks_at_gaps_and_burns(tmp_path, velocities):
    tt = START + 300.0 * np.arange(60)
    fixed = from_gcrf(tt, kepler(tt, 26560.0), "ITRF")
    holed = np.where(np.arange(60)[:, None] == 20, 0.0, fixed)
    pool = formats.load(
        saved(tmp_path, "a", sp3_text(tt, {"G01": fixed, "E05": holed}, [("E05", 40)], velocities))
    )
    between = tt[:-1] + 111
    found = pool.orbit("g01").states(between)
    assert metres(found, kepler(between, 26560.0)) < 0.02
    assert np.abs(found - kepler(between, 26560.0))[:, 3:].max() < 1e-6
    assert np.allclose(pool.orbit("E05").coverage, tt[[[0, 19], [21, 39], [40, 59]]], rtol=0, atol=1e-6)


def test_an_sp3_minute_of_60_is_the_next_hour(tmp_path):
    text = sp3_text(tt := START - 17 + 300.0 * np.arange(14), {"L51": kepler(tt, 26560.0)})
    odd = text.replace("31 23  0  0.0", "31 22 60  0.0")
    assert odd != text and np.allclose(
        orbit_in(saved(tmp_path, "a", odd)).segments[0].tt, tt, rtol=0, atol=1e-6
    )


def test_two_positions_give_a_velocity_only_with_a_warning(tmp_path):
    with pytest.warns(DeadbandWarning, match="too few or too sparse positions"):
        read(saved(tmp_path, "a", "\n".join(CSV.splitlines()[:3])))


def test_xml_in_the_encoding_that_it_declares(tmp_path):
    assert (
        deadband("convert", saved(tmp_path, "a", OPM.replace("POINT", "위성")), tmp_path / "a.xml").status
        == 0
    )
    text = (tmp_path / "a.xml").read_text(encoding="utf-8").replace("UTF-8", "EUC-KR")
    (tmp_path / "b").write_bytes(text.encode("euc-kr"))
    assert orbit_in(tmp_path / "b").identity.name == "위성"


def test_a_fault_in_a_later_segment_is_told_with_its_line(tmp_path):
    later = OEM[OEM.index("META_START") :].replace("-032T", "-033T")
    assert len(orbit_in(saved(tmp_path, "a", OEM + later)).segments) == 2
    with pytest.raises(InputError, match=r"line 60: .* is not a time"):
        read(saved(tmp_path, "a", OEM + later.replace("T00:03:00 42160", "T25:03:00 42160")))
