"""The `orbit-fit` scenario: an orbit from tracking, or what else the observations can tell."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from deadband.formats.ccsds import tdm
from deadband.kernel.estimation.cleaning import DOPPLER_KINDS
from deadband.kernel.estimation.tracking import POSITION, Track
from deadband.sims.kinds.orbit_fit.cross_checks import add_cross_checks
from deadband.sims.kinds.orbit_fit.fit_outcome import fit_outcome
from deadband.sims.kinds.orbit_fit.fitting import fit_scenario
from deadband.sims.kinds.orbit_fit.identify import identify
from deadband.sims.kinds.orbit_fit.observations import read_observations
from deadband.sims.kinds.orbit_fit.passes import analyse_passes
from deadband.sims.kinds.orbit_fit.schema import PassesTable, Scenario
from deadband.sims.kinds.orbit_fit.simulate import add_true_error, simulate
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.lookup import find_orbit
from deadband.sims.scenario.outcome import Outcome

__all__ = ["Scenario", "run"]


def run(scenario: Scenario, context: Context) -> Outcome:
    simulation = simulate(scenario, context) if scenario.simulation else None
    seen = simulation.seen if simulation else read_observations(scenario, context)
    orbit = None if scenario.identify else find_orbit(scenario, context, seen.satellite)
    parts, kept, passes = [], seen.tracks, scenario.passes
    if simulation and not seen.tracks:
        return simulation.outcome
    if scenario.identify:
        parts.append(identify(seen, scenario, context))
    elif orbit is None and all(track.kind in DOPPLER_KINDS for track in seen.tracks):
        passes = passes or _passes_alone(scenario, context)
    elif not simulation or scenario.model_fields_set & {"fit", "prior", "cross_check"}:
        fitted = fit_scenario(orbit, seen, scenario, context)
        parts.append(fit_outcome(fitted, scenario))
        add_cross_checks(parts[0], fitted, seen, scenario, context)
        if simulation:
            add_true_error(parts[0], fitted, simulation)
        else:
            rows = zip(seen.tracks, fitted.fit.problem.measurements.rows, strict=True)
            kept = [track.take(fitted.fit.solution.kept[each]) for track, each in rows]
    if simulation:
        parts.append(simulation.outcome)
    if passes:
        with context.blame("passes" if scenario.passes else "tracking"):
            outcome, cleaned = analyse_passes(seen, passes, scenario.fit.outlier_limit, is_alone=not parts)
        kept = kept if parts else cleaned
        parts.append(outcome)
    outcome = _joined(parts)
    outcome.summary["unused"] = seen.unused
    if scenario.tdm or simulation:
        outcome.files.update(_tdm_writer(kept, seen.satellite, scenario.tdm == "xml"))
    return outcome


def _passes_alone(scenario: Scenario, context: Context) -> PassesTable:
    if (
        scenario.prior
        or scenario.has_burns
        or scenario.cross_check
        or scenario.fit.model
        or scenario.fit.estimate
    ):
        raise context.document.error(
            ["fit"],
            "Doppler alone gives no first guess of an orbit; add [orbit], or load one with kernels and name the "
            "`satellite`. For a height analysis with no orbit, leave the fit's keys out",
        )
    return PassesTable()


def _joined(parts: list[Outcome]) -> Outcome:
    """The first gives the verdict."""
    first, *others = parts
    for other in others:
        first.headline = {
            **first.headline,
            **{k: v for k, v in other.headline.items() if k not in first.headline},
        }
        first.summary = {
            **first.summary,
            **{k: v for k, v in other.summary.items() if k not in first.summary},
        }
        first.sheets += other.sheets
        first.plots += other.plots
        first.files.update(other.files)
    return first


def _tdm_writer(tracks: list[Track], satellite: str | None, xml: bool) -> dict[str, Callable[[Path], None]]:
    named = [replace(t, satellite=satellite) for t in tracks if len(t) and t.kind not in POSITION]
    write = partial(tdm.write_tracking, tracks=named, xml=xml)
    return {"tracking.xml" if xml else "tracking.tdm": write} if named else {}
