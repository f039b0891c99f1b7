"""The points of the unburnt orbit at which the first burn could be made."""

from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, wrap_angle
from deadband.kernel.constants import GEO_SPEED
from deadband.kernel.dynamics.events import apsides
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.earth.frames import from_gcrf, topocentric_axes
from deadband.kernel.geo.elements import against_plane
from deadband.kernel.geo.transfer_floor import two_impulses
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.kepler import mean_from_true
from deadband.sims.planning.transfer.problem import Problem

_REVOLUTIONS, _REVOLUTIONS_UNDER_RULES = 14, 100  # a week offers every longitude; a shadow lasts for weeks
_WIDEST_OFFSET = np.radians(75)  # from the apsis toward the node
# From the apsis, to leave a shadow or a window, or reach a station.
_DETOURS = np.radians([-20, -14, -8, 8, 14, 20])


class Openings(NamedTuple):
    """One entry for each point. Speeds are in km/s, and complex ones are east + i north."""

    apsis: np.ndarray
    tt: Array
    states: Array  # GCRF
    place: Array  # the true longitude, of date
    radius_km: Array
    climb: Array
    horizontal: np.ndarray
    between: np.ndarray  # the velocity that puts the opposite apsis at the geostationary radius
    first: Array  # the impulse to that velocity
    second: Array  # the impulse that then makes the orbit geostationary
    stray: Array  # the trim for the inclination that a burn off the equator leaves


def find_openings(problem: Problem) -> Openings | None:
    now = problem.now
    restricted = bool(problem.rules.restricts_place or problem.rules.forbidden)
    first = problem.apsides[0] // 2 if problem.apsides else problem.first_apogee
    revolutions = first + (_REVOLUTIONS_UNDER_RULES if restricted else _REVOLUTIONS)
    stop = min(
        max(now.tt, problem.earliest, problem.rested_at)
        + revolutions * Keplerian.from_state(now.state).period_s,
        problem.deadline,
    )
    if stop <= now.tt + 1:
        return None
    coast = propagate(now.forces, now.tt, now.state, stop, mass_kg=now.mass_kg, tolerance=1e-9)
    events = apsides(coast, coast.start, coast.stop)
    apsis = np.arange(len(events)) + (events[0].name == "apogee" if events else 0)
    usable = apsis >= (2 * problem.first_apogee - 1 if np.isinf(problem.earliest) else 0)
    apsis, tt = apsis[usable], np.array([event.tt for event in events])[usable]
    if not tt.size:
        return None
    orbit = Keplerian.from_state(against_plane(from_gcrf(tt, coast.states(tt), "TOD"), problem.inclination))
    anomaly, e = orbit.true_anomaly, orbit.eccentricity
    to_node = np.clip(
        wrap_angle(-2 * (orbit.argument_of_perigee + anomaly)) / 2, -_WIDEST_OFFSET, _WIDEST_OFFSET
    )
    offsets = np.array([0 * tt, to_node, *(0 * tt + each for each in _DETOURS if restricted)])
    tt = tt + wrap_angle(mean_from_true(anomaly + offsets, e) - orbit.mean_anomaly) / orbit.mean_motion
    inside = (tt > max(now.tt, problem.earliest)) & (tt < coast.stop)
    if not inside.any():
        return None
    return _describe(
        np.broadcast_to(apsis, tt.shape)[inside], tt[inside], coast.states(tt[inside]), problem.inclination
    )


def _describe(apsis: np.ndarray, tt: Array, states: Array, inclination: complex) -> Openings:
    """East, north and latitude count from the plane of arrival."""
    of_date = from_gcrf(tt, states, "TOD")
    turned = against_plane(of_date, inclination)
    x, y, z = turned[:, :3].T
    radius, orbit = norm(of_date[:, :3]), Keplerian.from_state(of_date)
    latitude = np.arcsin(z / radius)
    east, north, climb = dot(topocentric_axes(latitude, np.arctan2(y, x)), turned[:, None, 3:]).T
    impulses = two_impulses(radius, climb, east + 1j * north)
    return Openings(
        apsis=apsis,
        tt=tt,
        states=states,
        place=orbit.raan + orbit.argument_of_perigee + orbit.true_anomaly,
        radius_km=radius,
        climb=climb,
        horizontal=east + 1j * north,
        between=impulses.between,
        first=impulses.first,
        second=impulses.second,
        stray=GEO_SPEED * np.abs(latitude),
    )
