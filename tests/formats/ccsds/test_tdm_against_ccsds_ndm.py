from dataclasses import replace

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo

from deadband.formats.base.text import Source
from deadband.formats.ccsds import tdm
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.tracking import Track
from deadband.kernel.time import parse_time
from support import INPUTS, PUBLIC_DATA, deadband, needs_public_data

SAMPLES = sorted((PUBLIC_DATA / "ccsds" / "tdm").glob("*"))
NOON = parse_time("2024-01-01T12:00:00")


def message(folder, metadata, *records):
    lines = [
        "CCSDS_TDM_VERS = 2.0",
        "META_START",
        "TIME_SYSTEM = UTC",
        "PARTICIPANT_1 = HERE",
        "PARTICIPANT_2 = SAT",
    ]
    data = [f"{key} = 2024-01-01T12:00:{second:02} {value}" for key, second, value in records]
    (folder / "a.tdm").write_text(
        "\n".join([*lines, *metadata, "META_STOP", "DATA_START", *data, "DATA_STOP"])
    )
    return Source(folder / "a.tdm")


@needs_public_data
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_value_of_every_sample_is_used_or_named(path):
    assert deadband("check", path).status == 0
    tracking, text = tdm.read_tracking(Source(path)), path.read_text()
    if path.suffix == ".xml":
        records = text.split("<observation>")[1:]
    else:
        data = "".join(part.split("DATA_STOP")[0] for part in text.split("DATA_START")[1:])
        records = [line for line in data.splitlines() if "=" in line and "COMMENT" not in line]
    accounted = sum(map(len, tracking.tracks)) + tracking.unused.total()
    if any(track.kind == "frequency" for track in tracking.tracks):
        records = [record for record in records if "TRANSMIT_FREQ" not in record]
    assert accounted == len(records)


@needs_public_data
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_kvn_and_xml_convert_without_loss(tmp_path, path):
    assert deadband("convert", path, tmp_path / "a.xml").status == 0
    assert deadband("convert", tmp_path / "a.xml", tmp_path / "b.tdm").status == 0
    before, after = (tdm.read_tracking(Source(each)) for each in (path, tmp_path / "b.tdm"))
    assert before.describe() == after.describe()
    assert all(np.array_equal(a.values, b.values) for a, b in zip(before.tracks, after.tracks, strict=True))


def test_a_table_converts_to_a_tdm_and_back(tmp_path):
    assert deadband("convert", INPUTS / "kitsat1-pass.csv", tmp_path / "a.xml").status == 0
    assert (
        NdmIo().from_path(tmp_path / "a.xml").body.segment[0].data.observation[0].doppler_instantaneous
        == -5.661
    )
    assert deadband("convert", tmp_path / "a.xml", tmp_path / "b.csv").status == 0
    assert (tmp_path / "b.csv").read_text().splitlines()[1].endswith(",-5.661,210.437,10.185")
    assert "run an orbit-fit" in deadband("convert", tmp_path / "b.csv", tmp_path / "c.oem").err


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "########"])
def test_a_spreadsheet_error_is_refused_and_not_taken_for_a_comment(tmp_path, cell):
    text = (INPUTS / "kitsat1-pass.csv").read_text().replace("1992-12-09T11:45:00", cell)
    (tmp_path / "pass.csv").write_text(text)
    assert "line 5" in deadband("convert", tmp_path / "pass.csv", tmp_path / "a.tdm").err


@needs_public_data
def test_the_figures_of_the_standard_s_examples():
    def first(name, kind):
        tracks = tdm.read_tracking(Source(PUBLIC_DATA / "ccsds" / "tdm" / name)).tracks
        return next(track for track in tracks if track.kind == kind)

    whole = first("bluebook_tdm_e1.kvn", "frequency")
    assert (whole.station, whole.link, whole.nominal_hz) == ("DSS-25", "down", 32023442781.733)
    for name in ("orekit_TDMExample2.txt", "orekit_TDMExample2.xml"):
        np.testing.assert_allclose(first(name, "frequency").values, whole.values[:6], atol=1e-4, rtol=0)
    assert first("bluebook_tdm_e17.kvn", "range").values[0] == pytest.approx(2808.2696 - 1.48)
    ranges = first("bluebook_tdm_e9.kvn", "range")
    assert (ranges.station, ranges.link, ranges.timed_at_emission) == ("USC1", "two-way", True)
    assert first("bluebook_tdm_e16.kvn", "declination").frame == "EME2000"


@needs_public_data
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("data-inconsistent-line.txt", "line 25: expected KEYWORD = time value"),
        ("data-number-format-error.txt", "line 26: RECEIVE_FREQ_1: 'this-is-not-a-number'"),
        ("missing-timesystem.xml", "line 16: TIME_SYSTEM"),
    ],
)
def test_the_invalid_samples_are_refused_with_their_line(name, fault):
    finished = deadband("check", PUBLIC_DATA / "ccsds" / "invalid" / f"orekit_TDM-{name}")
    assert finished.status == 2 and fault in finished.err


@pytest.mark.parametrize("xml", [False, True])
def test_what_we_write_is_read_by_ccsds_ndm_and_by_us(tmp_path, xml):
    base = Track(
        kind="range", tt=NOON + np.arange(3), values=np.arange(1.0, 4), station="A & B", satellite="SAT"
    )
    tracks = [
        replace(base, values=base.values + 38000.1234567, link="two-way", modulus_km=5e4),
        replace(base, kind="azimuth", link="two-way", modulus_km=0.0),
        replace(base, kind="declination", values=base.values / 4, frame="EME2000"),
        replace(base, kind="range_rate", count_s=10.0),
        replace(base, kind="frequency", values=base.values + 8.4e9 + 0.125, nominal_hz=8.4e9, link="two-way"),
    ]
    path = tmp_path / ("a.xml" if xml else "a.tdm")
    tdm.write_tracking(path, tracks, xml)
    segments = NdmIo().from_path(path).body.segment
    assert [each.range for each in segments[0].data.observation] == pytest.approx(tracks[0].values, abs=1e-9)
    assert segments[0].metadata.participant_1 == "A & B"
    assert segments[1].data.observation[0].angle_1.value == pytest.approx(np.degrees(1.0))
    for ours, back in zip(tracks, tdm.read_tracking(Source(path)).tracks, strict=True):
        np.testing.assert_allclose(back.values, ours.values, rtol=1e-14)
        np.testing.assert_allclose(back.tt, ours.tt, atol=1e-6, rtol=0)
        for key in ("kind", "station", "link", "frame", "count_s", "modulus_km", "nominal_hz"):
            assert getattr(back, key) == getattr(ours, key)


def test_a_two_way_range_is_half_the_round_trip(tmp_path):
    def first(unit, value, round_trip=None):
        source = message(tmp_path, ["PATH = 1,2,1", f"RANGE_UNITS = {unit}"], ("RANGE", 0, value))
        return tdm.read_tracking(source, round_trip).tracks[0].values[0]

    assert (first("km", 1000), first("km", 1000, True)) == (1000, 500)
    assert (first("s", 0.2), first("s", 0.1, False)) == pytest.approx((29979.2458, 29979.2458))


def test_two_way_frequencies_follow_the_uplink_and_are_timed_at_the_middle_of_their_count(tmp_path):
    metadata = ["PATH = 1,2,1", "TURNAROUND_NUMERATOR = 240", "TURNAROUND_DENOMINATOR = 221"]
    metadata += ["INTEGRATION_INTERVAL = 10", "INTEGRATION_REF = END", "FREQ_OFFSET = 2400e6"]
    records = [("TRANSMIT_FREQ_1", 0, 2210e6), ("RECEIVE_FREQ_1", 10, 5), ("TRANSMIT_FREQ_1", 20, 2210.221e6)]
    early, late = tdm.read_tracking(message(tmp_path, metadata, *records, ("RECEIVE_FREQ_1", 40, 7))).tracks
    assert (early.nominal_hz, late.nominal_hz) == pytest.approx((2400e6, 2400.24e6), abs=1e-3)
    assert (early.values[0], early.tt[0] - NOON) == pytest.approx((2400e6 + 5, 5.0), abs=1e-5)


@pytest.mark.parametrize(
    ("metadata", "key", "fault"),
    [
        (["PATH = 1,2,1"], "RAGNE", "line 9: RAGNE: unknown data type. Did you mean 'RANGE'"),
        (["PATH = one"], "RANGE", "line 6: PATH"),
        (["PATH = 3,1"], "RANGE", "PARTICIPANT_3: this is required"),
        (["RANGE_UNITS = miles"], "RANGE", "line 6: RANGE_UNITS"),
        (["CORRECTION_RANGE = 2"], "RANGE", "CORRECTIONS_APPLIED: this is required"),
    ],
)
def test_faults_are_named(tmp_path, metadata, key, fault):
    with pytest.raises(InputError, match=fault):
        tdm.read_tracking(message(tmp_path, metadata, (key, 0, 1.0)))
