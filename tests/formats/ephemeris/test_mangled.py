"""Seeded damage to a file of each format gives our error or an answer, never another exception."""

import random
import warnings

import numpy as np
import pytest

from deadband.kernel import DeadbandWarning, InputError
from deadband.kernel.earth.frames import from_gcrf
from deadband.sims.analysis.orbit_lines import orbit_lines
from support import deadband
from support.ephemerides import OEM, OMM, OPM, START, STK, kepler, read, saved, sp3_text

ROUNDS = 120
WORDS = [
    b"",
    b"nan",
    b"1e999",
    b"1e300",
    b"-1",
    b"0",
    b"\n",
    b"=",
    b"<",
    b'"',
    b",",
    b"\0",
    b"\xff",
    "한".encode(),
]
TT = START + 300.0 * np.arange(4)
SAMPLES = {
    "oem": (OEM, None),
    "opm": (OPM, None),
    "omm": (OMM, None),
    "stk": (STK, None),
    "sp3": (sp3_text(TT, {"G01": from_gcrf(TT, kepler(TT), "ITRF")}), None),
    **{f"oem as {suffix}": (OEM, suffix) for suffix in ("xml", "e", "csv", "bsp")},
    "opm as xml": (OPM, "xml"),
    **{f"omm as {suffix}": (OMM, suffix) for suffix in ("xml", "json", "csv")},
}


def mangled(data, rng):
    if data.startswith(b"DAF"):
        at = rng.choice([at for at in range(0, len(data), 4) if data[at : at + 4].strip(b"\0 ")])
        return data[:at] + rng.choice([b"\xff" * 4, bytes(4), b"\3\0\0\0", rng.randbytes(4)]) + data[at + 4 :]
    at, lines = rng.randrange(len(data)), data.split(b"\n")
    one, other = rng.randrange(len(lines)), rng.randrange(len(lines))
    cells = lines[one].replace(b",", b" , ").replace(b">", b"> ").replace(b"<", b" <").split() or [b""]
    cells[rng.randrange(len(cells))] = rng.choice(WORDS)
    return rng.choice(
        [
            data[:at],
            data[:at] + rng.choice(WORDS) + data[at + rng.randrange(4) :],
            b"\n".join([*lines[:one], *lines[one + 1 :]]),
            b"\n".join([*lines[:one], lines[other], *lines[one:]]),
            *[b"\n".join([*lines[:one], b" ".join(cells), *lines[one + 1 :]])] * 2,
        ]
    )


@pytest.mark.parametrize(("text", "suffix"), SAMPLES.values(), ids=SAMPLES)
def test_damage_gives_our_error_or_finite_states(tmp_path, text, suffix):
    path, rng, refused = saved(tmp_path, "clean", text), random.Random(3), 0
    if suffix:
        assert deadband("convert", path, path.with_suffix(f".{suffix}")).status == 0
        path = path.with_suffix(f".{suffix}")
    for number in range(ROUNDS):
        (damaged := tmp_path / f"damaged-{number}").write_bytes(mangled(path.read_bytes(), rng))
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("ignore", DeadbandWarning)
            try:
                orbits = read(damaged).orbits
                orbit_lines(orbits)
                assert all(np.isfinite(orbit.states(np.mean(orbit.coverage[0]))).all() for orbit in orbits)
            except InputError:
                refused += 1
    assert refused > ROUNDS / 10
