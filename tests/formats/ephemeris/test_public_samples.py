"""Other people's files: the CCSDS examples, Orekit's test inputs, NASA, CelesTrak, Space-Track and GFZ."""

import numpy as np
import pytest

from deadband import formats
from deadband.kernel import InputError
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.segment import Segment
from deadband.kernel.orbits.tle import sets_of
from support import PUBLIC_DATA, deadband, needs_public_data
from support.ephemerides import metres, orbit_in, read

pytestmark = [needs_public_data, pytest.mark.filterwarnings("ignore::deadband.kernel.DeadbandWarning")]
CCSDS = PUBLIC_DATA / "ccsds"
MESSAGES = [path for kind in ("oem", "opm", "omm", "operator") for path in sorted(CCSDS.glob(f"{kind}/*"))]
ELEMENTS = sorted(
    [*PUBLIC_DATA.glob("tle/*"), *PUBLIC_DATA.glob("geo/**/*.tle"), *PUBLIC_DATA.glob("doppler/**/*.tle")]
)
FAULTY_LINES = {
    "OEM-ephemeris-number-format-error": 44,
    "OEM-inconsistent-time-systems": 33,
    "OEM-keyword-within-ephemeris": 24,
    "OEM-too-few-covariance-columns": 55,
    "OMM-number-format-error": 15,
    "OMM-wrong-keyword": 9,
    "OPM-incompatible-units": 20,
    "OPM-number-format-error": 17,
    "OPM-wrong-keyword": 11,
}


@pytest.mark.parametrize("path", MESSAGES, ids=lambda path: path.name)
@pytest.mark.parametrize("suffix", ["kvn", "xml"])
def test_a_valid_message_loads_and_survives_conversion(path, suffix, tmp_path):
    original = orbit_in(path)
    assert deadband("convert", path, tmp_path / f"copy.{suffix}").status == 0
    copy = orbit_in(tmp_path / f"copy.{suffix}")
    assert copy.identity == original.identity
    assert np.allclose(copy.coverage, original.coverage, rtol=0, atol=1e-6)
    for new, old in zip(getattr(copy, "segments", ()), getattr(original, "segments", ()), strict=True):
        assert metres(new.states, old.states) < 0.005  # a microsecond's motion, where times had more digits
        assert (new.reference, new.comments) == (old.reference, old.comments)
        assert np.allclose(
            *([each.matrix for each in part.covariances] for part in (new, old)), rtol=1e-14, atol=0
        )
    if hasattr(original, "stated"):
        assert (copy.stated.burns, copy.stated.spacecraft) == (
            original.stated.burns,
            original.stated.spacecraft,
        )
        assert np.allclose(copy.stated.state, original.stated.state, rtol=0, atol=1e-9)
    for new, old in zip(sets_of(copy), sets_of(original), strict=True):
        assert (new.mean_anomaly_deg, new.bstar, new.user_defined) == (
            old.mean_anomaly_deg,
            old.bstar,
            old.user_defined,
        )


@pytest.mark.parametrize("path", ELEMENTS, ids=lambda path: path.name)
def test_element_sets_load(path):
    assert all(map(sets_of, orbits := read(path).orbits)) and orbits


@pytest.mark.parametrize(("name", "line"), FAULTY_LINES.items())
def test_an_invalid_message_is_refused_with_its_line(name, line):
    with pytest.raises(InputError, match=f"{name}.txt, line {line}: "):
        read(CCSDS / "invalid" / f"orekit_{name}.txt")


def test_irregular_messages_load_or_name_the_cause():
    assert len(read(CCSDS / "irregular" / "ndm_omm_combined.xml").orbits) == 19
    assert len(orbit_in(CCSDS / "irregular" / "orekit_OEMExample3.txt").segments) == 3
    with pytest.raises(InputError, match=r"line 13: .*MRT"):
        read(CCSDS / "irregular" / "orekit_OEMExample2.txt")


def test_celestrak_json_csv_and_tle_agree():
    pools = [
        formats.load(PUBLIC_DATA / "tle" / f"celestrak_2024-05_stations.{end}")
        for end in ("tle", "csv", "json")
    ]
    for orbit in pools[0].orbits:
        found = [pool.state(orbit.identity.catalog_number, "2024-05-09T12:00").position_km for pool in pools]
        assert metres(found[0], found[1:]) < 1


def test_the_two_forms_of_nasas_iss_ephemeris_agree():
    files = ("ISS_2024-02-16.oem", "ISS_2024-02-16_first361.xml")
    assert (
        deadband("compare", *(CCSDS / "operator" / name for name in files), "--json").json["max_position_km"]
        < 1e-3
    )


def test_the_iss_reboost_is_not_interpolated_across():
    """The file has one segment, and shows the burn only as 421 short steps."""
    pieces = orbit_in(CCSDS / "operator" / "ISS_2024-02-16.oem").table.segments
    assert [len(piece.tt) for piece in pieces] == [2709, 422, 2693]


def test_gfz_positions_that_are_left_out_are_interpolated_back():
    orbit = formats.load(next(PUBLIC_DATA.glob("geo/precise/*.csv"))).orbit("C01")
    (whole,), day = orbit.segments, slice(0, 288)
    thinned = Segment(
        tt=whole.tt[day][::3], states=whole.states[day][::3], reference=whole.reference, stated=whole.stated
    )
    assert (
        metres(Ephemeris(orbit.identity, [thinned]).states(whole.tt[15:270], "ITRF"), whole.states[15:270])
        < 0.003
    )


def test_an_orbit_about_mars_is_described_and_refused_by_name():
    path = CCSDS / "oem" / "oempy_sample04.oem"
    assert "centred on MARS BARYCENTER" in deadband("check", path).out
    done = deadband("state", "MARS GLOBAL SURVEYOR", "--at", "1996-12-18T12:01", "-k", path)
    assert done.status == 2 and "centred on MARS BARYCENTER" in done.err
