"""Runs one fit of a scenario."""

from dataclasses import dataclass, replace

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.first_orbit import FirstOrbit, first_orbits
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.orbit_models import OrbitModel
from deadband.kernel.estimation.orbit_problem import OrbitFit, OrbitProblem
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity, OrbitSource
from deadband.kernel.time import round_time
from deadband.sims.kinds.orbit_fit.burns import burn_rows
from deadband.sims.kinds.orbit_fit.first_guess import FirstGuess, first_guess, knowledge_of
from deadband.sims.kinds.orbit_fit.observations import Observations
from deadband.sims.kinds.orbit_fit.schema import Scenario
from deadband.sims.kinds.orbit_fit.weights import start_of, weighed_fit, weighed_tle
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.lookup import UNNAMED


@dataclass(frozen=True, kw_only=True)
class Fitted:
    fit: OrbitFit
    guess: FirstGuess
    guessed_by: str | None  # the method, where no orbit was given
    residuals_before: Array
    span: tuple[float, float]  # of the ephemeris
    weighs_tle: bool


def fit_scenario(
    orbit: OrbitSource | None,
    seen: Observations,
    scenario: Scenario,
    context: Context,
    is_evidence: bool = True,
) -> Fitted:
    """`is_evidence` is false for an orbit that came from these same observations."""
    span, name = _span(seen, scenario, context), seen.satellite
    epoch = seen.last if scenario.fit.epoch is None else float(round_time(scenario.fit.epoch))
    whole = min(span[0], seen.first, epoch), max(span[1], seen.last, epoch)
    found = [] if orbit else _from_observations(seen)
    source = orbit or Snapshot(identity=Identity(name or UNNAMED), epoch=found[0].tt, state=found[0].state)
    guess = first_guess(source, name, whole, scenario, context)
    _warn_of_other_names(seen, guess, scenario)
    with context.blame("prior"):
        knowledge = knowledge_of(scenario.prior, guess, is_given=orbit is not None)
        knowledge = replace(knowledge, rows=burn_rows(guess.model, guess.start.vehicle, scenario.prior))
    with context.blame("fit"):
        choice, measurements = seen.offset_choice(scenario.fit, "pass"), seen.measurements(scenario.fit)
    with context.blame("orbit"):
        guesses = [guess.model.through(each.tt, each.state) for each in found]
        first = guesses[0] if guesses else guess.model
        as_given = OrbitProblem(first, measurements, choice)
        elements = weighed_tle(guess, knowledge, scenario) if is_evidence else None
        first = start_of(first, elements)
        problem = OrbitProblem(_at_epoch(guesses or [first], epoch), measurements, choice)
        before = _residuals_before(as_given)
    with context.blame("tracking"):
        _require_plausible_ranges(measurements, before)
        context.progress("Fitting", 0.0)
        fit = weighed_fit(problem, knowledge, guesses, (elements, first) if elements else None, scenario)
    method = found[fit.guess_number].method if found else None
    return Fitted(
        fit=fit,
        guess=guess,
        guessed_by=method,
        residuals_before=before,
        span=span,
        weighs_tle=elements is not None,
    )


def _span(seen: Observations, scenario: Scenario, context: Context) -> tuple[float, float]:
    start = seen.first if scenario.start is None else float(round_time(scenario.start))
    if scenario.duration is None and scenario.stop is None:
        return start, max(start, seen.last)
    with context.blame("duration" if scenario.stop is None else "stop"):
        return start, scenario.stop_after(start)


def _from_observations(seen: Observations) -> list[FirstOrbit]:
    found = first_orbits(seen.tracks, seen.stations)
    if not found:
        raise InputError(
            "there is no first guess of the orbit; add [orbit], or load one with kernels. The observations give one "
            "only from three or more positions or pairs of angles within a quarter of a turn"
        )
    return found


def _at_epoch(models: list[OrbitModel], epoch: float) -> OrbitModel:
    for model in models[:-1]:
        try:
            return model.moved(model.guess, epoch)
        except InputError:
            continue
    return models[-1].moved(models[-1].guess, epoch)


def _residuals_before(problem: OrbitProblem) -> Array:
    """With the frequencies and their drifts fitted, which no first guess of an orbit holds."""
    try:
        parameters = problem.completed(problem.model.guess)
    except InputError:
        return np.full(len(problem.sigmas), np.nan)
    residuals = problem.residuals(parameters)
    free = [term.name != "bias" for term in problem.offsets.terms]
    design = problem.offsets.derivatives(np.ones(len(residuals)))[:, free] / problem.sigmas[:, None]
    return np.asarray((residuals - design @ np.linalg.lstsq(design, residuals)[0]) * problem.sigmas)


def _require_plausible_ranges(measurements: Measurements, residuals: Array) -> None:
    for track, rows in zip(measurements.tracks, measurements.rows, strict=True):
        if track.kind == "range" and not track.modulus_km and np.isfinite(residuals[rows]).all():
            ratios = track.values / (track.values - residuals[rows])
            for ratio, advice in ((2.0, "true"), (0.5, "false")):
                if np.median(np.abs(ratios / ratio - 1)) < 0.02:
                    raise InputError(
                        f"the ranges of {track.file} are {ratio:g} times those of the first guess; "
                        f"set round_trip = {advice}"
                    )


def _warn_of_other_names(seen: Observations, guess: FirstGuess, scenario: Scenario) -> None:
    own = [*guess.start.identity.names, *(table.satellite for table in scenario.tracking if table.satellite)]
    for name in dict.fromkeys(track.satellite for track in seen.tracks if track.satellite):
        if name_key(name) not in map(name_key, own):
            warn(f"the observations of {name} are taken as those of {guess.start.identity.name}")
