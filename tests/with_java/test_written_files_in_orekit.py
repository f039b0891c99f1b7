"""Orekit opens what we write."""

from deadband.kernel.time import parse_time
from support.ephemerides import kepler, metres


def test_orekit_starts_with_its_earth_orientation(orekit):
    from deadband.kernel.earth.frames import from_gcrf

    tt = parse_time("2021-01-01")
    theirs = orekit.in_frame("2021-01-01T00:00:00", kepler(tt) * 1000, "ITRF") / 1000
    assert metres(theirs, from_gcrf(tt, kepler(tt), "ITRF")) < 0.1
