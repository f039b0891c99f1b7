"""Each pass's residuals as a few smooth shapes, whose errors are nearly independent even where the values' are not."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.tracking import PASS_GAP_S, Track
from deadband.kernel.solvers.solution import Solution

_MOST_MODES = 24  # enough for the S of a pass overhead
_SMOOTH_MODES = 6
_FALSE_ALARMS = 1e-3  # how often white noise may be taken for more


class Piece(NamedTuple):
    """A pass of one track, or one turn of the orbit within a longer one."""

    track: Track
    group: int  # of those that share a noise level
    rows: NDArray[np.intp]  # of the measurements, without outliers
    shapes: Array  # orthonormal polynomials in time, as columns of rising degree
    modes: NDArray[np.intp]  # its rows among all the modes


class PassModes:
    def __init__(
        self, measurements: Measurements, groups: NDArray[np.intp], kept: NDArray[np.bool_], period_s: float
    ) -> None:
        self.pieces: list[Piece] = []
        self.size = 0
        for track, own in zip(measurements.tracks, measurements.rows, strict=True):
            rows = np.r_[own][kept[own]]
            tt = measurements.tt[rows]
            # Sparse data are no series of passes of one value each.
            gap_s = max(PASS_GAP_S, 3 * float(np.median(np.diff(tt)))) if len(rows) > 1 else 0.0
            for whole in np.split(rows, np.flatnonzero(np.diff(tt) > gap_s) + 1) if len(rows) else ():
                turns = max(round(float(np.ptp(measurements.tt[whole])) / period_s), 1)
                for part in np.array_split(whole, min(turns, len(whole))):
                    self._add(track, int(groups[part[0]]), part, measurements.tt[part])

    def of(self, values: Array) -> Array:
        """From a row for each measurement to a row for each mode."""
        return np.concatenate([piece.shapes.T @ values[piece.rows] for piece in self.pieces])

    def rest(self, values: Array) -> Array:
        """The root sum square of what each piece's modes leave."""
        parts = ((piece.shapes, values[piece.rows]) for piece in self.pieces)
        return np.array([np.linalg.norm(part - shapes @ (shapes.T @ part)) for shapes, part in parts])

    def are_alike(self, solution: Solution) -> bool:
        """Whether the smoothest modes of any group hold more than white noise would, by Fisher's F test."""
        from scipy.special import fdtrc

        residuals, leverage = solution.residuals / solution.noise, solution.leverage
        absorbed = solution.jacobian / solution.noise[:, None] @ solution.covariance_root
        absorbed /= solution.variance_factor**0.5
        sums: dict[int, Array] = {}
        for piece in self.pieces:
            smooth, rows = piece.shapes[:, : min(_SMOOTH_MODES, len(piece.rows) // 3)].T, piece.rows
            sums[piece.group] = sums.get(piece.group, 0.0) + np.array(
                [
                    np.sum((smooth @ residuals[rows]) ** 2),
                    len(smooth) - np.sum((smooth @ absorbed[rows]) ** 2),
                    residuals[rows] @ residuals[rows],
                    len(rows) - leverage[rows].sum(),
                ]
            )
        for squares, freedom, all_squares, all_freedom in sums.values():
            # Misfits far under the sigmas, as of exact data, cannot matter.
            if min(freedom, all_freedom - freedom) > 0.5 and squares > freedom:
                rough = max(all_squares - squares, 1e-300) / (all_freedom - freedom)
                if fdtrc(freedom, all_freedom - freedom, squares / freedom / rough) < _FALSE_ALARMS / len(
                    sums
                ):
                    return True
        return False

    def _add(self, track: Track, group: int, rows: NDArray[np.intp], tt: Array) -> None:
        count = min(_MOST_MODES, len(rows))
        scaled = 2 * (tt - tt[0]) / (np.ptp(tt) or 1.0) - 1
        shapes = np.linalg.qr(np.polynomial.legendre.legvander(scaled, count - 1))[0]
        self.pieces.append(Piece(track, group, rows, shapes, self.size + np.arange(count)))
        self.size += count
