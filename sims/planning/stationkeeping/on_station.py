"""The orbit of a satellite that starts on station."""

import math
from dataclasses import replace

from deadband.formats.schema.slot import SlotTable
from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY, GEO_RADIUS, SIDEREAL_DAY
from deadband.kernel.dynamics.propagator import final_state
from deadband.kernel.errors import InputError
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.orbits.elements import Keplerian
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.stationkeeping.context import PlanningContext, Strategy
from deadband.sims.planning.stationkeeping.thrusters import keeping_actuators

_MOST_HEIGHT_ERROR_KM, _MOST_ECCENTRICITY, _MOST_INCLINATION_DEG = 1000.0, 0.05, 25.0
_MOST_WITH_MEAN_LONGITUDE = 0.15, 65.0  # an orbit that starts at 60 deg can drift to this


def on_station(context: PlanningContext, strategy: Strategy) -> Array:
    """The state whose means, over the day about the start, are at the slot's centre and on the strategy's aims."""
    now, aims = context.now, strategy.aims(context)
    later, wanted = strategy.wanted_longitude(context)
    if later < now + DAY:
        later, wanted = now + DAY, wanted * DAY / (later - now)
    elements, before = Geostationary.at_rest(context.box.centre), now - SIDEREAL_DAY / 2
    for _ in range(3):
        state = final_state(
            context.forces, now, elements.to_state(now), before, mass_kg=context.vehicle.mass_kg
        )
        forecast = replace(context, now=before, state=state, scheduled=lambda _: []).forecast(later + DAY)
        offset = forecast.mean_longitude(now)
        elements = Geostationary(
            mean_longitude=elements.mean_longitude - offset,
            drift=elements.drift + (wanted - forecast.mean_longitude(later) + offset) / (later - now),
            eccentricity=elements.eccentricity + aims.eccentricity(now) - forecast.eccentricity(now),
            inclination=elements.inclination + aims.inclination(now) - forecast.inclination(now),
        )
    return elements.to_state(now)


def require_geostationary(start: FlightState, slot: SlotTable) -> None:
    orbit = Keplerian.from_state(start.state)
    height_error, inclination = abs(orbit.semi_major_axis_km - GEO_RADIUS), math.degrees(orbit.inclination)
    most_eccentricity, most_inclination = _MOST_WITH_MEAN_LONGITUDE
    if (
        height_error > _MOST_HEIGHT_ERROR_KM
        or orbit.eccentricity > most_eccentricity
        or inclination > most_inclination
    ):
        raise InputError(
            f"{start.identity.name} is not near geostationary orbit "
            f"(semi-major axis {orbit.semi_major_axis_km:.0f} km, "
            f"eccentricity {orbit.eccentricity:.3f}, inclination {inclination:.1f} deg); fly a transfer first"
        )
    if slot.hold == "longitude" and (
        orbit.eccentricity > _MOST_ECCENTRICITY or inclination > _MOST_INCLINATION_DEG
    ):
        raise InputError(
            f"{start.identity.name} is in an inclined or eccentric geosynchronous orbit (eccentricity "
            f"{orbit.eccentricity:.3f}, inclination {inclination:.1f} deg), whose longitude swings widely each day; "
            'set slot.hold = "mean-longitude" to keep the centre of that figure in the box'
        )
    if not keeping_actuators(start.require_vehicle()):
        raise InputError(f"{start.identity.name} has no thruster to keep station with")
