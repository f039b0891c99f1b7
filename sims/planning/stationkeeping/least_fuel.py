"""The firings of least fuel: sets up the linear program, and joins its hours into burns."""

import cmath
import math
from collections.abc import Callable, Sequence

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.constants import DAY
from deadband.kernel.geo.slot_offsets import STEP, SlotOffsets
from deadband.sims.planning.stationkeeping.box import GuardBand
from deadband.sims.planning.stationkeeping.context import NORMAL, PlanningContext
from deadband.sims.planning.stationkeeping.hours import IMPATIENCE, Hours, hourly_columns, open_hours
from deadband.sims.planning.stationkeeping.planned_burn import Firing
from deadband.sims.planning.stationkeeping.program import Bounds, Goal, solve
from deadband.sims.planning.stationkeeping.rules import Span, midnights
from deadband.sims.planning.stationkeeping.short_burns import lengthened
from deadband.sims.planning.stationkeeping.targets import TargetElements

_LOOSE_MARGIN = 2e-6


def box_bounds(
    view: PlanningContext, track: SlotOffsets, guard: GuardBand, untils: Sequence[float]
) -> Bounds:
    """The box, for longitude and latitude each until its own time."""
    bounds = Bounds.none(track)
    for row in view.box.rows:
        judged = (track.tt >= view.box.held_from) & (track.tt <= untils[row])
        limit = view.limit(row, guard, track, view.rules.strategy.cycle + DAY)
        bounds.high[row] = np.where(judged, limit, np.inf)
        bounds.low[row] = -bounds.high[row]
        bounds.depth[row] = view.box.limit(row) - limit + _LOOSE_MARGIN
    return bounds


def vector_goals(
    view: PlanningContext, aims: TargetElements, tt: float, lead: float = 0.0, tilt_tolerance: complex = 0j
) -> list[Goal]:
    """Eccentricity and inclination on their aims at `tt`, the inclination `lead` seconds of drift beyond."""
    spare = aims.spare_eccentricity * 0.7
    goals = [Goal("eccentricity", tt, aims.eccentricity(tt), complex(spare, spare), 1.2)]
    best = max((abs(actuator.direction[NORMAL]) for actuator in view.actuators), default=0.0)
    if view.box.holds_latitude and best > 0.05:
        rate = complex(aims.natural.tilt_rate(tt))

        goals.append(
            Goal(
                "inclination",
                tt,
                aims.inclination(tt) + rate * lead,
                tilt_tolerance,
                1.6 / best,
                cmath.rect(1, cmath.phase(rate)),
            )
        )
    return goals


def least_fuel(
    view: PlanningContext,
    track: SlotOffsets,
    bounds: Bounds,
    goals: list[Goal],
    window: Callable[[Actuator], Span],
    flown_until: float = math.inf,
) -> list[Firing]:
    """Each actuator fires within its `window`, and no firing runs across `flown_until`, when a new plan takes over."""
    if not view.actuators:
        return []
    stop = max(window(actuator)[1] for actuator in view.actuators)
    breaks = [min(flown_until, stop + 1)]
    if view.rules.strategy.max_firing_per_day:
        breaks += midnights(view.now, stop).tolist()
    closed = view.rules.closed_spans(track, stop, view.box.half_widths[0]) + [
        (tt - 0.5, tt + 0.5) for tt in breaks
    ]
    # One hour a day is centred on the best moment for a north-south burn.
    axis = next((goal.axis for goal in goals if goal.element == "inclination"), 1 + 0j)
    anchor = track.time_of_phase(cmath.phase(axis), view.now) + STEP / 2
    grid = np.arange(anchor - 25 * STEP, stop + STEP, STEP)
    hours = [open_hours(view, actuator, grid, window(actuator), closed) for actuator in view.actuators]
    columns = hourly_columns(view, hours)
    # What can as well be left to a later plan is left.
    columns.cost -= (columns.pushes.tt > flown_until) * IMPATIENCE * 2 * (stop - view.now)
    amounts = solve(track, columns, bounds, goals)
    shares = np.split(amounts, np.cumsum([len(each.opens) for each in hours])[:-1])
    firings = [
        firing for each, share in zip(hours, shares, strict=True) for firing in _joined(view, each, share)
    ]
    if any(
        each.duration < view.rules.shortest(each.actuator) and each.centre < flown_until for each in firings
    ):
        firings = lengthened(view, track, bounds, goals, firings, hours, flown_until)
    exact = [ready for each in firings for ready in view.firing(each.actuator, each.centre, each.delta_v)]
    return sorted(exact, key=lambda firing: firing.centre)


def _joined(view: PlanningContext, hours: Hours, amounts: Array) -> list[Firing]:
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
