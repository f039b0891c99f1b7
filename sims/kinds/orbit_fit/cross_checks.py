"""Further fits of a scenario's observations, each compared with the main one."""

from dataclasses import replace
from typing import Any

import numpy as np

from deadband.kernel.errors import InputError
from deadband.kernel.estimation.orbit_models import Sgp4Orbit
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import OrbitSource
from deadband.sims.kinds.orbit_fit.fit_outcome import fit_summary, verdict_of
from deadband.sims.kinds.orbit_fit.fitting import Fitted, fit_scenario
from deadband.sims.kinds.orbit_fit.judgement import judge
from deadband.sims.kinds.orbit_fit.observations import BIASED, Observations
from deadband.sims.kinds.orbit_fit.residuals import worded
from deadband.sims.kinds.orbit_fit.schema import CrossCheck, Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.lookup import find_orbit
from deadband.sims.scenario.outcome import Outcome, Sheet


def add_cross_checks(
    outcome: Outcome, main: Fitted, seen: Observations, scenario: Scenario, context: Context
) -> None:
    """They inform, and never fail the run."""
    if not scenario.cross_check:
        return
    checks = []
    for index, table in enumerate(scenario.cross_check):
        with context.blame("cross_check", index):
            checks.append(_checked(table, main, seen, scenario, context))
        outcome.headline[table.name] = checks[-1]["verdict"]
    outcome.summary["cross_checks"] = checks
    rows = [_row(each) for each in ({**outcome.summary, "name": "Main fit", "distance_km": 0.0}, *checks)]
    outcome.sheets.insert(0, Sheet.of_rows("cross-checks", "The fits compared", rows))


def _checked(
    table: CrossCheck, main: Fitted, seen: Observations, scenario: Scenario, context: Context
) -> dict[str, Any]:
    tracks = [track for track in seen.tracks if table.use is None or track.quantity in table.use]
    if not tracks:
        raise InputError(f"there are no observations of {', '.join(table.use or ['any kind'])}")
    kinds, model = {track.kind for track in tracks}, table.model or main.guess.model_name
    impossible = {"two-body": ("drag", "radiation"), "sgp4": ("radiation", "burns")}.get(model, ())
    estimate = [
        each
        for each in scenario.fit.estimate
        if each not in impossible and kinds & {*BIASED.get(each, kinds)}
    ]
    fit = {"model": model, "epoch": main.fit.problem.model.epoch, "estimate": tuple(estimate)}
    own = scenario.model_copy(
        update={"orbit": table.orbit, "prior": table.prior, "fit": scenario.fit.model_copy(update=fit)}
    )
    name = main.guess.start.identity.name
    orbit = find_orbit(own, replace(context, handed_over=[]), name) if table.orbit else _result_of(main)
    fitted = fit_scenario(orbit, replace(seen, tracks=tracks), own, context, is_evidence=bool(table.orbit))
    judgement = judge(fitted.fit, scenario.fit.tolerance)
    summary = fit_summary(fitted, judgement)
    distance = float(np.linalg.norm(fitted.fit.state[:3] - main.fit.state[:3]))
    verdict = judgement.fault or f"{verdict_of(name, summary)} It lies {distance:.3g} km from the main fit."
    return {"name": table.name, "verdict": verdict, "distance_km": distance, **summary}


def _result_of(main: Fitted) -> OrbitSource:
    model = main.fit.problem.model
    if isinstance(model, Sgp4Orbit):
        return model.element_set(main.fit.orbit)
    return Snapshot(identity=main.guess.start.identity, epoch=model.epoch, state=main.fit.state)


def _row(summary: dict[str, Any]) -> dict[str, Any]:
    row = {"fit": summary["name"], "residual_rms": worded(summary["residual_rms"])}
    for key in ("semi_major_axis_km", "inclination_deg"):
        row.update({key: summary["elements"][key], f"sigma_{key}": summary["sigma"][key]})
    return {**row, "distance_km": summary["distance_km"], "weak_directions": len(summary["weak_directions"])}
