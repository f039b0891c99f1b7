"""The `relocation` scenario: start a drift, coast in a circular orbit clear of GEO, and stop in the new slot."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from deadband.formats.schema.slot import SlotTable
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY, SIDEREAL_DAY, YEAR
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.errors import InputError
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.mean_elements import eastward_travel, mean_drift
from deadband.kernel.time import format_time
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.spin_axis import warn_of_spin_axis
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.relocation.schema import Scenario
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.plan import Trims, plan_trims
from deadband.sims.planning.geo_targeting.results import broken_rules, budget, by_axis, draw_move, remarks
from deadband.sims.planning.geo_targeting.settle import SPARE_FOR_ERRORS_S, TRACKING_S, settle
from deadband.sims.planning.geo_targeting.station import check_arrival, start_near_geo
from deadband.sims.planning.geo_targeting.window import window_for
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot

_LONGEST_S = 2 * YEAR
_ROOM_TO_KEEP = math.radians(0.03)  # ten days of free drift
_WORTH_A_LONGER_STOP = 0.1  # the share of its propellant that twice the time must save
_NEAR_THE_RATE = 0.8  # a short move never reaches its drift_rate, and the Earth's pull may slow a long one
_PURPOSE = "relocation"


def run(scenario: Scenario, context: Context) -> Outcome:
    table, slot = scenario.relocation, scenario.slot
    start = start_near_geo(scenario, table.from_longitude, context)
    origin = float(Geostationary.from_state(start.tt, start.state).mean_longitude)
    travel = table.travel(origin, slot.longitude)
    log = FlightLog(start, table.burn_rules(start.forces.bodies), scenario.errors)
    warn_of_spin_axis(start, "the relocation")
    try:
        with context.blame("relocation"):
            if table.drift_rate:
                _at_rate(log, slot, travel, math.copysign(table.drift_rate, travel))
            else:
                _by_date(log, slot, travel, table.arrive_by or start.tt + (table.duration or 0.0))
        verdict = ""
    except MissedAim as missed:
        verdict = str(missed)
    flight = log.flight()
    verdict = verdict or broken_rules(flight)
    headline, summary = budget(flight)
    summary["violations"] = [each.summary() for each in flight.violations]
    spent = by_axis(flight)
    summary |= {"delta_v_m_s": spent, "travel_deg": math.degrees(travel)}
    if round(spent["north_south"], 2):
        headline["Of that"] = (
            f"{spent['east_west']:.2f} m/s for the move, {spent['north_south']:.2f} m/s turning the plane"
        )
        headline["Propellant"] = headline.pop("Propellant")
    arrival = None if verdict else check_arrival(log, slot)
    if arrival:
        middle = (flight.trajectory.start + flight.trajectory.stop) / 2 + np.array([-0.5, 0.5]) * SIDEREAL_DAY
        early, late = np.clip(middle, flight.trajectory.start, flight.trajectory.stop)
        drift = math.degrees(mean_drift(flight.trajectory, early, late)) * DAY
        summary |= {"drift_rate_deg_day": drift, "arrival": arrival.summary}
        way = f"{abs(math.degrees(travel)):.2f} deg {'east' if travel > 0 else 'west'}"
        headline["Drift"] = f"{way}, at {abs(drift):.3f} deg/d half way"
        if table.drift_rate and abs(drift) < _NEAR_THE_RATE * (
            asked := abs(math.degrees(table.drift_rate)) * DAY
        ):
            headline["Drift"] += f", not the {asked:g} deg/d of drift_rate; give a duration to arrive sooner"
    return Outcome(
        verdict=arrival.verdict if arrival else verdict,
        failed=not (arrival and arrival.in_box),
        headline=headline | remarks(flight, log.rules),
        summary=summary,
        flights=[flight],
        plots=[Plot("relocation", f"{start.identity.name}: the move", partial(draw_move, flight), (9, 7))],
    )


def _by_date(log: FlightLog, slot: SlotTable, travel: float, deadline: float) -> None:
    if not DAY <= deadline - log.tt <= _LONGEST_S:
        raise InputError(
            f"a relocation lasts from 1 day to 2 years after its start, {format_time(log.tt)} UTC"
        )
    now = log.estimate()
    spare_s = deadline - log.rules.past_closures(deadline, -SPARE_FOR_ERRORS_S)
    stop = deadline - min(spare_s, (deadline - now.tt) / 3) * log.has_errors
    span, window = stop - now.tt, 0.0
    for _ in range(4):
        window = window_for(now, travel / max(span - window, span / 2), log.rules)
    departed, arriving = log.rules.past_closures(now.tt, window), log.rules.past_closures(stop, -window)
    if arriving - departed > DAY:
        passing = Goal.on_station(arriving + window / 2 - SIDEREAL_DAY / 2, slot, level=False)
        slack = 0.03 * abs(travel) * window / span
        # Errors in starting the drift are corrected soon after, and again half way.
        for opens in (now.tt, departed, now.tt + span / 2) if log.has_errors else (now.tt,):
            if (closes := log.rules.past_closures(opens, window)) <= passing.tt:
                log.fly([], opens)
                goal = replace(passing, drift=None, travel=travel - _travelled(log), slack=slack)
                trims = plan_trims(log.estimate(), (log.tt, closes), goal, log.rules, _PURPOSE)
                if trims.reaches:
                    log.fly(trims.burns)
                elif opens == now.tt:
                    arriving = now.tt  # the thrusters need longer, so the whole move is planned at once
                    break
    else:
        arriving = now.tt
    _stop_in_slot(log, slot, travel, stop - arriving, stop, deadline)


def _at_rate(log: FlightLog, slot: SlotTable, travel: float, rate: float) -> None:
    window, expected_s = window_for(log.estimate(), rate, log.rules), travel / rate
    if expected_s > _LONGEST_S:
        raise InputError(
            f"at this drift_rate the move takes {expected_s / DAY:.0f} days; the limit is 2 years"
        )
    if expected_s < 2 * window:  # too near to settle into the drift first
        _stop_in_slot(
            log, slot, travel, math.inf, log.rules.past_closures(log.tt, expected_s + window), math.inf
        )
        return
    drifting = Goal(tt=log.rules.past_closures(log.tt, window), drift=rate)
    settle(log, log.tt, drifting, log.rules, _PURPOSE)
    now = log.estimate()
    tt = now.tt + np.arange(0, min(3 * expected_s, _LONGEST_S) + 2 * DAY, DAY / 4)
    coast = now.path_to(tt[-1])
    past = np.flatnonzero((eastward_travel(coast, tt) + _travelled(log) - travel) * rate >= 0)
    if not past.size:
        raise MissedAim(
            f"At {abs(math.degrees(rate)) * DAY:g} deg/d the Earth's pull turns the drift of {now.identity.name} "
            "before it reaches the slot; give a faster drift_rate, or a date."
        )
    opens, stop = (log.rules.past_closures(tt[past[0]], s) for s in (-window / 2 - DAY / 4, window / 2))
    _stop_in_slot(log, slot, travel, stop - opens, stop, math.inf)


def _stop_in_slot(
    log: FlightLog, slot: SlotTable, travel: float, window: float, stop: float, deadline: float
) -> None:
    now = log.estimate()
    for level in (_needs_levelling(now, slot, stop), True):
        goal = replace(Goal.on_station(stop, slot, level), travel=travel - _travelled(log))
        seconds, trims = _stopping_window(now, goal, window, log.rules)
        # Canted thrusters may themselves turn the plane out of the box.
        if level or not _needs_levelling(now, slot, stop, trims.burns):
            break
    log.fly([], stop - seconds)
    settle(log, log.tt, replace(goal, travel=travel - _travelled(log)), log.rules, _PURPOSE, deadline)
    # A late arrival has had more days in which to drift out of the plane.
    later = log.rules.past_closures(log.tt, TRACKING_S + SIDEREAL_DAY)
    if (
        not level
        and stop + DAY < log.tt
        and later <= deadline
        and _needs_levelling(log.estimate(), slot, log.tt)
    ):
        settle(log, log.tt + TRACKING_S, Goal.on_station(later, slot, True), log.rules, _PURPOSE, deadline)


def _stopping_window(now: FlightState, goal: Goal, window: float, rules: BurnRules) -> tuple[float, Trims]:
    """That long before the goal, with its plan; or longer, if the thrusters need it or waste much in haste."""

    def plan(seconds: float) -> Trims:
        return plan_trims(now, (max(goal.tt - seconds, now.tt), goal.tt), goal, rules, _PURPOSE)

    trims = plan(window)
    while goal.tt - window > now.tt:
        longer = plan(2 * window)
        is_worth_it = longer.reaches and longer.cost_m_s < (1 - _WORTH_A_LONGER_STOP) * trims.cost_m_s - 0.1
        if trims.reaches and not is_worth_it:
            break
        trims, window = longer, 2 * window
    return window, trims


def _travelled(log: FlightLog) -> float:
    """Eastward since the start."""
    path = log.path
    return (
        float(eastward_travel(path, np.append(np.arange(path.start, path.stop, DAY), path.stop))[-1])
        if path
        else 0.0
    )


def _needs_levelling(now: FlightState, slot: SlotTable, stop: float, burns: Sequence[Burn] = ()) -> bool:
    """An inclination that leaves half the box free, or room enough in a wide one, is left to station-keeping."""
    if slot.latitude_tolerance is None:
        return False
    path = now.path_to(stop + DAY, burns)
    inclination = Geostationary.from_state(stop + DAY, path.states(stop + DAY)).inclination
    return bool(abs(inclination) > max(slot.latitude_tolerance / 2, slot.latitude_tolerance - _ROOM_TO_KEEP))
