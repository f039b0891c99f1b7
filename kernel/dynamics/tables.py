"""The table of Sun, Moon and Earth orientation that the compiled code reads, built once and shared between runs."""

import functools
import math

import erfa
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from deadband.kernel.arrays import Array
from deadband.kernel.compiled import layout
from deadband.kernel.constants import DAY, EARTH_RATE, J2000_JD
from deadband.kernel.earth import almanac
from deadband.kernel.earth.bodies import AlmanacBodies, Bodies
from deadband.kernel.earth.smooth import LOBATTO, through_lobatto
from deadband.kernel.time import eop

_BLOCK_DAYS = 8
_AHEAD_BLOCKS = 16
_ROTATION_AT_J2000 = float(erfa.ufunc.era00(J2000_JD, 0.0))


def sky_table(bodies: Bodies, start: float, stop: float) -> tuple[int, Array]:
    """The first day's number, and a polynomial for each day from there to cover the span."""
    first, last = sorted((math.floor(start / (_BLOCK_DAYS * DAY)), math.floor(stop / (_BLOCK_DAYS * DAY))))
    blocks = _known_blocks(bodies)
    missing = [block for block in range(first, last + 1) if block not in blocks]
    if missing:
        # A run that goes on piece by piece will want the next months too. A JPL kernel may not reach them.
        goes_on = missing[0] - 1 in blocks and isinstance(bodies, AlmanacBodies)
        end = max(missing[-1] + 1, missing[0] + _AHEAD_BLOCKS * goes_on)
        cells = _polynomials(bodies, missing[0] * _BLOCK_DAYS, end * _BLOCK_DAYS - 1)
        blocks.update(enumerate(cells.reshape(-1, _BLOCK_DAYS, *cells.shape[1:]), missing[0]))
    if first == last:
        return first * _BLOCK_DAYS, blocks[first]
    return first * _BLOCK_DAYS, np.concatenate([blocks[block] for block in range(first, last + 1)])


@functools.lru_cache(maxsize=4)
def _known_blocks(bodies: Bodies) -> dict[int, Array]:
    return {}


def _polynomials(bodies: Bodies, first_day: int, last_day: int) -> Array:
    days = np.arange(first_day + almanac.STENCIL_DAYS[0], last_day + almanac.STENCIL_DAYS[-1] + 1)
    values, tt = almanac.on_days(days), days * DAY
    x, y, s, _ = values[:, almanac.POLE].T
    rotation = _ROTATION_AT_J2000 + EARTH_RATE * eop.ut1_minus_tt(tt) - s
    channels = [values[:, almanac.SUN], values[:, almanac.MOON], x, y, rotation, *eop.polar_motion(tt)]
    nodes = np.column_stack([*channels, np.zeros(len(days))])
    cells: Array = almanac.STENCIL @ sliding_window_view(nodes, len(almanac.STENCIL_DAYS), axis=0).swapaxes(
        1, 2
    )
    if not isinstance(bodies, AlmanacBodies):
        tt = (np.arange(first_day, last_day + 1)[:, None] + LOBATTO) * DAY
        cells[..., : layout.CELESTIAL_POLE] = through_lobatto(
            np.concatenate([bodies.sun(tt), bodies.moon(tt)], axis=-1)
        )
    return cells
