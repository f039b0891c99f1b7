"""Kernels that CSPICE wrote, read as CSPICE reads them."""

import gzip

import numpy as np
import pytest
import spiceypy as spice

from deadband import formats
from deadband.kernel import DeadbandWarning, InputError
from deadband.kernel.time import seconds_behind_tt
from support import deadband
from support.ephemerides import START, kepler, metres, orbit_in, saved

ET = np.round(START) + 60.0 * np.arange(30)
GM = 398600.4415


def write(path, *segments):
    """Each segment is a type, a frame, the rows of ET that it covers, and a radius."""
    handle = spice.spkopn(str(path), "test", 0)
    for kind, frame, rows, size in segments:
        et = ET[rows]
        states, count, head = kepler(et, size), len(et), (handle, -7, 399, frame, et[0], et[-1], "SAT")
        if kind == 3:
            half = (et[-1] - et[0]) / 2
            terms = np.polynomial.chebyshev.chebfit((et - et[0]) / half - 1, states, 7)
            spice.spkw03(*head, 2 * half, 1, 7, terms.T.ravel(), et[0])
        elif kind == 5:
            spice.spkw05(*head, GM, count, states, et)
        elif kind == 18:
            spice.spkw18(handle, 1, *head[1:], 7, states, et)
        elif kind in (8, 12):
            {8: spice.spkw08, 12: spice.spkw12}[kind](*head, 7, count, states, et[0], 60.0)
        else:
            spice.spkw13(*head, 7, count, states, et)
    spice.spkcls(handle)
    return path


def as_cspice_has_it(path, et):
    spice.furnsh(str(path))
    try:
        return np.array([spice.spkgeo(-7, each, "J2000", 399)[0] for each in et])
    finally:
        spice.unload(str(path))


def tt_of(et):
    return et + seconds_behind_tt(et, "TDB")


@pytest.mark.parametrize("kinds", [(13, 3, 13), (3, 13, 3), (8, 12, 5), (18, 3, 8)])
def test_the_last_segment_answers_whatever_its_type_or_frame(tmp_path, kinds):
    spans, frames = (slice(0, 30), slice(5, 20), slice(16, 26)), ("J2000", "ECLIPJ2000", "J2000")
    path = write(tmp_path / "a.bsp", *zip(kinds, frames, spans, (7000.0, 7100.0, 7200.0), strict=True))
    et = ET[:-1] + 17.0
    truth = as_cspice_has_it(path, et)
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert deadband("convert", path, tmp_path / "a.oem").status == 0
    assert metres(orbit_in(tmp_path / "a.oem").states(tt_of(et)), truth) < 1
    for each in (path, tmp_path / "a.gz"):
        assert metres(orbit_in(each).states(tt_of(et)), truth) < 0.005


def test_a_stale_first_free_address_is_passed_over(tmp_path):
    path = write(tmp_path / "a.bsp", (13, "J2000", slice(None), 7000.0))
    path.write_bytes(path.read_bytes()[:84] + (385).to_bytes(4, "little") + path.read_bytes()[88:])
    assert metres(orbit_in(path).states(tt_of(ET[3:5])), as_cspice_has_it(path, ET[3:5])) < 0.005


def test_type_10_needs_no_leap_second_kernel_and_the_hosts_state_is_kept(tmp_path):
    from sgp4.api import WGS72, Satrec

    from deadband.kernel.earth.frames import to_gcrf
    from deadband.kernel.orbits.tle import sgp4_days

    angles, motion, handle = (
        (0.9, 0.4, 0.01, 1.1, 2.0),
        0.06,
        spice.spkopn(str(tmp_path / "tle.bsp"), "test", 0),
    )
    wgs72 = [1.082616e-3, -2.53881e-6, -1.65597e-6, 7.43669161e-2, 120.0, 78.0, 6378.135, 1.0]
    spice.spkw10(
        handle, -8, 399, "J2000", ET[0], ET[-1], "TLE", wgs72, 1, [0, 0, 0, *angles, motion, ET[0]], ET[:1]
    )
    spice.spkcls(handle)
    record = Satrec()
    record.sgp4init(WGS72, "i", 0, float(sgp4_days(tt_of(ET[0]))), 0, 0, 0, 0.01, 1.1, 0.9, 2.0, motion, 0.4)
    truth = to_gcrf(tt_of(ET[10]), np.ravel(record.sgp4_tsince(10.0)[1:]), "TEME")
    own = write(tmp_path / "own.bsp", (8, "J2000", slice(None), 7000.0))
    spice.kclear()
    spice.furnsh(str(own))
    spice.pdpool("DELTET/K", [1.657e-3])
    try:
        assert (
            metres(orbit_in(tmp_path / "tle.bsp").states(tt_of(ET[10])), truth) < 5
        )  # SPICE's older nutation
        ours = orbit_in(own).states(tt_of(ET[10]))
        assert (spice.ktotal("ALL"), spice.gnpool("*", 0, 9)) == (1, ["DELTET/K"])
        assert metres(ours, spice.spkgeo(-7, ET[10], "J2000", 399)[0]) < 0.005
    finally:
        spice.kclear()


META = """KPL/MK
KERNELS_TO_LOAD = ( 'only.prose' )
\\begindata
PATH_VALUES = ( 'ker+'
                'nels' )
PATH_SYMBOLS = ( 'K' )
KERNELS_TO_LOAD = ( '$K/leap.tls', '$K/it''s.tf'
                    '$K/first.bsp' )
\\begintext
More prose.
\\begindata
KERNELS_TO_LOAD += '$K/second.bsp'
"""


def test_a_meta_kernel_loads_what_it_names(tmp_path, monkeypatch):
    (folder := tmp_path / "kernels").mkdir()
    saved(folder, "leap.tls", "KPL/LSK\n\\begindata\nDELTET/K = 1.657D-3\n")
    saved(folder, "it's.tf", "\\begintext\nNo label.\n\\begindata\nA = 'B'\n")
    write(folder / "first.bsp", (13, "J2000", slice(None), 7000.0))
    write(folder / "second.bsp", (8, "J2000", slice(10, 20), 8000.0))
    path, et = saved(tmp_path, "all.tm", META), ET[[5, 15]]
    with pytest.warns(DeadbandWarning, match="passed over"):
        ours = formats.load(path).orbit(-7).states(tt_of(et))
    done = deadband("check", path)
    assert done.err.count("passed over") == 1 and "second.bsp" in done.out
    assert "never overwritten" in deadband("convert", path, folder / "first.bsp").err
    monkeypatch.chdir(tmp_path)
    assert metres(ours, as_cspice_has_it(path, et)) < 0.005
    spice.kclear()
    with pytest.raises(InputError, match=r"third\.bsp: no such file"):
        formats.load(saved(tmp_path, "bad.tm", "\\begindata\nKERNELS_TO_LOAD = 'third.bsp'"))
