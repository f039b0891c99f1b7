"""A TLE for any path: where to sample it, how to weigh the samples, and what misfit is left."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, angle_between, norm, unit
from deadband.kernel.constants import DAY, EARTH_J2, EARTH_RADIUS
from deadband.kernel.dynamics.events import search_grid
from deadband.kernel.dynamics.forces import feels_drag
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.tle_fit import BSTAR_PER_M2_KG, Target, fit_set
from deadband.kernel.ground.station import Station
from deadband.kernel.ground.visibility import Contact, find_contacts
from deadband.kernel.orbits.elements import Keplerian, mean_motion
from deadband.kernel.orbits.source import Identity, Motion
from deadband.kernel.orbits.tle import ElementSet, run_sgp4
from deadband.kernel.time import format_time

POOR_DEG = 1.0
_ECCENTRIC = 0.1
_TELLING_MOTION_ERROR = 1e-4  # as a share of the mean motion
_FEWEST_SAMPLES, _MOST_SAMPLES, _SAMPLES_A_TURN = 100, 3000, 24
_CHECKS_A_SAMPLE = 4
# Beside an error across the line of sight: enough to keep the orbit sound, too little to cost any pointing.
_RANGE_WEIGHT, _HIDDEN_WEIGHT = 0.05, 0.01


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """The misfits are those of the rounded set, and the largest unless named otherwise."""

    elements: ElementSet
    position_km: float
    rms_position_km: float
    velocity_km_s: float
    pointing: float | None  # from the station, while the satellite is in its view


def fit_instant(
    motion: Motion, identity: Identity, tt: float, station: Station | None = None, bstar: float = 0.0
) -> Fitted:
    times = np.array([tt])
    states = from_gcrf(times, motion.states(times), "TEME")
    elements = fit_set(Target(epoch=tt, tt=times, states=states, bstar=bstar), identity)
    return _measured(elements, times, states, station, times)


def fit_span(
    motion: Motion,
    identity: Identity,
    start: float,
    stop: float,
    station: Station | None = None,
    bstar: float = 0.0,
    drag: bool = True,
) -> Fitted:
    """The epoch is the middle of the span. `bstar` is kept unless `drag` shows in the span.

    With a station it makes the largest pointing error least, and otherwise the squares of position error.
    """
    middle = (start + stop) / 2
    orbit = Keplerian.from_state(motion.states(middle))
    count = int(np.clip(_SAMPLES_A_TURN * (stop - start) / orbit.period_s, _FEWEST_SAMPLES, _MOST_SAMPLES))
    checks = spread_times(motion, start, stop, _CHECKS_A_SAMPLE * count + 1)
    seen = times_in_view(find_contacts(motion, station, start, stop), checks) if station else []
    if station and not seen:
        warn(f"{station.name} does not see {identity.name} in this span, so the fit is to positions")
        station = None
    in_view = np.concatenate([np.zeros(0), *(times[::_CHECKS_A_SAMPLE] for times in seen)])
    tt = np.union1d([middle, *checks[::_CHECKS_A_SAMPLE]], in_view)
    states = from_gcrf(tt, motion.states(tt), "TEME")
    target = Target(
        epoch=middle,
        tt=tt,
        states=states,
        weights=_pointing_weights(station, tt, states, np.isin(tt, in_view)) if station else None,
        bstar=bstar,
        fit_bstar=drag and drag_shows(orbit.perigee_height_km, orbit.period_s, stop - start),
        minimax=station is not None,
    )
    in_view = np.concatenate([np.zeros(0), *seen])
    checks = np.union1d(checks, in_view)
    return _measured(
        fit_set(target, identity), checks, from_gcrf(checks, motion.states(checks), "TEME"), station, in_view
    )


def perigee_warning(tt: float, state: Array) -> str | None:
    """SGP4's short-period terms are for round orbits, so a state near perigee gives a wrong mean motion."""
    orbit = Keplerian.from_state(state)
    radius, axis = norm(state[:3]), orbit.semi_major_axis_km
    motion_error = 1.5 * EARTH_J2 * EARTH_RADIUS**2 * axis / radius**3
    if not (_ECCENTRIC < orbit.eccentricity < 1 and radius < axis and motion_error > _TELLING_MOTION_ERROR):
        return None
    apogee = tt + (np.pi - orbit.mean_anomaly) % (2 * np.pi) / orbit.mean_motion
    return (
        f"{format_time(tt, digits=0)} UTC is near perigee of an eccentric orbit, where a TLE made from one "
        f"state drifts off within hours; make it at apogee, about {format_time(apogee, digits=0)} UTC, or fit a span"
    )


def bstar_for(drag_area_m2: float, mass_kg: float, state: Array) -> float:
    """From the drag coefficient times the area; zero for an orbit clear of the air."""
    is_low = drag_area_m2 and feels_drag(Keplerian.from_state(state).perigee_height_km)
    return BSTAR_PER_M2_KG * drag_area_m2 / mass_kg if is_low else 0.0


def drag_shows(perigee_height_km: float, period_s: float, span_s: float) -> bool:
    """Over a shorter span B* would take up the errors of SGP4's gravity instead."""
    return bool(feels_drag(perigee_height_km) and span_s > max(DAY / 2 - 1, 2 * period_s))


def range_from_below_km(states: Array) -> Array:
    """The height; but a station seldom has a low satellite nearer than 1000 km."""
    return np.asarray(np.maximum(norm(states[:, :3]) - EARTH_RADIUS, 1000.0))


def spread_times(motion: Motion, start: float, stop: float, count: int) -> Array:
    """From `start` to `stop`, closer together where the satellite is low and fast."""
    grid = search_grid(motion, start, stop)
    pace = mean_motion(norm(motion.states(grid)[:, :3]))
    progress = np.append(0.0, np.cumsum(pace[1:] + pace[:-1]))
    return np.asarray(np.interp(np.linspace(0.0, progress[-1], count), progress, grid))


def times_in_view(contacts: list[Contact], checks: Array) -> list[Array]:
    """For each contact, times from its first instant to its last, spread as `checks` are."""
    seen, places = [], np.arange(len(checks), dtype=float)
    for contact in contacts:
        first, last = np.interp([contact.start, contact.stop], checks, places)
        steps = _CHECKS_A_SAMPLE * max(int(last - first) // _CHECKS_A_SAMPLE, 20)
        seen.append(np.interp(np.linspace(first, last, steps + 1), places, checks))
    return seen


def site_km(station: Station, tt: Array) -> Array:
    """In TEME."""
    return from_gcrf(tt, station.states(tt), "TEME")[:, :3]


def _pointing_weights(station: Station, tt: Array, states: Array, in_view: NDArray[np.bool_]) -> Array:
    line = states[:, :3] - site_km(station, tt)
    along = unit(line)[:, :, None] * unit(line)[:, None, :]
    weights = np.where(
        in_view[:, None, None], np.eye(3) - (1 - _RANGE_WEIGHT) * along, _HIDDEN_WEIGHT * np.eye(3)
    )
    return np.asarray(weights * (np.median(norm(line[in_view])) / norm(line))[:, None, None])


def _measured(
    elements: ElementSet, tt: Array, states: Array, station: Station | None, in_view: Array
) -> Fitted:
    errors, model = run_sgp4(elements.record, tt - elements.epoch)
    if errors.any():
        raise InputError(f"no TLE follows {elements.identity.name} over this span; try a shorter one")
    pointing = None
    if station:
        rows = np.isin(tt, in_view)
        site = site_km(station, tt[rows])
        pointing = float(angle_between(model[rows, :3] - site, states[rows, :3] - site).max())
    distances = norm(model[:, :3] - states[:, :3])
    off = pointing if pointing is not None else (distances / range_from_below_km(states)).max()
    if off > np.radians(POOR_DEG):
        warn(
            f"the best TLE for {elements.identity.name} is over {POOR_DEG:g} deg off as seen from the ground; "
            "fit a shorter span, with no burn in it"
        )
    shares = np.gradient(tt) if len(tt) > 1 else None
    return Fitted(
        elements=elements,
        position_km=float(distances.max()),
        rms_position_km=float(np.sqrt(np.average(distances**2, weights=shares))),
        velocity_km_s=float(norm(model[:, 3:] - states[:, 3:]).max()),
        pointing=pointing,
    )
