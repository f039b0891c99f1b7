"""The `disposal` scenario: raise the orbit to a near-circular one above the geostationary protected region."""

import math
from functools import partial

from deadband.kernel.constants import DAY, GEO_RADIUS, GEO_SPEED, GM_EARTH
from deadband.kernel.spacecraft.model import Spacecraft
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.spin_axis import warn_of_spin_axis
from deadband.sims.kinds.disposal.raising import MOST_ECCENTRICITY, WOBBLE_KM, extremes, raise_orbit
from deadband.sims.kinds.disposal.schema import Scenario
from deadband.sims.planning.geo_targeting.results import broken_rules, budget, draw_move, remarks
from deadband.sims.planning.geo_targeting.station import start_near_geo
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot


def required_rise_km(spacecraft: Spacecraft) -> float:
    """The IADC's 235 km + 1000 Cr A/m, where m is the dry mass."""
    return 235.0 + 1000 * spacecraft.radiation_coefficient * spacecraft.area_m2 / spacecraft.dry_mass_kg


def disposal_delta_v_m_s(spacecraft: Spacecraft) -> float:
    """What to reserve for it, from GEO. So small a Hohmann transfer costs the difference of the circular speeds."""
    return 1000 * (GEO_SPEED - math.sqrt(GM_EARTH / (GEO_RADIUS + required_rise_km(spacecraft) + WOBBLE_KM)))


def run(scenario: Scenario, context: Context) -> Outcome:
    start = start_near_geo(scenario, scenario.disposal.from_longitude, context)
    name = start.identity.name
    log = FlightLog(
        start, scenario.disposal.burn_rules(start.forces.bodies), scenario.errors, drains_dry=True
    )
    warn_of_spin_axis(start, "the disposal")
    required = required_rise_km(log.vehicle.spacecraft)
    verdict = ""
    try:
        raise_orbit(log, required + scenario.disposal.margin)
    except MissedAim as missed:
        verdict = str(missed)
    flight = log.flight()
    verdict = verdict or broken_rules(flight)
    perigee, apogee, eccentricity = extremes(log.look_ahead(DAY))
    complies = perigee >= required and eccentricity <= MOST_ECCENTRICITY
    against = f"{perigee:.1f} km above GEO, where the IADC asks {required:.1f} km"
    failed, when = bool(verdict) or not complies, format_time(log.tt, digits=0)
    if failed:
        verdict = (
            f"{verdict or f'{name} misses its disposal orbit on {when} UTC.'} Its perigee is then {against}."
        )
    else:
        verdict = f"{name} is retired on {when} UTC with its perigee {against}."
    headline, summary = budget(flight)
    headline["Final orbit"] = f"{perigee:.1f} to {apogee:.1f} km above GEO, eccentricity {eccentricity:.5f}"
    summary["violations"] = [each.summary() for each in flight.violations]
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
        headline=headline | remarks(flight, log.rules),
        summary=summary,
        flights=[flight],
        plots=[Plot("disposal", f"{name}: the disposal", partial(draw_move, flight), (9, 7))],
    )
