"""From passes to places, each with its ellipse and probability."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, norm, rms
from deadband.kernel.beacon.candidate import WIDEST_KM, Candidate
from deadband.kernel.beacon.ground import Chart, geodetic
from deadband.kernel.beacon.heard import Heard
from deadband.kernel.beacon.region import Ellipse, region
from deadband.kernel.beacon.search import first_guesses, is_in_view
from deadband.kernel.beacon.stability import Model, Stability
from deadband.kernel.errors import InputError
from deadband.kernel.solvers.least_squares import OUTLIER_SIGMAS, solve
from deadband.kernel.solvers.solution import Prior

_LEAST_PROBABILITY = 1e-3  # of a third place
_POINTS_FOR_OUTLIERS = 8
_SAME_PLACE_SIGMAS = 0.5
# The two sides differ by a slow curve, and so does a real oscillator, in ways that no random walk foretells.
_TRUST_IF_UNSTEADY = 0.25


class PassFit(NamedTuple):
    """The offset is that at `tt`. The residuals are what it and the drift leave."""

    tt: float
    offset_hz: float
    drift_hz_s: float | None
    residuals_hz: Array
    model: Model

    def leaves_hz(self, heard: Heard, point: Array) -> Array:
        """The residuals of any points of this pass, outliers too."""
        return heard.offsets_hz(point) - self.offset_hz - (self.drift_hz_s or 0.0) * (heard.tt - self.tt)


@dataclass(frozen=True)
class Place:
    chart: Chart
    probability: float
    ellipse: Ellipse
    fits: list[PassFit]

    @property
    def point(self) -> Array:
        return self.chart.origin

    @property
    def latitude_longitude_deg(self) -> tuple[float, float]:
        latitude, longitude = np.degrees(geodetic(self.point)).tolist()
        return latitude, longitude

    @property
    def residual_rms_hz(self) -> float:
        return rms(np.concatenate([fit.residuals_hz for fit in self.fits]))

    def holds(self, point: Array) -> bool:
        return bool(self.ellipse.reach(self.chart.offsets_km(point)) <= 1)


class Fix(NamedTuple):
    places: list[Place]  # likeliest first; none if no place on the ground could see all the passes
    passes: list[Heard]  # without their outliers


def locate(passes: Sequence[Heard], height_km: float = 0.0, drift: bool | None = None) -> Fix:
    """Each pass has two times or more. `drift` is None to let the residuals decide."""
    _require_enough(passes, drift)
    guesses = first_guesses(passes, height_km, drift is not False)
    kept = [_without_outliers(heard, Chart(guesses[0], height_km)) for heard in passes]
    if sum(map(len, kept)) < sum(map(len, passes)):
        guesses = first_guesses(kept, height_km, drift is not False)
    models = [Stability(heard, guesses[0], drift) for heard in kept]
    candidates: list[Candidate] = []
    for guess in guesses:
        new = Candidate(models, guess, height_km)
        if is_in_view(kept, new.point, height_km) and not any(_is_same(old, new) for old in candidates):
            candidates.append(new)
    if not candidates:
        return Fix([], kept)
    regions = [
        region(each, [other.point for other in candidates if other is not each]) for each in candidates
    ]
    logs = np.array([log for log, _ in regions])
    unsteady = any(map(_is_unsteady, kept, candidates[int(np.argmax(logs))].models))
    odds = np.exp((logs - logs.max()) * (_TRUST_IF_UNSTEADY if unsteady else 1.0))
    chances = odds / odds.sum()
    places = [
        Place(
            candidates[index].chart, float(chances[index]), regions[index][1], _fits(candidates[index], kept)
        )
        for rank, index in enumerate(np.argsort(-logs))
        if rank < 2 or chances[index] >= _LEAST_PROBABILITY
    ]
    return Fix(places, kept)


def _require_enough(passes: Sequence[Heard], drift: bool | None) -> None:
    needed = 2 + len(passes) * (2 if drift else 1)
    lacks_sigma = any(heard.sigma_hz is None for heard in passes)
    if (count := sum(map(len, passes))) < needed + 2 * lacks_sigma:
        unknowns = "the place, and each pass's frequency" + (" and drift" if drift else "")
        more = ", and 2 more to tell the noise unless sigma is given" if lacks_sigma else ""
        raise InputError(
            f"too few points: {count} frequencies, where {needed} are needed for {unknowns}{more}"
        )


def _is_unsteady(heard: Heard, model: Model) -> bool:
    """A drift counts too, unless a stated sigma shows that it is all there is."""
    return bool(model.wander_hz or (model.drift_hz_s and model.noise_hz != heard.sigma_hz))


def _is_same(old: Candidate, new: Candidate) -> bool:
    apart = old.chart.offsets_km(new.point)
    sigmas = [np.sqrt(apart @ np.linalg.solve(each.covariance, apart)) for each in (old, new)]
    return bool(norm(old.point - new.point) < WIDEST_KM and max(sigmas) < _SAME_PLACE_SIGMAS)


def _without_outliers(heard: Heard, chart: Chart) -> Heard:
    """Judged once, with a drift allowed, so that both sides of the track are fitted to the same points."""
    if len(heard) < _POINTS_FOR_OUTLIERS:
        return heard
    trend, sigma = np.column_stack([np.ones(len(heard)), heard.tt - heard.tt.mean()]), heard.sigma_hz or 1.0
    offsets = heard.offsets_hz(chart.origin)
    line = np.linalg.lstsq(trend, offsets)[0]
    if heard.sigma_hz and np.abs(offsets - trend @ line).max() < OUTLIER_SIGMAS * sigma:
        return heard
    fit = solve(
        lambda guess: (heard.offsets_hz(chart.points(guess[:2])) - trend @ guess[2:]) / sigma,
        np.array([0.0, 0.0, *line]),
        lambda guess: np.hstack([heard.slopes(chart.points(guess[:2])) @ chart.axes.T, -trend]) / sigma,
        prior=Prior.from_sigmas(np.zeros(4), np.array([WIDEST_KM, WIDEST_KM, np.inf, np.inf])),
        unknown_noise=() if heard.sigma_hz else (0,),
    )
    return heard if fit.kept.all() else heard.take(fit.kept)


def _fits(candidate: Candidate, passes: Sequence[Heard]) -> list[PassFit]:
    fits = []
    for heard, model in zip(passes, candidate.models, strict=True):
        offsets, since = heard.offsets_hz(candidate.point), heard.tt - heard.tt.mean()
        drift = float(offsets @ since / (since @ since)) if model.drift_hz_s else None
        residuals = offsets - offsets.mean() - (drift or 0.0) * since
        fits.append(PassFit(float(heard.tt.mean()), float(offsets.mean()), drift, residuals, model))
    return fits
