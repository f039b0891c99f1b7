"""The `disposal` scenario: raise the orbit to a near-circular one above the geostationary protected region."""

from dataclasses import replace
from functools import partial

from deadband.kernel.constants import DAY
from deadband.kernel.errors import warn
from deadband.kernel.geo.disposal import radiation_m2_kg, required_rise_km
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.spin_axis import warn_of_spin_axis
from deadband.sims.kinds.disposal.clearance import PROTECTED_KM, Clearance
from deadband.sims.kinds.disposal.raising import MOST_ECCENTRICITY, extremes, raise_orbit
from deadband.sims.kinds.disposal.schema import Scenario
from deadband.sims.planning.geo_targeting.results import broken_rules, budget, draw_move, remarks
from deadband.sims.planning.geo_targeting.station import start_near_geo
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot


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
    coast, ratio = log.look_ahead(DAY), radiation_m2_kg(log.vehicle.spacecraft)
    perigee, apogee, eccentricity = extremes(coast)
    century = Clearance.of(replace(start, tt=log.tt, state=coast.states(log.tt)))
    is_clear = perigee >= required and eccentricity <= MOST_ECCENTRICITY and century.lowest_km >= PROTECTED_KM
    failed, when = bool(verdict) or not is_clear, format_time(log.tt, digits=0)
    lowest = f"{century.lowest_km:.0f} km above GEO, in {format_time(century.lowest_tt)[:4]}"
    against = f"{perigee:.1f} km above GEO, where the IADC asks {'' if ratio else 'over '}{required:.1f} km"
    if failed:
        verdict = (
            f"{verdict or f'{name} misses its disposal orbit on {when} UTC.'} Its perigee is then {against}."
        )
    else:
        verdict = f"{name} is retired on {when} UTC with its perigee {against}."
    if ratio:
        verdict += f" Its lowest in 100 years is {lowest}."
    else:
        verdict += " With no area given, compliance is not shown."
        warn(
            f"{name} has no area, so its disposal leaves out 1000 Cr A/m km; give area and radiation_coefficient"
        )
    headline, summary = budget(flight)
    headline["Final orbit"] = f"{perigee:.1f} to {apogee:.1f} km above GEO, eccentricity {eccentricity:.5f}"
    headline["Lowest perigee in 100 years"] = (
        f"{lowest}, with Cr A/m of {ratio:.4g} m2/kg; the protected region reaches {PROTECTED_KM:.0f} km"
    )
    summary["violations"] = [each.summary() for each in flight.violations]
    summary["disposal"] = {
        "required_rise_km": required,
        "perigee_above_geo_km": perigee,
        "apogee_above_geo_km": apogee,
        "eccentricity": eccentricity,
        "lowest_perigee_above_geo_km": century.lowest_km,
        "lowest_perigee_utc": format_time(century.lowest_tt, digits=0),
        "complies": is_clear and ratio > 0,
    }
    return Outcome(
        verdict=verdict,
        failed=failed,
        headline=headline | remarks(flight, log.rules),
        summary=summary,
        flights=[flight],
        plots=[
            Plot("disposal", f"{name}: the disposal", partial(draw_move, flight), (9, 7)),
            Plot("century", f"{name}: the perigee over 100 years", partial(century.draw, required)),
        ],
    )
