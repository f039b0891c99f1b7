"""STK ephemeris files (.e) of Cartesian positions, with velocities, accelerations and covariance if any."""

from deadband.formats.ephemeris.stk.reader import read, recognise
from deadband.formats.ephemeris.stk.writer import write

__all__ = ["read", "recognise", "write"]
