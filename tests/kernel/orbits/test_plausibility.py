"""True orbits draw no doubt, and each kind of flaw draws its own."""

import numpy as np
import pytest

from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.plausibility import doubts
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.segment import Segment
from support.ephemerides import IDENTITY, START, kepler

TT = START + 120.0 * np.arange(60)


def said(states, tt=TT, frame="GCRF"):
    return " ".join(doubts(Ephemeris(IDENTITY, [Segment(tt=tt, states=states, reference=Reference(frame))])))


def test_true_orbits_draw_none():
    rng = np.random.default_rng(5)
    for _ in range(150):
        perigee, eccentricity = 6600 * 10 ** rng.uniform(0, 1.3), rng.choice([0, rng.uniform(0, 0.95)])
        tt = (
            START
            + np.arange(-40, 40) * rng.uniform(0.01, 1.9) * np.sqrt(perigee**3 / 398600)
            + rng.uniform(0, 999)
        )
        frame = rng.choice(["GCRF", "ITRF"])
        states = kepler(tt, perigee / (1 - eccentricity), eccentricity, rng.uniform(0, 3))
        assert said(from_gcrf(tt, states, frame), tt, frame) == ""


@pytest.mark.parametrize("size", [7000.0, 42164.0])
def test_each_flaw_is_named(size):
    true = kepler(TT, size)
    for scale in (0, 1000, -1, 1.01):
        assert "velocities of TESTSAT 1 disagree" in said(true * np.repeat([1, scale], 3))
    fixed = from_gcrf(TT, true, "ITRF")
    assert "velocities of" in said(np.hstack([fixed[:, :3], true[:, 3:]]), frame="ITRF")
    for column, change in ((0, 2.0), (4, 0.05)):
        wild = true.copy()
        wild[30, column] += change
        assert "wild point" in said(wild)
    assert "does not move as an orbit does in GCRF" in said(fixed)
    far = START + 43200.0 * np.arange(4)
    assert "too long to interpolate" in said(kepler(far, size), far)
