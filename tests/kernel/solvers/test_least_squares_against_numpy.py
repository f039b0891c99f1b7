import numpy as np
import pytest
from scipy.optimize import curve_fit

from deadband.kernel.errors import InputError
from deadband.kernel.solvers.least_squares import by_differences, solve
from deadband.kernel.solvers.solution import Prior, weak_directions

T = np.linspace(0, 5, 40)
DESIGN = np.vander(T, 3)


def linear(values, sigmas, design=DESIGN, **options):
    slopes = -design / np.broadcast_to(sigmas, len(values))[:, None]
    return solve(
        lambda p: (values - design @ p) / sigmas, np.zeros(design.shape[1]), lambda _: slopes, **options
    )


def noisy(sigmas, seed=0):
    return DESIGN @ [0.3, -1.0, 2.0] + np.random.default_rng(seed).normal(0, sigmas, len(T))


def test_weights_and_covariance_are_those_of_polyfit():
    sigmas = np.linspace(0.05, 0.5, len(T))
    values = noisy(sigmas)
    expected, covariance = np.polyfit(T, values, 2, w=1 / sigmas, cov="unscaled")
    found = linear(values, sigmas)
    assert found.converged and found.kept.all()
    np.testing.assert_allclose(found.parameters, expected, rtol=1e-4)
    np.testing.assert_allclose(found.covariance, covariance, rtol=1e-9)


def test_a_curved_problem_with_unknown_noise_agrees_with_curve_fit():
    def model(t, a, b, c):
        return a * np.exp(-b * t) + c

    values = model(T, 3, 0.7, 1) + np.random.default_rng(1).normal(0, 0.02, len(T))

    def residuals(p):
        return values - model(T, *p)

    expected, covariance = curve_fit(model, T, values, [1, 0.2, 0])
    found = solve(
        residuals, np.array([1, 0.2, 0]), by_differences(residuals, np.full(3, 1e-6)), unknown_noise=[0]
    )
    np.testing.assert_allclose(found.parameters, expected, rtol=1e-4)
    np.testing.assert_allclose(found.covariance, covariance, rtol=0.05)


def test_half_the_data_as_a_prior_gives_the_fit_of_all():
    values = noisy(0.1)
    first = linear(values[:20], 0.1, DESIGN[:20], outlier_sigmas=None)
    prior = Prior.from_covariance(first.parameters, first.covariance)
    second, whole = linear(values[20:], 0.1, DESIGN[20:], prior=prior), linear(values, 0.1)
    np.testing.assert_allclose(second.parameters, whole.parameters, atol=1e-3)
    np.testing.assert_allclose(second.covariance, whole.covariance, rtol=1e-6)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("unknown", [(), (0,)])
def test_a_fifth_of_wild_points_are_found_and_do_no_harm(seed, unknown):
    random, values = np.random.default_rng(seed), noisy(0.1, seed)
    wild = np.isin(np.arange(len(T)), random.choice(len(T), 8, replace=False))
    spoilt = values + wild * random.choice([-1, 1], len(T)) * 10 ** random.uniform(0.5, 6, len(T))
    found = linear(spoilt, 0.1, unknown_noise=unknown)
    assert np.array_equal(~found.kept, wild)
    np.testing.assert_allclose(found.parameters, np.polyfit(T[~wild], values[~wild], 2), atol=1e-3)


def test_sigmas_that_are_too_small_widen_the_covariance_and_make_no_outliers():
    values = noisy(0.1)
    honest, boastful = linear(values, 0.1), linear(values, 0.001)
    assert honest.variance_factor == 1 and boastful.kept.all()
    np.testing.assert_allclose(boastful.sigmas, honest.sigmas, rtol=0.25)


def test_each_group_gets_its_own_noise():
    groups = np.arange(len(T)) % 2
    found = linear(noisy(np.where(groups, 1.0, 0.01)), 1.0, groups=groups, unknown_noise=[0, 1])
    np.testing.assert_allclose(found.noise[:2], [0.01, 1.0], rtol=0.4)


def test_what_the_data_cannot_see_is_a_weak_direction():
    found = linear(2 * T + 1, 0.1, np.column_stack([T, T, np.ones_like(T)]))
    (weak,) = weak_directions(found.covariance_root, np.ones(3))
    assert weak.sigma > 1e6
    np.testing.assert_allclose(np.abs(weak.direction), [0.5**0.5, 0.5**0.5, 0], atol=1e-6)


def test_an_impossible_start_and_an_impossible_prior_are_refused():
    with pytest.raises(InputError, match="first guess"):
        solve(lambda _: np.full(3, np.nan), np.zeros(1), lambda _: np.ones((3, 1)))
    with pytest.raises(InputError, match="positive definite"):
        Prior.from_covariance(np.zeros(2), np.array([[1.0, 2.0], [2.0, 1.0]]))
