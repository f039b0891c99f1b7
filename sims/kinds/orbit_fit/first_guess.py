"""From a scenario's orbit, or from none, to a model that can be fitted."""

from dataclasses import dataclass, replace

import numpy as np

from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.orbit_models import FlownOrbit, OrbitModel, Sgp4Orbit
from deadband.kernel.estimation.orbit_problem import Knowledge
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity, OrbitSource
from deadband.kernel.orbits.tle import ElementSet, sets_of
from deadband.kernel.solvers.solution import Prior
from deadband.kernel.time import round_time
from deadband.sims.flight.errors import Dispersion, ErrorsTable
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.orbit_fit.burns import with_burns
from deadband.sims.kinds.orbit_fit.schema import PriorTable, Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.start import start_from

_USUAL_AREA_M2_KG = 0.02  # times its coefficient; where an estimate starts if no spacecraft says


@dataclass(frozen=True, kw_only=True)
class FirstGuess:
    start: FlightState
    model: OrbitModel
    model_name: str
    elements: ElementSet | None  # where it came from one
    source: OrbitSource


def first_guess(
    orbit: OrbitSource,
    name: str | None,
    span: tuple[float, float],
    scenario: Scenario,
    context: Context,
    errors: ErrorsTable | None = None,
) -> FirstGuess:
    """`span` takes in the observations and the ephemeris to be written. With `errors` it is a simulation's truth."""
    elements = min(sets_of(orbit), key=lambda each: abs(each.epoch - sum(span) / 2), default=None)
    alone = scenario.model_copy(update={"start": None})
    start = start_from(_snapshot(elements or orbit, name, span, scenario), alone, context, name)
    wanted: list[str] = [each for each in ("drag", "radiation") if each in scenario.fit.estimate]
    follows_tle = elements and not scenario.has_burns and "radiation" not in wanted
    model_name = scenario.fit.model or ("sgp4" if follows_tle else "numerical")
    with context.blame("fit", "model"):
        if model_name == "sgp4":
            if scenario.has_burns or "radiation" in wanted:
                raise InputError("SGP4 knows neither burns nor radiation pressure; use the numerical model")
            model: OrbitModel = _sgp4(start, elements, tuple(wanted))
        elif model_name == "two-body" and wanted:
            raise InputError(f"a two-body orbit has no {wanted[0]} to estimate; use the numerical model")
        else:
            forces = _point_mass(start.forces) if model_name == "two-body" else _with_areas(start, wanted)
            model = FlownOrbit(
                forces=forces,
                tt=start.tt,
                state=start.state,
                first_mass_kg=start.mass_kg,
                coefficients=tuple(wanted),
            )
    if scenario.has_burns and isinstance(model, FlownOrbit):
        start, model = with_burns(start, model, orbit, span, scenario, context, errors)
    if errors and isinstance(model, FlownOrbit):
        model = replace(model, forces=Dispersion(errors).true_forces(model.forces))
    return FirstGuess(start=start, model=model, model_name=model_name, elements=elements, source=orbit)


def knowledge_of(table: PriorTable | None, guess: FirstGuess, is_given: bool) -> Knowledge:
    if table is None:
        return Knowledge()
    start, model, state = guess.start, guess.model, None
    if (table.covariance or table.position or table.velocity) and not is_given:
        raise InputError("a prior on the orbit needs an [orbit] to be about")
    sigmas = {kind: sigma for kind, sigma in table.bias if sigma}
    for name, value in zip(model.coefficients, model.guess[6:], strict=False) if table.coefficients else ():
        if not value:
            raise InputError(f"the first guess of {name} is zero, so a fraction of it is no sigma")
        sigmas[name] = abs(value) * (table.coefficients or 0.0)
    if table.covariance:
        source = guess.elements or guess.source
        covariance = getattr(source, "covariance", None)
        if covariance is None:
            raise InputError("the first guess has no covariance; take it from an OPM or OMM with one")
        prior = Prior.from_covariance(source.states(source.epoch), covariance)
        return Knowledge(epoch=source.epoch, state=prior, sigmas=sigmas)
    if table.position or table.velocity:
        along_axes = np.array([*(table.position or [np.inf] * 3), *(table.velocity or [np.inf] * 3)])
        root = Prior.from_sigmas(start.state, along_axes).root @ np.kron(np.eye(2), rtn_axes(start.state))
        state = Prior(start.state, root)
    return Knowledge(epoch=start.tt, state=state, sigmas=sigmas)


def _snapshot(
    orbit: OrbitSource, name: str | None, span: tuple[float, float], scenario: Scenario
) -> Snapshot:
    """Its state where it is best known, under the scenario's name for it."""
    identity = orbit.identity
    if name and not identity.is_called(name):
        identity = Identity(name, identity.catalog_number, identity.designator)
    if isinstance(orbit, Snapshot):
        return replace(orbit, identity=identity)
    if scenario.orbit and scenario.orbit.epoch is not None:
        tt = scenario.orbit.epoch
    elif isinstance(orbit, ElementSet):
        tt = float(np.clip(orbit.epoch, min([span[0], *(burn.at for burn in scenario.burn)]), span[1]))
    else:
        tt = min(
            (float(np.clip(span[0], *each)) for each in orbit.coverage), key=lambda at: abs(at - span[0])
        )
    tt = float(round_time(tt)) if isinstance(orbit, ElementSet) else tt
    return Snapshot(identity=identity, epoch=tt, state=orbit.states(tt))


def _sgp4(start: FlightState, elements: ElementSet | None, coefficients: tuple[str, ...]) -> Sgp4Orbit:
    if elements:
        own = replace(elements, identity=start.identity, covariance=None, comments=(), mean_motion_dot=0.0)
        return Sgp4Orbit(elements=own, coefficients=coefficients)
    from deadband.kernel.estimation.tle_fit import BSTAR_PER_M2_KG

    blank = ElementSet(
        identity=start.identity,
        epoch=start.tt,
        mean_motion_rev_day=1.0,
        eccentricity=0.0,
        inclination_deg=0.0,
        raan_deg=0.0,
        argument_of_perigee_deg=0.0,
        mean_anomaly_deg=0.0,
        bstar=BSTAR_PER_M2_KG * start.forces.drag_area_m2 / start.mass_kg,
    )
    return Sgp4Orbit(elements=blank, coefficients=coefficients).through(start.tt, start.state)


def _point_mass(forces: Forces) -> Forces:
    return replace(
        forces, degree=0, order=0, sun=False, moon=False, radiation_area_m2=0.0, drag_area_m2=0.0, fitted=()
    )


def _with_areas(start: FlightState, wanted: list[str]) -> Forces:
    forces, usual = start.forces, _USUAL_AREA_M2_KG * start.mass_kg
    return replace(
        forces,
        drag_area_m2=forces.drag_area_m2 or usual * ("drag" in wanted),
        radiation_area_m2=forces.radiation_area_m2 or usual * ("radiation" in wanted),
    )
