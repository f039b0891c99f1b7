"""The usual 2-D probability: straight paths, and errors that stay as they are while the objects pass."""

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.collision.encounter import UncertainState

_NODES, _REACH_SIGMAS = 4000, 40.0  # a Gaussian underflows beyond
_AT_REST_KM_S = 1e-12


def probability_2d(first: UncertainState, second: UncertainState, radius_km: float) -> float | None:
    """In the plane normal to the relative velocity; None where there is no such velocity."""
    relative = second.state - first.state
    if norm(relative[3:]) < _AT_REST_KM_S:
        return None
    plane = np.linalg.svd(relative[None, 3:])[2][1:]
    covariance = (first.inertial_covariance + second.inertial_covariance)[:3, :3]
    variances, axes = np.linalg.eigh(plane @ covariance @ plane.T)
    sigmas = np.sqrt(np.maximum(variances, (1e-9 * radius_km) ** 2))
    return disc_probability(axes.T @ plane @ relative[:3], sigmas, radius_km)


def disc_probability(miss: Array, sigmas: Array, radius: float) -> float:
    """Of a Gaussian with these means and deviations along its axes, inside a disc about the origin.

        P = integral of N(x; m1, s1) (Phi((w - m2) / s2) - Phi((-w - m2) / s2)) dx,  w = sqrt(R^2 - x^2)

    x = R sin(angle) runs along the thinner axis, and only where the Gaussian is.
    """
    from scipy.special import ndtr

    order = np.argsort(sigmas)
    (across, along), (thin, wide) = np.abs(miss[order]), sigmas[order]
    ends = np.clip(min(across, radius) + np.array([-1, 1]) * _REACH_SIGMAS * thin, -radius, radius)
    first, last = np.arcsin(ends / radius)
    angles = first + (np.arange(_NODES) + 0.5) * (last - first) / _NODES
    x, w = radius * np.sin(angles), radius * np.cos(angles)
    density = np.exp(-(((x - across) / thin) ** 2) / 2) / (thin * np.sqrt(2 * np.pi))
    strips = ndtr((w - along) / wide) - ndtr((-w - along) / wide)
    return min(float(np.mean(density * strips * w) * (last - first)), 1.0)
