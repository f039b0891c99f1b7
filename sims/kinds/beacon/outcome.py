"""What a fix tells: its verdict, summary, table and files."""

import math
from functools import partial
from typing import Any

import numpy as np

from deadband.kernel.beacon.heard import Heard
from deadband.kernel.beacon.locate import Fix, Place
from deadband.kernel.beacon.region import CONFIDENCE
from deadband.kernel.errors import warn
from deadband.kernel.time import format_time, format_times
from deadband.kernel.wording import counted, east_or_west, north_or_south
from deadband.sims.kinds.beacon.geojson import write_geojson
from deadband.sims.kinds.beacon.plots import fix_plots
from deadband.sims.kinds.beacon.schema import Scenario
from deadband.sims.scenario.outcome import Outcome, Sheet

HOPELESS_KM = 200.0  # a longer semi-axis is no fix
_MISFIT_SHARE = 0.05  # of the frequencies' own spread
_SETTLED = 0.99


def fix_outcome(fix: Fix, given: list[Heard], scenario: Scenario) -> Outcome:
    solutions = [_solution(place, fix.passes) for place in fix.places]
    trouble, used = _trouble(fix), sum(map(len, fix.passes))
    if not trouble:
        _warn_of_doubts(fix)
    return Outcome(
        verdict=trouble or _verdict(fix.places),
        failed=bool(trouble),
        headline={
            **{f"Solution {number}": _describe(place) for number, place in enumerate(fix.places, 1)},
            **(_transmitter_lines(solutions[0]) if solutions else {}),
            "Points used": f"{used} of {sum(map(len, given))}, in {counted(len(given), 'pass')}",
        },
        summary={
            "solutions": solutions,
            **({"residual_rms": {"frequency_hz": solutions[0]["residual_rms_hz"]}} if solutions else {}),
            "pass_count": len(given),
            "value_count": sum(map(len, given)),
            "outlier_count": sum(map(len, given)) - used,
            "models": {
                "nominal_frequency_hz": scenario.frequency,
                "height_m": 1000 * scenario.height,
                "frequency_drift": scenario.frequency_drift,
                "relay": any(heard.relay for heard in given),
                "ionosphere": any(heard.content_tecu for heard in given),
                "orbit_error": any(heard.orbit_errors is not None for heard in given),
            },
        },
        sheets=[_residual_sheet(fix, given)] if fix.places else [],
        plots=fix_plots(fix, given),
        files={"beacon.geojson": partial(write_geojson, fix=fix, solutions=solutions, trouble=trouble)},
    )


def _trouble(fix: Fix) -> str | None:
    if not fix.places:
        return (
            "No fix: no place in view of the satellite gives these frequencies. "
            "Check the satellite, the times, and that all the passes are of one beacon."
        )
    best = fix.places[0]
    if best.ellipse.semi_major_km > HOPELESS_KM:
        return (
            f"No fix: the geometry is hopeless for data this noisy, and leaves the place uncertain by "
            f"{best.ellipse.semi_major_km:.0f} km. It needs more of a low satellite's pass, or another pass."
        )
    if 2 * len(_misfitting(fix)) >= len(fix.passes):
        return (
            f"No fix: the best place leaves residuals of {best.residual_rms_hz:.3g} Hz, so these are not the "
            "Doppler curves of one fixed beacon. Check the satellite and the times."
        )
    return None


def _misfitting(fix: Fix) -> list[Heard]:
    return [
        heard
        for heard, fit in zip(fix.passes, fix.places[0].fits, strict=True)
        if fit.residuals_hz.std() > max(_MISFIT_SHARE * heard.direct_hz.std(), 3 * (heard.sigma_hz or 0.0))
    ]


def _warn_of_doubts(fix: Fix) -> None:
    fits = fix.places[0].fits
    for heard in _misfitting(fix):
        warn(f"the pass of {format_time(heard.tt[0])} UTC does not fit this place, and counts for little")
    for heard, fit in zip(fix.passes, fits, strict=True):
        if heard.sigma_hz and fit.model.noise_hz > 2 * heard.sigma_hz:
            warn("the noise is over twice the sigma that was given; the ellipses allow for that")
    if (
        sum(
            len(heard) - 1 - (fit.drift_hz_s is not None) for heard, fit in zip(fix.passes, fits, strict=True)
        )
        <= 2
    ):
        warn("no point is left over to check the fix, so one bad frequency would go unseen")


def _verdict(places: list[Place]) -> str:
    best = places[0]
    if best.probability >= _SETTLED:
        return f"The beacon is at {_where(best)}, within {_size(best.ellipse.semi_major_km)} km (95%)."
    return (
        f"The side of the track is not settled: the beacon is at {_where(best)} ({_chance(best)}) "
        f"or at {_where(places[1])} ({_chance(places[1])}). A pass on another track would tell."
    )


def _where(place: Place) -> str:
    latitude, longitude = place.latitude_longitude_deg
    return f"{north_or_south(latitude, '.4f')}, {east_or_west(longitude, '.4f')}"


def _chance(place: Place) -> str:
    share = place.probability
    return "over 99.9%" if share > 0.999 else "under 0.1%" if share < 0.001 else f"{share:.1%}"


def _size(km: float) -> str:
    return f"{km:.0f}" if km >= 10 else f"{km:.2g}"


def _describe(place: Place) -> str:
    major, minor, azimuth = place.ellipse
    ellipse = f"{_size(major)} by {_size(minor)} km toward {math.degrees(azimuth):.0f} deg"
    return f"{_where(place)}; {_chance(place)}; semi-axes {ellipse}"


def _transmitter_lines(solution: dict[str, Any]) -> dict[str, str]:
    drift = solution["drift_hz_s"]
    return {
        "Frequency offset": f"{solution['frequency_offset_hz']:.2f} Hz",
        "Drift": "not fitted" if drift is None else f"{drift:.3g} Hz/s",
        "Residuals": f"{solution['residual_rms_hz']:.3g} Hz RMS",
    }


def _solution(place: Place, passes: list[Heard]) -> dict[str, Any]:
    latitude, longitude = place.latitude_longitude_deg
    drifts = [fit.drift_hz_s for fit in place.fits if fit.drift_hz_s is not None]
    return {
        "latitude_deg": latitude,
        "longitude_deg": longitude,
        "probability": place.probability,
        "error_ellipse": {
            "semi_major_km": place.ellipse.semi_major_km,
            "semi_minor_km": place.ellipse.semi_minor_km,
            "azimuth_deg": math.degrees(place.ellipse.azimuth),
            "confidence": CONFIDENCE,
        },
        "frequency_offset_hz": float(np.median([fit.offset_hz for fit in place.fits])),
        "drift_hz_s": float(np.median(drifts)) if drifts else None,
        "residual_rms_hz": place.residual_rms_hz,
        "passes": [
            {
                "satellite": heard.satellite,
                "middle_utc": format_time(float(heard.tt.mean())),
                "used_count": len(heard),
                "max_elevation_deg": math.degrees(heard.elevations(place.point).max()),
                "frequency_offset_hz": fit.offset_hz,
                "drift_hz_s": fit.drift_hz_s,
                "wanders": bool(fit.model.wander_hz),
                "residual_rms_hz": float(fit.residuals_hz.std()),
            }
            for heard, fit in zip(passes, place.fits, strict=True)
        ],
    }


def _residual_sheet(fix: Fix, given: list[Heard]) -> Sheet:
    kept = np.concatenate([np.isin(a.tt, b.tt) for a, b in zip(given, fix.passes, strict=True)])
    columns: dict[str, Any] = {
        "time_utc": format_times(np.concatenate([heard.tt for heard in given])),
        "satellite": [heard.satellite for heard in given for _ in heard.tt],
        "frequency_hz": np.concatenate([heard.frequencies_hz for heard in given]),
        "outlier": np.where(kept, "no", "yes").tolist(),
    }
    for number, place in enumerate(fix.places, 1):
        pairs = zip(given, place.fits, strict=True)
        columns[f"residual_{number}_hz"] = np.concatenate(
            [fit.leaves_hz(heard, place.point) for heard, fit in pairs]
        )
    return Sheet("residuals", "Measurements, and their residuals for each solution", columns)
