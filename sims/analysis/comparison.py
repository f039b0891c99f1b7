"""`deadband compare`: the second orbit less the first, along the first's radial, along-track and normal axes.

It samples at the states of the sparser file, and every 0.03 rad of orbit between them unless they are too far
apart to interpolate. Two element sets are compared for a day.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array, cross, norm, rms, rotate
from deadband.kernel.dynamics.approaches import Approach, Screen
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.lookup import named
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.timeline import overlap
from deadband.kernel.time import format_time, to_datetime64
from deadband.sims.analysis.selection import Span, only, orbits_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AXES = ("radial", "along", "normal")
_MOST_TIMES = 500_000
_FINE_ANGLE, _COARSE_ANGLE = 0.03, 0.6  # of orbit between two times: what shows a peak, and what interpolates


@dataclass(frozen=True)
class Comparison:
    names: tuple[str, str]
    tt: Array
    position_km: Array  # (n, 3)
    speed_km_s: Array  # the size of the difference in velocity
    closest: Approach  # between the times too

    def summary(self) -> dict[str, Any]:
        distance = norm(self.position_km)
        columns = {"position": distance, **dict(zip(AXES, self.position_km.T, strict=True))}
        return {
            "objects": list(self.names),
            "start_utc": format_time(self.tt[0]),
            "stop_utc": format_time(self.tt[-1]),
            "sample_count": len(self.tt),
            **{f"max_{name}_km": float(np.abs(values).max()) for name, values in columns.items()},
            **{f"rms_{name}_km": rms(values) for name, values in columns.items()},
            "max_position_utc": format_time(self.tt[distance.argmax()]),
            "min_position_km": self.closest.distance_km,
            "min_position_utc": format_time(self.closest.tt),
            "max_velocity_km_s": float(self.speed_km_s.max()),
        }

    def write_plot(self, path: Path, title: str) -> None:
        from deadband.sims.products.plot_files import write_plot
        from deadband.sims.scenario.outcome import Plot

        write_plot(path, Plot("difference", title, self._draw, (9, 6.5)))

    def _draw(self, figure: "Figure") -> None:
        from deadband.sims.products.plots import plot_series

        scale, unit = (1.0, "km") if np.abs(self.position_km).max() >= 1 else (1000.0, "m")
        panels, times = figure.subplots(3, 1, sharex=True), to_datetime64(self.tt)
        for axes, label, values in zip(
            panels, ("Radial", "Along-track", "Normal"), self.position_km.T, strict=True
        ):
            plot_series(axes, times, values * scale, marker="." if len(times) < 100 else "")
            axes.set_ylabel(f"{label}, {unit}")
        panels[-1].set_xlabel("UTC")


def compare(first: Path, second: Path, names: list[str], span: Span) -> Comparison:
    """`names` holds one object for both files, or one for each, or nothing."""
    if len(names) > 2:
        raise InputError("give --object once for both files, or once for each")
    a, b = _pair(first, second, names)
    spans = span.of(a, b)
    tt = _times(a, b, spans)
    base = a.states(tt)
    if not norm(cross(base[:, :3], base[:, 3:])).all():
        raise InputError(f"{first}: {a.identity.name} moves straight up or down, so it has no orbit plane")
    apart = b.states(tt) - base
    distances = norm(apart[:, :3])
    # Not where a table is too sparse to interpolate.
    is_dense = np.diff(tt) * (norm(base[:, 3:]) / norm(base[:, :3]))[1:] < _COARSE_ANGLE
    edges = tt[np.flatnonzero(np.diff(is_dense, prepend=False, append=False))].tolist()
    between = overlap(spans, list(zip(edges[::2], edges[1::2], strict=True)))
    closest = min(
        [Approach(float(tt[distances.argmin()]), float(distances.min()))]
        + [Screen(a, *each).closest(b) for each in between if each[1] - each[0] > 1e-3],
        key=lambda each: each.distance_km,
    )
    miss = rotate(rtn_axes(base), apart[:, :3])
    return Comparison((a.identity.name, b.identity.name), tt, miss, norm(apart[:, 3:]), closest)


def _pair(first: Path, second: Path, names: list[str]) -> tuple[OrbitSource, OrbitSource]:
    if len(names) == 2:
        return orbits_in(first, names[0])[0], orbits_in(second, names[1])[0]
    paths = first, second
    found = [orbits_in(path) for path in paths]
    if names and not any(named(orbits, names[0]) for orbits in found):
        orbits_in(first, names[0])
    # A file of one object needs no name, and tells which is meant in the other.
    wanted = names or [
        name for orbits in found if len(orbits) == 1 for name in orbits[0].identity.names[::-1]
    ]
    a, b = (
        only(
            next(filter(None, (named(orbits, name) for name in wanted)), orbits), f"{path} is to be compared"
        )
        for path, orbits in zip(paths, found, strict=True)
    )
    return a, b


def _times(a: OrbitSource, b: OrbitSource, spans: list[tuple[float, float]]) -> Array:
    """The states of the sparser table, and times between them where they are close enough to interpolate."""
    edges = np.array(spans)
    tables = [
        joined([each.tt for each in orbit.segments]) for orbit in (a, b) if isinstance(orbit, Ephemeris)
    ]
    inside = [tt[edges.ravel().searchsorted(tt) % 2 == 1] for tt in tables]
    nodes = np.union1d(edges, min(inside, key=len, default=edges[0]))
    if len(nodes) == 1:
        return nodes
    lengths, states = np.diff(nodes), a.states(nodes)
    rates = norm(states[:, 3:]) / np.maximum(norm(states[:, :3]), 1.0)
    angles = lengths * np.maximum(rates[1:], rates[:-1]) if tables else lengths * _perigee_rate(states[0])
    is_covered = (edges.ravel().searchsorted(nodes[:-1] + lengths / 2) % 2 == 1) & (lengths > 1e-3)
    parts = np.where(is_covered & ((angles < _COARSE_ANGLE) | (not tables)), angles // _FINE_ANGLE + 1, 1)
    parts = np.ceil(parts * min(_MOST_TIMES / parts.sum(), 1.0)).astype(int)
    owners = np.repeat(np.arange(len(parts)), parts)
    places = np.arange(len(owners)) - (parts.cumsum() - parts)[owners]
    return np.append(nodes[owners] + places * (lengths / parts)[owners], nodes[-1])


def _perigee_rate(state: Array) -> float:
    from deadband.kernel.orbits.elements import Keplerian

    orbit = Keplerian.from_state(state)
    return float(orbit.mean_motion * np.sqrt(1 + orbit.eccentricity) / abs(1 - orbit.eccentricity) ** 1.5)
