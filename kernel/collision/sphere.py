"""Integrals of a Gaussian relative state over the sphere of the hard-body radius."""

import numpy as np

from deadband.kernel.arrays import Array, dot, rotate_back
from deadband.kernel.collision.overlap import Relative

_NODES, _REACH_SIGMAS = 24, 6.0  # along each of two angles; they give a part in a thousand
_AT_ONCE = 128
FINEST_SHARE = 1 / 300  # of the radius: a smaller error counts as this, so that an entry takes some time


def entry_rates(relative: Relative, radius_km: float) -> Array:
    """How often a second the sphere is entered, at each time. With n its outward normal and v the velocity,

        rate = surface integral of N(R n) E[max(-n.v, 0) | position = R n]

    For -n.v of mean u and deviation s, that expectation is u Phi(u / s) + s phi(u / s).
    """
    from scipy.special import ndtr

    rates = []
    for first in range(0, len(relative.mean), _AT_ONCE):
        mean, covariance, sigmas = _principal(
            Relative(*(part[first : first + _AT_ONCE] for part in relative)), radius_km
        )
        normals, areas = _nodes(mean, sigmas, radius_km)
        offsets = (radius_km * normals - mean[:, None, :3]) / sigmas[:, None]
        density = np.exp(-dot(offsets, offsets) / 2) / ((2 * np.pi) ** 1.5 * sigmas.prod(axis=1))[:, None]
        gain = covariance[:, 3:, :3] / sigmas[:, None]
        inward = -dot(normals, mean[:, None, 3:] + offsets @ gain.mT)
        spread = np.sqrt(np.maximum(dot(normals @ (covariance[:, 3:, 3:] - gain @ gain.mT), normals), 1e-40))
        ratio = np.clip(inward / spread, -40, 40)
        speed = inward * ndtr(ratio) + spread * np.exp(-(ratio**2) / 2) / np.sqrt(2 * np.pi)
        rates.append(np.sum(areas * density * np.maximum(speed, 0), axis=1))
    return np.concatenate(rates)


def share_inside(relative: Relative, radius_km: float) -> Array:
    """The probability of being within the sphere, by the divergence theorem along the widest axis."""
    from scipy.special import ndtr

    mean, _, sigmas = _principal(relative, radius_km)
    normals, areas = _nodes(mean, sigmas, radius_km)
    offsets = (radius_km * normals - mean[:, None, :3]) / sigmas[:, None]
    across = np.exp(-dot(offsets[..., :2], offsets[..., :2]) / 2) / (
        2 * np.pi * sigmas[:, :1] * sigmas[:, 1:2]
    )
    return np.asarray(np.maximum(np.sum(areas * across * normals[..., 2] * ndtr(offsets[..., 2]), axis=1), 0))


def _principal(relative: Relative, radius_km: float) -> tuple[Array, Array, Array]:
    """The mean, covariance and position's deviations along the principal axes, the thinnest first."""
    variances, axes = np.linalg.eigh(relative.covariance[:, :3, :3])
    turn = np.zeros((len(axes), 6, 6))
    turn[:, :3, :3] = turn[:, 3:, 3:] = axes
    sigmas = np.sqrt(np.maximum(variances, (FINEST_SHARE * radius_km) ** 2))
    return rotate_back(turn, relative.mean), turn.mT @ relative.covariance @ turn, sigmas


def _nodes(mean: Array, sigmas: Array, radius_km: float) -> tuple[Array, Array]:
    """Normals (time, node, 3) and areas. They crowd where the Gaussian is, however thin it is beside the sphere."""
    places, weights = np.polynomial.legendre.leggauss(_NODES)

    def angles(centre: Array, sigma: Array, radius: Array) -> tuple[Array, Array]:
        low, high = (
            np.arcsin(np.clip((np.clip(centre, -radius, radius) + side * sigma) / radius, -1, 1))[..., None]
            for side in (-_REACH_SIGMAS, _REACH_SIGMAS)
        )
        return (low + high) / 2 + (high - low) / 2 * places, (high - low) / 2 * weights

    latitude, tall = angles(mean[:, 0], sigmas[:, 0], np.array(radius_km))
    longitude, wide = angles(mean[:, 1:2], sigmas[:, 1:2], radius_km * np.cos(latitude))
    sine, cosine = np.sin(latitude)[..., None], np.cos(latitude)[..., None]
    half = np.stack(
        np.broadcast_arrays(sine, cosine * np.sin(longitude), cosine * np.cos(longitude)), axis=-1
    )
    half, areas = half.reshape(len(mean), -1, 3), (cosine * tall[..., None] * wide).reshape(len(mean), -1)
    return np.concatenate([half, half * [1, 1, -1]], axis=1), radius_km**2 * np.tile(areas, 2)
