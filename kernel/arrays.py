"""Array types and vector helpers. Vectors lie along the last axis."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Floats: TypeAlias = float | Array
Vector: TypeAlias = tuple[float, float, float]


def as_vector(array: Array) -> Vector:
    x, y, z = array.tolist()
    return x, y, z


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def dot(a: Array, b: Array) -> Any:
    return np.einsum("...i,...i->...", a, b)


def norm(vectors: Array) -> Any:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / norm(vectors)[..., None])


def cross(a: Array, b: Array) -> Array:
    """As `numpy.cross`, at a third of its cost for short arrays."""
    following, preceding = [1, 2, 0], [2, 0, 1]
    return a[..., following] * b[..., preceding] - a[..., preceding] * b[..., following]


def rotate(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))


def rotate_back(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("...ji,...j->...i", matrices, vectors))


def angle_between(a: Array, b: Array) -> Any:
    return np.arctan2(norm(cross(a, b)), dot(a, b))


def wrap_angle(radians: Any) -> Any:
    """The same angle in [-pi, pi)."""
    return (radians + np.pi) % (2 * np.pi) - np.pi
