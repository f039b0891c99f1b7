"""Spin-type AEMs, against the ccsds-ndm library."""

import random

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NDMFileFormats, NdmIo

from deadband.formats.base.text import Source
from deadband.formats.ccsds import aem
from deadband.kernel.errors import DeadbandWarning, InputError
from deadband.kernel.orbits.source import Identity
from deadband.kernel.spacecraft.attitude import direction_of, sky_angles
from deadband.kernel.spacecraft.spin_history import SpinHistory
from deadband.kernel.time import parse_time

TOP = Identity("TOP", designator="2024-001A")
START = parse_time("2024-03-01T00:00:00")


@pytest.fixture
def written(tmp_path):
    axes = np.array([direction_of(*np.radians([angle, 60])) for angle in (359, 1)])
    path = tmp_path / "top.aem"
    aem.write(path, TOP, [SpinHistory("TOP", START + np.array([0, 10.5]), axes, np.radians([90.0, 110.0]))])
    return path


def test_the_library_reads_ours(written):
    (segment,) = NdmIo().from_path(written).body.segment
    last = segment.data.attitude_state[-1].spin
    values = (last.spin_alpha, last.spin_delta, last.spin_angle, last.spin_angle_vel)
    assert [float(each.value) for each in values] == pytest.approx([1, 60, 1050 % 360, 110])
    assert last.epoch == "2024-03-01T00:00:10.500000"


@pytest.mark.parametrize("form", [NDMFileFormats.KVN, NDMFileFormats.XML])
def test_we_read_the_librarys(written, tmp_path, form):
    NdmIo().to_file(NdmIo().from_path(written), form, tmp_path / "theirs")
    attitude = aem.attitude_at(Source(tmp_path / "theirs"), TOP, START + 5.25)
    right_ascension, declination = np.degrees(sky_angles(np.array(attitude.axis)))
    assert (np.cos(np.radians(right_ascension)), declination) == pytest.approx((1, 60), abs=0.005)
    assert np.degrees(attitude.spin_rate) == pytest.approx(100)


def test_outside_its_span(written):
    with pytest.raises(InputError, match="before its attitudes"):
        aem.attitude_at(Source(written), TOP, START - 1)
    with pytest.warns(DeadbandWarning, match="is held until"):
        assert np.degrees(aem.attitude_at(Source(written), TOP, START + 99).spin_rate) == pytest.approx(110)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("= SPIN", "= QUATERNION", "reads the spin types"),
        ("= SPIN", "= SPIN/NUTATION", "7 numbers, not 4"),
        ("= GCRF", "= ITRF", "does not turn"),
        ("DATA_STOP", "", "cut short"),
        (" 60.0", " 160.0", "beyond 90"),
        ("10.500000 ", "00.000000 ", "not after the one before"),
    ],
)
def test_faults_have_their_line(written, old, new, message):
    written.write_text(written.read_text().replace(old, new))
    with pytest.raises(InputError, match=rf"line \d+: .*{message}"):
        aem.read(Source(written))


def test_mangled_files_give_our_error(written):
    chance, text, refused = random.Random(3), written.read_text(), 0
    for _ in range(300):
        cut = chance.randrange(len(text))
        written.write_text(
            text[:cut]
            + chance.choice(["", "\n", " ", "=", "9e999", "-"])
            + text[cut + chance.randrange(30) :]
        )
        try:
            assert np.isfinite(aem.read_histories(Source(written))[0].axes).all()
        except InputError:
            refused += 1
    assert refused > 100
