"""The `disposal` scenario: raise the orbit to a near-circular one above the geostationary protected region."""

import math
from functools import partial

import numpy as np

from deadband.kernel.constants import DAY, EARTH_RATE, GEO_RADIUS, GEO_SPEED, GM_EARTH
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.geo.elements import FLATTENING_DRIFT
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.spacecraft.model import Spacecraft
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.log import FlightLog
from deadband.sims.kinds.disposal.schema import Scenario
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.plan import window_for
from deadband.sims.planning.geo_targeting.results import RING_HEIGHT_KM, budget, draw_move
from deadband.sims.planning.geo_targeting.settle import settle
from deadband.sims.planning.geo_targeting.station import start_near_geo
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot

MOST_ECCENTRICITY = 0.003
WOBBLE_KM = 8.0  # the Sun and Moon swing the osculating perigee this far under the mean one
_MOST_TRIES = 4


def required_rise_km(spacecraft: Spacecraft) -> float:
    """The IADC's 235 km + 1000 Cr A/m, where m is the dry mass."""
    return 235.0 + 1000 * spacecraft.radiation_coefficient * spacecraft.area_m2 / spacecraft.dry_mass_kg


def disposal_delta_v_m_s(spacecraft: Spacecraft) -> float:
    """What to reserve for it, from the ring."""
    return 1000 * (GEO_SPEED - math.sqrt(GM_EARTH / (GEO_RADIUS + required_rise_km(spacecraft) + WOBBLE_KM)))


def run(scenario: Scenario, context: Context) -> Outcome:
    start = start_near_geo(scenario, scenario.disposal.from_longitude, context)
    name = start.identity.name
    log = FlightLog(start, scenario.disposal.burn_rules(start.forces.bodies), scenario.errors)
    required = required_rise_km(log.vehicle.spacecraft)
    verdict = ""
    try:
        _raise_orbit(log, required + scenario.disposal.margin)
    except MissedAim as missed:
        verdict = str(missed)
    perigee, apogee, eccentricity = _extremes(log.look_ahead(DAY))
    complies = perigee >= required and eccentricity <= MOST_ECCENTRICITY
    against = f"{perigee:.1f} km above the ring, where the IADC asks {required:.1f} km"
    failed, when = bool(verdict) or not complies, format_time(log.tt, digits=0)
    if failed:
        verdict = (
            f"{verdict or f'{name} misses its disposal orbit on {when} UTC.'} Its perigee is then {against}."
        )
    else:
        verdict = f"{name} is retired on {when} UTC with its perigee {against}."
    flight = log.flight()
    headline, summary = budget(flight)
    headline["Final orbit"] = (
        f"{perigee:.1f} to {apogee:.1f} km above the ring, eccentricity {eccentricity:.5f}"
    )
    summary["disposal"] = {
        "required_rise_km": required,
        "perigee_above_geo_km": perigee,
        "apogee_above_geo_km": apogee,
        "eccentricity": eccentricity,
        "complies": complies,
    }
    return Outcome(
        verdict=verdict,
        failed=failed,
        headline=headline,
        summary=summary,
        flights=[flight],
        plots=[Plot("disposal", f"{name}: the disposal", partial(draw_move, flight), (9, 7))],
    )


def _raise_orbit(log: FlightLog, rise_km: float) -> None:
    for attempt in range(_MOST_TRIES):
        now = log.estimate()
        perigee, _, eccentricity = _extremes(now.path_to(now.tt + DAY))
        if perigee >= rise_km and eccentricity <= MOST_ECCENTRICITY:
            return
        orbit = Keplerian.from_state(now.state)
        radius = max(GEO_RADIUS + rise_km + WOBBLE_KM * (1 + attempt / 2), orbit.semi_major_axis_km)
        motion = math.sqrt(GM_EARTH / radius**3)
        effort = max(abs(motion - orbit.mean_motion), 1.5 * EARTH_RATE * orbit.eccentricity)
        goal = Goal(tt=now.tt + window_for(now, effort), drift=motion - EARTH_RATE + FLATTENING_DRIFT)
        settle(log, now.tt, goal, log.rules, "disposal")


def _extremes(coast: Trajectory) -> tuple[float, float, float]:
    """The lowest osculating perigee and highest apogee above the ring, and the largest eccentricity."""
    orbit = Keplerian.from_state(coast.states(np.linspace(coast.start, coast.stop, 97)))
    return (
        float(orbit.perigee_height_km.min() - RING_HEIGHT_KM),
        float(orbit.apogee_height_km.max() - RING_HEIGHT_KM),
        float(orbit.eccentricity.max()),
    )
