"""Each Doppler pass by itself: cleaned, smoothed, and put through the height analysis."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array, norm, rms
from deadband.kernel.constants import LIGHT_SPEED, MINUTE
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.cleaning import DOPPLER_KINDS, LEAST_POINTS, CleanPass, clean_pass
from deadband.kernel.estimation.height_analysis import CircularPass, analyse_height
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.tracking import KINDS, Track
from deadband.kernel.time import format_time, format_times
from deadband.sims.kinds.orbit_fit.observations import Observations
from deadband.sims.kinds.orbit_fit.residuals import residual_sheets, rms_by_quantity
from deadband.sims.kinds.orbit_fit.schema import PassesTable
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SMOOTHED_ROWS = 1_000_000
_MOST_DRAWN = 6
_LOWEST_ORBIT_KM = 120.0


def analyse_passes(
    seen: Observations, table: PassesTable, outlier_sigmas: float | None, is_alone: bool
) -> tuple[Outcome, list[Track]]:
    """Also gives the tracks without their outliers."""
    doppler = sorted((track for track in seen.tracks if track.kind in DOPPLER_KINDS), key=lambda t: t.tt[0])
    tracks = [track for track in doppler if len(np.unique(track.tt)) >= LEAST_POINTS]
    if not tracks:
        raise InputError(f"there is no pass of {LEAST_POINTS} or more frequencies or range rates to analyse")
    if len(tracks) < len(doppler):
        warn(
            f"{len(doppler) - len(tracks)} passes have fewer than {LEAST_POINTS} values, and are not analysed"
        )
    passes = [clean_pass(t, float(norm(seen.stations[t.station].itrf_km)), outlier_sigmas) for t in tracks]
    entries = [_entry(each, table) for each in passes]
    rows = [{**entry, **entry.get("height_analysis", {})} for entry in entries]
    rows = [
        {key: value for key, value in row.items() if key not in ("height_analysis", "free_period")}
        for row in rows
    ]
    outcome = Outcome(
        verdict=f"{len(passes)} Doppler pass{'es were' if len(passes) > 1 else ' was'} analysed. No orbit was "
        "fitted: from Doppler alone that needs a first guess, in [orbit] or kernels. A height from one pass can "
        "be hundreds of kilometres off.",
        headline=_headline(
            max(entries, key=lambda entry: (entry["closest_approach_utc"] is not None, entry["value_count"]))
        ),
        summary={"passes": entries},
        sheets=[Sheet.of_rows("passes", "Doppler passes", rows), _smoothed(passes, table.step)],
        plots=[Plot("doppler", "Doppler curves", partial(_draw, passes[:_MOST_DRAWN]), (9.0, 6.0))],
    )
    if is_alone:
        measurements = Measurements(tracks, seen.stations)
        residuals, kept = (
            np.concatenate([getattr(each, key) for each in passes]) for key in ("residuals", "kept")
        )
        sigmas = measurements.each([track.sigma or np.nan for track in tracks])
        outcome.sheets += residual_sheets(measurements, residuals, sigmas, kept)
        outcome.summary.update(
            satellite=seen.satellite,
            residual_rms=rms_by_quantity(measurements, residuals, kept),
            outlier_count=int((~kept).sum()),
        )
    return outcome, [each.track.take(each.kept) for each in passes]


def _entry(clean: CleanPass, table: PassesTable) -> dict[str, Any]:
    track, closest = clean.track, clean.closest_tt
    entry: dict[str, Any] = {
        "station": track.station,
        "start_utc": format_time(track.tt[0]),
        "stop_utc": format_time(track.tt[-1]),
        "value_count": len(track),
        "outlier_count": int((~clean.kept).sum()),
        "closest_approach_utc": None if closest is None else format_time(closest),
        "transmitter_hz": clean.transmitter_hz,
        **_rms("scatter", track, clean.residuals[clean.kept]),
    }
    if table.height_analysis and clean.circular and closest is not None:
        analyse = partial(analyse_height, track.take(clean.kept), clean.circular)
        drifts = table.frequency_drift and track.kind == "frequency"
        free = None if drifts else _circular(analyse(free_period=True, drift=False))
        entry["height_analysis"] = {
            **_circular(analyse(free_period=False, drift=drifts)),
            "free_period": free,
        }
    return entry


def _circular(fit: CircularPass) -> dict[str, Any]:
    """A drifting transmitter can put the height underground; then there is none."""
    orbit = {
        "height_km": fit.height_km,
        "sigma_height_km": fit.height_sigma_km,
        "period_min": fit.period_s / MINUTE,
        "cross_track_angle_deg": float(np.degrees(fit.cross_track_angle)),
    }
    return {
        **(orbit if fit.height_km > _LOWEST_ORBIT_KM else dict.fromkeys(orbit)),
        "closest_range_km": fit.closest_range_km,
        "centre_utc": format_time(fit.closest_tt),
        **_rms("residual_rms", fit.track, fit.track.values - fit.values_at(fit.track.tt)),
    }


def _rms(name: str, track: Track, residuals: Array) -> dict[str, float]:
    """A range rate also in hertz, where its frequency is known."""
    size, kind = rms(residuals), KINDS[track.kind]
    in_hertz = {}
    if track.kind == "range_rate" and track.nominal_hz:
        in_hertz[f"{name}_hz"] = size / LIGHT_SPEED * track.nominal_hz * (2 if track.link == "two-way" else 1)
    return {f"{name}_{kind.suffix}": size * kind.scale, **in_hertz}


def _headline(entry: dict[str, Any]) -> dict[str, str]:
    closest, headline = entry["closest_approach_utc"], {}
    headline["Closest approach"] = f"{closest} UTC" if closest else "not within the data"
    if entry["transmitter_hz"]:
        headline["Transmitter"] = f"{entry['transmitter_hz'] / 1e6:.6f} MHz"
    if tied := entry.get("height_analysis"):
        key, unit = ("residual_rms_hz", "Hz") if "residual_rms_hz" in tied else ("residual_rms_m_s", "m/s")
        both = (("Height analysis", tied), ("The same, period free", tied["free_period"]))
        for title, found in (pair for pair in both if pair[1]):
            height = f"{found['height_km']:.0f} km, roughly" if found["height_km"] else "no possible height"
            headline[title] = (
                f"{height}; least range {found['closest_range_km']:.0f} km; {found[key]:.3g} {unit} RMS"
            )
    return headline


def _smoothed(passes: list[CleanPass], step: float) -> Sheet:
    """In the headings that [[tracking]] reads."""
    if sum(np.ptp(each.track.tt) for each in passes) / step > MOST_SMOOTHED_ROWS:
        raise InputError(
            f"the smooth curves would have more than {MOST_SMOOTHED_ROWS:,} rows; lengthen the step"
        )
    rows = []
    for each in passes:
        track, heard = each.track, each.track.tt[each.kept]
        tt = heard[0] + step * np.arange((heard[-1] - heard[0] + 1e-3) // step + 1)
        gaps = np.diff(heard)
        bridged = gaps[np.clip(heard.searchsorted(tt, "right") - 1, 0, len(gaps) - 1)] > 3 * np.median(gaps)
        key = "frequency_hz" if track.kind == "frequency" else "range_rate_km_s"
        rows += [
            {"time_utc": time, "station": track.station, key: value, "in_gap": "yes" if in_gap else "no"}
            for time, value, in_gap in zip(
                format_times(tt), each.values_at(tt).tolist(), bridged, strict=True
            )
        ]
    return Sheet.of_rows("smoothed", "Smooth curves", rows)


def _draw(passes: list[CleanPass], figure: "Figure") -> None:
    grid = figure.subplots(2, len(passes), sharex="col", squeeze=False, height_ratios=(2, 1))
    for (above, below), each in zip(grid.T, passes, strict=True):
        track, kept, kind = each.track, each.kept, KINDS[each.track.kind]
        is_frequency = track.kind == "frequency"
        centre = (each.transmitter_hz or float(np.median(track.values))) * is_frequency
        minutes, fine = (track.tt - track.tt[0]) / MINUTE, np.linspace(track.tt[0], track.tt[-1], 300)
        shown = (track.values - centre) / (1000.0 if is_frequency else 1.0)
        curve = (each.values_at(fine) - centre) / (1000.0 if is_frequency else 1.0)
        margin = 0.2 * np.ptp(curve)
        above.plot(minutes[kept], shown[kept], ".", ms=4, label="observed")
        above.plot(
            minutes[~kept],
            shown[~kept].clip(curve.min() - margin, curve.max() + margin),
            "kx",
            ms=4,
            label="outlier",
        )
        above.plot((fine - track.tt[0]) / MINUTE, curve, label="smooth")
        if each.closest_tt is not None:
            above.axvline((each.closest_tt - track.tt[0]) / MINUTE, color="gray", ls=":", label="closest")
        above.set_title(f"{track.station}\n{format_time(track.tt[0], digits=0)}", fontsize=8)
        below.plot(minutes[kept], each.residuals[kept] * kind.scale, ".", ms=3)
        below.set_xlabel("Minutes")
        if each is passes[0] or track.kind != passes[0].track.kind:
            above.set_ylabel("Doppler shift, kHz" if is_frequency else "Range rate, km/s")
            below.set_ylabel(f"Less smooth, {kind.shown_unit}")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
