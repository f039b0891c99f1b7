"""What [screen] adds to the outcome of any scenario, from the paths that it flew."""

from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.errors import InputError, warn
from deadband.kernel.time import parse_times, to_datetime64
from deadband.kernel.wording import counted
from deadband.sims.analysis.neighbours.catalogue import own_entries
from deadband.sims.analysis.neighbours.query import orbits_of
from deadband.sims.analysis.neighbours.screening import (
    TLE_CAUTION,
    CloseApproach,
    Screening,
    screen_path,
    warn_of_unscreened,
)
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet
from deadband.sims.scenario.screen_keys import ScreenTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_WARNED, _MOST_NAMED = 5, 10


def add_approaches(outcome: Outcome, table: ScreenTable, context: Context) -> None:
    flights = [each for each in outcome.flights if each.trajectory.stop - each.trajectory.start >= 1e-3]
    # A pool of its own: a catalogue's entry must not take the place of the satellite's orbit in a later phase.
    loader = context.new_loader()
    loader.pool.spacecraft = context.pool.spacecraft
    with context.blame("screen", "against"):
        orbits = [each for name in table.against for each in orbits_of(loader, context.path(name))]
        if not flights and not outcome.failed:
            raise InputError("this scenario flies no path to screen; `deadband screen` takes a loaded orbit")
    context.loader.hashes.update(loader.hashes)
    screenings = []
    for flight in flights:
        # The rest of a fleet are where the run flew them, and not where the catalogue has them.
        mates = {
            id(one) for each in flights if each is not flight for one in own_entries(each.identity, orbits)
        }
        others, path = [each for each in orbits if id(each) not in mates], flight.trajectory
        screenings.append(
            screen_path(flight.identity, path, (path.start, path.stop), loader.pool, others, table.within)
        )
        warn_of_unscreened(screenings[-1], _MOST_WARNED)
        if not screenings[-1].screened:
            warn(f"{flight.identity.name} is screened against no object at all")
    if screenings:
        _report(outcome, screenings)


def _report(outcome: Outcome, screenings: list[Screening]) -> None:
    rows = [{"satellite": each.target, **vars(one)} for each in screenings for one in each.approaches]
    closest: dict[str, Any] = min(rows, key=lambda row: row["distance_km"], default={})
    within_km, screened = screenings[0].within_km, max(each.screened for each in screenings)
    neighbours = [
        {
            "satellite": each.target,
            "approach_count": len(group),
            **vars(min(group, key=lambda one: one.distance_km)),
        }
        for each in screenings
        for group in each.by_neighbour()
    ]
    outcome.summary["screen"] = {
        "within_km": within_km,
        "object_count": screened,
        "approach_count": len(rows),
        "least_distance_km": closest.get("distance_km"),
        "own_entries": [name for each in screenings for name in each.own],
        "unscreened": list({one["name"]: one for each in screenings for one in each.unscreened}.values()),
        **({"caution": TLE_CAUTION} if any(each.rests_on_tles for each in screenings) else {}),
        "approaches": rows,
    }
    outcome.headline["Close approaches"] = (
        f"{len(rows) or 'none'} within {within_km:g} km, of {counted(screened, 'object')}"
        + (
            f"; the closest is {closest['distance_km']:.1f} km from {closest['name']} at {closest['time_utc'][:19]} UTC"
            if closest
            else ""
        )
    )
    keys = ("satellite", *(field.name for field in fields(CloseApproach)))
    if len(neighbours) < len(rows):
        outcome.sheets.append(Sheet.of_rows("neighbours", "Each neighbour at its closest", neighbours))
    outcome.sheets.append(
        Sheet("approaches", "Close approaches", {key: [row[key] for row in rows] for key in keys})
    )
    if rows:
        outcome.plots.append(Plot("approaches", "Close approaches", partial(_draw, screenings), (9.0, 4.0)))


def _draw(screenings: list[Screening], figure: "Figure") -> None:
    axes = figure.subplots()
    groups = [(each.target, group) for each in screenings for group in each.by_neighbour()]
    groups.sort(key=lambda pair: min(one.distance_km for one in pair[1]))
    lines, labels = [], []
    for number, (target, group) in enumerate(groups):
        times = to_datetime64(parse_times([one.time_utc for one in group]))
        color = f"C{number}" if number < _MOST_NAMED else "0.7"
        lines += axes.plot(
            times, [one.distance_km for one in group], "o", markersize=4, color=color, clip_on=False
        )
        labels.append(f"{target} and {group[0].name}" if screenings[1:] else group[0].name)
    span = to_datetime64(
        np.array([min(each.start for each in screenings), max(each.stop for each in screenings)])
    )
    axes.set(xlim=span, ylim=(0, screenings[0].within_km), xlabel="UTC", ylabel="Miss distance, km")
    figure.legend(lines[:_MOST_NAMED], labels[:_MOST_NAMED], loc="outside right center")
