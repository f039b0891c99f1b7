"""TLE files as met in the wild, judged by the sgp4 package and Skyfield."""

import pickle
import warnings
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import Satrec
from skyfield.iokit import parse_tle_file

from deadband import formats
from deadband.formats.base.text import Source
from deadband.formats.tle import tle_file as tle
from deadband.formats.tle.tle_lines import format_lines
from deadband.kernel import CoverageError, DeadbandWarning, InputError
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.time import format_time, parse_time
from support import PUBLIC_DATA, needs_public_data
from support.ground import (
    LOW,
    MOLNIYA,
    TIMESCALE,
    sgp4_states,
    signed,
    skyfield_satellite,
    skyfield_time,
    tle_file,
)

pytestmark = pytest.mark.filterwarnings("error::deadband.kernel.errors.DeadbandWarning")
ONE, TWO = LOW


def read(folder, lines, name="BIRD"):
    (orbit,) = formats.load(tle_file(folder, lines, name)).orbits
    return orbit


def renumbered(number):
    return signed(*(line[:68].replace("55555", number) for line in LOW))


@needs_public_data
@pytest.mark.parametrize("path", sorted(PUBLIC_DATA.rglob("*.tle")), ids=lambda path: path.name)
def test_every_sample_loads_and_is_written_as_sgp4_reads_it(path):
    lines = [line for line in path.read_text().splitlines() if line[:2] in ("1 ", "2 ")]
    with pytest.warns(DeadbandWarning, match="checksum") if "artificial" in path.name else nullcontext():
        sets = [each for orbit in formats.load(path).orbits for each in sets_of(orbit)]
    assert 2 * len(sets) == len(lines)

    def fields(pair):
        record = Satrec.twoline2rv(*pair)
        names = "satnum epochyr epochdays ndot nddot bstar inclo nodeo ecco argpo mo no_kozai revnum elnum"
        return [getattr(record, name) for name in names.split()]

    written = tle.format_sets(sets).splitlines()
    ours = sorted(map(fields, zip(written[1::3], written[2::3], strict=True)))
    np.testing.assert_allclose(ours, sorted(map(fields, zip(lines[::2], lines[1::2], strict=True))), 1e-14)


@pytest.mark.parametrize("lines", [LOW, MOLNIYA])
def test_states_are_those_of_sgp4_and_skyfield(tmp_path, lines):
    orbit = read(tmp_path, lines)
    tt = orbit.epoch + np.linspace(-2e5, 5e5, 50)
    np.testing.assert_allclose(orbit.teme_states(tt), sgp4_states(*lines, tt), atol=1e-5)
    theirs = skyfield_satellite(lines).at(skyfield_time(tt)).position.km.T
    np.testing.assert_allclose(orbit.states(tt)[:, :3], theirs, atol=0.02)


def test_skyfield_reads_our_file(tmp_path):
    orbit = read(tmp_path, renumbered("B5544"), "0 OUR BIRD")
    tle.write(tmp_path / "out.tle", [orbit])
    with (tmp_path / "out.tle").open("rb") as file:
        (theirs,) = parse_tle_file(file, TIMESCALE)
    assert (theirs.name, theirs.model.satnum, theirs.model.intldesg) == ("OUR BIRD", 115544, "24001A")


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param((ONE[:68], TWO[:68]), id="no checksum"),
        pytest.param(
            (*signed(ONE[:68].replace("  .000", " +.000").replace("  00000+0  2", " +00000-0 +2")), TWO),
            id="plus signs",
        ),
        pytest.param(
            (ONE, TWO.replace("  51.6400", " 051.6400").replace("    1", "00001")), id="padded with zeros"
        ),
        pytest.param((ONE, TWO.replace(" 0003500", "    3500")), id="padded with spaces"),
        pytest.param([line.replace(" ", "\u00a0") for line in LOW], id="no-break spaces"),
        pytest.param([" ".join(line.split()) for line in LOW], id="squeezed by a web page"),
        pytest.param([f"  {line}  \r" for line in LOW], id="indented, with Windows line ends"),
        pytest.param(("# a remark", ONE, "", TWO + "     0.0  1440.0  360.0"), id="remarks"),
    ],
)
def test_oddities_give_the_clean_set(tmp_path, lines):
    assert read(tmp_path, lines) == read(tmp_path, LOW)


@pytest.mark.parametrize(
    ("written", "number"), [("T0000", 270000), ("270001", 270001), ("  900", 900), ("00005", 5)]
)
def test_catalogue_numbers(tmp_path, written, number):
    lines = [line[:68].replace("55555", written) for line in LOW]
    orbit = read(tmp_path, signed(*lines))
    assert orbit.identity.catalog_number == Satrec.twoline2rv(*format_lines(orbit)).satnum == number


def test_blank_designator(tmp_path):
    assert read(tmp_path, (*signed(ONE[:68].replace("24001A", "      ")), TWO)).identity.designator is None


@pytest.mark.parametrize("name", ["1KUNS-PF", "2021-050D", "1 KUNS", "2 B", "무궁화 5A"])
def test_odd_names_are_read_and_written(tmp_path, name):
    orbit = read(tmp_path, LOW, name)
    tle.write(tmp_path / "out.tle", [orbit])
    assert formats.load(tmp_path / "out.tle").orbits[0].identity.name == orbit.identity.name == name


def test_wrong_checksum_warns_of_its_line(tmp_path):
    with pytest.warns(DeadbandWarning, match=r"bird.tle, line 3: the checksum"):
        read(tmp_path, (ONE, TWO.replace("147.8", "147.9")))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((ONE,), "line 2: the file ends before"),
        ((TWO,), "line 2: .* first is missing"),
        ((ONE, renumbered("44444")[1]), "line 3: this line is for object 44444"),
        ((ONE, TWO[:50]), "line 3: the fields are not in the columns"),
        (
            (ONE, TWO.replace("0003500", "00O3500")),
            "line 3: cannot read the eccentricity in columns 27 to 33",
        ),
        ((ONE, *signed(TWO[:68].replace("15.50000000", " 0.00000000"))), "line 3: a mean motion of 0"),
    ],
)
def test_damage_is_refused_with_its_line(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, lines)


def test_other_theories_load_but_are_not_propagated(tmp_path):
    orbit = read(tmp_path, (*signed(ONE[:62] + "4" + ONE[63:68]), TWO))
    assert format_lines(orbit)[0][62] == "4"
    with pytest.raises(InputError, match="SGP4-XP"):
        orbit.states(orbit.epoch)


def test_a_history_uses_the_set_nearest_in_time(tmp_path):
    later = (*signed(ONE[:68].replace("24130.25", "24134.25")), TWO)
    history = read(tmp_path, (*later, *LOW))
    tt = history.sets[0].epoch + np.array([2.1, 1.9, 9.0]) * 86400
    expected = [sgp4_states(*lines, time)[0] for lines, time in zip((later, LOW, later), tt, strict=True)]
    np.testing.assert_allclose(history.teme_states(tt), expected, atol=1e-5)
    assert np.array_equal(pickle.loads(pickle.dumps(history)).states(tt), history.states(tt))


def test_a_day_with_a_leap_second_has_ordinary_fractions(tmp_path):
    lines = (*signed(ONE[:68].replace("24130.25", "16366.75")), TWO)
    orbit = read(tmp_path, lines)
    assert format_time(orbit.epoch) == "2016-12-31T18:00:00.000"
    assert format_lines(orbit) == lines


def test_no_state_is_given_after_decay(tmp_path):
    orbit = read(tmp_path, (*signed(ONE[:68].replace("25000-3", "50000-1")), TWO))
    for days in (30, 55, 400):
        with pytest.raises(CoverageError, match="SGP4 cannot follow"):
            orbit.states(orbit.epoch + days * 86400)


def test_a_stale_set_warns(tmp_path):
    with pytest.warns(DeadbandWarning, match="more than 60 days"):
        read(tmp_path, MOLNIYA).states(parse_time("2025-01-01"))


def test_what_a_tle_cannot_hold(tmp_path):
    orbit = read(tmp_path, LOW)
    with pytest.warns(DeadbandWarning, match="cannot hold the number 700000000"):
        format_lines(replace(orbit, identity=Identity("BIRD", 700_000_000)))
    with pytest.raises(InputError, match="cannot be 2057"):
        format_lines(replace(orbit, epoch=parse_time("2057-01-01")))


@given(st.integers(0, 138), st.integers(0, 5), st.text("0123456789 .+-AEInf\n٣", max_size=5))
def test_mangled_text_gives_our_error_or_a_set(tmp_path_factory, at, length, inserted):
    text = "\n".join(LOW)
    path = tle_file(tmp_path_factory.getbasetemp(), [text[:at] + inserted + text[at + length :]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeadbandWarning)
        try:
            (orbit,) = tle.read(Source(path)).orbits
            assert np.isfinite(orbit.states(orbit.epoch)).all()
            assert list(map(len, format_lines(orbit))) == [69, 69]
        except InputError as error:
            assert "bird.tle" in str(error) or "BIRD" in str(error)
