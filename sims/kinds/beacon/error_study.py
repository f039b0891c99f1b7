"""How a transmitter's offset, drift and noise move the fix, for each way of sampling a pass."""

import itertools
import math
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.beacon.ground import Chart
from deadband.kernel.beacon.heard import Heard, Relay
from deadband.kernel.beacon.locate import locate
from deadband.kernel.beacon.search import is_in_view
from deadband.kernel.constants import MINUTE
from deadband.kernel.earth.frames import from_gcrf, geodetic_to_itrf
from deadband.sims.kinds.beacon.error_tables import study_outcome
from deadband.sims.kinds.beacon.orbits import Satellite
from deadband.sims.kinds.beacon.schema import Scenario, SimulationTable
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome

_DRIFT_SPAN_S = 10 * MINUTE
_LEAST_NOISE = 0.1  # that the fit is told of, as a share of the drift, which it may not model
_SEARCHED_S = np.arange(-30 * MINUTE, 30 * MINUTE)


def error_study(scenario: Scenario, table: SimulationTable, context: Context) -> Outcome:
    searched = table.near + _SEARCHED_S
    with context.blame("simulation", "near"):
        satellite = Satellite(None, searched, scenario, context)
        track = from_gcrf(searched, satellite.states(searched), "ITRF")[:, :3]
    generator, rows = np.random.default_rng(table.seed), []
    cases = list(itertools.product(enumerate(table.beacons), enumerate(table.samplings)))
    for done, ((index, beacon), (number, sampling)) in enumerate(cases):
        context.progress("Locating", done / len(cases))
        truth = Chart(geodetic_to_itrf(beacon.latitude, beacon.longitude, scenario.height), scenario.height)
        first = -sampling.duration / 2 if sampling.start is None else sampling.start
        closest = searched[np.argmin(norm(track - truth.origin))]
        tt = closest + first + np.linspace(0, sampling.duration, sampling.points)
        with context.blame("simulation", "station"):
            heard = _empty_pass(satellite, tt, scenario, table, context)
        if not is_in_view([heard], truth.origin, scenario.height):
            message = f"beacon {index + 1} cannot see the satellite all this time"
            raise context.document.error(["simulation", "samplings", number], message)
        draws = generator.standard_normal(len(heard))
        for (offset, noise), drift in itertools.product(table.transmitters, table.drifts):
            swing = drift * scenario.frequency
            sent = (
                scenario.frequency
                + offset
                + swing * ((heard.tt - heard.tt[0]) / _DRIFT_SPAN_S + noise * draws)
            )
            measured = replace(
                heard,
                frequencies_hz=heard.received_hz(truth.origin, sent),
                sigma_hz=swing * max(noise, _LEAST_NOISE),
            )
            with context.blame("simulation", "samplings", number):
                miss = _miss(measured, truth, scenario)
            rows.append(
                {
                    "beacon": index + 1,
                    "sampling": number + 1,
                    "part": sampling.part,
                    "duration_min": sampling.duration / MINUTE,
                    "points": sampling.points,
                    "offset_hz": offset,
                    "drift": drift,
                    "noise": noise,
                    **miss,
                }
            )
    return study_outcome({key: np.array([row[key] for row in rows]) for key in rows[0]}, table)


def _empty_pass(
    satellite: Satellite,
    tt: Array,
    scenario: Scenario,
    table: SimulationTable,
    context: Context,
) -> Heard:
    relay, shift = None, 0.0
    if table.station:
        station = context.pool.stations[table.station]
        relay = Relay(station.states(tt), table.relay.satellite_shift, table.relay.ground_shift)
        shift = relay.satellite_shift_hz + relay.ground_shift_hz
    return Heard(
        satellite=satellite.name,
        tt=tt,
        states=satellite.states(tt),
        frequencies_hz=np.full(len(tt), scenario.frequency + shift),
        nominal_hz=scenario.frequency,
        relay=relay,
    )


def _miss(heard: Heard, truth: Chart, scenario: Scenario) -> dict[str, float]:
    """Of the solution nearer the truth."""
    places = locate([heard], scenario.height, scenario.fits_drift).places
    if not places:
        return dict.fromkeys(("east_km", "north_km", "error_km", "probability"), math.nan)
    nearer = min(places, key=lambda place: float(norm(place.point - truth.origin)))
    east, north = truth.offsets_km(nearer.point).tolist()
    error = float(norm(nearer.point - truth.origin))
    return {"east_km": east, "north_km": north, "error_km": error, "probability": nearer.probability}
