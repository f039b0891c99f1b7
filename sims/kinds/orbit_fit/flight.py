"""A fitted orbit as files: its path, its OPM and, from SGP4, its own TLE."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from deadband.formats.base.output import file_stem
from deadband.formats.ccsds import opm
from deadband.formats.tle import tle_file as tle
from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import DAY
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.thrust import measure_burns
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.estimation.orbit_models import FlownOrbit, Sgp4Orbit
from deadband.kernel.orbits.reference import Covariance, Reference
from deadband.kernel.orbits.snapshot import Stated, StatedSnapshot
from deadband.kernel.orbits.tle import ElementSet
from deadband.sims.flight.fitted_areas import OPM_KEYS, areas_to_mass
from deadband.sims.flight.opm_condition import feed_keys, opm_keys
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.orbit_fit.calibration import calibrated
from deadband.sims.kinds.orbit_fit.fitting import Fitted
from deadband.sims.scenario.keys import ProductsTable

_STEPS_A_TURN = 32
_MOST_PROBES = 200_000


class _Sgp4Path(Trajectory):
    """An element set in the guise of a flown path, so that the products hold SGP4's own states."""

    def __init__(self, elements: ElementSet, start: float, stop: float, mass_kg: float) -> None:
        self._elements, self._mass_kg = elements, mass_kg
        self.start, self.stop, self.reentered = start, stop, False
        # Refuses now, and not while the products are written, a path that dips under the ground between its ends.
        elements.teme_states(np.linspace(start, stop, min(8 * len(self.step_times), _MOST_PROBES)))

    @property
    def step_times(self) -> Array:
        turns = (self.stop - self.start) / DAY * self._elements.mean_motion_rev_day
        return np.linspace(self.start, self.stop, 1 + max(math.ceil(turns * _STEPS_A_TURN), 1))

    def states(self, tt: Floats, before: bool = False) -> Array:
        """SGP4's velocity is not quite the rate of its position, which would spoil interpolation; so take that rate."""
        behind, here, ahead = self._elements.states(np.add.outer([-0.5, 0.0, 0.5], tt))[..., :3]
        return np.concatenate([here, ahead - behind], axis=-1)

    def mass_kg(self, tt: Floats, before: bool = False) -> Array:
        return np.full(np.shape(tt), self._mass_kg)


def sound_coefficients(fitted: Fitted) -> tuple[str, ...]:
    """Those that are positive by twice their sigma, and so fit to be handed on."""
    fit = fitted.fit
    rows = zip(fit.problem.model.coefficients, fit.orbit[6:], fit.solution.sigmas[6:], strict=False)
    return tuple(name for name, value, sigma in rows if value > 2 * sigma)


def fitted_flight(fitted: Fitted) -> Flight:
    model, start, (first, last) = fitted.fit.problem.model, fitted.guess.start, fitted.span
    if isinstance(model, Sgp4Orbit):
        path = _Sgp4Path(model.element_set(fitted.fit.orbit), first, last, start.mass_kg)
        return Flight(
            identity=start.identity,
            trajectory=path,
            forces=start.forces,
            vehicle=start.vehicle,
            planner=start.planner,
            sources=start.sources,
            is_fitted=True,
        )
    assert isinstance(model, FlownOrbit)
    early = model.moved(fitted.fit.orbit, first)
    trajectory = early.trajectory(early.guess, first, last)
    done = [burn for burn in model.burns_for(fitted.fit.orbit) if burn.start < trajectory.stop]
    return Flight(
        identity=start.identity,
        trajectory=trajectory,
        forces=_fitted_forces(fitted, model),
        vehicle=start.vehicle and calibrated(start.vehicle.after(done), fitted),
        burns=measure_burns(trajectory, [burn for burn in done if burn.start >= first]),
        planner=start.planner,
        sources=start.sources,
        is_fitted=True,
    )


def orbit_writers(fitted: Fitted, products: ProductsTable) -> dict[str, Callable[[Path], None]]:
    """They take the place of the flight's own OPM and TLE."""
    model, stem = fitted.fit.problem.model, file_stem(fitted.guess.start.identity.name)
    writers: dict[str, Callable[[Path], None]] = {}
    if "opm" not in products.drop:
        writers[f"{stem}.opm"] = lambda path: opm.write(path, [_snapshot(fitted, products.frame)])
    if isinstance(model, Sgp4Orbit) and "tle" in products.wanted:
        elements = model.element_set(fitted.fit.orbit)
        writers[f"{stem}.tle"] = lambda path: tle.write(path, [elements])
    return writers


def _fitted_forces(fitted: Fitted, model: FlownOrbit) -> Forces:
    inherited = [name for name in model.forces.fitted if name not in model.coefficients]
    return replace(model.forces_for(fitted.fit.orbit), fitted=(*inherited, *sound_coefficients(fitted)))


def _snapshot(fitted: Fitted, frame: str) -> StatedSnapshot:
    fit, start, model = fitted.fit, fitted.guess.start, fitted.fit.problem.model
    mass_kg = model.adopting(fit.orbit).mass_kg if isinstance(model, FlownOrbit) else start.mass_kg
    areas = areas_to_mass(_fitted_forces(fitted, model), mass_kg) if isinstance(model, FlownOrbit) else {}
    burns = model.burns_for(fit.orbit) if isinstance(model, FlownOrbit) else ()
    done = [burn for burn in burns if burn.start < model.epoch]
    stated = Stated(
        state=from_gcrf(model.epoch, fit.state, frame),
        reference=Reference(frame),
        covariance=Covariance(model.epoch, fit.state_covariance, "GCRF"),
        spacecraft={"MASS": float(mass_kg)} if start.vehicle else {},
        user_defined={OPM_KEYS[name]: f"{ratio:.9g}" for name, ratio in areas.items()}
        | opm_keys(start.vehicle and calibrated(start.vehicle, fitted))
        | feed_keys(start.vehicle and start.vehicle.after(done)),
        comments=(f"Fitted to {len(fit.residuals):,} values with the {fitted.guess.model_name} model",),
    )
    return StatedSnapshot.of(start.identity, model.epoch, stated)
