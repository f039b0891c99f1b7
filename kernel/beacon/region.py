"""How much probability lies about a candidate, and the ellipse that holds 95% of it.

Under the ground track, and for short arcs, the misfit is far from a bowl. So the density is summed on a grid
that follows its valley, and not taken from the slopes alone.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.beacon.candidate import WIDEST_KM, Candidate

CONFIDENCE = 0.95
# A plane Gaussian holds 1 - exp(-r^2 / 2) within r sigmas.
RADIUS_IN_SIGMAS = math.sqrt(-2 * math.log(1 - CONFIDENCE))
_ALONG = np.sinh(np.linspace(-4.2, 4.2, 35))  # in sigmas: fine in the middle, and far-reaching
_ACROSS = np.sinh(np.linspace(-3.3, 3.3, 17))
_ALONG_CELLS, _ACROSS_CELLS = np.sqrt(1 + _ALONG**2), np.sqrt(1 + _ACROSS**2)
_MOST_NARROWINGS = 6
_RULED_OUT = 1e6  # finite, since in a hopeless geometry it may befall the whole grid


class Ellipse(NamedTuple):
    semi_major_km: float
    semi_minor_km: float
    azimuth: float  # of the major axis, from north through east, under 180 deg

    @classmethod
    def from_covariance(cls, covariance: Array) -> "Ellipse":
        variances, axes = np.linalg.eigh(covariance)
        minor, major = (RADIUS_IN_SIGMAS * np.sqrt(np.maximum(variances, 1e-18))).tolist()
        return cls(major, minor, math.atan2(*axes[:, 1]) % math.pi)

    @property
    def axes_km(self) -> Array:
        """Rows: the two semi-axes, east and north."""
        sine, cosine = math.sin(self.azimuth), math.cos(self.azimuth)
        return np.array(
            [self.semi_major_km * np.array([sine, cosine]), self.semi_minor_km * np.array([-cosine, sine])]
        )

    def outline_km(self) -> Array:
        """A closed ring, anticlockwise."""
        angle = np.linspace(0, math.tau, 73)
        return np.asarray(np.column_stack([np.cos(angle), np.sin(angle)]) @ self.axes_km)

    def reach(self, offsets_km: Array) -> Array:
        """Under 1 inside the ellipse."""
        return np.asarray(norm(offsets_km @ np.linalg.inv(self.axes_km)))


def region(candidate: Candidate, rivals: Sequence[Array]) -> tuple[float, Ellipse]:
    """The log of the probability, but for a common factor. Ground nearer a rival place is left to it."""
    variances, axes = np.linalg.eigh(candidate.covariance)
    across, along = (axes * np.sqrt(variances)).T
    for _ in range(_MOST_NARROWINGS):
        floor, widths, depths = _valley(candidate, along, across)
        weights = np.exp((depths.min() - depths) / 2) * _ALONG_CELLS
        if (spread := math.sqrt(weights @ _ALONG**2 / weights.sum())) > 0.6:
            break
        along = along * max(spread, 0.1)
    offsets = (floor[:, None] + np.outer(widths, _ACROSS)[..., None] * across).reshape(-1, 2)
    points = candidate.chart.points(offsets)
    areas = np.outer(_ALONG_CELLS * widths, _ACROSS_CELLS).ravel() * norm(along) * norm(across)
    logs = candidate.log_density(points) + np.log(areas)
    logs[norm(offsets) > 2 * WIDEST_KM] -= _RULED_OUT
    for rival in rivals:
        logs[norm(points - rival) < norm(points - candidate.point)] -= _RULED_OUT
    weights = np.exp(logs - logs.max())
    covariance = _holding(offsets, weights / weights.sum(), np.outer(along, along) + np.outer(across, across))
    ellipse = Ellipse.from_covariance(covariance + candidate.shared_orbit_covariance())
    return float(logs.max() + np.log(weights.sum())), ellipse


def _valley(candidate: Candidate, along: Array, across: Array) -> tuple[Array, Array, Array]:
    """The lowest point of each cut across the long axis, the cut's width in `across`, and its chi-square."""
    floor = np.outer(_ALONG, along)
    for _ in range(4):
        residuals, slopes = candidate.residuals(floor), candidate.design(floor) @ across
        steepness = np.sum(slopes**2, axis=1) + 1e-2
        shift = -np.sum(slopes * residuals, axis=1) / steepness
        floor = floor + np.outer(shift, across)
        depths = np.sum((residuals + slopes * shift[:, None]) ** 2, axis=1)
        if np.abs(shift[depths < depths.min() + 25]).max() < 1:
            break
    return floor, 1 / np.sqrt(steepness), depths


def _holding(offsets: Array, weights: Array, covariance: Array) -> Array:
    """Shaped by the bulk of the probability, since rare far-flung models would swamp its moments."""

    def radii(covariance: Array) -> tuple[Array, float]:
        squares = np.sum(offsets @ np.linalg.inv(covariance) * offsets, axis=1)
        order = np.argsort(squares)
        held = np.cumsum(weights[order]) - weights[order] / 2
        return squares, float(
            np.mean(np.interp(CONFIDENCE + np.linspace(-0.01, 0.01, 9), held, squares[order]))
        )

    for _ in range(2):
        squares, edge = radii(covariance)
        bulk = weights * (squares <= 3 * edge)
        covariance = (offsets.T * bulk) @ offsets + 1e-3 * covariance
    return covariance * max(radii(covariance)[1], 1e-6) / RADIUS_IN_SIGMAS**2
