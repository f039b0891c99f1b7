import contextlib
import random
import warnings

import numpy as np
import pytest

from deadband import formats
from deadband.formats.ccsds import tdm
from deadband.formats.loading import Loader
from deadband.formats.schema.tracking import TrackingTable
from deadband.kernel.errors import DeadbandWarning, InputError
from deadband.kernel.time import parse_time
from support import INPUTS, deadband

NOON = parse_time("2024-01-01T12:00:00")
KITSAT = (INPUTS / "kitsat1-pass.csv").read_text()
STRF = "60310.500000\t 437158950.000\t 10.072\t4171\n60310.500694\t 437157800.000\t 9.378\t0000\n"
SITES = "# No ID Latitude Longitude Elev Observer\n4171 CB 52.8344 6.3785 10 A roof\n"
LIST = "2024-01-01T12:00:00 RANGE Here 38014.9\n2024-01-01T12:01:00 AZ_EL Here 211.1 43.4\n"


def read(folder, text, **keys):
    (folder / "data.txt").write_text(text, encoding="utf-8")
    return TrackingTable(file="data.txt", **keys).read(Loader(), folder / "fit.toml")


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("time_utc,frequency_hz\n2024-01-01T12:00:00,437150100\n", {}),
        ("Pass 3\n\nTime;Frequency (MHz)\n2024-01-01 21:00:00+09:00;437,1501\n", {}),
        ("Date,Time,Freq [kHz]\n2024/01/01,12:00:00,437150.1\n", {}),
        ("epoch_gps\tfrequency\n2024-01-01T12:00:18\t437150100\n", {}),
        ("Pass over the roof\n6.03105e+04 4.371501e+08 9.4 4171\n60310.6 437150000.0 9.1 4171\n", {}),
        ("mjd,doppler_khz\n60310.5,0.1\n", {"frequency": "437.15 MHz"}),
        (
            "# t,f,snr\n30,437150100,5\n",
            {"columns": {"time": "t", "frequency": "f"}, "epoch": "2024-01-01T11:59:30"},
        ),
        (
            "Zeit (TAI),Messung\n2024-01-01T12:00:37,437.1501\n",
            {"columns": {"time": "Zeit (TAI)", "frequency": "messung"}, "units": {"frequency": "MHz"}},
        ),
        (
            "x 60310.5 437150100\nx 60310.6 437150000\n",
            {"columns": {"time": 2, "frequency": 3}, "units": {"time": "mjd"}},
        ),
        ("time_utc,frequency_hz\n2024-01-01T12:00:00,437150350\n", {"bias": {"frequency": "250 Hz"}}),
    ],
)
def test_one_frequency_however_it_is_written(tmp_path, text, keys):
    (track,) = read(tmp_path, text, **keys).tracks
    assert track.kind == "frequency"
    assert (track.tt[0], track.values[0]) == pytest.approx((NOON, 437150100.0), abs=1e-4)


def test_stations_blank_cells_and_other_columns(tmp_path):
    text = "time_utc,station,range_m,range_sigma_m,el\n2024-01-01T12:01,B,,1,30\n2024-01-01T12:00,A,5e6,1,\n"
    tracking = read(tmp_path, text, round_trip=True)
    found = [(track.kind, track.station, track.values[0], track.lines[0]) for track in tracking.tracks]
    assert found == [("range", "A", 2500.0, 3), ("elevation", "B", pytest.approx(np.pi / 6), 2)]
    assert tracking.describe_unused() == ["the column 'range_sigma_m', 2 values"]


@pytest.mark.parametrize(
    ("headings", "cells", "keys"),
    [
        ("ra,dec", "05:53:06,-00:30:36", {}),
        ("RA (hms),Dec (dms)", "05 53 06.0,-00 30 36.0", {}),
        ("ra_deg,dec", "88:16:30,-0.51", {}),
        ("ra_hours,dec_deg", "5.885,-0.51", {}),
        ("alpha_h,delta", "5.885,-0.51", {"columns": {"right_ascension": "alpha_h", "declination": "delta"}}),
        ("ra,dec", "5.885,-0.51", {"units": {"right_ascension": "h"}}),
    ],
)
def test_one_direction_however_it_is_written(tmp_path, headings, cells, keys):
    tracks = read(tmp_path, f"time,{headings}\n2024-01-01T12:00,{cells}\n", **keys).tracks
    assert np.degrees([track.values[0] for track in tracks]) == pytest.approx([88.275, -0.51])


@pytest.mark.parametrize("cell", ["88.275", "88:16:30", "05:61:00"])
def test_an_odd_cell_among_hours_minutes_and_seconds_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=r"line 3.*hours:minutes:seconds"):
        read(tmp_path, f"time,ra\n2024-01-01T12:00,05:53:06\n2024-01-01T12:01,{cell}\n")


def test_use_start_and_stop_choose_the_values(tmp_path):
    (track,) = read(
        tmp_path, KITSAT, use=["Range_Rate"], start="1992-12-09T11:45", stop="1992-12-09T11:46"
    ).tracks
    assert track.values.tolist() == [-5.1493, -4.7604]


@pytest.mark.parametrize("in_file", [False, True])
def test_a_calibration_turns_volts_into_hertz(tmp_path, in_file):
    volts = np.linspace(-2, 2, 21)
    hertz = 9000 * np.tanh(-volts / 2)
    (tmp_path / "receiver.csv").write_text(
        "Volts,Frequency (kHz)\n" + "".join(f"{v},{f / 1e3}\n" for v, f in zip(volts, hertz, strict=True))
    )
    table = (
        {"file": "receiver.csv"}
        if in_file
        else {"reading": volts.tolist(), "frequency": [*hertz.tolist(), "Hz"]}
    )
    text = "time_utc,voltage_v\n2024-01-01T12:00,0.73\n2024-01-01T12:01,2.5\n"
    tracking = read(tmp_path, text, calibration=table, frequency="435 MHz")
    assert tracking.tracks[0].values == pytest.approx([435e6 + 9000 * np.tanh(-0.365)], abs=0.5)
    assert tracking.describe_unused() == ["readings outside the calibration, 1 value"]


def test_the_files_of_strf(tmp_path):
    first, second = read(tmp_path, STRF).tracks
    assert (first.station, second.station, second.values[0]) == ("4171", "0000", 437157800.0)
    assert first.tt[0] == pytest.approx(NOON, abs=1e-5)
    (tmp_path / "sites.txt").write_text(SITES)
    station = formats.load(tmp_path / "sites.txt").stations["4171"]
    assert (np.degrees(station.latitude), station.height_km) == pytest.approx((52.8344, 0.01))


@pytest.mark.parametrize(
    ("text", "keys", "fault"),
    [
        ("time_utc,range_rate\n2024-01-01,5\n", {}, "line 1: 'range_rate' has no unit"),
        ("time_utc,range_rate_km_s\n2024-01-01,5400\n", {}, "are these m/s"),
        ("time_utc,frequency_hz\n2024-01-01,437.15\n", {}, "no radio link's frequency"),
        ("time_utc,range_deg\n2024-01-01,5\n", {}, "needs a unit that fits"),
        ("time_utc,range_km,range_m\n2024-01-01,5,5\n", {}, "are both range"),
        ("time_utc,doppler_hz\n2024-01-01,5\n", {}, "give the frequency"),
        ("time_utc,counts\n2024-01-01,5\n", {}, "give their calibration"),
        ("time,frequency_hz\n62.5,437e6\n", {}, "line 2: time: the times are plain numbers"),
        ("time_utc,az\n2024-01-01,5\n2024-01-02,north\n", {}, "line 3: az: 'north' is not a number"),
        ("t,freq\n1,437e6\n", {"columns": {"time": "t", "frequency": "frq"}}, "Did you mean 'freq'"),
        ("when,what\n2024-01-01,5\n", {}, "name them in `columns`"),
        (KITSAT, {"use": ["range"]}, "no measurements to use"),
        (KITSAT, {"start": "2000-01-01"}, "holds nothing to use here. It has: range rate: 16 values, 1992"),
        (LIST + "2024-01-01T12:02:00 AZ_EL Here 211.1\n", {}, "line 3"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, text, keys, fault):
    with pytest.raises(InputError, match=fault):
        read(tmp_path, text, **keys)


def test_check_says_what_a_table_holds():
    finished = deadband("check", INPUTS / "kitsat1-pass.csv")
    assert "azimuth: 16 values, 1992-12-09T11:42:00.000 to 1992-12-09T11:57:00.000 UTC" in finished.out


@pytest.mark.parametrize("kind", ["csv", "strf", "sites", "list", "kvn", "xml"])
def test_mangled_files_give_our_error(tmp_path, kind):
    text = {"csv": KITSAT, "strf": STRF, "sites": SITES, "list": LIST}.get(kind)
    if text is None:
        tracks = read(tmp_path, KITSAT).tracks + read(tmp_path, STRF, frequency="437 MHz").tracks
        tdm.write_tracking(tmp_path / "a", [track.take(slice(2)) for track in tracks], kind == "xml")
        text = (tmp_path / "a").read_text()
    chance, refused = random.Random(1), 0
    for _ in range(150):
        mangled = text
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(mangled) + 1)
            junk = chance.choice(["", "", "\n", ",", " ", "=", "-", "9", "e999", "nan", '"', "<", "é", "\0"])
            mangled = mangled[:at] + junk + mangled[at + chance.choice([0, 1, 1, 5, 60]) :]
        refused += 1
        with contextlib.suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", DeadbandWarning)
            (tmp_path / "data.txt").write_text(mangled, encoding="utf-8")
            formats.load(tmp_path / "data.txt")
            tracks = [] if kind == "sites" else read(tmp_path, mangled).tracks
            assert all(np.isfinite(track.values).all() and np.isfinite(track.tt).all() for track in tracks)
            refused -= 1
    assert 20 < refused < 150
