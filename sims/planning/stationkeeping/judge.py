"""Whether a flown path stayed in its box."""

import math
from operator import truediv
from typing import NamedTuple

import numpy as np

from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.bodies import Bodies
from deadband.kernel.geo.slot_offsets import STEP, offsets
from deadband.sims.planning.stationkeeping.box import Box

_FINE_STEP = 30.0
_MISSED_BY_SAMPLING = 0.005


class Exit(NamedTuple):
    tt: float
    row: int
    offset: float


class Judge:
    """Keeps the largest offsets of longitude and latitude over all the pieces that it is shown."""

    def __init__(self, box: Box, bodies: Bodies) -> None:
        self._box, self._bodies = box, bodies
        self.largest = [0.0, 0.0]

    def first_exit(self, piece: Trajectory) -> Exit | None:
        start = max(piece.start, self._box.judged_from)
        if start > piece.stop:
            return None
        for step in (STEP / 2, _FINE_STEP):
            tt = np.linspace(start, piece.stop, math.ceil((piece.stop - start) / step) + 1)
            rows = offsets(piece, tt, self._box.centre, self._bodies, self._box.holds_mean)[:2]
            reached = np.abs(rows).max(axis=1).tolist()
            if max(map(truediv, reached, self._box.half_widths)) < 1 - _MISSED_BY_SAMPLING:
                self.largest = list(map(max, self.largest, reached))
                return None
        used = np.abs(rows) / np.array(self._box.half_widths)[:, None]
        outside = (used > 1).any(axis=0)
        last = int(outside.argmax()) if outside.any() else len(tt) - 1
        self.largest = np.maximum(self.largest, np.abs(rows[:, : last + 1]).max(axis=1)).tolist()
        row = int(used[:, last].argmax())
        return Exit(float(tt[last]), row, float(rows[row, last])) if outside.any() else None
