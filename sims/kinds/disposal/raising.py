"""Raises the perigee: to the height asked, or as far as the propellant goes."""

import contextlib
from dataclasses import replace

import numpy as np

from deadband.kernel.constants import DAY, EARTH_RATE, GEO_RADIUS, SIDEREAL_DAY
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.geo.disposal import WOBBLE_KM
from deadband.kernel.geo.elements import drift_at_radius, radius_at_drift
from deadband.kernel.geo.mean_elements import day_means
from deadband.kernel.orbits.elements import Keplerian, mean_motion
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.endings import RanDry
from deadband.sims.flight.log import FlightLog
from deadband.sims.kinds.disposal.clearance import PROTECTED_KM, Clearance, best_eccentricity
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.plan import plan_trims
from deadband.sims.planning.geo_targeting.results import GEO_HEIGHT_KM
from deadband.sims.planning.geo_targeting.settle import Unaffordable, settle, short_feed
from deadband.sims.planning.geo_targeting.window import window_for

MOST_ECCENTRICITY = 0.003
_MOST_AIMED_ECCENTRICITY = 0.0027  # leaves room for that swing
_MOST_TRIES = 4
_PERIGEE_STEP_KM = 0.25  # about 1 cm/s
_SPARE_OF_A_BURN = 0.015  # a shortest burn is planned 2% longer, so it can lose this much
_PURPOSE = "disposal"


def raise_orbit(log: FlightLog, rise_km: float) -> None:
    for attempt in range(_MOST_TRIES):
        now = log.estimate()
        if _is_clear(now.path_to(now.tt + DAY), rise_km):
            if (short_km := PROTECTED_KM - Clearance.of(now).lowest_km) <= 0:
                return
            if attempt:  # the perigee is pointed already, so only height can help
                rise_km = extremes(now.path_to(now.tt + DAY))[0] + short_km
        orbit = Keplerian.from_state(now.state)
        wanted = GEO_RADIUS + rise_km + WOBBLE_KM * (1 + attempt / 2)
        radius = max(wanted, orbit.semi_major_axis_km)
        # As a drift: dv = a dn / 3 changes the height, and dv = V e / 2 takes out the eccentricity.
        effort = max(abs(mean_motion(radius) - orbit.mean_motion), 1.5 * EARTH_RATE * orbit.eccentricity)
        stop = log.rules.past_closures(now.tt, window_for(now, effort, log.rules))
        eccentricity = best_eccentricity(now, stop, radius, _MOST_AIMED_ECCENTRICITY)
        radius = max(wanted := wanted / (1 - abs(eccentricity)), radius)
        goal = Goal(
            tt=stop, drift=drift_at_radius(radius), or_higher=radius == wanted, eccentricity=eccentricity
        )
        try:
            settle(log, now.tt, goal, log.rules, _PURPOSE, whole=True)
        except Unaffordable as short:
            _spend_what_is_left(log, short.goal, radius)
            if _is_clear(log.look_ahead(DAY), rise_km):
                return
            raise


def extremes(coast: Trajectory) -> tuple[float, float, float]:
    """The lowest osculating perigee and highest apogee above GEO, in km, and the largest eccentricity."""
    orbit = Keplerian.from_state(coast.states(np.linspace(coast.start, coast.stop, 97)))
    return (
        float(orbit.perigee_height_km.min() - GEO_HEIGHT_KM),
        float(orbit.apogee_height_km.max() - GEO_HEIGHT_KM),
        float(orbit.eccentricity.max()),
    )


def _is_clear(coast: Trajectory, rise_km: float) -> bool:
    perigee, _, eccentricity = extremes(coast)
    return perigee >= rise_km and eccentricity <= MOST_ECCENTRICITY


def _spend_what_is_left(log: FlightLog, goal: Goal, radius_km: float) -> None:
    """Bisects on the mean perigee. The apogee stays where it is until the perigee has come up to it."""
    now = log.estimate()
    means = day_means(now.path_to(goal.tt + SIDEREAL_DAY), goal.tt)
    axis, size = radius_at_drift(means.drift), abs(means.eccentricity)
    low, apogee = axis * (1 - size), axis * (1 + size)
    high = max(radius_km, apogee)
    burns: list[Burn] = []
    while high - low > _PERIGEE_STEP_KM:
        perigee = (low + high) / 2
        top = max(apogee, perigee)
        eccentricity = means.eccentricity / (size or 1.0) * (top - perigee) / (top + perigee)
        aim = replace(
            goal, drift=drift_at_radius((top + perigee) / 2), eccentricity=eccentricity, or_higher=True
        )
        trims = plan_trims(now, (now.tt, goal.tt), aim, log.rules, _PURPOSE)
        if trims.reaches and _nearly_affordable(log.vehicle, trims.burns):
            low, burns = perigee, trims.burns
        else:
            high = perigee
    if burns:
        with contextlib.suppress(RanDry):
            log.fly(burns, goal.tt)


def _nearly_affordable(vehicle: Vehicle, burns: list[Burn]) -> bool:
    """The last burn may run its feed dry just before its end, so that nothing is left."""
    last = [burn.cut_to((1 - _SPARE_OF_A_BURN) * burn.propellant_kg) or burn for burn in burns[-1:]]
    return short_feed(vehicle, [*burns[:-1], *last]) is None
