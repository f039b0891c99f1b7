"""The events of any object in a pool, or of a point on the geostationary orbit."""

import math
import re
from pathlib import Path
from typing import Any

from deadband.formats.schema.fields import InUnit
from deadband.kernel.constants import EARTH_RADIUS, GEO_RADIUS
from deadband.kernel.errors import InputError
from deadband.kernel.ground.outages import is_ever_up
from deadband.kernel.ground.station import Station
from deadband.kernel.orbits.source import Motion, OrbitSource
from deadband.kernel.pool import Pool
from deadband.kernel.time import parse_time
from deadband.sims.analysis.events.calendar import Calendar, SunEvent
from deadband.sims.analysis.paths import Subject, require_span
from deadband.sims.products.plot_path import plot_path
from deadband.sims.scenario.event_keys import beam_of

MOST_YEARS = 30
_SLOT = re.compile(r"\s*(\d{1,3}(?:\.\d*)?)\s*(?:deg|°)?\s*([EW])\s*", re.IGNORECASE)


def find_events(
    pool: Pool,
    target: str | int,
    *,
    start: Any,
    stop: Any,
    station: str | None = None,
    beamwidth: Any = None,
    dish: Any = None,
    frequency: Any = None,
    plot: str | Path | None = None,
) -> list[SunEvent]:
    """The Earth's and the Moon's shadows on `target`, and its Sun outages at `station`, in order of time.

    A longitude such as "25.8 E" stands for a satellite at rest there. An outage needs the beam's full width, or the
    dish's diameter and frequency. Times are strings or astropy Times; the rest are strings with a unit, or Quantities.
    """
    orbit = str(target) if is_slot(str(target)) and not pool.find_orbit(target) else pool.orbit(target)
    picture = plot_path(plot)
    calendar = search_calendar(pool, orbit, start, stop, station, beamwidth, dish, frequency)
    if picture:
        from deadband.sims.analysis.events.plot import write_calendar_plot

        write_calendar_plot(picture, calendar)
    return calendar.events


def is_slot(target: str) -> bool:
    return bool(_SLOT.fullmatch(target))


def search_calendar(
    pool: Pool,
    orbit: OrbitSource | str,
    start: Any,
    stop: Any,
    station: str | None,
    beamwidth: Any,
    dish: Any,
    frequency: Any,
) -> Calendar:
    quantities = (
        (beamwidth, InUnit("rad", "deg")),
        (dish, InUnit("km", "m")),
        (frequency, InUnit("Hz", "GHz")),
    )
    width = beam_of(station, *(None if value is None else unit.read(value) for value, unit in quantities))
    beam = (pool.stations[station], width) if station is not None and width else None
    first, last = parse_time(start), parse_time(stop)
    if abs(last - first) < 1e-3:
        raise InputError("the window stops when it starts")
    require_span(first, last, MOST_YEARS)
    if isinstance(orbit, str):
        name, path = f"A satellite at {orbit.strip()}", _at_rest(orbit)
    else:
        name, path = orbit.identity.name, Subject(pool, orbit).path(first, last, MOST_YEARS)
    if beam and not is_ever_up(path, beam[0], first, last):
        raise InputError(
            f"{name} is never up at {beam[0].name} in that window, so it has no Sun outages there"
        )
    return Calendar.search(name, path, (first, last), pool.bodies, beam)


def _at_rest(slot: str) -> Motion:
    """A point that turns with the Earth, as a station does."""
    match = _SLOT.fullmatch(slot)
    if not match or float(match[1]) > 360:
        raise InputError(f"{slot} is not a longitude between 0 and 360 deg")
    longitude = math.radians(float(match[1])) * (1 if match[2] in "Ee" else -1)
    return Station(name=slot, latitude=0.0, longitude=longitude, height_km=GEO_RADIUS - EARTH_RADIUS)
