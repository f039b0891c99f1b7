"""The close approaches of one path to every object of a catalogue."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from deadband.kernel.arrays import norm, rotate
from deadband.kernel.constants import DAY, MINUTE
from deadband.kernel.dynamics.approaches import Approach, Screen
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError, warn, withheld_warnings
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity, Motion, OrbitSource, describe_coverage
from deadband.kernel.orbits.timeline import overlap
from deadband.kernel.orbits.tle import STALE_DAYS, run_sgp4, sets_of
from deadband.kernel.pool import Pool
from deadband.kernel.time import format_time, format_times
from deadband.kernel.wording import counted
from deadband.sims.analysis.neighbours.catalogue import one_for_each, own_entries
from deadband.sims.analysis.paths import Subject

TLE_CAUTION = (
    "A TLE is good to some kilometres at best, worsens with age and knows of no later burn. "
    "These distances say whom to ask for an ephemeris, not whether to move."
)
_SHORTEST_S = 1e-3


@dataclass(frozen=True, kw_only=True)
class CloseApproach:
    """The miss is the neighbour less the target, along the target's axes."""

    name: str
    catalog_number: int | None
    time_utc: str
    distance_km: float
    relative_speed_m_s: float
    radial_km: float
    along_km: float
    normal_km: float
    element_age_days: float | None  # of the neighbour's element set, if it has one; negative before its epoch
    target_element_age_days: float | None
    at_edge: bool  # the window or the neighbour's data ends here, closer than at any minimum


@dataclass
class Screening:
    target: str
    start: float
    stop: float
    within_km: float
    approaches: list[CloseApproach] = field(default_factory=list)
    screened: int = 0
    own: list[str] = field(default_factory=list)
    unscreened: list[dict[str, str]] = field(default_factory=list)  # in whole or in part: `name` and `reason`
    rests_on_tles: bool = False

    @property
    def verdict(self) -> str:
        window = f"from {format_time(self.start, digits=0)} to {format_time(self.stop, digits=0)} UTC"
        whom = f"{self.within_km:g} km of {len(self.by_neighbour()) or 'none'} of {counted(self.screened, 'object')}"
        missed = f" {counted(len(self.unscreened), 'object')} could not be followed throughout."
        own = f" Its own entry, {', '.join(self.own)}, is left out."
        return f"{self.target} comes within {whom} {window}.{own * bool(self.own)}{missed * bool(self.unscreened)}"

    def by_neighbour(self) -> list[list[CloseApproach]]:
        """The closest neighbour first."""
        groups: dict[tuple[str, int | None], list[CloseApproach]] = {}
        for each in self.approaches:
            groups.setdefault((each.name, each.catalog_number), []).append(each)
        return sorted(groups.values(), key=lambda group: min(each.distance_km for each in group))


def screen_path(
    identity: Identity,
    path: Motion,
    span: tuple[float, float],
    pool: Pool,
    orbits: Sequence[OrbitSource],
    within_km: float,
) -> Screening:
    """`pool` gives the spacecraft of neighbours that are known by a single state, and so must be flown."""
    if span[1] - span[0] < _SHORTEST_S:
        raise InputError("the window stops when it starts; for one instant, ask for the state")
    catalogue = one_for_each(orbits)
    own = own_entries(identity, catalogue)
    result = Screening(identity.name, *span, within_km, own=[_label(each.identity) for each in own])
    screens = functools.lru_cache(maxsize=8)(functools.partial(Screen, path))
    screens(*span)  # a fault of the target's own is raised here, and not laid on a neighbour
    stale = 0
    for orbit in (each for each in catalogue if not any(each is one for one in own)):
        try:
            motion, spans, reason = _reach(orbit, pool, *span)
            try:
                found = _search(screens, motion, spans, within_km)
            except InputError as error:
                spans, reason = _before_failure(orbit, *span), str(error)
                if not spans:
                    raise
                found = _search(screens, motion, spans, within_km)
                reason += f"; it is screened until {format_time(spans[0][1], digits=0)} UTC"
            result.approaches += _described(path, orbit.identity, motion, found)
        except InputError as error:
            spans, reason = [], str(error)
        result.screened += bool(spans)
        result.unscreened += [{"name": _label(orbit.identity), "reason": reason}] if reason else []
        if spans and (sets := sets_of(orbit)):
            result.rests_on_tles = True
            stale += max(sets[0].epoch - span[0], span[1] - sets[-1].epoch) > STALE_DAYS * DAY
    if stale:
        warn(
            f"the element sets of {counted(stale, 'neighbour')} are used more than {STALE_DAYS} days from their "
            "epochs; expect errors of hundreds of kilometres or more"
        )
    result.rests_on_tles |= bool(sets_of(path))
    result.approaches.sort(key=lambda each: each.time_utc)
    return result


def warn_of_unscreened(screening: Screening, most: int | None = None) -> None:
    for each in screening.unscreened[:most]:
        warn(f"{each['name']} is not screened throughout: {each['reason']}")
    if most is not None and len(screening.unscreened) > most:
        warn(
            f"{len(screening.unscreened):,} objects in all are not screened throughout; the summary names them"
        )


def _reach(
    orbit: OrbitSource, pool: Pool, start: float, stop: float
) -> tuple[Motion, list[tuple[float, float]], str]:
    """Its motion, the parts of the window that it covers, and why that is not all."""
    if isinstance(orbit, Snapshot):
        return Subject(pool, orbit).path(start, stop), [(start, stop)], ""
    spans = [(a, b) for a, b in overlap([(start, stop)], orbit.coverage) if b - a >= _SHORTEST_S]
    is_whole = sum(b - a for a, b in spans) > stop - start - _SHORTEST_S
    return orbit, spans, "" if is_whole else f"its orbit covers {describe_coverage(orbit.coverage)}"


def _search(
    screens: Callable[[float, float], Screen],
    motion: Motion,
    spans: list[tuple[float, float]],
    within_km: float,
) -> list[Approach]:
    with withheld_warnings():  # stale sets
        return [each for span in spans for each in screens(*span).approaches(motion, within_km)]


def _before_failure(orbit: OrbitSource, start: float, stop: float) -> list[tuple[float, float]]:
    """Of an element set that SGP4 loses during the window, as when it comes down."""
    if not (sets := sets_of(orbit)):
        return []
    tt = np.linspace(start, stop, min(int((stop - start) / MINUTE) + 2, 200_000))
    failed = run_sgp4(sets[-1].record, tt - sets[-1].epoch)[0] != 0
    # It may have dipped under the ground between two of these times, an orbit before.
    last = float(tt[failed.argmax()]) - DAY / sets[-1].mean_motion_rev_day
    return [(start, last)] if last > start + MINUTE else []


def _described(path: Motion, who: Identity, motion: Motion, found: list[Approach]) -> list[CloseApproach]:
    if not found:
        return []
    tt = np.array([each.tt for each in found])
    with withheld_warnings():
        ours = path.states(tt)
        apart = motion.states(tt) - ours
    misses, speeds = rotate(rtn_axes(ours), apart[:, :3]).tolist(), (1000 * norm(apart[:, 3:])).tolist()
    return [
        CloseApproach(
            name=who.name,
            catalog_number=who.catalog_number,
            time_utc=time,
            distance_km=each.distance_km,
            relative_speed_m_s=speed,
            radial_km=miss[0],
            along_km=miss[1],
            normal_km=miss[2],
            element_age_days=_age_days(motion, each.tt),
            target_element_age_days=_age_days(path, each.tt),
            at_edge=each.at_edge,
        )
        for each, time, miss, speed in zip(found, format_times(tt), misses, speeds, strict=True)
    ]


def _age_days(motion: Motion, tt: float) -> float | None:
    used = motion.nearest(tt) if hasattr(motion, "nearest") else next(iter(sets_of(motion)), None)
    return None if used is None else float(tt - used.epoch) / DAY


def _label(who: Identity) -> str:
    return (
        who.name if who.name.isdecimal() or not who.catalog_number else f"{who.name} ({who.catalog_number})"
    )
