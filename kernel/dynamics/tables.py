"""The tables that the compiled code reads, built once and shared between runs."""

import functools
import math

import erfa
import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.compiled import layout
from deadband.kernel.constants import DAY, EARTH_RATE, J2000_JD
from deadband.kernel.earth.bodies import Bodies, ErfaBodies
from deadband.kernel.earth.smooth import cell_polynomials, nodes_around
from deadband.kernel.time import eop

_BLOCK_DAYS = 8
_AHEAD_BLOCKS = 16
_NODES_A_DAY = 2  # the Moon's error between daily nodes resonates with a geostationary orbit, to 3 m a year
_ROTATION_AT_J2000 = float(erfa.ufunc.era00(J2000_JD, 0.0))


def sky_table(bodies: Bodies, start: float, stop: float) -> tuple[int, Array]:
    """The first day's number, and a polynomial for each day from there to cover the span."""
    blocks = _known_blocks(bodies)
    first, last = (math.floor(tt / (_BLOCK_DAYS * DAY)) for tt in sorted((start, stop)))
    missing = [block for block in range(first, last + 1) if block not in blocks]
    if missing:
        # A run that goes on piece by piece will want the next months too. A JPL kernel may not reach them.
        goes_on = missing[0] - 1 in blocks and isinstance(bodies, ErfaBodies)
        end = max(missing[-1] + 1, missing[0] + _AHEAD_BLOCKS * goes_on) * _BLOCK_DAYS
        nodes = nodes_around(_NODES_A_DAY * missing[0] * _BLOCK_DAYS, _NODES_A_DAY * (end - 1))
        cells = cell_polynomials(_sky_at(bodies, nodes * DAY / _NODES_A_DAY))[::_NODES_A_DAY]
        cells *= _NODES_A_DAY ** np.arange(cells.shape[1])[:, None]
        blocks.update(enumerate(cells.reshape(-1, _BLOCK_DAYS, *cells.shape[1:]), missing[0]))
    return first * _BLOCK_DAYS, np.concatenate([blocks[block] for block in range(first, last + 1)])


@functools.cache
def tableau() -> Array:
    """The coefficients of DOP853, as scipy holds them, in the rows that the integrator expects."""
    from scipy.integrate import DOP853

    rows = np.zeros((22, 17))
    rows[:12, :12], rows[12, :12], rows[13:16, :16] = DOP853.A, DOP853.B, DOP853.A_EXTRA
    rows[:16, 16] = [*DOP853.C, 1.0, *DOP853.C_EXTRA]
    rows[16, :13], rows[17, :13], rows[18:, :16] = DOP853.E5, DOP853.E3, DOP853.D
    return rows


@functools.lru_cache(maxsize=4)
def _known_blocks(bodies: Bodies) -> dict[int, Array]:
    return {}


def _sky_at(bodies: Bodies, tt: Array) -> Array:
    # The short nutation series is good to a milliarcsecond, which no force can feel.
    x, y, s = erfa.ufunc.xys00b(J2000_JD, tt / DAY)
    rotation = _ROTATION_AT_J2000 + EARTH_RATE * eop.ut1_minus_tt(tt) - s
    channels = np.column_stack([bodies.sun(tt), bodies.moon(tt), x, y, rotation, *eop.polar_motion(tt)])
    return np.pad(channels, ((0, 0), (0, layout.SKY_CHANNELS - channels.shape[1])))
