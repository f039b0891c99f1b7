"""The positions in any orbit file, as observations."""

import numpy as np

from deadband.formats import registry
from deadband.formats.base.text import Source
from deadband.kernel.arrays import Array
from deadband.kernel.catalog import name_key
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.estimation.tracking import POSITION, Track, Tracking
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.source import OrbitSource, covered, describe_coverage

_SAMPLES = 300  # of an orbit that has no times of its own
_LONGEST_S = 400 * DAY


def read_positions(
    source: Source, satellite: str | None, start: float | None, stop: float | None
) -> Tracking:
    try:
        orbits = registry.read(source).orbits
    except InputError as error:
        if "no format" not in str(error):
            raise
        orbits = []
    if not orbits:
        raise source.error(
            "this is no TDM, strf file or ephemeris, and has no headings such as time_utc and frequency_hz; "
            "for a table with other headings, name them in `columns`"
        )
    named = [orbit for orbit in orbits if name_key(satellite or "") in map(name_key, orbit.identity.names)]
    if len(orbits) > 1 and not named:
        hint = nearest_hint(satellite or "", (orbit.identity.name for orbit in orbits))
        raise source.error(f"it holds {len(orbits)} objects; say which with `satellite`. {hint}")
    orbit = (named or orbits)[-1]
    tt = _times(orbit, -np.inf if start is None else start, np.inf if stop is None else stop)
    if not len(tt):
        raise source.error(
            f"nothing lies between start and stop; it covers {describe_coverage(orbit.coverage)}"
        )
    positions, name = orbit.states(tt)[:, :3], orbit.identity.name
    return Tracking(
        [
            Track(kind=axis, tt=tt, values=positions[:, index], satellite=name, file=source.path.name)
            for index, axis in enumerate(POSITION)
        ]
    )


def _times(orbit: OrbitSource, start: float, stop: float) -> Array:
    start, stop = max(start, orbit.coverage[0][0]), min(stop, orbit.coverage[-1][1])
    if isinstance(orbit, Ephemeris):
        tt = np.unique(np.concatenate([segment.tt for segment in orbit.segments]))
        return np.asarray(tt[covered([(start, stop)], tt) & covered(orbit.coverage, tt)])
    if stop - start > _LONGEST_S:
        raise InputError(
            f"{orbit.identity.name} covers more than {_LONGEST_S / DAY:g} days; give start and stop"
        )
    tt = np.linspace(start, stop, _SAMPLES)
    return np.unique(tt[covered(orbit.coverage, tt) & (start <= stop)])
