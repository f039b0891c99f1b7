"""`deadband screen`: one loaded object against the objects of other files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from deadband.formats.loading import Loader
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.pool import Pool
from deadband.kernel.time import parse_time
from deadband.sims.analysis.neighbours.quantities import positive
from deadband.sims.analysis.neighbours.screening import (
    CloseApproach,
    Screening,
    screen_path,
    warn_of_unscreened,
)
from deadband.sims.analysis.paths import Subject
from deadband.sims.scenario.screen_keys import USUAL_WITHIN_KM

Catalogue = Pool | str | Path | Sequence[str | Path]


def find_approaches(
    pool: Pool, target: str | int, *, against: Catalogue, start: Any, stop: Any, within: Any = None
) -> list[CloseApproach]:
    """Each time that `target` passes within a distance (50 km) of an object in `against`: files, or a pool.

    An object that cannot be followed throughout is named in a warning.
    """
    return screen(Subject(pool, pool.orbit(target)), against, start, stop, within).approaches


def screen(subject: Subject, against: Catalogue, start: Any, stop: Any, within: Any) -> Screening:
    within_km = USUAL_WITHIN_KM if within is None else positive(within, "distance", "km", "km")
    span = parse_time(start), parse_time(stop)
    if isinstance(against, Pool):
        pool, orbits = against, [each for each in against.orbits if each is not subject.orbit]
    else:
        loader, paths = Loader(), [against] if isinstance(against, str | Path) else against
        pool, orbits = loader.pool, [each for path in paths for each in orbits_of(loader, Path(path))]
    if not orbits:
        raise InputError("there is no orbit to screen against")
    # Only an orbit with no number needs its spacecraft's, and the shipped ones are slow to load.
    identity = subject.orbit.identity if subject.orbit.identity.catalog_number else subject.identity
    found = screen_path(identity, subject.path(*span), span, pool, orbits, within_km)
    warn_of_unscreened(found)
    return found


def orbits_of(loader: Loader, path: Path) -> list[OrbitSource]:
    """Those of the file, and of any kernels that it names."""
    known = len(loader.pool.orbits)
    content = loader.load(path)
    if not (orbits := loader.pool.orbits[known:] or content.orbits):
        raise InputError(f"{path}: this {content.format} file holds no orbit")
    return orbits
