"""Two objects near their closest approach, each with a Gaussian error."""

from dataclasses import dataclass, replace

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import warn

_ROUNDING = 1e-12  # of an eigenvalue of a correlation matrix


@dataclass(frozen=True, eq=False)
class UncertainState:
    name: str
    state: Array  # inertial
    covariance: Array  # (6, 6), along the object's own radial, along-track and normal axes

    @property
    def to_own_axes(self) -> Array:
        """(6, 6). The axes count as fixed at this instant, so a velocity turns as a position does."""
        return np.asarray(np.kron(np.eye(2), rtn_axes(self.state)), dtype=float)

    @property
    def inertial_covariance(self) -> Array:
        return self.to_own_axes.T @ self.covariance @ self.to_own_axes

    @property
    def root(self) -> Array:
        """L of covariance = L L^T, with any negative eigenvalue taken as zero."""
        scales, values, vectors = self._spectrum()
        return np.asarray(scales[:, None] * vectors * np.sqrt(np.maximum(values, 0)))

    @property
    def flaw(self) -> str | None:
        least = self._spectrum()[1][0]
        if least > _ROUNDING:
            return None
        cause = (
            "it is all zeros"
            if not self.covariance.any()
            else "it has no error at all in some direction"
            if least > -_ROUNDING
            else f"scaled to unit variances, it has an eigenvalue of {least:.2g}"
        )
        return f"the covariance of {self.name} is not positive definite: {cause}"

    def repaired(self) -> "UncertainState":
        if not (flaw := self.flaw):
            return self
        is_negative = self._spectrum()[1][0] <= -_ROUNDING
        cure = "Negative eigenvalues are set to zero" if is_negative else "It is taken at its word"
        warn(f"{flaw}. {cure}, and the probability is only as good as that")
        return replace(self, covariance=self.root @ self.root.T)

    def _spectrum(self) -> tuple[Array, Array, Array]:
        """Of the correlations, since variances of position and velocity lie many decades apart."""
        scales = np.sqrt(np.abs(np.diag(self.covariance)))
        safe = np.where(scales > 0, scales, 1.0)
        values, vectors = np.linalg.eigh(self.covariance / np.outer(safe, safe))
        return scales, values, vectors
