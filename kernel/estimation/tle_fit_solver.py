"""SGP4 as a function of non-singular elements, and damped Newton steps on it.

The unknowns are the mean motion (rad/min), the eccentricity vector, two numbers for the plane, the mean
longitude and B*. A set takes about a millisecond, less than a general solver spends in setting up.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sgp4.api import WGS72, Satrec

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY

MOTION, EX, EY, INCLINATION, NODE, LONGITUDE, BSTAR = range(7)
EXACT_KM2 = 1e-10
Residuals = Callable[[Array], Array]
_NUDGES = (1e-10, 1e-7, 1e-7, 1e-7, 1e-7, 1e-7, 1e-7)
_NODE_NUDGE = 1e-5
_MOST_STEPS = 40


@dataclass
class Model:
    """`sense` is -1 for a retrograde orbit, whose inclination is counted from 180 deg.

    The plane is the inclination times (cos, sin) of the node. Near the equator, SGP4's lunar and solar
    terms depend on the node even at zero inclination, so there it is `polar`: the two angles themselves.
    """

    days: float  # of the epoch, as `sgp4_days`
    sense: float
    polar: bool = False
    inclination_limits: tuple[float, float] = (0.0, 0.1)  # where it is polar
    node_is_held: bool = False
    record: Any = field(default_factory=Satrec)

    def classical(self, unknowns: Array) -> tuple[float, float, float, float, float, float, float]:
        """B*, eccentricity, perigee, inclination, mean anomaly, mean motion and node: SGP4's order."""
        motion, ex, ey, inclination, node, longitude, bstar = unknowns.tolist()
        if not self.polar:
            inclination, node = math.hypot(inclination, node), math.atan2(node, inclination)
        perigee = math.atan2(ey, ex)
        return (
            bstar,
            math.hypot(ex, ey),
            (perigee - self.sense * node) % math.tau,
            inclination if self.sense > 0 else math.pi - inclination,
            (longitude - perigee) % math.tau,
            motion,
            node % math.tau,
        )

    def at(self, since_epoch_s: Array) -> Callable[[Array], tuple[Array, Array]]:
        """From the unknowns to TEME positions and velocities, which are NaN where SGP4 fails."""
        record, whole = self.record, math.floor(self.days)
        day, fraction = (
            np.full(len(since_epoch_s), whole + 2433281.5),
            self.days - whole + since_epoch_s / DAY,
        )

        def run(unknowns: Array) -> tuple[Array, Array]:
            bstar, *elements = self.classical(unknowns)
            record.sgp4init(WGS72, "i", 0, self.days, bstar, 0.0, 0.0, *elements)
            record.jdsatepoch, record.jdsatepochF = whole + 2433281.5, self.days - whole
            _, positions, velocities = record.sgp4_array(day, fraction)
            return positions, velocities

        return run


def descend(
    model: Model, residuals: Residuals, unknowns: Array, count: int, gain: float, leap: bool = False
) -> tuple[float, Array]:
    """The least sum of squares over the first `count` unknowns, and where it is.

    It stops when a step would win less than the share `gain`. With `leap` the first step is taken even
    uphill, to cross one of the places where SGP4 jumps.
    """
    miss = residuals(unknowns)
    cost, damping = float(miss @ miss), 1e-12
    nudges = np.array(_NUDGES[:count])
    nudges[NODE] = _NODE_NUDGE if model.polar else nudges[NODE]
    shifts, identity = np.eye(count, len(unknowns)) * nudges[:, None], np.eye(count)
    least, most = model.inclination_limits
    for _ in range(_MOST_STEPS):
        if not cost > EXACT_KM2:
            break
        slopes = np.array([residuals(nudged) for nudged in unknowns + shifts]) - miss
        gradient, normal = slopes @ miss, slopes @ slopes.T
        if model.polar and unknowns[INCLINATION] == (least if gradient[INCLINATION] > 0 else most):
            gradient[INCLINATION] = normal[INCLINATION] = normal[:, INCLINATION] = 0.0
        if model.node_is_held:
            gradient[NODE] = normal[NODE] = normal[:, NODE] = 0.0
        scale = identity * (normal.diagonal() + 1e-18)
        while True:
            step = -np.linalg.solve(normal + damping * scale, gradient)
            promised = -step @ (2 * gradient + normal @ step)
            if not promised > gain * cost:
                return (cost if math.isfinite(cost) else math.inf), unknowns
            trial = unknowns + step @ shifts
            if model.polar:
                trial[INCLINATION] = min(max(trial[INCLINATION], least), most)
            trial_miss = residuals(trial)
            trial_cost = float(trial_miss @ trial_miss)
            if trial_cost < cost or (leap and math.isfinite(trial_cost)):
                break
            damping = max(10 * damping, 1e-4)
            if model.polar:
                scale[NODE, NODE] *= 10  # the node is what bends the path
        # A step that did just what it promised was linear, and leaves nothing to win.
        settled = damping < 1e-6 and abs(cost - trial_cost - promised) < gain * trial_cost
        unknowns, miss, cost, damping, leap = trial, trial_miss, trial_cost, max(damping / 30, 1e-12), False
        if settled:
            break
    return (cost if math.isfinite(cost) else math.inf), unknowns
