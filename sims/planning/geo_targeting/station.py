"""Whether a flight ended on station, and the start of one that begins there."""

from typing import Any, NamedTuple

import numpy as np

from deadband.formats.schema.slot import SlotTable
from deadband.kernel.arrays import wrap_angle
from deadband.kernel.constants import DAY, EARTH_RADIUS, GEO_RADIUS, SIDEREAL_DAY
from deadband.kernel.earth.frames import subpoint
from deadband.kernel.errors import InputError
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.mean_elements import mean_drift
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import format_time
from deadband.kernel.wording import east_or_west
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.plane import plane_report
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import FlightScenario
from deadband.sims.scenario.start import resolve_start, start_from

_NEAR_GEO_KM = 3000.0


class Arrival(NamedTuple):
    in_box: bool
    verdict: str
    summary: dict[str, Any]


def check_arrival(log: FlightLog, slot: SlotTable, inclined: bool = False) -> Arrival:
    """From a day of coasting after the flight's end. An arrival that is meant to be `inclined` tells of its plane."""
    tt = log.tt + np.linspace(0, DAY, 289)
    coast = log.look_ahead(DAY)
    latitude, longitude, _ = subpoint(tt, coast.states(tt))
    if slot.hold == "mean-longitude":
        longitude = Geostationary.from_state(tt, coast.states(tt)).mean_longitude
    offset, height = np.abs(wrap_angle(longitude - slot.longitude)).max(), np.abs(latitude).max()
    in_box = bool(offset <= slot.longitude_tolerance and height <= (slot.latitude_tolerance or np.inf))
    elements = Geostationary.from_state(log.tt, coast.states(log.tt))
    drift = mean_drift(coast, log.tt, log.tt + SIDEREAL_DAY)
    summary = {
        "left_box": not in_box,
        "longitude_deg": np.degrees(longitude[0]),
        "drift_rate_deg_day": np.degrees(drift) * DAY,
        "eccentricity": abs(elements.eccentricity),
        "inclination_deg": np.degrees(abs(elements.inclination)),
        "max_longitude_offset_deg": np.degrees(offset),
        "max_latitude_deg": np.degrees(height),
    }
    where = east_or_west(np.degrees(slot.longitude))
    name, when = log.name, format_time(log.tt, digits=0)
    verdict = f"{name} is on station at {where} on {when} UTC, with {log.vehicle.propellant_kg:.1f} kg of propellant."
    if inclined:
        words, figures = plane_report(log.now.forces, elements.inclination, log.tt, slot)
        verdict, summary = f"{verdict} {words}", summary | figures
    if not in_box:
        verdict = (
            f"{name} reaches {where} on {when} UTC but leaves the box within a day: it strays "
            f"{np.degrees(offset):.4f} deg in longitude and {np.degrees(height):.4f} deg in latitude."
        )
    return Arrival(in_box, verdict, summary)


def start_near_geo(scenario: FlightScenario, longitude: float | None, context: Context) -> FlightState:
    """At rest at `longitude`, if that is given; otherwise from the scenario's orbit."""
    if longitude is None:
        start = resolve_start(scenario, context)
    elif scenario.orbit or context.handed_over:
        raise InputError("from_longitude takes the place of [orbit] and follows; give only one of them")
    elif scenario.start is None or scenario.satellite is None:
        raise InputError("from_longitude needs the keys start and satellite")
    else:
        at_rest = Geostationary.at_rest(longitude)
        orbit = Snapshot(
            identity=Identity(scenario.satellite),
            epoch=scenario.start,
            state=at_rest.to_state(scenario.start),
        )
        start = start_from(orbit, scenario, context, scenario.satellite)
    with context.blame("satellite"):
        start.require_vehicle()
    elements = Keplerian.from_state(start.state)
    heights = elements.perigee_height_km, elements.apogee_height_km
    if elements.inclination > np.pi / 2 or any(
        not abs(height + EARTH_RADIUS - GEO_RADIUS) < _NEAR_GEO_KM for height in heights
    ):
        raise InputError(
            f"the orbit is {heights[0]:.0f} by {heights[1]:.0f} km high at {np.degrees(elements.inclination):.1f} "
            f"deg; this kind needs an eastward one within {_NEAR_GEO_KM:.0f} km of geostationary height"
        )
    return start
