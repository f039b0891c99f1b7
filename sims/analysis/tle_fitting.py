"""A TLE for any object in a pool."""

import math
from dataclasses import dataclass, replace
from typing import Any

from deadband.formats.tle.tle_file import format_sets
from deadband.formats.tle.tle_lines import tle_number
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.tle_fit_path import bstar_for, fit_instant, fit_span, perigee_warning
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.pool import Pool
from deadband.kernel.time import format_time, parse_time
from deadband.sims.analysis.paths import Subject

SHORTEST_SPAN_S = 60.0


@dataclass(frozen=True, kw_only=True)
class TleFit:
    """A TLE, and how far its text is from the orbit: the largest misfit at its instant or over its span."""

    name: str
    line1: str
    line2: str
    epoch_utc: str
    misfit_km: float
    misfit_m_s: float
    rms_misfit_km: float
    pointing_error_deg: float | None  # from the station, if one was named and sees the satellite

    def __str__(self) -> str:
        return f"{self.name}\n{self.line1}\n{self.line2}"


def fit_tle(
    pool: Pool,
    target: str | int,
    *,
    at: Any = None,
    start: Any = None,
    stop: Any = None,
    station: str | None = None,
) -> TleFit:
    """A TLE from the state `at` an instant, by default the orbit's epoch; or fitted from `start` to `stop`.

    With a `station`, a fit makes the largest pointing error from there least. Times are strings or astropy Times.
    """
    return fit_subject(Subject(pool, pool.orbit(target)), at=at, start=start, stop=stop, station=station)


def fit_subject(subject: Subject, *, at: Any, start: Any, stop: Any, station: str | None) -> TleFit:
    if (start is None) != (stop is None) or (at is not None and start is not None):
        raise InputError("give either the instant, at; or both start and stop")
    site = subject.pool.stations[station] if station is not None else None
    identity = subject.identity
    if identity.catalog_number is None:
        warn(f"{identity.name} has no catalogue number, so its TLE has the unofficial {tle_number(identity)}")
    identity = replace(identity, catalog_number=tle_number(identity))
    if start is None:
        first = last = subject.orbit.epoch if at is None else parse_time(at)
    else:
        first, last = parse_time(start), parse_time(stop)
    path = subject.path(first, last)
    state = path.states(first)
    bstar = _known_bstar(subject, first, state)
    if start is None:
        fitted = fit_instant(path, identity, first, site, bstar)
        # A state that came from SGP4 has SGP4's own errors in it, and goes back unharmed.
        if not sets_of(subject.orbit) and (advice := perigee_warning(first, state)):
            warn(advice)
    elif last - first < SHORTEST_SPAN_S - 1e-3:
        raise InputError("a span of under a minute fixes no orbit; make the TLE at an instant")
    else:
        fitted = fit_span(
            path, identity, first, last, site, bstar, bool(bstar) or not isinstance(subject.orbit, Snapshot)
        )
    name, line1, line2 = format_sets([fitted.elements]).splitlines()
    return TleFit(
        name=name,
        line1=line1,
        line2=line2,
        epoch_utc=format_time(fitted.elements.epoch, digits=6),
        misfit_km=fitted.position_km,
        misfit_m_s=fitted.velocity_km_s * 1000,
        rms_misfit_km=fitted.rms_position_km,
        pointing_error_deg=None if fitted.pointing is None else math.degrees(fitted.pointing),
    )


def _known_bstar(subject: Subject, tt: float, state: Array) -> float:
    if sets := sets_of(subject.orbit):
        return min(sets, key=lambda each: abs(each.epoch - tt)).bstar
    if vehicle := subject.vehicle:
        return bstar_for(
            vehicle.spacecraft.drag_coefficient * vehicle.spacecraft.drag_area_m2, vehicle.mass_kg, state
        )
    return 0.0
