"""Orbits and small files for the tests of ephemeris formats. All figures are made up."""

import functools
import warnings
from contextlib import contextmanager

import numpy as np

from deadband.formats import registry
from deadband.formats.base.text import Source
from deadband.kernel import DeadbandWarning
from deadband.kernel.errors import recorded_warnings
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.sampling import tabulate
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import parse_time

START = parse_time("2016-12-31T22:00:00")  # two hours before a leap second
BURN_AT = START + 3000.25
IDENTITY = Identity("TESTSAT 1", 41999, "2016-099A")
SUFFIXES = ("oem", "oem.xml", "nc", "bsp", "e", "csv")


def kepler(tt, size=7000.0, eccentricity=0.01, inclination=0.9):
    """Two-body states, which are exact at any time."""
    motion = np.sqrt(398600.4415 / size**3)
    return Keplerian(
        semi_major_axis_km=size,
        eccentricity=eccentricity,
        inclination=inclination,
        raan=0.4,
        argument_of_perigee=1.1,
        mean_anomaly=motion * (np.asarray(tt) - START),
    ).to_state()


def with_impulse(tt, before=False):
    """Two-body motion with 10 m/s along the track at BURN_AT."""
    state = kepler(BURN_AT)
    state[3:] *= 1 + 0.01 / np.linalg.norm(state[3:])
    orbit = Keplerian.from_state(state)
    anomaly = orbit.mean_anomaly + orbit.mean_motion * (tt - BURN_AT)
    after = Keplerian(**{**vars(orbit), "mean_anomaly": anomaly}).to_state()
    return np.where((tt <= BURN_AT if before else tt < BURN_AT)[..., None], kepler(tt), after)


@functools.cache
def low_orbit():
    """Two segments, at a step of 30 s, through the leap second."""
    return Ephemeris(IDENTITY, tabulate(with_impulse, np.array([START, BURN_AT, START + 10_800]), step=30.0))


def read(path):
    return registry.read(Source(path))


def orbit_in(path):
    (orbit,) = read(path).orbits
    return orbit


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def heard(path):
    """The one orbit in a file, and the warnings that reading it drew."""
    with quietly(), recorded_warnings() as said:
        return orbit_in(path), " ".join(said)


def metres(a, b):
    return 1000 * np.linalg.norm(np.asarray(a)[..., :3] - np.asarray(b)[..., :3], axis=-1).max()


@contextmanager
def quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeadbandWarning)
        yield


COVARIANCE_ROWS = """ 4.0e-4
 1.0e-5  9.0e-4
 2.0e-5  3.0e-5  1.6e-3
 1.0e-8  2.0e-8  3.0e-8  1.0e-9
 4.0e-8  5.0e-8  6.0e-8  1.0e-11 2.0e-9
 7.0e-8  8.0e-8  9.0e-8  2.0e-11 3.0e-11 3.0e-9"""

OEM = f"""CCSDS_OEM_VERS = 3.0
COMMENT A header comment
CREATION_DATE = 2021-001T00:00:00
ORIGINATOR = TEST
MESSAGE_ID = 1

META_START
COMMENT A segment comment
OBJECT_NAME = LINE
OBJECT_ID = 2020-001A
CENTER_NAME = EARTH
REF_FRAME = EME2000
TIME_SYSTEM = TAI
START_TIME = 2021-032T00:00:00
USEABLE_START_TIME = 2021-032T00:01:00
USEABLE_STOP_TIME = 2021-032T00:03:00
STOP_TIME = 2021-032T00:04:00
INTERPOLATION = LAGRANGE
INTERPOLATION_DEGREE = 3
META_STOP
2021-032T00:00:00 42164.0 0.0 0.0 0.0 3.0 0.0 -0.0002 0.0 0.0
2021-032T00:01:00 42163.64 180.0 0.0 -0.012 3.0 0.0 -0.0002 0.0 0.0
2021-032T00:02:00 42162.56 360.0 0.0 -0.024 3.0 0.0 -0.0002 0.0 0.0
2021-032T00:03:00 42160.76 540.0 0.0 -0.036 3.0 0.0 -0.0002 0.0 0.0
2021-032T00:04:00 42158.24 720.0 0.0 -0.048 3.0 0.0 -0.0002 0.0 0.0
COVARIANCE_START
EPOCH = 2021-032T00:02:00
COV_REF_FRAME = RTN
{COVARIANCE_ROWS}
EPOCH = 2021-032T00:03:00
{COVARIANCE_ROWS}
COVARIANCE_STOP
"""

OPM = """CCSDS_OPM_VERS = 2.0
CREATION_DATE = 2021-01-01T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = POINT
OBJECT_ID = 2020-002A
CENTER_NAME = EARTH
REF_FRAME = TOD
TIME_SYSTEM = GPS
EPOCH = 2021-02-01T00:00:18
X = 42164000.0 [m]
Y = 10.0 [km]
Z = -5.0
X_DOT = -0.001
Y_DOT = 3.0746
Z_DOT = 0.002
MASS = 1500 [kg]
COMMENT Raise the orbit
MAN_EPOCH_IGNITION = 2021-02-01T06:00:18
MAN_DURATION = 20.0
MAN_DELTA_MASS = -0.5
MAN_REF_FRAME = RTN
MAN_DV_1 = 0.0
MAN_DV_2 = 0.001
MAN_DV_3 = 0.0
USER_DEFINED_OWNER = A & B
"""

OMM = """CCSDS_OMM_VERS = 2.0
CREATION_DATE = 2024-03-10T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = SAR-1
OBJECT_ID = 2024-900A
CENTER_NAME = EARTH
REF_FRAME = TEME
TIME_SYSTEM = UTC
MEAN_ELEMENT_THEORY = SGP4
EPOCH = 2024-03-10T00:00:00
MEAN_MOTION = 14.2
ECCENTRICITY = .0012
INCLINATION = 98.7
RA_OF_ASC_NODE = 130.0
ARG_OF_PERICENTER = 80.0
MEAN_ANOMALY = 280.0
NORAD_CAT_ID = 99010
BSTAR = 0
MEAN_MOTION_DOT = 0
MEAN_MOTION_DDOT = 0
"""

STK = """stk.v.12.0
BEGIN Ephemeris
    NumberOfEphemerisPoints 6
    ScenarioEpoch 1 Feb 2021 00:00:00.000000
    InterpolationMethod Lagrange
    InterpolationSamplesM1 2
    CentralBody Earth
    CoordinateSystem ICRF
    BEGIN SegmentBoundaryTimes
        0.0
        120.0
        240.0
    END SegmentBoundaryTimes
    EphemerisTimePosVel

0.0 4.2164e7 0.0 0.0 0.0 3000.0 0.0
60.0 4.2164e7 180000.0 0.0 0.0 3000.0 0.0
120.0 4.2164e7 360000.0 0.0 0.0 3000.0 0.0

120.0 4.2164e7 360000.0 0.0 0.0 3000.0 10.0
180.0 4.2164e7 540000.0 600.0 0.0 3000.0 10.0
240.0 4.2164e7 720000.0 1200.0 0.0 3000.0 10.0

END Ephemeris
"""


def sp3_text(tt, satellites, flags=(), velocities=False):
    """`satellites` maps a name to Earth-fixed states; `flags` holds the (name, index) that follow a burn."""
    from deadband.kernel.time import format_times

    lines = [
        f"#d{'V' if velocities else 'P'}2016 12 31 22  0 17.00000000 {len(tt):7} ORBIT IGS14 FIT  TST",
        "## 1929 597617.00000000   300.00000000 57753 0.9168634259259",
        f"+   {len(satellites):2}   {''.join(satellites)}",
        "%c M  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
        "/* made up",
    ]
    for index, stamp in enumerate(format_times(tt, "GPS", 8)):
        date = [int(stamp[at : at + 2]) for at in (5, 8, 11, 14)]
        lines.append("*  {} {:2} {:2} {:2} {:2} {:11.8f}".format(stamp[:4], *date, float(stamp[17:])))
        for name, states in satellites.items():
            line = "P{}{:14.6f}{:14.6f}{:14.6f} 999999.999999".format(name, *states[index, :3])
            lines.append(f"{line:78}M" if (name, index) in flags else line)
            if velocities:
                lines.append(
                    "V{}{:14.6f}{:14.6f}{:14.6f} 999999.999999".format(name, *states[index, 3:] * 1e4)
                )
    return "\n".join([*lines, "EOF", ""])
