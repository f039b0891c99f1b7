"""Residuals as figures, tables and plots."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, rms
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.tracking import KINDS, PASS_GAP_S, POSITION
from deadband.kernel.time import format_time, format_times, to_datetime64
from deadband.sims.scenario.outcome import Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Mask = NDArray[np.bool_]
_MOST_PASS_PANELS = 8


def rms_by_quantity(
    measurements: Measurements, residuals: Array, kept: Mask | None = None
) -> dict[str, float]:
    """Under keys that end in the unit. That of a position is of the whole distance."""
    parts: dict[str, list[Array]] = {}
    for track, rows in zip(measurements.tracks, measurements.rows, strict=True):
        kind = KINDS[track.kind]
        scaled = residuals[rows] * kind.scale * (3**0.5 if track.kind in POSITION else 1.0)
        parts.setdefault(f"{track.quantity}_{kind.suffix}", []).append(
            scaled if kept is None else scaled[kept[rows]]
        )
    joined = {key: np.concatenate(each) for key, each in parts.items()}
    return {key: rms(each) for key, each in joined.items() if len(each)}


def worded(sizes: dict[str, float]) -> str:
    names = {
        f"{quantity}_{kind.suffix}": (quantity.replace("_", " "), kind.shown_unit)
        for quantity, kind in {**KINDS, "position": KINDS["x"]}.items()
    }
    return ", ".join(
        f"{names[key][0]} {float(f'{value:.3g}'):,g} {names[key][1]}" for key, value in sizes.items()
    )


def residual_sheets(measurements: Measurements, residuals: Array, sigmas: Array, kept: Mask) -> list[Sheet]:
    """All the residuals, in order of time; and the outliers among them."""
    tracks = measurements.tracks
    scale = measurements.each([KINDS[track.kind].scale for track in tracks])

    def labels(names: list[str]) -> Any:
        return np.repeat(np.array(names, dtype=object), [len(track) for track in tracks])

    columns = {
        "time_utc": np.array(format_times(measurements.tt), dtype=object),
        "station": labels([track.station or "" for track in tracks]),
        "quantity": labels([track.kind for track in tracks]),
        "unit": labels([KINDS[track.kind].shown_unit for track in tracks]),
        "observed": measurements.values * scale,
        "residual": residuals * scale,
        "sigma": sigmas * scale,
        "outlier": np.where(kept, "no", "yes").astype(object),
        "file": labels([track.file for track in tracks]),
        "line": np.concatenate(
            [
                np.full(len(track), None) if track.lines is None else track.lines.astype(object)
                for track in tracks
            ]
        ),
    }
    order = np.argsort(measurements.tt, kind="stable")
    wild = order[~kept[order]]
    return [
        Sheet("outliers", "Outliers", {key: each[wild] for key, each in columns.items() if key != "outlier"}),
        Sheet("residuals", "Residuals", {key: each[order] for key, each in columns.items()}),
    ]


def residual_plot(title: str, measurements: Measurements, residuals: Array, kept: Mask) -> Plot:
    """A row for each quantity. Short passes far apart each get a column, so that their shape shows."""
    quantities = list(dict.fromkeys(track.quantity for track in measurements.tracks))
    tt = np.unique(measurements.tt)
    spans = [(each[0], each[-1]) for each in np.split(tt, np.flatnonzero(np.diff(tt) > PASS_GAP_S) + 1)]
    if len(spans) > _MOST_PASS_PANELS or 3 * sum(stop - start for start, stop in spans) >= np.ptp(tt):
        spans = [(tt[0], tt[-1])]
    names = [track.kind if track.kind in POSITION else track.station or "" for track in measurements.tracks]
    colours = {name: f"C{index % 10}" for index, name in enumerate(dict.fromkeys(names))}

    def draw(figure: "Figure") -> None:
        grid = figure.subplots(len(quantities), len(spans), sharex="col", sharey="row", squeeze=False)
        size = 5 if len(residuals) < 400 else 2
        for track, rows, name in zip(measurements.tracks, measurements.rows, names, strict=True):
            panels, kind, good = grid[quantities.index(track.quantity)], KINDS[track.kind], kept[rows]
            panels[0].set_ylabel(f"{track.quantity.replace('_', ' ').capitalize()}, {kind.shown_unit}")
            # An outlier far out is drawn at the edge, so that it does not flatten the rest.
            same = measurements.each([each.quantity == track.quantity for each in measurements.tracks])
            edge = 2 * np.abs(residuals[same & kept]).max(initial=0.0) or np.inf
            values = np.clip(residuals[rows], -edge, edge) * kind.scale
            for axes, (start, stop) in zip(panels, spans, strict=True):
                inside = (track.tt >= start) & (track.tt <= stop)
                x = to_datetime64(track.tt) if len(spans) == 1 else (track.tt - start) / 60
                axes.plot(
                    x[inside & good], values[inside & good], ".", color=colours[name], ms=size, label=name
                )
                if (inside & ~good).any():
                    axes.plot(x[inside & ~good], values[inside & ~good], "kx", ms=4, mew=0.6, label="outlier")
        for axes, (start, _) in zip(grid[-1], spans, strict=True):
            day, clock = format_time(start, digits=0).split("T")
            axes.set_xlabel("UTC" if len(spans) == 1 else f"Minutes after\n{day}\n{clock} UTC")
        lines = {line.get_label(): line for axes in grid.ravel() for line in axes.lines}
        figure.legend(lines.values(), lines, loc="outside lower center", ncols=8, markerscale=1.6)

    return Plot("residuals", title, draw, (9.0, 2.2 + 1.7 * len(quantities)))
