"""How an orbit may be wrong through a pass, as independent modes (mode, time, 6) of one sigma each."""

import numpy as np

from deadband.kernel.arrays import Array, Vector, cross, dot, norm, rotate_back
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.earth.frames import rtn_axes

_PROBE = 1e-2  # of a sigma, so that a large error stays linear


def modes_from_sigmas(states: Array, sigmas_km: Vector) -> Array:
    """Hill's free motions that have these radial, along-track and normal sigmas in mid-pass.

    An error of eccentricity has two phases, as has one of the orbit's plane; a delay has one.
    """
    axes, middle = rtn_axes(states), len(states) // 2
    angle = np.arctan2(states[:, :3] @ axes[middle, 1], states[:, :3] @ axes[middle, 0])
    rate = norm(cross(states[:, :3], states[:, 3:])) / dot(states[:, :3], states[:, :3])
    cos, sin, zero = np.cos(angle), np.sin(angle), np.zeros(len(states))
    radial, along, normal = sigmas_km
    # Each row: the offset in the moving axes, then its inertial rate for one radian of the orbit.
    modes = np.array(
        [
            radial * np.array([cos, -2 * sin, zero, sin, -cos, zero]),
            radial * np.array([sin, 2 * cos - 2, zero, 2 - cos, -sin, zero]),
            along * np.array([zero, zero + 1, zero, zero - 1, zero, zero]),
            normal * np.array([zero, zero, cos, zero, zero, -sin]),
            normal * np.array([zero, zero, sin, zero, zero, cos]),
        ]
    ).transpose(0, 2, 1)
    return np.concatenate(
        [rotate_back(axes, modes[..., :3]), rotate_back(axes, modes[..., 3:]) * rate[:, None]], axis=-1
    )


def modes_from_covariance(
    forces: Forces, epoch: float, state: Array, covariance: Array, tt: Array, mass_kg: float
) -> Array:
    """From a GCRF covariance at `epoch`, by flying a neighbour along each of its axes."""
    sizes = np.sqrt(np.abs(np.diag(covariance))) + 1e-30
    variances, axes = np.linalg.eigh(covariance / np.outer(sizes, sizes))
    steps = _PROBE * (axes * np.sqrt(np.maximum(variances, 0.0))).T * sizes
    nominal, *moved = (flown_states(forces, epoch, state + step, tt, mass_kg) for step in (0.0, *steps))
    return np.asarray((np.array(moved) - nominal) / _PROBE)


def flown_states(forces: Forces, epoch: float, state: Array, tt: Array, mass_kg: float) -> Array:
    """At times on either side of `epoch`."""
    from deadband.kernel.dynamics.propagator import propagate

    states = np.empty((len(tt), 6))
    for rows, end in ((tt < epoch, tt.min() - 1.0), (tt >= epoch, tt.max() + 1.0)):
        if rows.any():
            states[rows] = propagate(forces, epoch, state, end, mass_kg=mass_kg).states(tt[rows])
    return states
