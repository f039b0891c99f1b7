"""Adds a launch window to the outcome of the transfer that it repeats."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.errors import InputError
from deadband.kernel.time import to_datetime64
from deadband.kernel.wording import counted
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.transfer.schema import Scenario
from deadband.sims.kinds.transfer.window.limits import Limits
from deadband.sims.kinds.transfer.window.search import Survey
from deadband.sims.planning.transfer.problem import Problem
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = {
    "max_eclipse": "#55606e",
    "min_sun_angle": "#f2b866",
    "max_sun_angle": "#d98a73",
    "burn_in_eclipse": "#8f7bb5",
    "forbidden": "#7fb2d6",
    "max_firing_per_day": "#b5b56b",
}


def with_window_stations(scenario: Scenario, context: Context) -> Scenario:
    """The planner keeps them, since they see the same ground track at every launch."""
    if not (table := scenario.launch_window):
        return scenario
    if context.handed_over:
        raise context.document.error(
            ["launch_window"], "a launch window needs the transfer to be the first phase"
        )
    if not table.stations:
        return scenario
    with context.blame("launch_window", "stations"):
        if scenario.transfer.stations:
            raise InputError("[transfer] names stations too; give them in one place")
        for name in table.stations:
            context.pool.stations[name]
    stations = {"stations": table.stations, "stations_in_sight": table.stations_in_sight}
    return scenario.model_copy(update={"transfer": scenario.transfer.model_copy(update=stations)})


def add_window(
    outcome: Outcome, scenario: Scenario, problem: Problem, apsides: list[int], context: Context
) -> None:
    if not (table := scenario.launch_window):
        return
    if outcome.failed:
        outcome.verdict += " With no transfer to repeat, there is no launch window."
        return
    limits = _limits(scenario, problem, outcome.flights[0], len(apsides))
    survey = Survey.of(table, limits, context.progress)
    rows, minutes = survey.rows(), dict[str, int]()
    for row in rows:
        minutes[row["date"]] = minutes.get(row["date"], 0) + row["duration_min"]
    open_days = [each for each in minutes.values() if each]
    shares = dict(zip(survey.keys, (100 * survey.broken.mean(axis=1)).tolist(), strict=True))
    apogees = [(each + 1) // 2 if each % 2 else (each + 1) / 2 for each in apsides]
    outcome.summary["launch_window"] = {
        "apogees": apogees,
        "day_count": len(minutes),
        "open_day_count": len(open_days),
        "shortest_open_day_min": min(open_days, default=0),
        "longest_open_day_min": max(open_days, default=0),
        "closed_percent": shares,
    }
    if open_days:
        outcome.verdict += (
            f" The launch window opens on {len(open_days):,} of {counted(len(minutes), 'day')}."
        )
        outcome.headline["Launch window"] = f"{min(open_days)} to {max(open_days)} min on a day when it opens"
    else:
        outcome.failed = True
        outcome.verdict += (
            f" The launch window never opens: it is closed by {survey.closed_by(*survey.tt[[0, -1]])}."
        )
    outcome.headline["Launch times closed"] = ", ".join(
        f"{share:.0f}% by {key}" for key, share in shares.items()
    )
    times = "lift-off" if table.ascent else "injection"
    outcome.headline["Window's basis"] = f"times of {times}, for burns at transfer.apogees = {apogees}"
    own = limits.broken(np.array([limits.epoch - table.ascent]))
    if breaks := [key for key, broken in own.items() if broken[0]]:
        outcome.headline["This launch"] = f"is outside the window, by {' and '.join(breaks)}"
    outcome.sheets.append(Sheet.of_rows("launch-window", f"Launch window: times of {times}", rows))
    title = f"{outcome.flights[0].identity.name}: launch window"
    outcome.plots.append(Plot("launch-window", title, partial(_draw, survey, rows, times)))


def _limits(scenario: Scenario, problem: Problem, flight: Flight, main_count: int) -> Limits:
    assert scenario.launch_window
    main = [flown.burn for flown in flight.burns[:main_count]]
    epoch = scenario.orbit.epoch if scenario.orbit else None
    return Limits(
        scenario.launch_window, problem, flight, main, flight.trajectory.start if epoch is None else epoch
    )


def _draw(survey: Survey, rows: list[dict[str, Any]], times: str, figure: "Figure") -> None:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    axes, tried, minute = figure.subplots(), to_datetime64(survey.tt), np.timedelta64(1, "m")
    days = np.arange(np.datetime64(rows[0]["date"]), np.datetime64(rows[-1]["date"]) + 2)
    cells = (days[:-1] + minute * np.arange(2, 1440, 5)[:, None] - tried[0]) / minute
    nearest = np.interp(cells, (tried - tried[0]) / minute, np.arange(len(tried)), left=-1, right=-1).round()
    first_broken = np.where(survey.broken.any(axis=0), survey.broken.argmax(axis=0), np.nan)
    shown = np.where(nearest < 0, np.nan, first_broken[nearest.astype(int)])
    colours = [_COLOURS[key] for key in survey.keys]
    hours = np.linspace(0, 24, len(cells) + 1)
    axes.pcolormesh(
        days,
        hours,
        shown,
        cmap=ListedColormap(colours),
        vmin=-0.5,
        vmax=len(colours) - 0.5,
        alpha=0.6,
        rasterized=True,
    )
    if opened := [row for row in rows if row["duration_min"]]:
        dates, opens = (
            np.array([row[key] for row in opened], "datetime64[s]") for key in ("date", "opens_utc")
        )
        lengths = [row["duration_min"] / 60 for row in opened]
        axes.bar(
            dates, lengths, np.timedelta64(1, "D"), (opens - dates) / minute / 60, align="edge", color="C2"
        )
    axes.set(xlabel="Date, UTC", ylabel=f"Hour of {times}, UTC", ylim=(0, 24), yticks=range(0, 25, 3))
    axes.set_xlim(days[0], days[-1])
    closed = (
        Patch(color=colour, alpha=0.6, label=f"Closed by {key}")
        for key, colour in zip(survey.keys, colours, strict=True)
    )
    figure.legend(handles=[Patch(color="C2", label="Open"), *closed], loc="outside lower center", ncols=4)
