"""Simulated tracking, and how far a fit to it lies from the truth."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from deadband.formats.tracking import tracking_csv
from deadband.kernel.arrays import Array
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.simulation import observe, with_noise
from deadband.kernel.estimation.tracking import KINDS, Track, Tracking
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.time import format_time, round_time, to_datetime64
from deadband.sims.kinds.orbit_fit.first_guess import first_guess
from deadband.sims.kinds.orbit_fit.fitting import Fitted
from deadband.sims.kinds.orbit_fit.judgement import AXES
from deadband.sims.kinds.orbit_fit.observations import MOST_VALUES, Observations, in_passes
from deadband.sims.kinds.orbit_fit.schema import Scenario, SimulationTable
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.lookup import find_orbit
from deadband.sims.scenario.outcome import Outcome, Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Simulation:
    seen: Observations
    truth: Callable[[Array], Array]
    outcome: Outcome


def simulate(scenario: Scenario, context: Context) -> Simulation:
    table, orbit = scenario.simulation, find_orbit(scenario, context, scenario.satellite)
    assert table
    if orbit is None:
        raise context.document.error(["simulation"], "there is no orbit to observe; add [orbit], or load one")
    start = float(round_time(orbit.epoch if scenario.start is None else scenario.start))
    with context.blame("duration" if scenario.stop is None else "stop"):
        stop = scenario.stop_after(start)
    name, truth = _truth(orbit, (start, stop), scenario, context)
    blanks = _blanks(table, name)
    with context.blame("simulation"):
        stations = {each.name: each for each in (context.pool.stations[name] for name in table.stations)}
        count = int((stop - start + 1e-3) // table.step) + 1
        if count * len(stations) * len(blanks) > 2 * MOST_VALUES:
            raise InputError(f"that could be more than {2 * MOST_VALUES:,} values; lengthen the step")
        tt = np.minimum(round_time(start + table.step * np.arange(count)), stop)
        states = truth(tt)
    random, tracks = np.random.default_rng(table.seed), []
    for station in stations.values():
        exact = observe(
            blanks,
            station,
            tt,
            states,
            light_time=scenario.fit.light_time,
            refraction=scenario.fit.refraction,
        )
        tracks += [with_noise(track, table.bias.of(track.kind) or 0.0, random) for track in exact]
        if not exact:
            warn(f"{station.name} never sees {name}")
    seen = Observations(tracks=in_passes(tracks), stations=dict(stations.items()), satellite=name)
    return Simulation(seen, truth, _outcome(tracks, name, f"{format_time(start)} to {format_time(stop)} UTC"))


def add_true_error(outcome: Outcome, fitted: Fitted, simulation: Simulation) -> None:
    fit = fitted.fit
    truth = simulation.truth(np.array([fit.problem.model.epoch]))[0]
    error = fit.state - truth
    local = rtn_axes(truth) @ error[:3]
    sizes = np.linalg.norm(fit.state_root, axis=1)
    in_sigmas = np.linalg.lstsq(fit.state_root / sizes[:, None], error / sizes)[0]
    outcome.summary["true_error"] = {
        "position_km": dict(zip(AXES, local.tolist(), strict=True)),
        "velocity_m_s": float(1000 * np.linalg.norm(error[3:])),
        "chi_square": float(in_sigmas @ in_sigmas),
    }
    outcome.headline["True error: radial, along, normal"] = ", ".join(f"{each:.3g}" for each in local) + " km"


def _truth(
    orbit: OrbitSource, span: tuple[float, float], scenario: Scenario, context: Context
) -> tuple[str, Callable[[Array], Array]]:
    """An ephemeris or TLE as it is; a single state, or any orbit with burns, as the fit's model flies it."""
    is_table = not (isinstance(orbit, Snapshot) or sets_of(orbit))  # which has a plan's burns in it already
    if not (
        isinstance(orbit, Snapshot)
        or scenario.burn
        or scenario.errors
        or (scenario.maneuvers and not is_table)
    ):
        return scenario.satellite or orbit.identity.name, orbit.states
    guess = first_guess(orbit, scenario.satellite, span, scenario, context, scenario.errors)
    return guess.start.identity.name, lambda tt: guess.model.sampler(tt)(guess.model.guess)


def _blanks(table: SimulationTable, satellite: str) -> list[Track]:
    none = np.zeros(0)
    return [
        Track(
            kind=kind,
            tt=none,
            values=none,
            satellite=satellite,
            sigma=sigma or None,
            link=table.link,
            nominal_hz=table.frequency,
            file="the simulation",
        )
        for kind, sigma in table.noise
        if sigma is not None
    ]


def _outcome(tracks: list[Track], name: str, span: str) -> Outcome:
    if not tracks:
        return Outcome(verdict=f"No station sees {name} from {span}.", failed=True)
    count = sum(map(len, tracks))
    return Outcome(
        verdict=f"{count:,} values of {name} were simulated, from {span}.",
        headline={"Simulated": f"{count:,} values"},
        summary={"satellite": name, "value_count": count, "simulated": Tracking(tracks).describe()},
        plots=[Plot("tracking", f"{name}: simulated tracking", partial(_draw, tracks), (9.0, 6.5))],
        files={"tracking.csv": partial(tracking_csv.write_tracking, tracks=tracks)},
    )


def _draw(tracks: list[Track], figure: "Figure") -> None:
    kinds, stations = (
        list(dict.fromkeys(getattr(track, key) for track in tracks)) for key in ("kind", "station")
    )
    panels = figure.subplots(len(kinds), sharex=True, squeeze=False)[:, 0]
    for track in tracks:
        axes, unit, values = panels[kinds.index(track.kind)], KINDS[track.kind].unit, track.values
        if unit != "km" and unit != "km/s":
            unit, values = ("deg", np.degrees(values)) if unit == "rad" else ("MHz", values / 1e6)
        colour = f"C{stations.index(track.station) % 10}"
        axes.plot(to_datetime64(track.tt), values, ".", color=colour, ms=2, label=track.station)
        axes.set_ylabel(f"{track.kind.replace('_', ' ').capitalize()}, {unit}")
    panels[-1].set_xlabel("UTC")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=8, markerscale=4)
