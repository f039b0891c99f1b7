"""What the tests of TLEs, passes and links share."""

import numpy as np
from sgp4.api import Satrec
from skyfield.api import EarthSatellite, load

from deadband.formats.tle.tle_lines import checksum
from deadband.kernel.earth.frames import to_gcrf
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import to_julian


def signed(*lines):
    return tuple(line + str(checksum(line)) for line in lines)


def made_up(second_line_fields, bstar="00000+0"):
    return signed(
        f"1 55555U 24001A   24130.25000000  .00000000  00000+0  {bstar} 0  999",
        f"2 55555 {second_line_fields}    1",
    )


LOW = made_up(" 51.6400 147.8000 0003500 150.0000 338.0000 15.50000000", "25000-3")
MOLNIYA = made_up(" 63.4000  40.0000 7200000 270.0000  10.0000  2.00600000")
TRANSFER = made_up("  7.0000 182.0000 7290000 178.0000 100.0000  2.27000000")
GEOSTATIONARY = made_up("  0.0500  80.0000 0002000 100.0000 265.0000  1.00270000")
TIMESCALE = load.timescale()


def tle_file(folder, lines, name="BIRD"):
    path = folder / "bird.tle"
    path.write_text("\n".join([name, *lines, ""]), encoding="utf-8")
    return path


def skyfield_satellite(lines):
    return EarthSatellite(*lines, ts=TIMESCALE)


def skyfield_time(tt):
    return TIMESCALE.tt_jd(2451545.0, np.asarray(tt) / 86400)


def sgp4_states(line1, line2, tt):
    """TEME states, as the sgp4 package reads the text."""
    errors, *parts = Satrec.twoline2rv(line1, line2).sgp4_array(*to_julian(np.atleast_1d(tt)))
    assert not errors.any()
    return np.hstack(parts)


def snapshot(tt, axis_km, eccentricity, inclination_deg, angles=(4.7, 2.0, 3.0)):
    node, perigee, anomaly = angles
    elements = Keplerian(
        semi_major_axis_km=axis_km,
        eccentricity=eccentricity,
        inclination=np.radians(inclination_deg),
        raan=node,
        argument_of_perigee=perigee,
        mean_anomaly=anomaly,
    )
    return Snapshot(
        identity=Identity("BIRD", 55555), epoch=tt, state=to_gcrf(tt, elements.to_state(), "TEME")
    )
