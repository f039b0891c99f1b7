"""What [events] adds to the outcome of any scenario, from the paths that it flew."""

import math
from typing import Any

import numpy as np

from deadband.kernel.constants import MINUTE
from deadband.kernel.dynamics import events
from deadband.kernel.earth.frames import subpoint
from deadband.kernel.errors import InputError, warn
from deadband.kernel.ground.outages import is_ever_up
from deadband.kernel.solvers.roots import Event
from deadband.kernel.time import format_times
from deadband.sims.analysis.events.calendar import EARTH, MOON, NOUNS, OUTAGE, Calendar
from deadband.sims.analysis.events.plot import calendar_plot
from deadband.sims.flight.record import Flight
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.event_keys import EventsTable
from deadband.sims.scenario.outcome import Outcome, Sheet

_EDGES = {
    EARTH: ("penumbra entry", "penumbra exit"),
    MOON: ("moon shadow entry", "moon shadow exit"),
    OUTAGE: ("sun outage start", "sun outage end"),
}
_COLUMNS = ("kind", "start_utc", "peak_utc", "stop_utc", "duration_s")


def add_events(outcome: Outcome, table: EventsTable, context: Context) -> None:
    with context.blame("events", "station"):
        beam = (context.pool.stations[table.station], table.beam) if table.station and table.beam else None
    if not outcome.flights:
        if outcome.failed:
            return
        with context.blame("events"):
            raise InputError(
                "this scenario flies no path to find events on; `deadband events` takes a loaded orbit"
            )
    calendars, instants = [], []
    for flight in outcome.flights:
        name, path = flight.identity.name, flight.trajectory
        window = path.start, path.stop
        if path.stop - path.start < 1e-3:
            continue
        if beam and not is_ever_up(path, beam[0], *window):
            warn(f"{name} is never up at {beam[0].name}, so it has no Sun outages there")
        calendar = Calendar.search(name, path, window, flight.forces.bodies, beam, "eclipses" in table.find)
        calendars.append(calendar)
        instants.append((name, _instants(table, flight, calendar)))
    columns = ("time_utc", "event", "latitude_deg", "longitude_deg", "height_km")
    outcome.sheets.append(_sheet("events", "Events", instants, columns))
    if calendars := [each for each in calendars if each.found]:
        report_calendars(outcome, calendars)
        for number, calendar in enumerate(calendars, 1):
            outcome.plots.append(
                calendar_plot(calendar, f"calendar-{number}" if calendars[1:] else "calendar")
            )


def report_calendars(outcome: Outcome, calendars: list[Calendar], seasons: bool = True) -> None:
    """Adds their tables, their lines of the headline and the summary's `events`, in place of any there."""
    sheets, figures = [], outcome.summary.setdefault("events", {})
    for name, title, kinds in (
        ("eclipses", "Eclipses", (EARTH, MOON)),
        ("sun-outages", "Sun outages", (OUTAGE,)),
    ):
        if kinds[0] in calendars[0].found:
            rows = [(each.name, [vars(e) for e in each.events if e.kind in kinds]) for each in calendars]
            sheets.append(_sheet(name, title, rows, _COLUMNS))
    if seasons and EARTH in calendars[0].found:
        rows = [(each.name, each.seasons) for each in calendars]
        sheets.append(_sheet("eclipse-seasons", "Eclipse seasons", rows, ("season", "first_day", "last_day")))
    outcome.sheets = [
        each for each in outcome.sheets if each.name not in {new.name for new in sheets}
    ] + sheets
    for kind in calendars[0].found:
        found = [event for each in calendars for event in each.events if event.kind == kind]
        longest = max(found, key=lambda event: event.duration_s, default=None)
        minutes = longest.duration_s / MINUTE if longest else 0.0
        figures[kind.replace("-", "_") + "s"] = {"count": len(found), "longest_min": minutes}
        if longest:
            words = f"{len(found)}; the longest lasts {minutes:.1f} min from {longest.start_utc[:19]} UTC"
            outcome.headline[NOUNS[kind] + "s"] = words
        elif kind != MOON:
            outcome.headline[NOUNS[kind] + "s"] = "none"


def _instants(table: EventsTable, flight: Flight, calendar: Calendar) -> list[dict[str, Any]]:
    path = flight.trajectory
    span, found = (path, path.start, path.stop), list[Event]()
    if "apsides" in table.find:
        found += events.apsides(*span)
    if "nodes" in table.find:
        found += events.nodes(*span)
    for longitude in table.longitudes:
        crossed = events.longitude_crossings(*span, longitude)
        found += [Event(tt, f"{way} across {math.degrees(longitude):g} deg") for tt, way in crossed]
    for kind, overlaps in calendar.found.items():
        for each in overlaps:
            edges = list(map(Event, (each.start, each.stop), _EDGES[kind]))
            if each.umbra and kind == EARTH:
                edges += map(Event, each.umbra, ("umbra entry", "umbra exit"))
            found += [edge for edge in edges if path.start < edge.tt < path.stop]
    if not found:
        return []
    tt = np.array([event.tt for event in found])
    latitude, longitudes, height = subpoint(tt, path.states(tt))
    places = np.column_stack([np.degrees(latitude), np.degrees(longitudes), height]).tolist()
    return [
        {"time_utc": text, "event": event.name, "latitude_deg": north, "longitude_deg": east, "height_km": up}
        for event, text, (north, east, up) in sorted(zip(found, format_times(tt), places, strict=True))
    ]


def _sheet(
    name: str, title: str, groups: list[tuple[str, list[dict[str, Any]]]], keys: tuple[str, ...]
) -> Sheet:
    """Rows by satellite, which a column names if there are several. With no rows it still has those `keys`."""
    rows = [({"satellite": owner} if groups[1:] else {}) | row for owner, own in groups for row in own]
    return Sheet.of_rows(name, title, rows) if rows else Sheet(name, title, {key: [] for key in keys})
