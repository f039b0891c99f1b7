"""A scenario's fit, with its first guess weighed as evidence and its errors as they turn out to be."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, norm, rms
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.convergence import fit_orbit
from deadband.kernel.estimation.orbit_models import FlownOrbit, OrbitModel, Sgp4Orbit
from deadband.kernel.estimation.orbit_problem import Knowledge, OrbitFit, OrbitProblem
from deadband.kernel.estimation.tle_evidence import DRAG_SHARE, following, tle_rows
from deadband.kernel.estimation.weighing import modes_of, reweighed
from deadband.kernel.orbits.tle import ElementSet
from deadband.sims.kinds.orbit_fit.first_guess import FirstGuess
from deadband.sims.kinds.orbit_fit.schema import Scenario

_LOOSE = 30.0  # times the TLE's sigmas: enough to keep the first, plain fit of weak data near the orbit
_MOST_PULL, _MOST_SCATTER = 10.0, 10.0  # in those wide sigmas, and in the observations'
_LEAST_BSTAR = 2e-5  # a catalogue's B* is noise below about this


def weighed_tle(guess: FirstGuess, knowledge: Knowledge, scenario: Scenario) -> ElementSet | None:
    """The first guess, if it is evidence. A simulation's is the truth, and a [prior] on the orbit takes its place."""
    is_evidence = scenario.fit.weights == "estimated" and not scenario.simulation and knowledge.state is None
    return guess.elements if is_evidence and guess.model_name != "two-body" else None


def start_of(model: OrbitModel, elements: ElementSet | None) -> OrbitModel:
    if elements and isinstance(model, FlownOrbit):
        with suppress(InputError):  # it comes down within the day
            return following(model, elements)
    return model


def weighed_fit(
    problem: OrbitProblem,
    knowledge: Knowledge,
    guesses: Sequence[OrbitModel],
    tle: tuple[ElementSet, OrbitModel] | None,
    scenario: Scenario,
) -> OrbitFit:
    evidence = tle_rows(*tle, problem.model) if tle else []
    coefficients = _coefficient_rows(problem.model, knowledge, tle[0] if tle else None)
    limit = scenario.fit.outlier_limit
    if evidence:
        fit = _held_fit(problem, knowledge, np.vstack([*evidence[:-1], *coefficients]) / _LOOSE, limit)
    else:
        fit = fit_orbit(problem, knowledge, limit, guesses)
    are_alike = modes_of(fit).are_alike(fit.solution)
    if scenario.fit.weights == "plain" or not (evidence or (are_alike and fit.solution.converged)):
        return replace(fit, are_alike=are_alike)
    try:
        return reweighed(fit, problem.prior(knowledge), [*evidence, *coefficients], are_alike)
    except InputError:  # an orbit beside the fitted one meets the ground
        return replace(fit, are_alike=are_alike)


def _held_fit(
    problem: OrbitProblem, knowledge: Knowledge, loose: Array, outlier_sigmas: float | None
) -> OrbitFit:
    """Plain least squares, loosely tied to the first guess; or free, where the data pull away and can stand alone."""
    rows = loose if knowledge.rows is None else np.vstack([knowledge.rows, loose])
    held = fit_orbit(problem, replace(knowledge, rows=rows), outlier_sigmas)
    solution, pull = held.solution, np.abs(loose @ (held.orbit - problem.model.guess)).max()
    if solution.converged and pull < _MOST_PULL and rms(solution.residuals[solution.kept]) < _MOST_SCATTER:
        return held
    free = fit_orbit(problem, knowledge, outlier_sigmas)
    is_firm = (
        free.solution.converged
        and norm(loose @ free.solution.covariance_root[: problem.orbit_size]).max() <= 1
    )
    return free if is_firm or not solution.converged else held


def _coefficient_rows(model: OrbitModel, knowledge: Knowledge, elements: ElementSet | None) -> list[Array]:
    """A TLE's drag was measured. Any other coefficient is good only to about its own size."""
    rows = []
    for index, name in enumerate(model.coefficients, 6):
        sigma = abs(model.guess[index])
        if name == "drag" and elements and elements.bstar > _LEAST_BSTAR:
            sigma *= DRAG_SHARE
        elif isinstance(model, Sgp4Orbit):
            sigma = max(sigma, _LEAST_BSTAR) if elements else sigma
        if sigma and name not in knowledge.sigmas:
            rows.append(np.eye(len(model.guess))[[index]] / sigma)
    return rows
