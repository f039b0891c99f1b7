"""Kepler's equation, both ways. Angles are in radians, as floats or arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from deadband.kernel.arrays import wrap_angle

_LAST_STEP = 1e-12  # Newton's method doubles the digits, so after this step only rounding is left
_MOST_STEPS = 60  # a guard: rounding can keep the step from shrinking on a nearly parabolic orbit


def eccentric_anomaly(mean_anomaly: Any, e: Any) -> Any:
    """Solves M = E - e sin E, for an ellipse and M in [-pi, pi].

    The start, 0.85 e beyond M, is Danby's (Celestial Mechanics 40, 1987), and serves every eccentricity.
    """
    return _newton(
        mean_anomaly + np.sign(mean_anomaly) * 0.85 * e,
        lambda anomaly: (anomaly - e * np.sin(anomaly) - mean_anomaly) / (1 - e * np.cos(anomaly)),
    )


def true_from_mean(mean_anomaly: Any, e: Any) -> Any:
    """In [-pi, pi]. tan v = sqrt(1 - e^2) sin E / (cos E - e), or sqrt(e^2 - 1) sinh H / (e - cosh H)."""
    closed = np.asarray(e) < 1
    anomaly = eccentric_anomaly(wrap_angle(mean_anomaly), np.where(closed, e, 0.0))
    sine, cosine = np.sin(anomaly), np.cos(anomaly) - e
    if not closed.all():
        anomaly = _hyperbolic_anomaly(np.where(closed, 0.0, mean_anomaly), np.where(closed, 2.0, e))
        sine = np.where(closed, sine, np.sinh(anomaly))
        cosine = np.where(closed, cosine, e - np.cosh(anomaly))
    return np.arctan2(np.sqrt(np.abs(1 - e * e)) * sine, cosine)


def mean_from_true(true_anomaly: Any, e: Any) -> Any:
    """M = E - e sin E, in [-pi, pi]; or e sinh H - H for a hyperbola."""
    cosine = np.cos(true_anomaly)
    sine = np.sqrt(np.abs(1 - e * e)) * np.sin(true_anomaly) / (1 + e * cosine)
    elliptic = np.arctan2(sine, (e + cosine) / (1 + e * cosine)) - e * sine
    return np.where(e < 1, elliptic, e * sine - np.arcsinh(sine))[()]


def true_longitude(mean_longitude: Any, eccentricity: Any) -> Any:
    """On an ellipse with the eccentricity vector ex + i ey. It counts the same whole turns as the mean longitude.

    v - M = e sin E + 2 atan(e sin E / (1 + sqrt(1 - e^2) - e cos E)), which stays smooth through e = 0.
    """
    e = np.abs(eccentricity)
    anomaly = eccentric_anomaly(wrap_angle(mean_longitude - np.angle(eccentricity)), e)
    e_sin = e * np.sin(anomaly)
    return mean_longitude + e_sin + 2 * np.arctan2(e_sin, 1 + np.sqrt(1 - e * e) - e * np.cos(anomaly))


def _hyperbolic_anomaly(mean_anomaly: Any, e: Any) -> Any:
    """Solves M = e sinh H - H. The start is the root for large M, with 1.8 added to keep it off zero."""
    return _newton(
        np.sign(mean_anomaly) * np.log(2 * np.abs(mean_anomaly) / e + 1.8),
        lambda anomaly: (e * np.sinh(anomaly) - anomaly - mean_anomaly) / (e * np.cosh(anomaly) - 1),
    )


def _newton(anomaly: Any, step_at: Callable[[Any], Any]) -> Any:
    for _ in range(_MOST_STEPS):
        step = step_at(anomaly)
        anomaly = anomaly - step
        if not np.count_nonzero(
            abs(step) >= _LAST_STEP
        ):  # a NaN in a batch neither stops nor holds up the rest
            break
    return anomaly
