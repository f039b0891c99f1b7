"""What a file states about frames, times and corrections is applied, refused or named; and conversions keep it."""

import re

import numpy as np
import pytest
from sgp4.api import WGS72, Satrec

from deadband import formats
from deadband.formats.base.text import Source
from deadband.formats.ccsds import tdm
from deadband.formats.loading import Loader
from deadband.formats.schema.tracking import TrackingTable
from deadband.formats.tracking import tracking_csv
from deadband.kernel import DeadbandWarning, InputError
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import recorded_warnings
from support import deadband
from support.ephemerides import (
    OEM,
    OMM,
    OPM,
    START,
    STK,
    heard,
    kepler,
    metres,
    quietly,
    read,
    saved,
    sp3_text,
)

TT = START + 120.0 * np.arange(14)
SP3 = sp3_text(TT, {"L01": from_gcrf(TT, kepler(TT), "ITRF")})
SETS = """\
OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,NORAD_CAT_ID
DEMO,2024-04-10T00:00:00,1.0027,.0002,0.1,80,10,350,43210
DEMO [PM],2024-04-11T00:00:00,1.0027,.0002,0.05,80,10,350.98,43210
"""


@pytest.mark.parametrize(
    ("label", "frame", "is_named"),
    [("ECI  ", "GCRF", True), ("INERT", "GCRF", True), ("EME2K", "EME2000", False), ("XYZ  ", "ITRF", True)],
)
def test_the_frame_of_an_sp3(tmp_path, label, frame, is_named):
    text = sp3_text(TT, {"L01": from_gcrf(TT, kepler(TT), frame)}).replace("IGS14", label)
    orbit, said = heard(saved(tmp_path, "a", text))
    assert metres(orbit.states(TT[5]), kepler(TT[5])) < 0.002 and (label.strip() in said) == is_named


def test_older_spellings_of_sp3_and_stk(tmp_path):
    orbit, _ = heard(saved(tmp_path, "a", SP3.replace("#dP", "#  ")))
    assert metres(orbit.states(TT[5]), kepler(TT[5])) < 0.002
    orbit, _ = heard(saved(tmp_path, "a", re.sub(r"(?m)^(\*.*) \S+$", r"\1   .00000000", SP3)))
    assert orbit.epoch == pytest.approx(TT[0] - 17, abs=1e-6)
    text = STK.replace("00:00:00.0", " 0: 0: 0.0").replace("CoordinateSystem ICRF", "Shift 3")
    (old, said), (new, _) = (
        heard(saved(tmp_path, "a", each)) for each in (text.replace("isTime", "isEciTime"), STK)
    )
    assert (old.coverage, old.segments[0].reference.axes) == (new.coverage, "EME2000")
    assert "Shift is passed over" in said


def test_an_sp3_has_gaps_at_a_bad_value_and_between_far_epochs(tmp_path):
    states = from_gcrf(TT, kepler(TT), "ITRF")
    states[7, :3] = 999999.999999
    assert len(heard(saved(tmp_path, "a", sp3_text(TT, {"L01": states})))[0].coverage) == 2
    with pytest.raises(InputError, match="two epochs in a row"):
        heard(saved(tmp_path, "a", sp3_text(TT[0] + np.array([0, 86400]), {"L01": states})))


@pytest.mark.parametrize(
    ("name", "usual"), [("TEMEOFEPOCH", "TEME"), ("TOD_EARTH", "TOD"), ("MOE_EARTH", "MOD")]
)
def test_the_registrys_names_of_frames(tmp_path, name, usual):
    one, other = (
        heard(saved(tmp_path, "a", OEM.replace("EME2000", f"{each}\nREF_FRAME_EPOCH = 2020-01-01T00:00:00")))[
            0
        ]
        for each in (name, usual)
    )
    assert metres(one.states(one.epoch), other.states(one.epoch)) == 0
    with pytest.raises(InputError, match="epoch is not stated"):
        heard(saved(tmp_path, "a", OEM.replace("EME2000", "TEMEOFEPOCH")))[0].states(one.epoch)


@pytest.mark.parametrize("name", ["DEMO", "demo [PM]", 43210])
def test_a_post_maneuver_set_answers_only_from_its_epoch(tmp_path, name):
    pool = formats.load(saved(tmp_path, "a.csv", SETS))
    for at, day, inclination, anomaly, minutes in (
        ("10T23:00", 0, 0.1, 350, 1380),
        ("11T00:00", 1, 0.05, 350.98, 0),
    ):
        angles = np.radians([10, inclination, anomaly, 1.0027 / 4, 80])
        (record := Satrec()).sgp4init(WGS72, "i", 0, 27129 + day, 0, 0, 0, 0.0002, *angles)
        state = pool.state(name, f"2024-04-{at}", frame="TEME")
        assert metres(state.position_km, record.sgp4_tsince(minutes)[1]) < 0.01
    head, _, last = SETS.splitlines()
    with pytest.warns(DeadbandWarning, match="before its epoch"):
        formats.load(saved(tmp_path, "b.csv", f"{head}\n{last}")).state(name, "2024-04-10T23:00")


def test_units_in_the_headings_of_element_sets_are_applied(tmp_path):
    text = SETS.replace("INCLINATION", "INCLINATION (rad)").replace("EPOCH", "EPOCH (TAI)")
    stated, usual = (heard(saved(tmp_path, "a.csv", each))[0].sets[0] for each in (text, SETS))
    assert (stated.inclination_deg, usual.epoch - stated.epoch) == pytest.approx((np.degrees(0.1), 37))


def tracking(folder, *segments):
    head = "CCSDS_TDM_VERS = 2.0\nCREATION_DATE = 2024-03-02T00:00:00\nORIGINATOR = T\n"
    parts = (
        f"META_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = A\nPARTICIPANT_2 = B\n{keys}\nMETA_STOP\nDATA_START\n"
        + "".join(f"{key} = 2024-03-01T12:00:00 {value}\n" for key, value in values.items())
        + "DATA_STOP\n"
        for keys, values in segments
    )
    with quietly(), recorded_warnings() as said:
        return tdm.read_tracking(Source(saved(folder, "a.tdm", head + "".join(parts)))).tracks, " ".join(said)


@pytest.mark.parametrize(("unit", "value"), [("km", 37000.0), ("s", 74000 / 299792.458)])
def test_a_transponders_delay_comes_off_the_range(tmp_path, unit, value):
    keys = f"PATH = 1,2,1\nRANGE_UNITS = {unit}\nTRANSMIT_DELAY_2 = 1e-6\nRECEIVE_DELAY_2 = 1e-6"
    (track,), said = tracking(tmp_path, (keys, {"RANGE": value}))
    assert track.values[0] == pytest.approx(37000 - 0.299792458, abs=1e-8) and "299.8 m" in said


def test_other_tracking_metadata(tmp_path):
    keys = "ANGLE_TYPE = RADEC\nREFERENCE_FRAME = TOD_EARTH\nDATA_QUALITY = DEGRADED\n"
    keys += "CORRECTION_ABERRATION_YEARLY = 0.005\nCORRECTIONS_APPLIED = NO"
    (track,), said = tracking(tmp_path, (keys, {"ANGLE_1": 107}))
    assert track.frame == "TOD" and "DEGRADED" in said and "ABERRATION_YEARLY" in said
    carriers = [("", {"TRANSMIT_FREQ_2": hz, "RECEIVE_FREQ_1": hz + 3e3}) for hz in (150e6, 400e6)]
    assert [each.nominal_hz for each in tracking(tmp_path, *carriers)[0]] == [150e6, 400e6]


def test_the_titles_of_a_tracking_table_are_applied(tmp_path):
    rows = "time,ra_deg,dec_deg\n2024-03-01T12:00:18,107,-5\n"
    stated, plain = (
        tracking_csv.read_tracking(Source(saved(tmp_path, "a.csv", above + rows))).tracks[0]
        for above in ("# True of date, in GPS time\n", "")
    )
    assert (stated.frame, plain.frame, plain.tt[0] - stated.tt[0]) == ("TOD", "GCRF", pytest.approx(18))
    table = TrackingTable(file="a.csv", time_system="GPS")
    assert table.read(Loader(), tmp_path / "fit.toml").tracks[0].tt == stated.tt


def converted(folder, text, name, *options):
    done = deadband("convert", saved(folder, "in", text), folder / name, *options)
    return (folder / name).read_text() if done.status == 0 else None, done.err


def test_a_marking_is_kept_or_its_loss_is_told(tmp_path):
    text = OPM.replace("2.0", "3.0\nCLASSIFICATION = Not for others", 1).replace(
        "TEST", "TEST\nMESSAGE_ID = 17"
    )
    older, _ = converted(tmp_path, text, "a.opm")
    assert "COMMENT CLASSIFICATION = Not for others" in older
    newer, _ = converted(tmp_path, older, "b.opm", "--ccsds-version", "3")
    assert "\nCLASSIFICATION = Not for others\nCREATION" in newer and "\nMESSAGE_ID = 17\n" in newer
    assert "does not carry the marking CLASSIFICATION" in converted(tmp_path, text, "a.csv")[1]


def test_an_omm_keeps_its_frames_epoch_and_its_theory(tmp_path):
    text = OMM.replace("TEME", "TOD\nREF_FRAME_EPOCH = 2020-01-01T00:00:00").replace("SGP4", "DSST")
    assert all("2020-01-01T00" in converted(tmp_path, text, name)[0] for name in ("a.omm", "a.json"))
    for each in (text, OMM.replace("SGP4", "PPT3") + "EPHEMERIS_TYPE = 3"):
        assert "would be taken for SGP4" in converted(tmp_path, each, "a.tle")[1]
    converted(tmp_path, OMM.replace("SGP4", "SGP4-XP"), "a.tle")
    assert heard(tmp_path / "a.tle")[0].foreign_theory == "SGP4-XP"


def test_messages_keep_to_the_standard_or_say_so(tmp_path):
    assert "NORAD_CAT_ID = 9" in converted(tmp_path, OMM.replace("NORAD_CAT_ID = 99010", ""), "a.omm")[0]
    assert "may refuse" in converted(tmp_path, OEM, "a.oem", "--frame", "MOD")[1]
    assert "ndmxml-1.0-master.xsd" in converted(tmp_path, OPM, "a.xml", "--ccsds-version", "1")[0]
    long, _ = converted(tmp_path, OEM.replace("A header comment", "word " * 80), "a.oem")
    assert max(map(len, long.splitlines())) <= 254 and long.count("word") == 80


ICGEM = """By F\xf6rste
product_type gravity_field
modelname DEMO
earth_gravity_constant 0.3986004415D+15
radius 0.6378136300E+07
max_degree 2
norm unnormalized
end_of_head ====
gfc 2 0 -1.0826262D-03 0.0
gfc 2 1 0.0 0.0
gfct 2 2 1.5746153e-06 -9.0387279e-07 0 0 20050101
trnd 2 2 1e-12 0 0 0
"""


def test_an_icgem_field_is_normalised(tmp_path):
    (tmp_path / "a.gfc").write_bytes(ICGEM.encode("cp1252"))
    with pytest.warns(DeadbandWarning, match="trends"):
        fields = formats.load(tmp_path / "a.gfc").gravity_fields
    ours, egm = fields["DEMO"], fields["EGM2008"]
    assert (ours.gm_km3_s2, ours.radius_km) == pytest.approx((egm.gm_km3_s2, egm.radius_km))
    assert (*ours.cosine[2, ::2], ours.sine[2, 2]) == pytest.approx(
        (*egm.cosine[2, :3:2], egm.sine[2, 2]), rel=1e-6
    )
    with pytest.raises(InputError, match="not the Earth's"):
        read(saved(tmp_path, "moon.gfc", ICGEM.replace("0.3986004415D+15", "4.9028e12")))
