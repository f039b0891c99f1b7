"""Intelsat's eleven parameters, against its own calculator and Orekit."""

import json
import re

import numpy as np
import pytest

from deadband import formats
from deadband.kernel import InputError
from deadband.kernel.errors import CoverageError
from deadband.kernel.orbits.eleven_parameters import NAMES, ElevenParameters, fit_eleven
from deadband.kernel.orbits.source import Identity
from support import INPUTS, PUBLIC_DATA, deadband, needs_public_data
from support.operations import LAST_PLAN, step

# Intelsat's set for its spacecraft 4521, and its calculator's check.
REAL = """SUBJECT: ELEVEN PARAMETER EPHEMERIS FOR IS-4521 / 302.00 DEG. E
YEAR MONTH DAY HOUR MINUTE SECOND
2023 12 04 00 00 00
LM0 LM1 LM2
DEG. E DEG/DAY DEG/DAY/DAY
302.0058 -0.0096 (MINUS) -0.000629 (MINUS)
LONC LONC1 LONS LONS1
0.0297 0.0004 (MINUS) -0.0194 0.0007
LATC LATC1 LATS LATS1
0.0378 -0.0018 -0.0011 0.0015
THE PREDICTED SATELLITE LONGITUDE AND LATITUDE AT 170 HOURS AFTER
EPOCH ARE 301.9191 DEG. E. AND 0.0257 DEG. N.
"""


def place(pool, name, at):
    x, y, z = pool.state(name, at, frame="ITRF").position_km.T
    return np.array([np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))])


def test_the_real_sets_check_is_met_and_nothing_is_extrapolated(tmp_path):
    (tmp_path / "real.txt").write_text(REAL, newline="\r\n")
    pool = formats.load(tmp_path / "real.txt")
    assert place(pool, "IS-4521", "2023-12-11T02:00:00") == pytest.approx([301.9191, 0.0257], abs=1e-4)
    assert np.linalg.norm(pool.state("IS-4521", "2023-12-05").velocity_km_s) == pytest.approx(
        3.075, abs=0.003
    )
    with pytest.raises(CoverageError, match=r"covers 2023-12-04T00.* to 2023-12-11T02"):
        pool.state("IS-4521", "2023-12-12")


@needs_public_data
def test_every_term_agrees_with_orekit():
    for case in json.loads((PUBLIC_DATA / "intelsat/cases.json").read_text()):
        values = np.array([case["parameters"][name] for name in NAMES])
        orbit = ElevenParameters(identity=Identity("S"), epoch=0.0, values=values)
        for check in (each for each in case["checks"] if each["source"].startswith("Orekit 13")):
            theirs = [check[key] for key in ("longitude_deg", "latitude_deg", "radius_km")]
            assert orbit.place(3600.0 * check["hours"]) == pytest.approx(theirs, abs=1e-6)
    assert (
        "is met within 0.0001 deg" in deadband("check", PUBLIC_DATA / "intelsat/ses_layout_synthetic.i11").out
    )


@pytest.mark.parametrize("longitude", [0.01, 180.0, 359.99, 77.7])
def test_a_fit_gives_back_the_parameters_anywhere(longitude):
    values = np.round(
        np.random.default_rng(1).normal(0, [1, 0.2, 1e-3, *[0.2, 0.004] * 2, *[3, 0.002] * 2]), 4
    )
    values[0] = longitude
    orbit = ElevenParameters(identity=Identity("S"), epoch=8e8 + 0.184, values=values)
    fit = fit_eleven(orbit.identity, orbit, *orbit.coverage[0])
    assert fit.parameters.values == pytest.approx(values, abs=1e-9) and fit.largest_deg < 1e-6


@pytest.mark.parametrize(("maneuvers", "most_deg"), [(False, 0.005), (True, 0.01)])
def test_the_written_misfit_is_the_true_one(tmp_path, maneuvers, most_deg):
    keys = {"kind": "propagate", "orbit": {"file": LAST_PLAN}, "maneuvers": maneuvers, "duration": "170 h"}
    step(tmp_path, "out", keys, add=["i11"])
    assert deadband("convert", tmp_path / "out/GEO-2.oem", tmp_path / "again.i11").status == 0
    text = (tmp_path / "out/GEO-2.i11").read_text()
    at = np.datetime64("2026-02-24") + np.arange(0, 170 * 60, 7).astype("m8[m]")
    ours, path = (place(formats.load(tmp_path / f"out/GEO-2.{end}"), "GEO-2", at) for end in ("i11", "oem"))
    largest = np.hypot(*(ours - path)).max()
    assert (
        float(re.search(r"AT MOST (\S+)", text)[1]) == pytest.approx(largest, abs=1e-4) and largest < most_deg
    )
    assert (tmp_path / "again.i11").read_text() == text
    late = deadband("convert", tmp_path / "out/GEO-2.oem", tmp_path / "late.i11", "--start", "2026-04-01")
    assert late.status == 2 and "is outside the orbit of GEO-2" in late.err


def test_a_low_orbit_is_refused(tmp_path):
    finished = deadband("convert", INPUTS / "sar-1.tle", tmp_path / "low.i11")
    assert finished.status == 2 and "not near the geostationary orbit" in finished.err


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("-0.0096 (MINUS)", "0.0096", "line 12: .* a number is damaged"),
        ("0.0378 -0.0018", "0.0378", "line 10: expected 4 numbers"),
        ("0.0297", "0,0297", "line 8: expected 4 numbers"),
        ("2023 12 04", "2023 13 04", "line 3: .* not a time"),
        (REAL[REAL.index("LATC ") :], "", "no value of LATC"),
        ("SUBJECT", f"{REAL}SUBJECT", "keep one set in a file"),
    ],
)
def test_a_damaged_set_is_refused(tmp_path, old, new, fault):
    (tmp_path / "set.i11").write_text(REAL.replace(old, new))
    with pytest.raises(InputError, match=fault):
        formats.load(tmp_path / "set.i11")
