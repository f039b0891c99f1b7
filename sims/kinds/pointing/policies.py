"""The TLEs that each policy gives an antenna, and how far off they point it."""

from dataclasses import dataclass, replace

import numpy as np

from deadband.formats.tle.tle_lines import tle_number
from deadband.kernel.arrays import Array, angle_between
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.tle_fit import Target, fit_sets
from deadband.kernel.estimation.tle_fit_path import (
    bstar_for,
    fit_span,
    perigee_warning,
    site_km,
    spread_times,
    times_in_view,
)
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.tle import ElementSet, run_sgp4, sets_of
from deadband.kernel.time import format_time, parse_times, to_datetime64
from deadband.sims.analysis.ground_station import Watch
from deadband.sims.kinds.pointing.schema import PolicyTable

MOST_SETS = 5000
_CHECKS_A_TURN, _FEWEST_CHECKS = 100, 2000
_FIRST_CHUNK = 512
_EPOCH_ROUNDING_S = 1e-3


class Judge:
    """The true line of sight, at the table's rows and closely enough between them to catch the largest error."""

    def __init__(self, watch: Watch) -> None:
        sky = watch.sky
        turns = (sky.stop - sky.start) / Keplerian.from_state(watch.start.state).period_s
        checks = spread_times(
            watch.path, sky.start, sky.stop, max(int(_CHECKS_A_TURN * turns), _FEWEST_CHECKS)
        )
        self.tt = np.union1d(watch.tt, np.concatenate(times_in_view(sky.contacts, checks)))
        self._site = site_km(sky.station, self.tt)
        self._line = from_gcrf(self.tt, watch.path.states(self.tt), "TEME")[:, :3] - self._site

    def errors(self, elements: ElementSet, first: int, last: int) -> Array:
        """Where SGP4 gives up on a bad set the antenna has no direction, which counts as 180 deg."""
        rows = slice(first, last)
        codes, states = run_sgp4(elements.record, self.tt[rows] - elements.epoch)
        angles = angle_between(states[:, :3] - self._site[rows], self._line[rows])
        return np.where((codes != 0) | np.isnan(angles), np.pi, angles)

    def first_miss(self, elements: ElementSet, first: int, limit: float) -> float | None:
        """When the set, if kept on from this row, first points further off than `limit`."""
        size = _FIRST_CHUNK
        while first < len(self.tt):
            if (over := self.errors(elements, first, first + size) > limit).any():
                return float(self.tt[first + over.argmax()])
            first, size = first + size, 2 * size
        return None


@dataclass(frozen=True, kw_only=True)
class Trial:
    name: str
    policy: str
    sets: list[ElementSet]
    errors: Array  # at the judge's times, each from the set then in use
    used_from: list[float]  # for each set
    worst_errors: list[float | None]  # while it is in use; None if the satellite is then never up
    misses: list[float | None]


def try_policy(table: PolicyTable, name: str, watch: Watch, judge: Judge, limit: float | None) -> Trial:
    sets = _sets(table, watch)
    used_from = [min(sets[0].epoch, watch.sky.start), *(each.epoch for each in sets[1:])]
    firsts = judge.tt.searchsorted(np.array(used_from) - _EPOCH_ROUNDING_S).tolist()
    errors = [judge.errors(*part) for part in zip(sets, firsts, [*firsts[1:], len(judge.tt)], strict=True)]
    return Trial(
        name=name,
        policy=table.policy,
        sets=sets,
        errors=np.concatenate(errors),
        used_from=used_from,
        worst_errors=[float(part.max()) if part.size else None for part in errors],
        misses=[judge.first_miss(*part, limit) if limit else None for part in zip(sets, firsts, strict=True)],
    )


def _sets(table: PolicyTable, watch: Watch) -> list[ElementSet]:
    start, sky, given = watch.start, watch.sky, sets_of(watch.given)
    identity = replace(start.identity, catalog_number=tle_number(start.identity))
    bstar = given[-1].bstar if given else bstar_for(start.forces.drag_area_m2, start.mass_kg, start.state)
    if table.policy == "fitted":
        drag = bool(watch.given or start.forces.drag_area_m2)
        return [fit_span(watch.path, identity, sky.start, sky.stop, sky.station, bstar, drag).elements]
    epochs = _epochs(table, watch)
    states = watch.path.states(epochs)
    if not given and (advice := next(filter(None, map(perigee_warning, epochs, states)), None)):
        warn(advice)
    teme = from_gcrf(epochs, states, "TEME")
    targets = [
        Target(epoch=tt, tt=epochs[n : n + 1], states=teme[n : n + 1], bstar=bstar)
        for n, tt in enumerate(epochs)
    ]
    sets = fit_sets(targets, identity)
    if None in sets:
        raise InputError(f"no TLE can hold the orbit at {format_time(epochs[sets.index(None)])} UTC")
    return [each for each in sets if each]


def _epochs(table: PolicyTable, watch: Watch) -> Array:
    first, stop = watch.start.tt if table.at is None else table.at, watch.sky.stop
    later = np.zeros(0)
    if table.policy == "daily":
        day, last_day = to_datetime64(np.array([first, stop])).astype("datetime64[D]")
        later = parse_times(np.arange(day, last_day + 1))
    elif table.policy == "after-burn":
        later = np.unique([tt for tt, delta_v in watch.burns() if delta_v >= table.min_delta_v])
    later = later[(later > first + _EPOCH_ROUNDING_S) & (later < stop - _EPOCH_ROUNDING_S)]
    if len(later) >= MOST_SETS:
        raise InputError(f"this would make more than {MOST_SETS:,} TLEs; shorten the run")
    return np.append(first, later)
