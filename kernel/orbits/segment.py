"""A table of states with no burn's edge inside it, and how it asks to be interpolated."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.orbits.reference import GCRF, Covariance, Reference

MOST_DEGREE = 31
_DENSE_STEP_S = 10.0
_BURN_STEP_RATIO = 10


class Interpolation(NamedTuple):
    method: Literal["HERMITE", "LAGRANGE"]
    degree: int

    @property
    def points(self) -> int:
        return max(2, self.degree // 2 + 1 if self.method == "HERMITE" else self.degree + 1)


HERMITE_7 = Interpolation("HERMITE", 7)


@dataclass(frozen=True, kw_only=True, eq=False)
class Segment:
    tt: Array  # strictly rising
    states: Array  # (n, 6), in `reference`
    reference: Reference = GCRF
    stated: Interpolation | None = None
    usable: tuple[float, float] | None = None  # where that is less than the whole table
    accelerations: Array | None = None  # (n, 3), km/s2; kept for other tools, and not used here
    mass_kg: Array | None = None
    covariances: tuple[Covariance, ...] = ()
    comments: tuple[str, ...] = ()

    @property
    def span(self) -> tuple[float, float]:
        return self.usable or (float(self.tt[0]), float(self.tt[-1]))

    @property
    def interpolation(self) -> Interpolation:
        """At short steps the rounding of positions would swamp Hermite's velocities."""
        if self.stated:
            return self.stated
        is_dense = len(self.tt) >= 4 and np.diff(self.tt).max() <= _DENSE_STEP_S
        return Interpolation("LAGRANGE", 5) if is_dense else HERMITE_7

    def rows(self, chosen: slice | np.ndarray) -> "Segment":
        """Some of the states, usable as far as they and the whole are."""
        tt, (start, stop) = self.tt[chosen], self.span
        usable = max(start, float(tt[0])), min(stop, float(tt[-1]))
        return replace(
            self,
            tt=tt,
            states=self.states[chosen],
            usable=None if usable == (tt[0], tt[-1]) else usable,
            accelerations=None if self.accelerations is None else self.accelerations[chosen],
            mass_kg=None if self.mass_kg is None else self.mass_kg[chosen],
        )

    def smooth_pieces(self) -> list["Segment"]:
        """Some operators mark a burn only by a run of much shorter steps. No polynomial should cross its ends.

        A table that states its interpolation is taken at its word.
        """
        if self.stated or len(self.tt) < 5:
            return [self]
        steps = np.diff(self.tt)
        three = np.maximum(np.maximum(steps[:-2], steps[1:-1]), steps[2:]) * _BURN_STEP_RATIO
        openings, closings = np.flatnonzero(steps[:-3] > three[1:]), np.flatnonzero(steps[3:] > three[:-1])
        cuts = sorted({0, *(openings + 1).tolist(), *(closings + 3).tolist(), len(steps)})
        pieces = [self.rows(slice(first, last + 1)) for first, last in pairwise(cuts)]
        return [piece for piece in pieces if piece.span[0] <= piece.span[1]]
