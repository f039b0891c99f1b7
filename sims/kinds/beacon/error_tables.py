"""The tables and plots of an error study."""

import itertools
import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import rms
from deadband.sims.kinds.beacon.schema import SimulationTable
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Columns = dict[str, Any]
_MARKERS = "os^xDv"


def study_outcome(fixes: Columns, table: SimulationTable) -> Outcome:
    middle = sorted(table.drifts)[(len(table.drifts) - 1) // 2]
    quiet = _rows(fixes, (fixes["offset_hz"] == table.offsets[0]) & (fixes["noise"] == 0))
    usual = _rows(quiet, quiet["drift"] == middle)
    tables = {
        "by_drift": _grouped(fixes, "drift", "offset_hz", "noise"),
        "by_beacon": _grouped(quiet, "drift", "beacon"),
        "by_part": _grouped(usual, "part"),
        "by_duration": _grouped(usual, "duration_min"),
        "by_sampling": _grouped(usual, "sampling", "part", "duration_min", "points"),
    }
    lost, at = int(np.isnan(fixes["error_km"]).sum()), f"at a drift of {middle:g}"
    verdict = (
        f"A drift of {middle:g} in ten minutes moves the fix by {_rms(usual['error_km']):.2g} km RMS, "
        f"over {len(table.beacons)} beacons and {len(table.samplings)} samplings."
    )
    sheets = [
        Sheet.of_rows(
            name.replace("_", "-"),
            f"Error {name.replace('_', ' ')}" + ("" if "drift" in rows[0] else f", {at}"),
            rows,
        )
        for name, rows in tables.items()
    ]
    return Outcome(
        verdict=verdict + (f" {lost} of the cases gave no fix, and are left out." if lost else ""),
        headline={
            **{f"Drift {row['drift']:g}, {_label(row)}": _told(row) for row in tables["by_drift"]},
            **{f"{row['part'].capitalize()} data, {at}": _told(row) for row in tables["by_part"]},
        },
        summary={"fix_count": len(fixes["error_km"]) - lost, "no_fix_count": lost, **tables},
        sheets=[*sheets, Sheet("fixes", "Every fix: the miss of the nearer solution", fixes)],
        plots=[
            Plot("drift", "Error against drift", partial(_draw_drift, tables)),
            Plot("samplings", f"Error by sampling, {at}", partial(_draw_samplings, tables["by_sampling"])),
            Plot("misses", f"Where the fixes fall, {at}", partial(_draw_misses, usual, table), (9, 8)),
        ],
    )


def _rows(columns: Columns, chosen: Any) -> Columns:
    return {key: column[chosen] for key, column in columns.items()}


def _rms(errors: Any) -> float:
    found = errors[np.isfinite(errors)]
    return rms(found) if len(found) else math.nan


def _label(row: dict[str, Any]) -> str:
    if "beacon" in row:
        return f"beacon {row['beacon']}"
    return f"offset {row['offset_hz']:g} Hz" + (", with noise" if row["noise"] else "")


def _told(row: dict[str, Any]) -> str:
    return f"{row['error_rms_km']:.3g} km RMS"


def _grouped(columns: Columns, *keys: str) -> list[dict[str, Any]]:
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, values in enumerate(zip(*(columns[key].tolist() for key in keys), strict=True)):
        groups.setdefault(values, []).append(index)
    return [
        {
            **dict(zip(keys, values, strict=True)),
            "count": len(rows),
            "error_rms_km": _rms(columns["error_km"][rows]),
        }
        for values, rows in sorted(groups.items())
    ]


def _draw_drift(tables: dict[str, list[dict[str, Any]]], figure: "Figure") -> None:
    for axes, name in zip(figure.subplots(1, 2, sharey=True), ("by_beacon", "by_drift"), strict=True):
        for index, label in enumerate(dict.fromkeys(map(_label, tables[name]))):
            rows = [(row["drift"], row["error_rms_km"]) for row in tables[name] if _label(row) == label]
            axes.plot(*np.array(rows).T, ("o-", "x--")[index % 2], label=label)
        axes.set(
            xscale="log",
            yscale="log",
            xlabel="Drift in ten minutes, of the frequency",
            ylabel="Error, km RMS",
        )
        axes.legend()


def _draw_samplings(rows: list[dict[str, Any]], figure: "Figure") -> None:
    axes = figure.subplots()
    for part in dict.fromkeys(row["part"] for row in rows):
        own = [row for row in rows if row["part"] == part]
        axes.bar([row["sampling"] for row in own], [row["error_rms_km"] for row in own], label=part)
    axes.set_xticks(
        [row["sampling"] for row in rows], [f"{row['duration_min']:g}\n{row['points']}" for row in rows]
    )
    axes.set(xlabel="Minutes, and points", ylabel="Error, km RMS")
    axes.legend()


def _draw_misses(fixes: Columns, table: SimulationTable, figure: "Figure") -> None:
    shown = table.beacons[:9]
    columns = math.ceil(math.sqrt(len(shown)))
    for number, beacon in enumerate(shown, 1):
        axes = figure.add_subplot(math.ceil(len(shown) / columns), columns, number)
        for part, marker in zip(dict.fromkeys(fixes["part"].tolist()), itertools.cycle(_MARKERS)):
            own = _rows(fixes, (fixes["beacon"] == number) & (fixes["part"] == part))
            axes.plot(own["east_km"], own["north_km"], marker, fillstyle="none", label=part)
        axes.plot(0, 0, "k+", markersize=12)
        place = f"latitude {math.degrees(beacon.latitude):g}, longitude {math.degrees(beacon.longitude):g}"
        axes.set(title=f"Beacon {number}: {place}", xlabel="East, km", ylabel="North, km")
        axes.set_aspect("equal", adjustable="datalim")
    figure.axes[0].legend()
