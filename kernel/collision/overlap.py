"""The relative state of two uncertain orbits at any time, made linear where they are likeliest to meet.

Errors are Gaussian in equinoctial elements, not in position, so a long along-track error bends with its orbit.
The motion is Kepler's: what perturbs two objects that are about to touch is nearly the same for both.
"""

from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, norm, rotate, rotate_back, wrap_angle
from deadband.kernel.collision.encounter import UncertainState
from deadband.kernel.constants import GM_EARTH
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Equinoctial, eccentricity_vector, mean_motion

_NUDGE = 1e-6  # relative, for central differences
_MOST_ROUNDS, _SETTLED_SIGMAS = 12, 1e-3
_FARTHEST_SIGMAS = 40.0  # a Gaussian underflows beyond
_MOST_ECCENTRICITY = 0.999


class Relative(NamedTuple):
    """At each time, the second's state less the first's is mean + factor z, for 12 standard normal z."""

    mean: Array  # (time, 6)
    factor: Array  # (time, 6, 12)

    @property
    def covariance(self) -> Array:
        return self.factor @ self.factor.mT

    def sigmas_squared(self, blur_km: float) -> Array:
        """The squared Mahalanobis distance between the two, with this much more error each way."""
        spread, miss = self.covariance[:, :3, :3] + blur_km**2 * np.eye(3), self.mean[:, :3]
        return np.asarray(np.sum(miss * np.linalg.solve(spread, miss[..., None])[..., 0], axis=1))


class UncertainOrbit:
    """Its elements are against its own plane, where no inclination is singular; the first is the mean motion."""

    def __init__(self, known: UncertainState) -> None:
        if not norm(eccentricity_vector(known.state)) < _MOST_ECCENTRICITY:
            raise InputError(f"the state of {known.name} is not on a closed orbit about the Earth")
        self._axes = known.to_own_axes
        own = self._axes @ known.state
        self._mean = _elements(own)
        self.period_s = float(2 * np.pi / self._mean[0])
        nudges = _NUDGE * np.repeat([norm(own[:3]), norm(own[3:])], 3)
        change = _elements(own + np.diag(nudges)) - _elements(own - np.diag(nudges))
        self._root = change.T / (2 * nudges) @ known.root

    def linear(self, seconds: Array, errors: Array) -> tuple[Array, Array]:
        """The states (time, 6) with these errors in sigmas, and their derivatives by the errors."""
        nudges = _NUDGE * np.array([self._mean[0], 1, 1, 1, 1, 1])
        around = np.concatenate([np.zeros((1, 6)), np.diag(nudges), -np.diag(nudges)])
        motion, ex, ey, hx, hy, longitude = ((self._mean + errors @ self._root.T)[:, None] + around).T
        motion = np.maximum(motion, 1e-3 * self._mean[0])
        closed = _MOST_ECCENTRICITY / np.maximum(np.hypot(ex, ey), _MOST_ECCENTRICITY)
        orbits = Equinoctial(
            semi_major_axis_km=np.cbrt(GM_EARTH / motion**2),
            **{"ex": ex * closed, "ey": ey * closed, "hx": hx, "hy": hy},
            mean_longitude=longitude + motion * seconds,
        )
        states = orbits.to_state() @ self._axes
        return states[0], np.moveaxis(states[1:7] - states[7:], 0, -1) / (2 * nudges) @ self._root


def relative_state(first: UncertainOrbit, second: UncertainOrbit, seconds: Array, blur_km: float) -> Relative:
    """Gauss-Newton finds the smallest errors z that bring the two together: z = -A^T (A A^T)^-1 m."""
    errors, unsettled = np.zeros((len(seconds), 12)), np.arange(len(seconds))
    mean, factor = np.empty((len(seconds), 6)), np.empty((len(seconds), 6, 12))
    for _ in range(_MOST_ROUNDS):
        now, z = seconds[unsettled], errors[unsettled]
        (one, by_one), (two, by_two) = first.linear(now, z[:, :6]), second.linear(now, z[:, 6:])
        factor[unsettled] = slopes = np.concatenate([-by_one, by_two], axis=-1)
        mean[unsettled] = miss = two - one - rotate(slopes, z)
        # A gap d is closed along a curve, which a line misses by about d^2 / r; so no more is asked of this round.
        blur = blur_km + norm((two - one)[:, :3]) ** 2 / norm(one[:, :3])
        spread = slopes[:, :3] @ slopes[:, :3].mT + blur[:, None, None] ** 2 * np.eye(3)
        better = -rotate_back(slopes[:, :3], np.linalg.solve(spread, miss[:, :3, None])[..., 0])
        better *= (_FARTHEST_SIGMAS / np.maximum(norm(better), _FARTHEST_SIGMAS))[:, None]
        errors[unsettled] = better
        unsettled = unsettled[norm(better - z) > _SETTLED_SIGMAS]
        if not len(unsettled):
            break
    return Relative(mean, factor)


def _elements(states: Array) -> Array:
    orbit = Equinoctial.from_state(states)
    motion = mean_motion(orbit.semi_major_axis_km)
    # Counted from the object itself, the mean longitude is within half a turn of zero.
    return np.stack(
        [motion, orbit.ex, orbit.ey, orbit.hx, orbit.hy, wrap_angle(orbit.mean_longitude)], axis=-1
    )
