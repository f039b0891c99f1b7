"""Whether a table of states can be the path of an Earth satellite.

Over a step h, any smooth motion obeys the corrected trapezoidal rule (Euler-Maclaurin):

    r1 - r0 = h (v0 + v1) / 2 + h^2 (a0 - a1) / 12 + O(h^5)

With a from the central gravity and the frame's spin, a large remainder shows a wild point or a wrong velocity.
"""

from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import EARTH_RADIUS, EARTH_RATE, GM_EARTH
from deadband.kernel.orbits.elements import mean_motion
from deadband.kernel.orbits.ephemeris import COARSE_KM, Ephemeris, joined
from deadband.kernel.time import format_time

LONGEST_ANGLE = 2.0  # rad of orbit in a step: a third of a turn
_CHECKED_ANGLE = 0.8  # beyond it the rule itself is too rough
# Shares of the step's arc, by powers of its angle: SGP4's velocities are off by up to 1 m/s; J2, the Sun and the
# Moon add 2% to the h^3 term; and at a high eccentricity the h^5 term is some tens of times a circle's 1/720.
_ALLOWED = {1: 5e-4, 3: 0.02 / 12, 5: 0.05}
# Of h times the change of velocity that gravity does not explain; a wild velocity gives 0.5.
_THRUST_SHARE = 0.1
# No engine gives 5% of gravity for most of a flight.
_FORCED, _FORCED_ANGLE, _FORCED_WITHIN_KM = 0.05, 0.5, 1e5
_AT_ONCE = 2**14


class _Steps(NamedTuple):
    angle: Array
    miss_km: Array  # zero where it is within what is allowed
    forced: Array  # whether the acceleration is far from gravity's


def doubts(ephemeris: Ephemeris) -> list[str]:
    """A sentence for each kind of flaw."""
    name = ephemeris.identity.name
    references = {each.reference for each in ephemeris.segments}
    spins = {each: EARTH_RATE * each.is_rotating for each in references if each.is_usable}
    segments = [each for each in ephemeris.segments if each.reference in spins and len(each.tt) > 1]
    if not segments:
        return []
    counts = [len(each.tt) for each in segments]
    tt, states = joined([each.tt for each in segments]), joined([each.states for each in segments])
    spin, seconds = np.repeat([spins[each.reference] for each in segments], counts), np.diff(tt)
    seconds[np.cumsum(counts)[:-1] - 1] = 0.0  # from one segment to the next is no step
    parts = [
        _steps(seconds[at : at + _AT_ONCE], states[at : at + _AT_ONCE + 1], spin[at : at + _AT_ONCE + 1])
        for at in range(0, len(seconds), _AT_ONCE)
    ]
    angle, miss_km, forced = map(np.concatenate, zip(*parts, strict=True))
    found, checked = [], (angle > 0) & (angle < _CHECKED_ANGLE)
    if angle.max() > LONGEST_ANGLE:
        found.append(
            f"{name} has steps too long to interpolate, such as {seconds[angle.argmax()]:.0f} s from "
            f"{format_time(tt[angle.argmax()])} UTC; within them a position may be wrong by thousands of kilometres"
        )
    if count := np.count_nonzero(miss_km):
        size = f"by up to {miss_km.max():.3g} km in the step from {format_time(tt[miss_km.argmax()])} UTC"
        found.append(
            f"the velocities of {name} disagree with its positions, {size}; check their units and frame"
            if count > max(checked.sum() / 2, 2)
            else f"{name} has a wild point, or a burn that is not marked: positions and velocities disagree {size}"
        )
    elif angle[checked & forced].sum() > max(0.6 * angle[checked].sum(), _FORCED_ANGLE):
        frames = " and ".join(sorted({each.frame for each in spins}))
        found.append(f"{name} does not move as an orbit does in {frames}; check the frame and the units")
    return found


def _steps(seconds: Array, states: Array, spin: Array) -> _Steps:
    position, velocity, h = states[:, :3], states[:, 3:], seconds[:, None]
    radii = np.maximum(norm(position), EARTH_RADIUS / 2)
    acceleration = position * (-GM_EARTH / radii**3)[:, None]
    if spin.any():  # centrifugal and Coriolis
        acceleration[:, 0] += spin * (spin * position[:, 0] + 2 * velocity[:, 1])
        acceleration[:, 1] += spin * (spin * position[:, 1] - 2 * velocity[:, 0])
    radius = np.minimum(radii[1:], radii[:-1])
    rate = mean_motion(radius)
    angle, swept = seconds * rate, seconds * (rate + spin[1:])
    mean_velocity = (velocity[1:] + velocity[:-1]) / 2 - h * np.diff(acceleration, axis=0) / 12
    miss = norm(np.diff(position, axis=0) - h * mean_velocity)
    unexplained = norm(np.diff(velocity, axis=0) - h * (acceleration[1:] + acceleration[:-1]) / 2)
    allowed = COARSE_KM + _THRUST_SHARE * unexplained * seconds
    allowed += radius * swept * (_ALLOWED[1] + swept**2 * (_ALLOWED[3] + swept**2 * _ALLOWED[5]))
    is_wrong = (miss > allowed) & (seconds > 0) & (swept < _CHECKED_ANGLE)
    forced = (unexplained * seconds > radius * (_FORCED * angle**2 + swept**4 / 2)) & (
        radius < _FORCED_WITHIN_KM
    )
    return _Steps(angle, miss * is_wrong, forced)
