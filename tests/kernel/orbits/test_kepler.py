"""Kepler's equation against a bracketing root finder, and the half-angle formulas."""

import numpy as np
import pytest
from scipy.optimize import brentq

from deadband.kernel.orbits.kepler import eccentric_anomaly, mean_from_true, true_from_mean, true_longitude


def _true_anomaly(mean, e):
    if e < 1:
        anomaly = brentq(lambda x: x - e * np.sin(x) - mean, -np.pi, np.pi, xtol=1e-15)
        return 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(anomaly / 2))
    anomaly = brentq(lambda x: e * np.sinh(x) - x - mean, -20, 20, xtol=1e-15)
    return 2 * np.arctan(np.sqrt((e + 1) / (e - 1)) * np.tanh(anomaly / 2))


def test_ellipses_and_hyperbolas_are_solved_in_one_batch():
    e = np.repeat([0.0, 1e-4, 0.3, 0.73, 0.99, 0.9999, 1.001, 1.5, 8.0], 20)
    mean = np.random.default_rng(1).uniform(-np.pi, np.pi, e.size) * np.where(e < 1, 1, 30)
    expected = np.array([_true_anomaly(*each) for each in zip(mean, e, strict=True)])
    assert true_from_mean(mean, e) == pytest.approx(expected, abs=1e-11)
    assert mean_from_true(expected, e) == pytest.approx(mean, rel=1e-8)


@pytest.mark.parametrize("e", [0.0, 0.2, 0.95])
def test_the_true_longitude_keeps_count_of_turns(e):
    mean, perigee, turns = np.linspace(-3, 3, 13), 2.2, 2 * np.pi * np.arange(-6, 7)
    expected = perigee + turns + [_true_anomaly(each, e) for each in mean]
    assert true_longitude(perigee + turns + mean, e * np.exp(1j * perigee)) == pytest.approx(
        expected, abs=1e-11
    )


def test_a_nan_does_not_spoil_its_batch():
    anomaly = eccentric_anomaly(np.array([np.nan, 0.1]), 0.9)[1]
    assert anomaly - 0.9 * np.sin(anomaly) == pytest.approx(0.1, abs=1e-14)
