"""A fit's verdict, summary, tables and plots."""

from typing import Any

import numpy as np

from deadband.kernel.arrays import angle_between
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.orbit_models import Sgp4Orbit
from deadband.kernel.time import format_time
from deadband.kernel.wording import counted
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.orbit_fit.calibration import calibration_cautions, estimated_burns, scale_factors
from deadband.sims.kinds.orbit_fit.estimates import coefficient_summary, offset_summary, orbit_summary
from deadband.sims.kinds.orbit_fit.fitting import Fitted
from deadband.sims.kinds.orbit_fit.flight import fitted_flight, orbit_writers, sound_coefficients
from deadband.sims.kinds.orbit_fit.judgement import Judgement, judge
from deadband.sims.kinds.orbit_fit.residuals import residual_plot, residual_sheets, rms_by_quantity, worded
from deadband.sims.kinds.orbit_fit.schema import Scenario
from deadband.sims.scenario.outcome import Outcome, Sheet

_MOST_TURN_DEG = 3.0


def fit_outcome(fitted: Fitted, scenario: Scenario) -> Outcome:
    fit, name = fitted.fit, fitted.guess.start.identity.name
    measurements, solution = fit.problem.measurements, fit.solution
    judgement = judge(fit, scenario.fit.tolerance)
    flights, fault = _flights(fitted, judgement)
    cautions = judgement.cautions + [
        f"the {each} coefficient is negative or poorly determined, so predictions are doubtful"
        + (" and the end state does not carry it" if fitted.guess.model_name != "sgp4" else "")
        for each in fit.problem.model.coefficients
        if each not in sound_coefficients(fitted)
    ]
    cautions += _turned_plane(fitted) + calibration_cautions(fitted, scenario.prior)
    for caution in cautions:
        warn(caution)
    summary = {
        "satellite": name,
        **fit_summary(fitted, judgement),
        "cautions": cautions,
        "covariance_km_km_s": fit.state_covariance,
        "coefficients": coefficient_summary(fit, fitted.guess.start),
        **offset_summary(fit),
        **_burn_summary(fitted),
        "models": _models(fitted, scenario, flights),
    }
    sigmas = fit.problem.sigmas * solution.noise
    return Outcome(
        verdict=fault or verdict_of(name, summary),
        failed=fault is not None,
        headline=_headline(summary),
        summary=summary,
        flights=flights,
        sheets=[
            *_offset_sheets(summary),
            *residual_sheets(measurements, fit.residuals, sigmas, solution.kept),
        ],
        plots=[residual_plot(f"{name}: observed less fitted", measurements, fit.residuals, solution.kept)],
        files=orbit_writers(fitted, scenario.products),
    )


def fit_summary(fitted: Fitted, judgement: Judgement) -> dict[str, Any]:
    fit = fitted.fit
    measurements, solution = fit.problem.measurements, fit.solution
    return {
        **orbit_summary(fit),
        "residual_rms": rms_by_quantity(measurements, fit.residuals, solution.kept),
        "residual_rms_with_outliers": rms_by_quantity(measurements, fit.residuals),
        "residual_rms_before": rms_by_quantity(measurements, fitted.residuals_before),
        "value_count": len(solution.kept),
        "outlier_count": int((~solution.kept).sum()),
        "reduced_chi_square": solution.chi_square / max(solution.degrees_of_freedom, 1),
        "converged": solution.converged,
        "iterations": solution.iterations,
        "well_determined": not judgement.weak,
        "weak_directions": judgement.weak,
    }


def _burn_summary(fitted: Fitted) -> dict[str, Any]:
    burns, vehicle = estimated_burns(fitted), fitted.guess.start.vehicle
    if not burns:
        return {}
    earlier = {
        name: {"factor": factor, "sigma": sigma, "burn_count": 0}
        for name, (factor, sigma) in (vehicle.scale_factors if vehicle else {}).items()
    }
    found = {name: each._asdict() for name, each in scale_factors(fitted).items()}
    return {"estimated_burns": burns, "scale_factors": earlier | found}


def verdict_of(name: str, summary: dict[str, Any]) -> str:
    outliers = summary["outlier_count"]
    left_out = f", less {counted(outliers, 'outlier')}" if outliers else ""
    return (
        f"The orbit of {name} fits {summary['value_count']:,} values{left_out}. "
        f"RMS residuals: {worded(summary['residual_rms'])}."
    )


def _turned_plane(fitted: Fitted) -> list[str]:
    """A wrong longitude or time zone leaves perfect residuals, and shows only as an orbit turned about the pole."""
    given, fit = fitted.guess.model, fitted.fit
    if fitted.guessed_by:
        return []
    try:
        states = np.array([given.state_at(given.guess, fit.problem.model.epoch), fit.state])
    except InputError:
        return []
    turn_deg = float(np.degrees(angle_between(*np.cross(states[:, :3], states[:, 3:]))))
    if turn_deg < _MOST_TURN_DEG:
        return []
    return [
        f"the fitted plane is {turn_deg:.1f} deg from that of the orbit given; unless that was a rough guess, "
        "check the stations' longitudes and the time zone"
    ]


def _flights(fitted: Fitted, judgement: Judgement) -> tuple[list[Flight], str | None]:
    try:
        flight = fitted_flight(fitted)
    except InputError as error:
        return (
            [],
            judgement.fault or f"The orbit was fitted, but has no ephemeris for the span asked: {error}.",
        )
    if flight.trajectory.reentered:
        return [
            flight
        ], judgement.fault or f"The fitted orbit comes down at {format_time(flight.trajectory.stop)} UTC."
    return [flight], judgement.fault


def _models(fitted: Fitted, scenario: Scenario, flights: list[Flight]) -> dict[str, Any]:
    model = fitted.fit.problem.model
    models: dict[str, Any] = {
        "orbit": fitted.guess.model_name,
        "first_guess": fitted.guessed_by or "given",
        "prior": len(fitted.fit.solution.prior.root) > 0,
        "first_guess_weighed": fitted.weighs_tle,
        "errors": "correlated" if fitted.fit.are_alike and scenario.fit.weights != "plain" else "white",
        "light_time": scenario.fit.light_time,
        "refraction": scenario.fit.refraction,
    }
    if isinstance(model, Sgp4Orbit):
        return {**models, "bstar": model.element_set(fitted.fit.orbit).bstar}
    return {**models, **flights[0].forces.summary()} if flights and models["orbit"] == "numerical" else models


def _headline(summary: dict[str, Any]) -> dict[str, str]:
    elements, sigma = summary["elements"], summary["sigma"]

    def element(key: str, unit: str, decimals: int) -> str:
        if 0 < sigma[key] < 1:  # to the sigma's second digit
            decimals = min(1 - int(np.floor(np.log10(sigma[key]))), 10)
            return f"{elements[key]:.{decimals}f} ± {sigma[key]:.{decimals}f} {unit}".rstrip()
        return f"{elements[key]:.{decimals}f} ± {float(f'{sigma[key]:.2g}'):g} {unit}".rstrip()

    headline = {
        "Epoch": f"{summary['epoch_utc']} UTC",
        "Semi-major axis": element("semi_major_axis_km", "km", 3),
        "Eccentricity": element("eccentricity", "", 6),
        "Inclination, GCRF": element("inclination_deg", "deg", 4),
        "Node, GCRF": element("raan_deg", "deg", 4),
        "Sigma: radial, along, normal": ", ".join(f"{each:.3g}" for each in sigma["position_km"].values())
        + " km",
    }
    for name, found in summary["coefficients"].items():
        key = next(each for each in ("coefficient", "area_to_mass_m2_kg", "bstar") if each in found)
        what = {"coefficient": "coefficient", "bstar": "B*"}.get(key, "coefficient x area / mass, m2/kg")
        headline[f"{name.capitalize()} {what}"] = f"{found[key]:.4g} ± {found[f'sigma_{key}']:.2g}"
    for name, found in summary.get("scale_factors", {}).items():
        if found["burn_count"]:
            burns = counted(found["burn_count"], "burn")
            headline[f"Scale factor of {name}"] = (
                f"{found['factor']:.4f} ± {found['sigma']:.4f}, with {burns} here"
            )
    if summary["models"]["first_guess_weighed"]:
        headline["First guess"] = "a TLE, weighed as evidence beside the observations"
    if np.isfinite(list(summary["residual_rms_before"].values())).all():
        headline["RMS of the first guess"] = worded(summary["residual_rms_before"])
    return {**headline, "Caution": "; ".join(summary["cautions"])} if summary["cautions"] else headline


def _offset_sheets(summary: dict[str, Any]) -> list[Sheet]:
    biases = [{"station": station, **found} for station, found in summary["station_biases"].items()]
    tables = (
        ("frequencies", "Transmitter frequency", summary["frequencies"]),
        ("biases", "Station biases", biases),
        ("estimated-burns", "Burns as estimated", summary.get("estimated_burns")),
    )
    return [Sheet.of_rows(name, title, rows) for name, title, rows in tables if rows]
