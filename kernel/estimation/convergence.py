"""Brings a fit home from a poor first guess, by searching along the track and widening the arc in stages."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from deadband.kernel.arrays import Array, rms
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.offsets import OffsetChoice
from deadband.kernel.estimation.orbit_models import PHASE, SIZE, OrbitModel
from deadband.kernel.estimation.orbit_problem import Knowledge, OrbitFit, OrbitProblem
from deadband.kernel.estimation.tracking import PASS_GAP_S, Track
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.solvers.solution import Prior

_BELIEVABLE_SIGMAS = 5.0
_MODEST_SIGMAS = 50.0
_POINTS_A_PASS = 40
_LEAST_ROWS = 12
# How far a stage may move the orbit while its data say nothing, in the chart's steps: for a low orbit about
# 1 km in size, 0.001 in eccentricity and 0.2 deg in the plane. A guess made from the data is trusted far less.
_GIVEN_STEPS = np.array([150.0, 100.0, 100.0, 200.0, 200.0, 1e4])
_GUESSED_STEPS = np.array([1e5, 1e4, 1e4, 1e4, 1e4, 1e5])


def fit_orbit(
    problem: OrbitProblem,
    knowledge: Knowledge,
    outlier_sigmas: float | None,
    guesses: Sequence[OrbitModel] = (),
) -> OrbitFit:
    """From the model's own guess; or from the best of `guesses`, which were made from the data at their epochs."""
    rough, tracks = problem, [thinned(track, _POINTS_A_PASS) for track in problem.measurements.tracks]
    if 3 * sum(map(len, tracks)) < len(problem.sigmas):
        rough = OrbitProblem(problem.model, problem.measurements.with_tracks(tracks), problem.choice)
    fit = _best_fit(rough, rough.prior(knowledge), outlier_sigmas, guesses)
    if rough is problem:
        return fit
    return replace(
        problem.solve(fit.orbit, problem.prior(knowledge), outlier_sigmas), guess_number=fit.guess_number
    )


def _best_fit(
    problem: OrbitProblem, prior: Prior, outlier_sigmas: float | None, guesses: Sequence[OrbitModel]
) -> OrbitFit:
    fits: list[OrbitFit] = []
    error = InputError("no orbit can be fitted to these observations")
    for number, start in enumerate(guesses or (None, problem.model)):
        try:
            orbit = problem.model.guess if start is None else _by_stages(problem, start, is_given=not guesses)
            fits.append(replace(problem.solve(orbit, prior, outlier_sigmas), guess_number=number))
        except InputError as raised:
            error = raised
        if fits and _is_believable(fits[-1], _BELIEVABLE_SIGMAS):
            return fits[-1]
        if len(fits) > 1 and _is_confirmed(fits[-1], fits[:-1]):
            break
    if not fits:
        raise error
    return min(fits, key=lambda fit: misfit(fit.solution.residuals))


def misfit(residuals: Array) -> float:
    """A measure that wild points sway little; infinite for an impossible orbit."""
    return float(np.nan_to_num(np.log1p(residuals**2).mean(), nan=np.inf))


def thinned(track: Track, most: int) -> Track:
    """To `most` values in each pass."""
    edges = [0, *(np.flatnonzero(np.diff(track.tt) > PASS_GAP_S) + 1), len(track)]
    rows = [np.linspace(first, end - 1, min(most, end - first)) for first, end in pairwise(edges)]
    return track.take(np.concatenate(rows).round().astype(int))


def _is_believable(fit: OrbitFit, most_sigmas: float) -> bool:
    solution = fit.solution
    scatter = rms(solution.residuals[solution.kept])
    return bool(solution.converged and scatter < most_sigmas and solution.kept.mean() > 0.9)


def _is_confirmed(fit: OrbitFit, earlier: Sequence[OrbitFit]) -> bool:
    """Two starts that end at one orbit show that a modest misfit is the model's, which no third will mend."""
    return _is_believable(fit, _MODEST_SIGMAS) and any(
        rms(fit.solution.residuals - other.solution.residuals) < 0.1 * rms(fit.solution.residuals)
        for other in earlier
    )


def _by_stages(problem: OrbitProblem, start: OrbitModel, is_given: bool) -> Array:
    """Parameters for the whole problem's model."""
    tt, tracks = problem.measurements.tt, problem.measurements.tracks
    if is_given:
        start = start.moved(start.guess, float(np.sort(tt)[len(tt) // 2]))
    anchor, orbit, spread = start.epoch, start.guess, None
    sigmas = start.steps * np.append(_GIVEN_STEPS if is_given else _GUESSED_STEPS, np.ones(len(orbit) - 6))
    distances = np.sort(np.abs(tt - anchor))
    period = float(Keplerian.from_state(start.state_at(orbit, anchor)).period_s)
    reach, centre = max(period / 6, distances[min(_LEAST_ROWS, len(tt)) - 1]), None
    while True:
        near = [track.take(np.abs(track.tt - anchor) <= reach) for track in tracks]
        chosen = [thinned(track, _POINTS_A_PASS) for track in near if len(track)]
        choice = OffsetChoice(frequency=problem.choice.frequency)
        stage = OrbitProblem(start, problem.measurements.with_tracks(chosen), choice)
        if start.chart.is_closed and (spread is not None or is_given):
            orbit = _best_of(stage, _along_track(orbit) if spread is None else _along_line(orbit, spread))
        centre = orbit if centre is None else centre
        free = np.full(len(stage.offsets.terms), np.inf)
        fit = stage.solve(
            orbit, Prior.from_sigmas(np.append(centre, np.zeros(len(free))), np.append(sigmas, free))
        )
        orbit, spread = fit.orbit, fit.solution.covariance[SIZE, : len(orbit)]
        if reach >= distances[-1]:
            return problem.model.parameters_of(start.moved(orbit, problem.model.epoch))
        reach = max(3 * reach, distances[distances.searchsorted(reach, "right")] + period / 6)


def _along_track(orbit: Array) -> Iterable[Array]:
    return (orbit + np.eye(len(orbit))[PHASE] * shift for shift in np.radians(np.arange(-180, 180, 4)))


def _along_line(orbit: Array, covariance_with_size: Array) -> Iterable[Array]:
    """An error in the period is what grows, so try the orbits that the data so far allow for each."""
    one_sigma = covariance_with_size / np.sqrt(covariance_with_size[SIZE])
    return (orbit + sigmas * one_sigma for sigmas in np.linspace(-4, 4, 33))


def _best_of(problem: OrbitProblem, orbits: Iterable[Array]) -> Array:
    scored = []
    for orbit in orbits:
        with suppress(InputError):
            scored.append((misfit(problem.residuals(problem.completed(orbit))), orbit))
    if not scored:
        raise InputError("every orbit near the first guess meets the ground during the observations")
    return min(scored, key=lambda pair: pair[0])[1]
