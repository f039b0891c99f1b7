"""NAME.tle: element sets for an antenna, each fitted to the path from its epoch to the next set's.

A set starts at the start and at the end of each burn, but never within 24 hours of the one before. An impulse
with no thruster, under 0.05 m/s at geostationary height, starts none. A coast gets a set every 7 days or less
in a round orbit above 15,000 km, and every day or two otherwise. A set over 1 deg off as seen from below draws
a warning, and escape paths and dates outside 1957 to 2056 get none.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deadband.formats.base.output import write_text
from deadband.formats.tle.tle_file import format_sets
from deadband.formats.tle.tle_lines import FIRST_YEAR, LAST_YEAR, tle_number
from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import DAY, EARTH_RADIUS, GM_EARTH, HOUR
from deadband.kernel.dynamics.forces import feels_drag
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.tle_fit import BSTAR_PER_M2_KG, Target, fit_sets
from deadband.kernel.estimation.tle_fit_path import (
    POOR_DEG,
    drag_shows,
    range_from_below_km,
    spread_times,
)
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.tle import ElementSet, run_sgp4
from deadband.kernel.time import format_time, parse_time
from deadband.sims.flight.record import Flight

_GAP_S = DAY + 0.002  # a day still, once both epochs are rounded
_LONGEST_HIGH_S = 7 * DAY
_HIGH_KM, _ROUND = 15_000.0, 0.1  # a perigee height and an eccentricity for which a set lasts that long
_LARGE_M_S_PER_KM = 5 / 36_000  # of height: no one set serves on both sides of a larger burn
_SUDDEN_M_S2 = 2e-3
_OFF_LOADING_M_S_PER_KM = 0.05 / 36_000


class _Burns(NamedTuple):
    """Sorted times."""

    stops: Array  # of those that call for a fresh set
    large_starts: Array
    large_stops: Array


def write_tles(path: Path, flight: Flight) -> None:
    sets = antenna_sets(flight)
    write_text(path, format_sets(sets) if sets else "# A TLE cannot hold this orbit, or its dates.\n")


def antenna_sets(flight: Flight) -> list[ElementSet]:
    trajectory, name = flight.trajectory, flight.identity.name
    start = max(trajectory.start, parse_time(f"{FIRST_YEAR}-01-01"))
    stop = min(trajectory.stop, parse_time(f"{LAST_YEAR}-12-31T23:59"))
    if (start, stop) != (trajectory.start, trajectory.stop):
        warn(f"a TLE's year is between {FIRST_YEAR} and {LAST_YEAR}, so {name} has sets only for those years")
    if stop < start:
        return []
    burns = _burns(flight)
    epochs = _epochs(flight, burns, start, stop)
    targets = _targets(flight, epochs, burns)
    _warn_of_stale_sets(name, epochs, burns)
    identity = replace(flight.identity, catalog_number=tle_number(flight.identity))
    fitted = fit_sets(targets, identity, quick=True)
    sets = [each for each in fitted if each]
    if poor := [
        each for each, target in zip(fitted, targets, strict=True) if each and _is_poor(each, target)
    ]:
        warn(
            f"{len(poor)} of the TLEs of {name}, from that of {format_time(poor[0].epoch, digits=0)} UTC on, are "
            f"over {POOR_DEG:g} deg off as seen from below; there, point the antenna from the ephemeris"
        )
    if len(sets) < len(targets):
        warn(f"{name} has no TLE for the part of its path that escapes, or that SGP4 cannot follow")
    return sets


def _warn_of_stale_sets(name: str, epochs: Array, burns: _Burns) -> None:
    ends = burns.large_stops[burns.large_stops <= epochs[-1]]
    fresh = epochs[epochs.searchsorted(ends - 1e-3)]
    stale = np.flatnonzero(fresh - ends > HOUR)
    if stale.size:
        since, until = (format_time(times[stale[0]], digits=0) for times in (ends, fresh))
        others = f", and likewise after {stale.size - 1} more" * (stale.size > 1)
        warn(
            f"with at most one TLE a day, {name} has no good one from its burn of {since} until {until} UTC"
            f"{others}; there, point the antenna from the ephemeris"
        )


def _is_poor(elements: ElementSet, target: Target) -> bool:
    if _is_high_and_round(target.states[0]):
        return False
    states = run_sgp4(elements.record, target.tt - elements.epoch)[1]
    angles = norm(states[:, :3] - target.states[:, :3]) / range_from_below_km(target.states)
    return not angles.max() < math.radians(POOR_DEG)


def _burns(flight: Flight) -> _Burns:
    rows = [(f.burn.start, f.burn.stop, f.delta_v_m_s, _is_deliberate(f.burn)) for f in flight.burns]
    start, stop, size, deliberate = np.array(rows).reshape(-1, 4).T
    stop = np.minimum(stop, flight.trajectory.stop)
    height = norm(flight.trajectory.states(stop)[:, :3]) - EARTH_RADIUS
    counts = (deliberate > 0) | (size > _OFF_LOADING_M_S_PER_KM * height)
    large = (size > _LARGE_M_S_PER_KM * height) & (size > _SUDDEN_M_S2 * (stop - start))
    return _Burns(np.sort(stop[counts | large]), np.sort(start[large]), np.sort(stop[large]))


def _is_deliberate(burn: Burn) -> bool:
    return bool(burn.thrusters) or burn.stop > burn.start or burn.purpose in ("east-west", "north-south")


def _epochs(flight: Flight, burns: _Burns, start: float, stop: float) -> Array:
    """The start, the end of each burn but never within a day of the last, and enough between those."""
    epochs, tt = [], start
    while tt <= stop:
        begun = burns.large_starts.searchsorted(tt + 1e-3, "right")
        if begun and burns.large_stops[begun - 1] > tt:
            tt = float(burns.large_stops[begun - 1])
            continue
        epochs.append(tt)
        following = burns.stops.searchsorted(tt, "right")
        is_last = following == len(burns.stops)
        coast = (stop if is_last else burns.stops[following]) - tt
        parts = math.floor(coast / _GAP_S)
        if parts > 1 and _is_high_and_round(flight.trajectory.states(tt)):
            parts = math.ceil(coast / _LONGEST_HIGH_S)
        if parts <= 1 and is_last:
            break
        tt = tt + coast / parts if parts > 1 else max(float(burns.stops[following]), tt + _GAP_S)
    # A run may end within a day of its last set, and the orbit that it leaves is the one to keep.
    unserved = burns.stops[(burns.stops > (epochs or [stop])[-1]) & (burns.stops <= stop)]
    return np.array([*epochs[:-1], unserved[-1]] if unserved.size else epochs or [stop])


def _is_high_and_round(state: Array) -> bool:
    x, y, z, vx, vy, vz = state.tolist()
    radius, speed_squared = math.hypot(x, y, z), vx * vx + vy * vy + vz * vz
    climb = (x * vx + y * vy + z * vz) / math.sqrt(GM_EARTH * radius)
    return (
        radius - EARTH_RADIUS > _HIGH_KM and math.hypot(radius * speed_squared / GM_EARTH - 1, climb) < _ROUND
    )


def _targets(flight: Flight, epochs: Array, burns: _Burns) -> list[Target]:
    trajectory, forces = flight.trajectory, flight.forces
    next_large = np.append(burns.large_starts, np.inf)[burns.large_starts.searchsorted(epochs, "right")]
    last_end = min(trajectory.stop, epochs[-1] + _LONGEST_HIGH_S)
    ends = np.minimum(np.append(epochs[1:], last_end), next_large - 1e-3)
    firsts, masses = trajectory.states(epochs), trajectory.mass_kg(epochs)
    orbits = Keplerian.from_state(firsts)
    periods = orbits.period_s
    times, states = [], []
    for epoch, end, first, mass, period, e in zip(
        epochs, ends, firsts, masses, periods, orbits.eccentricity, strict=True
    ):
        path, shortest = trajectory, min(period, DAY)
        if end - epoch < shortest / 2:
            # Too short an arc fixes no orbit, so fit the coast that would have followed.
            try:
                path = propagate(forces, epoch, first, epoch + shortest, mass_kg=mass)
                end = path.stop
            except InputError:
                end = max(end, epoch)
        turns = (end - epoch) / period
        count = min(
            int(11 + (4.3 if period < DAY / 3 else 0.7) * turns + 40 * min(e, 1) * max(turns, 1)), 300
        )
        is_round = e < _ROUND or e >= 1 or end == epoch
        times.append(_uneven(epoch, end, count) if is_round else spread_times(path, epoch, end, count))
        states.append(path.states(times[-1]))
    teme = from_gcrf(np.concatenate(times), np.concatenate(states), "TEME")
    nearness = 1 / range_from_below_km(teme)
    edges = np.cumsum([0, *map(len, times)]).tolist()
    return [
        Target(
            epoch=tt[0],
            tt=tt,
            states=teme[first:last],
            weights=nearness[first:last] / nearness[first:last].max() if e > _ROUND else None,
            bstar=BSTAR_PER_M2_KG * forces.drag_area_m2 / mass if feels_drag(perigee) else 0.0,
            fit_bstar=forces.drag_area_m2 > 0 and drag_shows(perigee, period, tt[-1] - tt[0]),
        )
        for tt, first, last, e, perigee, period, mass in zip(
            times,
            edges,
            edges[1:],
            orbits.eccentricity,
            orbits.perigee_height_km,
            periods,
            masses,
            strict=False,
        )
    ]


def _uneven(start: float, stop: float, count: int) -> Array:
    """Closer toward both ends, where a fit strays most; and so never in step with the orbit."""
    return np.asarray(start + (stop - start) / 2 * (1 - np.cos(np.arange(count) * (np.pi / (count - 1)))))
