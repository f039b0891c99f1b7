"""Runs a pointing scenario, and words what it found."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.formats.base.output import file_stem
from deadband.formats.tle import tle_file as tle
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.time import format_time
from deadband.kernel.wording import counted
from deadband.sims.analysis.ground_station import Watch, watch
from deadband.sims.kinds.pointing.policies import Judge, Trial, try_policy
from deadband.sims.kinds.pointing.schema import POLICIES, PolicyTable, Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LOG_SCALE_RATIO = 30


def run(scenario: Scenario, context: Context) -> Outcome:
    seen, dish = watch(scenario, scenario.track, context), scenario.antenna
    summary = {
        **seen.summary(),
        "beamwidth_deg": _degrees(dish.beam),
        "tolerance_deg": _degrees(dish.limit),
        "policies": {},
    }
    if not seen.sky.contacts:
        return Outcome(verdict=seen.sky.verdict, failed=True, summary=summary, flights=seen.flights)
    judge, columns = Judge(seen), seen.look_columns(dish.frequency)
    trials = _trials(scenario, context, seen, judge)
    summary["policies"] = {trial.name: _figures(trial, judge, dish.limit) for trial in trials}
    rows = judge.tt.searchsorted(seen.tt)
    errors = {f"{trial.name}_deg": np.degrees(trial.errors[rows]).round(6) for trial in trials}
    sheets = [seen.pass_sheet(dish.frequency), Sheet("program-track", "Program track", columns)]
    plots = [
        Plot("look", "The satellite from the station", partial(_draw_look, seen, columns), (9, 8)),
        seen.sky.plot,
    ]
    if trials:
        error_sheet = Sheet("pointing-error", "Pointing error", {"time_utc": columns["time_utc"], **errors})
        sheets = [_set_sheet(trials), *sheets, error_sheet]
        title = f"Pointing error at {seen.sky.station.name} when following TLEs"
        plots.insert(0, Plot("pointing-error", title, partial(_draw_errors, seen, judge, trials, dish.limit)))
    return Outcome(
        verdict=f"{seen.sky.verdict} {_verdict(trials, dish.limit)}".strip(),
        headline={
            **({"Half-power beam": f"{math.degrees(dish.beam):.3f} deg"} if dish.beam else {}),
            **{f"TLE: {name}": _worded(figures, dish.limit) for name, figures in summary["policies"].items()},
        },
        summary=summary,
        flights=seen.flights,
        sheets=sheets,
        plots=plots,
        files={
            f"policy-{file_stem(trial.name)}.tle": partial(tle.write, orbits=trial.sets) for trial in trials
        },
    )


def _trials(scenario: Scenario, context: Context, seen: Watch, judge: Judge) -> list[Trial]:
    tables = scenario.tle
    if tables is None:
        tables = tuple(PolicyTable.model_validate({"policy": policy}) for policy in POLICIES)
    if tables and sets_of(seen.given):
        warn(
            "the true orbit is itself a TLE, so the errors say nothing of how a TLE ages; "
            "set propagate = true to compare with the full forces, or tle = [] for the tables alone"
        )
    trials: dict[str, Trial] = {}
    for index, table in enumerate(tables):
        context.progress("Trying TLE policies", index / len(tables))
        name = table.name or (
            table.policy if table.at is None else f"{table.policy} {format_time(table.at, digits=0)}"
        )
        with context.blame("tle", index):
            if (key := file_stem(name).casefold()) in trials:
                raise InputError(
                    f"{name!r} is too like {trials[key].name!r}; give each policy a name of its own"
                )
            trials[key] = try_policy(table, name, seen, judge, scenario.antenna.limit)
    return list(trials.values())


def _figures(trial: Trial, judge: Judge, limit: float | None) -> dict[str, Any]:
    lives = [
        miss - start for miss, start in zip(trial.misses, trial.used_from, strict=True) if miss is not None
    ]
    return {
        "policy": trial.policy,
        "tle_count": len(trial.sets),
        "max_error_deg": _degrees(trial.errors.max()),
        "max_error_utc": format_time(judge.tt[trial.errors.argmax()]),
        "first_error_deg": _degrees(trial.errors[0]),
        "within_tolerance": bool(trial.errors.max() <= limit) if limit else None,
        "shortest_life_s": max(min(lives), 0.0) if lives else None,
    }


def _worded(figures: dict[str, Any], limit: float | None) -> str:
    count, life = figures["tle_count"], figures["shortest_life_s"]
    text = f"at most {figures['max_error_deg']:.3f} deg off, with {counted(count, 'set')}"
    if life is None:
        return text + ("; good to the end" if figures["within_tolerance"] else "")
    if limit and figures["first_error_deg"] > math.degrees(limit):
        return f"{text}; already off when first seen"
    span = f"{life / DAY:.1f} d" if life > 2 * DAY else f"{life / HOUR:.1f} h"
    return f"{text}; {'the first to fail is off' if count > 1 else 'off'} after {span}"


def _verdict(trials: list[Trial], limit: float | None) -> str:
    if not (trials and limit):
        return ""
    lost, within = (
        [trial.name for trial in trials if trial.errors.max() > limit],
        f"within {math.degrees(limit):.3f} deg",
    )
    if len(lost) in (0, len(trials)):
        return f"{'No' if lost else 'Every'} TLE policy points the antenna {within}."
    return f"The TLEs point the antenna {within}, except with: {', '.join(lost)}."


def _set_sheet(trials: list[Trial]) -> Sheet:
    rows = [
        (trial.name, *row)
        for trial in trials
        for row in zip(trial.sets, trial.used_from, trial.worst_errors, trial.misses, strict=True)
    ]
    columns = {
        "policy": [name for name, *_ in rows],
        "epoch_utc": [format_time(elements.epoch) for _, elements, *_ in rows],
        "max_error_deg": [_degrees(worst) for *_, worst, _ in rows],
        "off_from_utc": [None if miss is None else format_time(miss) for *_, miss in rows],
        "life_s": [None if miss is None else round(max(miss - start, 0.0)) for _, _, start, _, miss in rows],
    }
    return Sheet("tle-life", "How long each TLE stays good (empty: to the end)", columns)


def _degrees(angle: float | None) -> float | None:
    return None if angle is None else math.degrees(angle)


def _draw_errors(
    seen: Watch, judge: Judge, trials: list[Trial], limit: float | None, figure: "Figure"
) -> None:
    axes, worst = figure.subplots(), np.degrees([trial.errors.max() for trial in trials])
    for trial in trials:
        seen.plot_in_view(axes, judge.tt, np.degrees(trial.errors), label=trial.name)
    if limit and math.degrees(limit) < 3 * worst.max():
        axes.axhline(math.degrees(limit), color="black", linestyle="--", label="Tolerance")
    if worst.max() > _LOG_SCALE_RATIO * worst.min() > 0:
        axes.set(yscale="log", ylim=(worst.min() / 30, None))
    else:
        axes.set_ylim(bottom=0)
    axes.set(xlabel="UTC", ylabel="Angle from the true direction, deg")
    figure.legend(loc="outside right center")


def _draw_look(seen: Watch, columns: dict[str, Any], figure: "Figure") -> None:
    labels = {
        "azimuth_deg": "Azimuth, deg",
        "elevation_deg": "Elevation, deg",
        "range_km": "Range, km",
        "range_rate_km_s": "Range rate, km/s",
    }
    for axes, (key, label) in zip(figure.subplots(4, sharex=True), labels.items(), strict=True):
        seen.plot_in_view(axes, seen.tt, columns[key])
        axes.set(ylabel=label)
    axes.set(xlabel="UTC")
