"""Linear least squares in which the rows' variances are unknown too. It knows nothing of orbits."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.solvers.solution import factors

_MOST_ROUNDS = 60
_SETTLED = 0.02  # of a variance, in one round


@dataclass(kw_only=True, eq=False)
class Component:
    """An unknown variance, of which each of `rows` has `shares` times as much.

    It is drawn toward `usual` as if that had been seen `strength` times. For a row of prior knowledge, this makes
    the prior Student's t: it gives way where the data contradict it.
    """

    rows: NDArray[np.intp]
    shares: Array | float = 1.0
    variance: float  # where the search starts, and then its result
    usual: float = 0.0
    strength: float = 0.0
    least: float = 0.0
    family: object = None  # the usual variance of those in one family is what they show together


@dataclass(eq=False)
class VarianceModel:
    """A row with a `count` above one stands for so many that hold no parameter; its value is their root sum square."""

    counts: Array
    components: list[Component] = field(default_factory=list)

    def variances(self) -> Array:
        total = np.zeros(len(self.counts))
        for each in self.components:
            total[each.rows] += each.variance * each.shares
        return total

    def solve(self, design: Array, values: Array) -> tuple[Array, float]:
        """The rows' variances, and the logarithm of their probability but for a constant.

        It is restricted maximum likelihood, which allows for the share of the errors that the parameters absorb.

        With v a row's variance, f a component's share of it, r its residual and h its leverage, the likelihood
        is greatest where sum(f r^2 / v) = sum(f (1 - h)). Each round scales the component by the ratio of the two.
        """
        for _ in range(_MOST_ROUNDS):
            variances = self.variances()
            left, root = factors(design / np.sqrt(variances)[:, None])
            parameters = root @ (left.T @ (values / np.sqrt(variances)))
            squares = (values - design @ parameters) ** 2 / variances
            if self._update(variances, squares, self.counts - np.sum(left**2, axis=1)) < _SETTLED:
                break
        cost = self.counts @ np.log(variances) + squares.sum() - 2 * np.linalg.slogdet(root)[1]
        ratios = [(each.strength, each.variance / each.usual) for each in self.components if each.usual]
        return variances, -float(cost + sum(strength * (np.log(x) + 1 / x - 1) for strength, x in ratios)) / 2

    def _update(self, variances: Array, squares: Array, freedom: Array) -> float:
        """Returns the largest change, as a logarithm."""
        seen, together, largest = list[tuple[float, float]](), dict[object, Array](), 0.0
        for each in self.components:
            shares = each.variance * each.shares / variances[each.rows]
            seen.append(
                (
                    each.variance * float(shares @ squares[each.rows]),
                    max(float(shares @ freedom[each.rows]), 1e-12),
                )
            )
            # In logarithms, so that one wild member does not set the family's level.
            level = np.log(max(seen[-1][0] / seen[-1][1], 1e-300))
            together[each.family] = together.get(each.family, 0.0) + seen[-1][1] * np.array([level, 1.0])
        for each, (total, count) in zip(self.components, seen, strict=True):
            level, weight = together[each.family]
            each.usual = each.usual if each.family is None else max(float(np.exp(level / weight)), 1e-100)
            variance = max((total + each.strength * each.usual) / (count + each.strength), each.least, 1e-100)
            if count > 0.05 or each.strength:  # below this it has next to no part in any row
                largest = max(largest, abs(np.log(variance / each.variance)))
            each.variance = float(variance)
        return largest
