"""Turns the hours in which thrusters may fire into the linear program's columns, and its answer into firings."""

import cmath
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY
from deadband.kernel.spacecraft.actuators import Actuator
from deadband.sims.stationkeeping.aims import Aims
from deadband.sims.stationkeeping.box import Guard
from deadband.sims.stationkeeping.linear import Firing, Pushes
from deadband.sims.stationkeeping.program import Bounds, Columns, Goal, solve
from deadband.sims.stationkeeping.rules import Span, midnights, utc_days
from deadband.sims.stationkeeping.track import STEP, Track
from deadband.sims.stationkeeping.view import NORMAL, View

_IMPATIENCE = 2e-5 / DAY  # breaks ties for the earlier burn, which keeps the solver from wandering
_LOOSE_MARGIN = 2e-6


@dataclass
class _Hours:
    """Where one actuator may fire."""

    actuator: Actuator
    acceleration: float
    opens: Array
    closes: Array


def box_bounds(view: View, track: Track, guard: Guard, untils: Sequence[float]) -> Bounds:
    """The box, for longitude and latitude each until its own time."""
    bounds = Bounds.none(track)
    for row in view.box.rows:
        judged = (track.tt >= view.box.judged_from) & (track.tt <= untils[row])
        limit = view.limit(row, guard, track, view.rules.strategy.cycle + DAY)
        bounds.high[row] = np.where(judged, limit, np.inf)
        bounds.low[row] = -bounds.high[row]
        bounds.depth[row] = view.box.limit(row) - limit + _LOOSE_MARGIN
    return bounds


def vector_goals(view: View, aims: Aims, tt: float, lead: float = 0.0, spare_tilt: float = 0.0) -> list[Goal]:
    """Eccentricity and inclination on their aims at `tt`, the inclination `lead` seconds of drift beyond."""
    spare = aims.spare_eccentricity * 0.7
    goals = [Goal("eccentricity", tt, aims.eccentricity(tt), complex(spare, spare), 1.2)]
    best = max((abs(actuator.direction[NORMAL]) for actuator in view.actuators), default=0.0)
    if view.box.holds_latitude and best > 0.05:
        rate = complex(aims.natural.tilt_rate(tt))
        tolerance = spare_tilt * complex(0.95, 0.3)
        goals.append(
            Goal(
                "inclination",
                tt,
                aims.inclination(tt) + rate * lead,
                tolerance,
                1.6 / best,
                cmath.rect(1, cmath.phase(rate)),
            )
        )
    return goals


def least_fuel(
    view: View,
    track: Track,
    bounds: Bounds,
    goals: list[Goal],
    window: Callable[[Actuator], Span],
    breaks: Sequence[float] = (),
) -> list[Firing]:
    """Each actuator fires within its `window`, and no firing runs across one of the `breaks`."""
    if not view.actuators:
        return []
    stop = max(window(actuator)[1] for actuator in view.actuators)
    if view.rules.strategy.max_firing_per_day:
        breaks = [*breaks, *midnights(view.now, stop).tolist()]
    closed = view.rules.closed_spans(track, stop, view.box.half_widths[0]) + [
        (tt - 0.5, tt + 0.5) for tt in breaks
    ]
    # One hour a day is centred on the best moment for a north-south burn.
    axis = next((goal.axis for goal in goals if goal.element == "inclination"), 1 + 0j)
    anchor = track.time_of_phase(cmath.phase(axis), view.now) + STEP / 2
    grid = np.arange(anchor - 25 * STEP, stop + STEP, STEP)
    hours = [_open_hours(view, actuator, grid, window(actuator), closed) for actuator in view.actuators]
    amounts = solve(track, _hourly_columns(view, hours), bounds, goals)
    shares = np.split(amounts, np.cumsum([len(each.opens) for each in hours])[:-1])
    firings = [
        firing for each, share in zip(hours, shares, strict=True) for firing in _joined(view, each, share)
    ]
    if any(firing.duration < view.rules.shortest(firing.actuator) for firing in firings):
        firings = _lengthened(view, track, bounds, goals, firings, hours)
    exact = [ready for each in firings for ready in view.firing(each.actuator, each.centre, each.delta_v)]
    return sorted(exact, key=lambda firing: firing.centre)


def _open_hours(view: View, actuator: Actuator, grid: Array, window: Span, closed: list[Span]) -> _Hours:
    spans = np.array(closed).reshape(-1, 2)
    edges = np.unique(np.clip(np.concatenate([grid, spans.ravel()]), max(window[0], view.now + 1), window[1]))
    middles = (edges[:-1] + edges[1:]) / 2
    is_open = ~((middles[:, None] > spans[:, 0]) & (middles[:, None] < spans[:, 1])).any(axis=1) & (
        np.diff(edges) > 1
    )
    # A little under the present thrust, so that a burn still fits its hour when the pressure has dropped.
    acceleration = 0.999 * actuator.acceleration_m_s2(view.vehicle)
    return _Hours(actuator, acceleration, edges[:-1][is_open], edges[1:][is_open])


def _hourly_columns(view: View, hours: list[_Hours]) -> Columns:
    owner = np.concatenate([np.full(len(each.opens), index) for index, each in enumerate(hours)]).astype(int)
    opens, closes = (
        np.concatenate([each.opens for each in hours]),
        np.concatenate([each.closes for each in hours]),
    )
    acceleration = np.array([each.acceleration for each in hours])[owner]
    longest = np.array([view.rules.longest(each.actuator) for each in hours])[owner]
    directions = np.array([each.actuator.direction for each in hours])[owner]
    lengths, centres = np.minimum(closes - opens, longest), (opens + closes) / 2
    pushes = Pushes.of(centres, directions, np.minimum(lengths, 0.5 / acceleration))
    columns = Columns(pushes, 1 + _IMPATIENCE * (centres - view.now), acceleration * lengths)
    limits, allowances = _duty_rows(view, [hours[index].actuator for index in owner], centres)
    # Neighbouring hours join into one burn, so together they may not last too long.
    for first in np.flatnonzero(acceleration * longest < 5.0).tolist():
        last = first + int(longest[first] // STEP) + 1
        if longest[first] > 0.9 * STEP and last <= len(owner) and owner[last - 1] == owner[first]:
            together = [
                column for column in range(first, last) if opens[column] <= opens[first] + longest[first]
            ]
            limits.append(together)
            allowances.append(longest[first])
    _set_limits(columns, limits, allowances, acceleration)
    return columns


def _duty_rows(view: View, owners: list[Actuator], centres: Array) -> tuple[list[list[int]], list[float]]:
    duty = view.rules.strategy.max_firing_per_day
    if not duty:
        return [], []
    groups: dict[tuple[str, int], list[int]] = {}
    for column, (actuator, day) in enumerate(zip(owners, utc_days(centres).tolist(), strict=True)):
        for name in actuator.thrusters:
            groups.setdefault((name, day), []).append(column)
    used = view.rules.duty_used()
    return list(groups.values()), [max(duty - used[key], 0.0) for key in groups]


def _set_limits(columns: Columns, limits: list[list[int]], seconds: list[float], acceleration: Any) -> None:
    from scipy import sparse

    if limits:
        members = np.concatenate(limits)
        rows = np.repeat(np.arange(len(limits)), [len(each) for each in limits])
        columns.limits = sparse.csr_array(
            (1 / (STEP * acceleration[members]), (rows, members)), shape=(len(limits), len(acceleration))
        )
        columns.allowances = np.array(seconds) / STEP


def _joined(view: View, hours: _Hours, amounts: Array) -> list[Firing]:
    """One firing for each run of neighbouring hours, at their centre of effort."""
    runs: list[list[int]] = []
    most = view.rules.longest(hours.actuator) * hours.acceleration * (1 + 1e-5)
    for hour in np.flatnonzero(amounts > 1e-6).tolist():
        touches = runs and hours.closes[runs[-1][-1]] == hours.opens[hour]
        if touches and amounts[runs[-1]].sum() + amounts[hour] <= most:
            runs[-1].append(hour)
        else:
            runs.append([hour])
    firings = []
    for run in runs:
        delta_v, opens, closes = float(amounts[run].sum()), hours.opens[run], hours.closes[run]
        duration = delta_v / hours.acceleration
        centre = opens[0] + amounts[run] @ (opens + closes - 2 * opens[0]) / (2 * delta_v)
        centre = min(max(centre, opens[0] + duration / 2), closes[-1] - duration / 2)
        firings.append(Firing(hours.actuator, float(centre), delta_v, duration))
    return firings


def _lengthened(
    view: View, track: Track, bounds: Bounds, goals: list[Goal], firings: list[Firing], hours: list[_Hours]
) -> list[Firing]:
    """Solves again at the same times, with each firing either dropped or at least the shortest allowed."""
    kept, accelerations, longest = [], [], []
    for each in hours:
        gaps = np.flatnonzero(each.opens[1:] != each.closes[:-1])
        own, shortest = (
            [firing for firing in firings if firing.actuator is each.actuator],
            view.rules.shortest(each.actuator),
        )
        free_from = view.now
        for firing, following in zip(own, [*own[1:], None], strict=False):
            stretch = int(np.searchsorted(each.closes[gaps], firing.centre))
            opens = max(each.opens[np.append(0, gaps + 1)[stretch]], free_from)
            closes = each.closes[np.append(gaps, -1)[stretch]]
            if following and following.start - firing.stop > 2 * shortest:
                closes = min(closes, (firing.stop + following.start) / 2)
            half = max(firing.duration, 1.004 * shortest) / 2
            if closes - opens >= 2 * half - 1e-3:
                centre = min(max(firing.centre, opens + half), closes - half)
                room = min(centre - opens, closes - centre, view.rules.longest(each.actuator) / 2, 4 * half)
                kept.append(firing._replace(centre=centre, delta_v=1.0, duration=2 * half))
                accelerations.append(each.acceleration)
                longest.append(2 * room)
                free_from = centre + room + 1
    if not kept:
        return []
    acceleration = np.array(accelerations)
    most = acceleration * longest
    least = np.minimum(acceleration * [1.004 * view.rules.shortest(firing.actuator) for firing in kept], most)
    columns = Columns(Pushes.of_firings(kept), np.ones(len(kept)), most, least)
    _set_limits(
        columns, *_duty_rows(view, [firing.actuator for firing in kept], columns.pushes.tt), acceleration
    )
    amounts = solve(track, columns, bounds, goals).tolist()
    return [
        firing._replace(delta_v=amount) for firing, amount in zip(kept, amounts, strict=True) if amount > 1e-6
    ]
