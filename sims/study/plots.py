"""How a study's key figures spread, and how they follow each varied key."""

import math
import textwrap
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.sims.products import labels
from deadband.sims.scenario.outcome import Plot
from deadband.sims.study.findings import Findings, chance_interval
from deadband.sims.study.plan import describe

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLUMNS = 3
_MOST_LINES = 10
_MOST_KEYS = 6


def study_plots(findings: Findings) -> list[Plot]:
    table, figures = findings.plan.table, findings.key_figures
    if not figures:
        return []
    plots = []
    if table.runs > 1:
        title = f"The spread of {table.runs} draws"
        plots.append(Plot("spread", title, partial(_draw_spread, findings), _size(len(figures))))
    shown = (
        [*figures, "left_box"] if "left_box" in findings.figures and "left_box" not in figures else figures
    )
    for number, key in enumerate([key for key in table.sweep if len(table.sweep[key]) > 1][:_MOST_KEYS], 1):
        title = f"Sweep of {key}" + (": medians, with 5 to 95%" if table.runs > 1 else "")
        plots.append(
            Plot(f"sweep-{number}", title, partial(_draw_sweep, findings, key, shown), _size(len(shown)))
        )
    for number, key in enumerate(list(table.scatter)[:_MOST_KEYS], 1):
        draw = partial(_draw_scatter, findings, key)
        plots.append(Plot(f"scatter-{number}", f"Scatter of {key}", draw, _size(len(figures))))
    return plots


def _size(panels: int) -> tuple[float, float]:
    return 10.0, 1.4 + 2.4 * math.ceil(panels / _COLUMNS)


def _panels(figure: "Figure", keys: list[str]) -> "list[tuple[str, Axes]]":
    shape = math.ceil(len(keys) / _COLUMNS), min(len(keys), _COLUMNS)
    return [(key, figure.add_subplot(*shape, place)) for place, key in enumerate(keys, 1)]


def _axis_label(key: str) -> str:
    return textwrap.fill(str(labels.label(key)), 30)


def _legend(figure: "Figure") -> None:
    entries = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    named = {str(label): line for label, line in entries.items() if not str(label).startswith("_")}
    if len(named) > 1:
        figure.legend(named.values(), named, loc="outside lower center", ncols=2)


def _draw_spread(findings: Findings, figure: "Figure") -> None:
    cases = findings.plan.cases
    groups = [(describe(case), findings.rows_of(index)) for index, case in enumerate(cases)]
    for key, axes in _panels(figure, findings.key_figures):
        for index, (label, rows) in enumerate(groups if len(cases) <= _MOST_LINES else [("", slice(None))]):
            if len(values := findings.sample(key, rows)):
                share = np.linspace(0, 100, len(values) + 1)
                axes.step(
                    [values.min(), *np.sort(values)], share, where="post", label=label, color=f"C{index}"
                )
        axes.set(xlabel=_axis_label(key), ylabel="Runs below, %")
        axes.locator_params(axis="x", nbins=4)
    _legend(figure)


def _draw_sweep(findings: Findings, swept: str, keys: list[str], figure: "Figure") -> None:
    values, unit = findings.settings[swept]
    lines: dict[str, list[slice]] = {}
    for index, case in enumerate(findings.plan.cases):
        others = describe({key: value for key, value in case.items() if key != swept})
        lines.setdefault(others, []).append(findings.rows_of(index))
    is_number = isinstance(values, np.ndarray)
    for key, axes in _panels(figure, keys):
        for index, (label, cases) in enumerate(list(lines.items())[:: math.ceil(len(lines) / _MOST_LINES)]):
            cases = sorted(cases, key=lambda rows: values[rows.start]) if is_number else cases
            x = [values[rows.start] if is_number else values[rows.start][:24] for rows in cases]
            low, middle, high = np.array([_band(findings, key, rows) for rows in cases]).T
            axes.plot(x, middle, "o-" if is_number else "o", markersize=3, label=label, color=f"C{index}")
            axes.vlines(x, low, high, color=f"C{index}", alpha=0.4, linewidth=3)
        chance = "Chance of leaving the box, %" + ("\n(95% interval)" if findings.plan.table.runs > 1 else "")
        axes.set(
            xlabel=f"{swept}, {unit}" if unit else swept,
            ylabel=chance if key == "left_box" else _axis_label(key),
        )
        axes.tick_params(axis="x", labelrotation=0 if is_number else 20)
    _legend(figure)


def _band(findings: Findings, key: str, rows: slice) -> Any:
    sample = findings.sample(key, rows)
    if not len(sample):
        return [np.nan] * 3
    if key != "left_box":
        return np.percentile(sample, [5, 50, 95])
    low, high = chance_interval(int(sample.sum()), len(sample)) if len(sample) > 1 else (sample[0],) * 2
    return 100 * np.array([low, sample.mean(), high])


def _draw_scatter(findings: Findings, scattered: str, figure: "Figure") -> None:
    values, unit = findings.settings[scattered]
    name = f"{scattered}, {unit}" if unit else scattered
    done = np.array([record.status == "done" for record in findings.records])
    for key, axes in _panels(figure, findings.key_figures):
        for rows, style, label in ((done, "C0.", "met the aim"), (~done, "C3x", "missed it")):
            if rows.any():
                axes.plot(
                    np.asarray(values)[rows], findings.figures[key][rows], style, markersize=4, label=label
                )
        axes.set(xlabel=name if len(name) < 32 else name.replace(".", ".\n", 1), ylabel=_axis_label(key))
        axes.locator_params(axis="x", nbins=4)
    _legend(figure)
