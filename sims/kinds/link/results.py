"""Runs a link scenario, and words what it found."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.constants import EARTH_RADIUS, GEO_RADIUS
from deadband.kernel.errors import warn
from deadband.kernel.ground import link
from deadband.kernel.time import format_time
from deadband.sims.analysis.ground_station import Watch, watch
from deadband.sims.kinds.link.budgets import Radio, aspects
from deadband.sims.kinds.link.schema import PathTable, Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DBM = 30.0  # above dBW
_GEO_BAND_KM = 500.0
_ORBIT_KEYS = {"orbit", "start", "stop", "duration", "burn", "forces", "propagate"}
_UNITS = {"db": "dB", "dbi": "dBi", "dbm": "dBm", "hz": "Hz", "k": "K", "km": "km"}
_LABELS = {
    "frequency_hz": "Carrier",
    "range_km": "Range",
    "transmitter_power_dbm": "Transmitter power",
    "transmit_gain_dbi": "Transmitting antenna's gain",
    "transmit_loss_db": "Transmitter's loss",
    "eirp_dbm": "EIRP",
    "free_space_loss_db": "Free-space loss",
    "path_loss_db": "Path loss in all",
    "receive_gain_dbi": "Receiving antenna's gain",
    "receive_loss_db": "Receiver's feeder loss",
    "fade_margin_db": "Fade margin",
    "received_power_dbm": "Received power",
    "allowed_noise_dbm": "Noise allowed",
    "max_doppler_hz": "Largest Doppler shift",
    "earth_rotation_doppler_hz": "The Earth's rotation adds up to",
    "bandwidth_hz": "Bandwidth",
    "allowed_system_temperature_k": "System temperature allowed",
    "allowed_preamplifier_temperature_k": "Preamplifier temperature allowed",
    "allowed_noise_figure_db": "Noise figure allowed",
    "system_temperature_k": "System temperature",
    "carrier_to_noise_db": "Carrier to noise",
    "margin_db": "Margin",
}


def run(scenario: Scenario, context: Context) -> Outcome:
    if scenario.track:
        return _along_passes(scenario, context, watch(scenario, scenario.track, context))
    if unused := sorted(_ORBIT_KEYS & scenario.model_fields_set):
        raise context.document.error(unused[:1], "to use an orbit, add [track] with its station")
    path, spacecraft = scenario.path, None
    if scenario.satellite and (scenario.transmitter.antenna or scenario.receiver.antenna):
        with context.blame("satellite"):
            spacecraft = context.pool.spacecraft[scenario.satellite]
    radio = Radio.of(scenario, context, spacecraft)
    if (range_km := _given_range_km(path)) is None:
        raise context.document.error(["path"], "give range or height; or add [track], with an orbit")
    shifts = link.largest_doppler_hz(radio.frequency_hz, path.height) if path.height else ()
    if path.height and abs(EARTH_RADIUS + path.height - GEO_RADIUS) < _GEO_BAND_KM:
        warn(
            "the Doppler shift is the worst for any orbit of that height, and a geostationary satellite has almost "
            "none; for one, give path.range, with signal.doppler_allowance for Carson's bandwidth"
        )
    return _table(radio.budget(range_km, path.aspect, sum(shifts) if shifts else None), *shifts)


def _given_range_km(path: PathTable) -> float | None:
    return path.range or (path.height and link.slant_range_km(path.height, path.elevation or 0.0))


def _table(budget: link.Budget, doppler_hz: float | None = None, rotation_hz: float | None = None) -> Outcome:
    allowed_k, margin = (
        float(budget.allowed_preamplifier_k),
        None if budget.system_k is None else budget.margin_db,
    )
    values = {
        "frequency_hz": budget.frequency_hz,
        "range_km": budget.range_km,
        "transmitter_power_dbm": budget.power_dbw + _DBM,
        "transmit_gain_dbi": budget.transmit_gain_db,
        "transmit_loss_db": budget.transmit_loss_db,
        "eirp_dbm": budget.eirp_dbw + _DBM,
        "free_space_loss_db": budget.free_space_loss_db,
        "path_loss_db": budget.path_loss_db,
        "receive_gain_dbi": budget.receive_gain_db,
        "receive_loss_db": budget.feeder_loss_db,
        "fade_margin_db": budget.fade_margin_db,
        "received_power_dbm": budget.received_dbw + _DBM,
        "allowed_noise_dbm": budget.allowed_noise_dbw + _DBM,
        "max_doppler_hz": doppler_hz,
        "earth_rotation_doppler_hz": rotation_hz,
        "bandwidth_hz": budget.bandwidth_hz,
        "allowed_system_temperature_k": budget.allowed_system_k,
        "allowed_preamplifier_temperature_k": allowed_k if allowed_k >= 0 else None,
        "allowed_noise_figure_db": link.noise_figure_db(allowed_k) if allowed_k >= 0 else None,
        "system_temperature_k": budget.system_k,
        "carrier_to_noise_db": None if margin is None else margin + budget.required_ratio_db,
        "margin_db": margin,
    }
    known = {key: float(value) for key, value in values.items() if value is not None}
    units = [_UNITS[key.rpartition("_")[2]] for key in known]
    columns = {
        "item": [_LABELS[key] for key in known],
        "value": [round(value, 3) for value in known.values()],
        "unit": units,
    }
    return Outcome(
        verdict=_verdict(budget),
        failed=bool(budget.margin_db < 0),
        headline={
            _LABELS[key]: f"{value:,.{2 if unit.startswith('dB') else 0}f} {unit}"
            for (key, value), unit in zip(known.items(), units, strict=True)
        },
        summary={"budget": {key: known.get(key) for key in values}},
        sheets=[Sheet("budget", "Link budget", columns)],
    )


def _verdict(budget: link.Budget) -> str:
    where, margin = f"At {budget.range_km:,.0f} km the link", budget.margin_db
    if margin < 0:
        despite = "" if budget.system_k else ", even with a noiseless preamplifier"
        return f"{where} falls {-margin:.1f} dB short{despite}."
    if budget.system_k:
        return f"{where} closes with {margin:.1f} dB to spare."
    return f"{where} closes with a noise figure of up to {link.noise_figure_db(budget.allowed_preamplifier_k):.1f} dB."


def _along_passes(scenario: Scenario, context: Context, seen: Watch) -> Outcome:
    vehicle = seen.start.vehicle
    radio = Radio.of(scenario, context, vehicle.spacecraft if vehicle else None)
    if not seen.sky.contacts:
        return Outcome(verdict=seen.sky.verdict, failed=True, summary=seen.summary(), flights=seen.flights)
    columns = seen.look_columns(radio.frequency_hz)
    doppler_hz = float(np.abs(columns["doppler_hz"]).max())
    aspect = aspects(seen, vehicle) if vehicle and radio.antenna else None
    along = radio.budget(columns["range_km"], aspect, doppler_hz)
    if aspect is not None:
        gain = along.transmit_gain_db if scenario.transmitter.antenna else along.receive_gain_db
        columns |= {"aspect_deg": np.degrees(aspect).round(3), "spacecraft_gain_dbi": gain.round(3)}
    margins, margin_key = along.margin_db, "margin_db" if along.system_k else "noiseless_margin_db"
    columns |= {"received_power_dbm": along.received_dbw + _DBM, margin_key: margins.round(3)}
    worst, path = int(margins.argmin()), scenario.path
    at_worst = None if aspect is None else aspect[worst]
    range_km = _given_range_km(path) or float(along.range_km[worst])
    outcome = _table(
        radio.budget(range_km, at_worst if path.aspect is None else path.aspect, doppler_hz), doppler_hz
    )
    share = _share_of_time(seen, margins >= 0)
    with_what = "" if along.system_k else " with a noiseless preamplifier"
    percent = np.floor(share * 1000 + 1e-6) / 10
    outcome.verdict += (
        f" It holds for {percent:g}% of the time in view of {seen.sky.station.name}{with_what}."
    )
    outcome.headline[f"Margin along the passes{with_what}"] = f"{margins.min():.1f} to {margins.max():.1f} dB"
    outcome.summary |= seen.summary()
    outcome.summary["along_passes"] = {
        f"min_{margin_key}": margins.min(),
        f"max_{margin_key}": margins.max(),
        "min_margin_utc": format_time(seen.tt[worst]),
        "share_closed": share,
    }
    outcome.flights = seen.flights
    outcome.sheets += [
        seen.pass_sheet(radio.frequency_hz),
        Sheet("link", "The link along the passes", columns),
    ]
    outcome.plots = [
        Plot("link", f"The link with {seen.sky.station.name}", partial(_draw, seen, columns), (9, 8)),
        seen.sky.plot,
    ]
    return outcome


def _share_of_time(seen: Watch, closed: Any) -> float:
    steps = np.diff(seen.tt) * (np.diff(seen.pass_of(seen.tt)) == 0)
    return float(np.average((1.0 * closed[1:] + closed[:-1]) / 2, weights=steps + 1e-12))


def _draw(seen: Watch, columns: dict[str, Any], figure: "Figure") -> None:
    labels = {
        "elevation_deg": "Elevation, deg",
        "doppler_hz": "Doppler shift, Hz",
        "received_power_dbm": "Received power, dBm",
        "margin_db": "Margin, dB",
        "noiseless_margin_db": "Noiseless margin, dB",
    }
    for axes, key in zip(figure.subplots(4, sharex=True), filter(columns.__contains__, labels), strict=True):
        seen.plot_in_view(axes, seen.tt, columns[key])
        axes.set(ylabel=labels[key])
    axes.axhline(0, color="black", linestyle="--")
    axes.set(xlabel="UTC")
