"""The path of a satellite over a span: a loaded orbit as it stands, or a single state flown on."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from deadband.formats.loading import Loader
from deadband.formats.schema.end_state import SavedState
from deadband.formats.schema.forces import ForcesTable
from deadband.kernel.arrays import Array, Floats
from deadband.kernel.catalog import name_key
from deadband.kernel.constants import YEAR
from deadband.kernel.dynamics.propagator import final_state, propagate
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import SAME_INSTANT_S, Identity, Motion, OrbitSource, require_coverage
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time
from deadband.sims.flight.fitted_areas import with_fitted_areas
from deadband.sims.scenario.lookup import find_spacecraft
from deadband.sims.scenario.start import vehicle_on

MOST_YEARS = 5


@dataclass(frozen=True)
class Subject:
    """An orbit, with its spacecraft if the pool has one."""

    pool: Pool
    orbit: OrbitSource

    @property
    def vehicle(self) -> Vehicle | None:
        spacecraft = find_spacecraft(self.pool, self.orbit) if self._is_defined else None
        return vehicle_on(self.orbit, spacecraft) if spacecraft else None

    @property
    def identity(self) -> Identity:
        own, vehicle = self.orbit.identity, self.vehicle
        return own.completed_by(vehicle.spacecraft.identity) if vehicle else own

    @property
    def _is_defined(self) -> bool:
        """A query needs no spacecraft, so an end state is read without the one that it names."""
        named = self.orbit.table.satellite if isinstance(self.orbit, SavedState) else None
        return not named or self.pool.spacecraft.get(named) is not None

    def path(self, start: float, stop: float, most_years: int = MOST_YEARS) -> Motion:
        orbit, name = self.orbit, self.orbit.identity.name
        require_span(start, stop, most_years)
        if not isinstance(orbit, Snapshot):
            require_unbroken(orbit, start, stop)
            return orbit
        if max(abs(start - orbit.epoch), abs(stop - orbit.epoch)) < SAME_INSTANT_S:
            return orbit
        if abs(start - orbit.epoch) > MOST_YEARS * YEAR:
            raise InputError(
                f"the state of {name} is of {format_time(orbit.epoch)} UTC, over {MOST_YEARS} years away"
            )
        vehicle, state = self.vehicle, orbit.states(orbit.epoch)
        forces = ForcesTable().build(self.pool, vehicle.spacecraft if vehicle else None, state)
        forces = with_fitted_areas(forces, orbit, ForcesTable(), vehicle.mass_kg if vehicle else None)
        mass_kg = vehicle.mass_kg if vehicle else 1.0
        warn(
            f"{name} is known only at {format_time(orbit.epoch)} UTC, and is flown from there with no burns"
            + (
                ""
                if vehicle or forces.fitted
                else ", drag or radiation pressure; a [[spacecraft]] entry gives it those forces"
            )
        )
        first = final_state(forces, orbit.epoch, state, start, mass_kg=mass_kg)
        trajectory = propagate(forces, start, first, stop, mass_kg=mass_kg)
        if trajectory.reentered:
            raise InputError(f"{name} comes down at {format_time(trajectory.stop)} UTC")
        return trajectory


@dataclass(frozen=True)
class _Luminary:
    """The Sun or the Moon, which an antenna is calibrated on or kept away from."""

    identity: Identity
    motion: Motion
    epoch: float = 0.0
    coverage: Sequence[tuple[float, float]] = ((-np.inf, np.inf),)

    def states(self, tt: Floats) -> Array:
        return self.motion.states(tt)


def is_luminary(target: str | int) -> bool:
    return name_key(target) in ("sun", "moon")


def sky_object(pool: Pool, target: str | int) -> OrbitSource:
    """A loaded orbit, or else the Sun or the Moon."""
    if is_luminary(target) and not pool.find_orbit(target):
        return _Luminary(Identity(str(target).upper()), pool.motion(target))
    return pool.orbit(target)


def require_span(start: float, stop: float, most_years: int = MOST_YEARS) -> None:
    if not 0 <= stop - start <= most_years * YEAR:
        raise InputError(
            f"from {format_time(start)} to {format_time(stop)} UTC "
            + ("runs backward" if stop < start else f"is more than the limit of {most_years} years")
        )


def require_unbroken(orbit: OrbitSource, start: float, stop: float) -> None:
    """A search could step over a short gap and never know."""
    edges = np.unique(np.clip([start, stop, *np.ravel(orbit.coverage)], start, stop))
    probes = np.concatenate([edges, (edges[1:] + edges[:-1]) / 2])
    require_coverage(f"the orbit of {orbit.identity.name}", orbit.coverage, probes)


def load_targets(
    target: str, kernels: Sequence[Path], name: str | None = None
) -> tuple[Pool, list[OrbitSource]]:
    """A command's pool and orbits. `target` is a file, with `name` to choose from it, or an object in the kernels."""
    loader = Loader()
    for kernel in kernels:
        loader.load(kernel)
    if kernels and not Path(target).is_file():
        return loader.pool, [loader.pool.orbit(target)]
    if not Path(target).exists():
        raise InputError(f"{target}: no such file. To ask for an object by name, load its orbit with -k FILE")
    orbits = loader.load(Path(target)).orbits
    if not orbits:
        raise InputError(f"{target} holds no orbit; for a scenario, run it and give its OEM or end state")
    return loader.pool, [loader.pool.orbit(name)] if name else orbits


def load_one_orbit(target: str, kernels: Sequence[Path]) -> tuple[Pool, OrbitSource]:
    """For a command that takes one object, and has no --object."""
    pool, orbits = load_targets(target, kernels)
    if len(orbits) > 1:
        raise InputError(f"{target} holds {len(orbits)} objects; name one, and load the file with -k")
    return pool, orbits[0]
