"""Whether a fit can be trusted, in plain words."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, norm, rms
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.orbit_problem import OrbitFit
from deadband.kernel.estimation.tracking import KINDS, PASS_GAP_S
from deadband.kernel.orbits.elements import Keplerian, mean_motion
from deadband.kernel.solvers.solution import Reweighed, weak_directions
from deadband.kernel.time import format_time

AXES = ("radial", "along", "normal")
_PARTS = [f"{axis}_{part}" for part in ("position", "velocity") for axis in AXES]
_MOST_OUTLIERS = 0.25
_WILD_SIGMAS = 30.0
_WILD = {"deg": 5.0, "m": 100_000.0, "m_s": 300.0, "hz": 1500.0}  # no instrument is this poor
_LOWEST_HEARD = np.radians(-5.0)
_LEAST_RUN = 5


class Judgement(NamedTuple):
    fault: str | None  # why the orbit is not to be used
    cautions: list[str]
    weak: list[dict[str, Any]]


def judge(fit: OrbitFit, tolerance_km: float | None) -> Judgement:
    tolerance_km = tolerance_km or float(max(10, round(norm(fit.state[:3]) / 1000)))
    weak = _weak(fit, tolerance_km)
    faults = (
        _misfit(fit),
        _hidden(fit),
        _unfixed(weak, tolerance_km, fit.are_alike),
        _unsettled(fit),
        _abandoned(fit),
    )
    return Judgement(next(filter(None, faults), None), _cautions(fit), weak)


def local_root(fit: OrbitFit) -> Array:
    """A square root of the state's covariance along the radial, along-track and normal axes."""
    return np.asarray(np.kron(np.eye(2), rtn_axes(fit.state)) @ fit.state_root)


def _weak(fit: OrbitFit, tolerance_km: float) -> list[dict[str, Any]]:
    rate = mean_motion(norm(fit.state[:3]))
    found = []
    for sigma, direction in weak_directions(local_root(fit), tolerance_km * np.repeat([1.0, rate], 3)):
        largest = [index for index in np.argsort(-np.abs(direction))[:3] if abs(direction[index]) > 0.35]
        found.append(
            {
                "sigma_km": sigma * tolerance_km,
                "mostly": " with ".join(_worded(_PARTS[index]) for index in largest),
                "direction": dict(zip(_PARTS, direction.round(4).tolist(), strict=True)),
            }
        )
    return found


def _worded(part: str) -> str:
    return part.replace("along", "along-track").replace("normal", "cross-track").replace("_", " ")


def _unfixed(weak: list[dict[str, Any]], tolerance_km: float, are_alike: bool) -> str | None:
    if not weak:
        return None
    named = "; ".join(f"{each['mostly']} ({_size(each['sigma_km'])})" for each in weak)
    return (
        f"The data cannot fix the orbit to {tolerance_km:g} km. Weak directions: {named}. "
        "Add passes, stations or another kind of measurement, or a [prior]."
        + " If the model lacks a force, estimate drag, radiation or burns, or fit a shorter arc."
        * are_alike
    )


def _size(sigma_km: float) -> str:
    return "undetermined" if sigma_km > 1e5 else f"sigma {float(f'{sigma_km:.3g}'):,g} km"


def _unsettled(fit: OrbitFit) -> str | None:
    if fit.solution.converged:
        return None
    return f"The fit did not converge in {fit.solution.iterations} iterations; try a better first guess."


def gross_misfit(measurements: Measurements, residuals: Array, kept: NDArray[np.bool_]) -> str | None:
    """Names a track that is missed by far more than its sigma, or than any instrument's noise."""
    for track, rows in zip(measurements.tracks, measurements.rows, strict=True):
        kind, misses = KINDS[track.kind], residuals[rows][kept[rows]]
        typical = rms(misses) if len(misses) else 0.0
        limit = _WILD[kind.suffix] / kind.scale
        if typical > (max(_WILD_SIGMAS * track.sigma, 10 * kind.usual_sigma) if track.sigma else limit):
            what = track.quantity.replace("_", " ")
            return (
                f"the {what} of {track.file} is missed by {typical * kind.scale:,.5g} {kind.shown_unit} RMS"
            )
    return None


def _misfit(fit: OrbitFit) -> str | None:
    missed = gross_misfit(fit.problem.measurements, fit.residuals, fit.solution.kept)
    return (
        missed and f"No orbit fits: {missed}. Check the stations, times, units, burns, model and first guess."
    )


def _hidden(fit: OrbitFit) -> str | None:
    elevations = fit.problem.measurements.elevations(fit.problem.states(fit.orbit))
    share = float(np.mean(elevations[fit.solution.kept] < _LOWEST_HEARD))
    if share < 0.1:
        return None
    return f"The fitted orbit is below the horizon for {share:.0%} of the observations; check the stations and times."


def _abandoned(fit: OrbitFit) -> str | None:
    """A robust fit can settle on the data to one side of an unknown burn, and call the rest outliers."""
    solution, measurements = fit.solution, fit.problem.measurements
    sizes = np.abs(solution.residuals / solution.noise) / solution.variance_factor**0.5
    for quantity in dict.fromkeys(track.quantity for track in measurements.tracks):
        rows = measurements.each([track.quantity == quantity for track in measurements.tracks])
        tt, kept = measurements.tt[rows], solution.kept[rows]
        first, last = tt[kept].min(initial=np.inf), tt[kept].max(initial=-np.inf)
        for side, edge, lost, share in (
            ("after", last, tt > last, 0.0),
            ("before", first, tt < first, _MOST_OUTLIERS / 2),
        ):
            is_run = kept.any() and len(np.unique(tt[lost])) >= _LEAST_RUN and lost.mean() > share
            if is_run and (np.median(sizes[rows][lost]) > 10 or np.ptp(tt[lost]) > PASS_GAP_S):
                return (
                    f"No {quantity.replace('_', ' ')} {side} {format_time(edge)} UTC fits the orbit of the rest; "
                    "a burn may be missing, or those data are at fault."
                )
        if (share := 1 - kept.mean()) > _MOST_OUTLIERS and (~kept).sum() >= _LEAST_RUN:
            return (
                f"{share:.0%} of the {quantity.replace('_', ' ')} values do not fit the orbit of the rest; "
                "check the burns and stations."
            )
    return None


def _cautions(fit: OrbitFit) -> list[str]:
    solution, measurements, found = fit.solution, fit.problem.measurements, []
    if fit.are_alike:
        found.append(
            "successive residuals are alike, so the model or the instrument misses something; "
            + (
                "the covariance allows for it"
                if isinstance(solution, Reweighed)
                else "the covariance takes them as white noise, and the true errors may be tens of times the sigmas"
            )
        )
    if solution.variance_factor > 1 and any(track.sigma for track in measurements.tracks):
        times = solution.variance_factor**0.5
        found.append(f"the residuals are {times:.3g} times their sigmas; the covariance is widened to match")
    if solution.degrees_of_freedom < 4:
        found.append("there are too few values to spare for the residuals to show a fault")
    for track, rows in zip(measurements.tracks, measurements.rows, strict=True):
        if len(track) >= _LEAST_RUN and solution.kept[rows].mean() < 0.5:
            found.append(
                f"most of the {track.quantity.replace('_', ' ')} in {track.file} from {format_time(track.tt[0])} "
                "UTC is left out as outliers"
            )
    elements = Keplerian.from_state(fit.state)
    if elements.eccentricity >= 1 or elements.perigee_height_km < 80:
        found.append(
            "the fitted orbit " + ("escapes" if elements.eccentricity >= 1 else "meets the air or ground")
        )
    return list(dict.fromkeys(found))
