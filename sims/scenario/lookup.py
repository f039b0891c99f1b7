"""Which orbit and which spacecraft a scenario means, and what its products call the satellite."""

import difflib
from dataclasses import replace

from deadband.formats.schema.end_state import SavedState
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, nearest_hint, warn
from deadband.kernel.orbits.lookup import named
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity, OrbitSource
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.model import Spacecraft
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import FlightScenario

UNNAMED = "SATELLITE"


def find_orbit(scenario: FlightScenario, context: Context, name: str | None) -> OrbitSource | None:
    """From the scenario before, else [orbit], else the pool."""
    table = scenario.orbit
    if context.handed_over:
        with context.blame("follows"):
            if table:
                raise InputError("a scenario that follows another has no [orbit] of its own")
            return _choose(list(context.handed_over), name, context.pool)
    if table is None:
        return context.pool.orbit_by_alias(name) if name else None
    if table.file is None:
        assert table.epoch is not None
        return Snapshot(identity=Identity(name or UNNAMED), epoch=table.epoch, state=table.gcrf_state())
    with context.blame("orbit", "file"):
        orbits = context.loader.load(context.path(table.file)).orbits
        return _choose(orbits, table.object or name, context.pool, must_match=bool(table.object))


def find_spacecraft(pool: Pool, orbit: OrbitSource, satellite: str | None = None) -> Spacecraft | None:
    """The one named, or else the orbit's own. None for an object that is known only by its orbit."""
    if satellite and (pool.spacecraft.get(satellite) or not named([orbit], satellite)):
        return pool.spacecraft[satellite]
    if isinstance(orbit, SavedState) and orbit.table.satellite:
        return pool.spacecraft[orbit.table.satellite]
    own = next(filter(None, map(pool.spacecraft.get, orbit.identity.names)), None)
    if own is None and satellite and type(orbit) is Snapshot:
        _warn_if_misspelt(satellite, pool)  # elements in [orbit] answer to any name
    return own


def identity_of(
    orbit: OrbitSource, spacecraft: Spacecraft | None, satellite: str | None, name: str | None
) -> Identity:
    """A satellite with a `name` of its own takes no number from the spacecraft that it is built like."""
    own = orbit.identity
    if name:
        is_the_designs = name_key(own.name) == name_key(satellite or "") and not own.is_called(name)
        return Identity(name) if is_the_designs else replace(own, name=name)
    carries_on = isinstance(orbit, SavedState) and spacecraft and _flew_as(orbit, spacecraft)
    return own if spacecraft is None or carries_on else spacecraft.identity.completed_by(own)


def _flew_as(saved: SavedState, spacecraft: Spacecraft) -> bool:
    return spacecraft.identity.is_called(saved.table.satellite or saved.identity.name)


def _warn_if_misspelt(satellite: str, pool: Pool) -> None:
    known = {name_key(name): name for name in pool.spacecraft.names}
    if close := difflib.get_close_matches(name_key(satellite), known, n=1, cutoff=0.8):
        warn(
            f"there is no spacecraft {satellite!r}, so it is flown with no drag or radiation pressure. "
            f"Did you mean {known[close[0]]!r}?"
        )


def _choose(orbits: list[OrbitSource], name: str | None, pool: Pool, must_match: bool = False) -> OrbitSource:
    for each in pool.aliases(name) if name else ():
        if matching := named(orbits, each):
            return matching[-1]
    if len(orbits) == 1 and not must_match:
        return orbits[0]
    if not orbits:
        raise InputError("it holds no orbit")
    hint = nearest_hint(name or "", (orbit.identity.name for orbit in orbits))
    raise InputError(
        f"none of its {len(orbits)} objects is called {name!r}. {hint}"
        if name
        else f"say which object. {hint}"
    )
