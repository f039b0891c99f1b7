"""Sets up an electric transfer, flies it, and judges it as flown."""

import math
from dataclasses import replace
from typing import Any

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.sims.flight.endings import MissedAim, RanDry
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.transfer.electric.results import electric_outcome
from deadband.sims.kinds.transfer.electric.survey import Survey
from deadband.sims.kinds.transfer.results import TransferRecord
from deadband.sims.kinds.transfer.schema import Scenario
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.geo_targeting.station import check_arrival
from deadband.sims.planning.low_thrust.least_propellant import trade_curve
from deadband.sims.planning.low_thrust.limits import Limits
from deadband.sims.planning.low_thrust.planner import Planner
from deadband.sims.planning.low_thrust.raising import Raising
from deadband.sims.planning.transfer.binding import Bound
from deadband.sims.planning.transfer.problem import injection_orbit
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome

_TRIMS_S = 5 * DAY  # kept free before a deadline, where the spiral alone may not end on station
_STRONGEST_M_S2 = 0.01  # at this a transfer takes three revolutions, the fewest that can be averaged
_USUAL_FLOOR_KM, _UNDER_FIRST_PERIGEE_KM = 150.0, 30.0


def raise_orbit(scenario: Scenario, start: FlightState, engine: Actuator, context: Context) -> Outcome:
    table, limits = scenario.transfer, _limits(scenario, start, engine, context)

    def goal_at(tt: float) -> Goal:
        with context.blame("transfer", "inclination"):
            plane = table.arrival_plane(scenario.slot, start, tt)
        return replace(Goal.on_station(tt, scenario.slot, level=True), inclination=plane)

    planner = Planner(
        has_errors=scenario.errors is not None,
        limits=limits,
        goal_at=goal_at,
        arrival=start.tt + table.duration if table.duration else None,
        deadline=start.tt + table.max_duration if "max_duration" in table.model_fields_set else math.inf,
    )
    raising, record = _best_attempt(planner, start, scenario, context)
    log = raising.log
    flight = log.flight()
    survey = Survey(flight, raising.commanded, table.geo_belt_distance)
    flight.violations = sorted([*flight.violations, *survey.violations(limits)])
    record.judge(flight)
    trade = trade_curve(raising.planner.quickest) if table.trade_curve and raising.planner.quickest else []
    return electric_outcome(survey, record, raising, trade)


def _best_attempt(
    first: Planner, start: FlightState, scenario: Scenario, context: Context
) -> tuple[Raising, TransferRecord]:
    """Where coasts keep a flight from its plan, it is flown again with more time to spare, and then without them."""
    table, limits = scenario.transfer, first.limits
    changes: list[dict[str, Any]] = [] if table.duration and scenario.errors else [{}]
    changes += [{"spare_s": _TRIMS_S}, {"may_coast": False}] if table.duration else []
    changes += [{"may_coast": False, "limits": replace(limits, chooses_pauses=False)}] * bool(
        table.max_firing_per_day
    )
    attempts = []
    for change in changes:
        log, planner = FlightLog(start, limits.rules, scenario.errors), replace(first, **change)
        raising = Raising(log=log, planner=planner, progress=context.progress)
        record = _fly(raising, scenario)
        arrived = bool(record.arrival and record.arrival.in_box)
        spent_kg = sum(burn.propellant_kg for burn in raising.log.burns)
        attempts.append((not arrived, spent_kg * arrived, raising, record))
        if not (raising.commanded and planner.quickest) or raising.log.dry:
            break
        if arrived and (planner.first_plan is planner.quickest or spent_kg < planner.quickest.propellant_kg):
            break
    return min(attempts, key=lambda each: each[:2])[2:]


def _fly(raising: Raising, scenario: Scenario) -> TransferRecord:
    log, table, record = raising.log, scenario.transfer, TransferRecord()
    try:
        log.fly([], log.tt + table.checkout)
        raising.fly()
        record.arrival = check_arrival(log, scenario.slot, inclined=bool(table.inclination))
    except MissedAim as missed:
        record.miss(missed)
        plan, keys = raising.planner.first_plan, raising.limits.keys
        if isinstance(missed, RanDry) and plan:
            record.missed += f" The whole transfer was planned to take {plan.propellant_kg:.0f} kg."
            keys = keys if plan.propellant_kg < log.start.require_vehicle().feeds_kg[missed.feed] else []
        if plan and keys and not isinstance(missed, Bound):
            record.missed += f" The engine may have been kept from its plan by {', '.join(keys)}."
            record.binding = keys
    return record


def _limits(scenario: Scenario, start: FlightState, engine: Actuator, context: Context) -> Limits:
    table, name = scenario.transfer, engine.thrusters[0]
    with context.blame("transfer", "engine"):
        if engine.constant is None or engine.fixed_duration_s:
            raise InputError(
                f"an electric transfer needs a steady thrust that can be stopped, and {name} has none"
            )
        if (acceleration := engine.constant[0] / start.mass_kg) > _STRONGEST_M_S2:
            raise InputError(
                f"{name} gives {1000 * acceleration:.0f} mm/s2, and a spiral needs under {1000 * _STRONGEST_M_S2:.0f}"
            )
        if start.require_vehicle().facing.spin_rate:
            raise InputError("an electric transfer steers all the time, which a spinner cannot")
    with context.blame("transfer", "eclipse_restart_delay"):
        if table.eclipse_restart_delay and table.burn_in_eclipse:
            raise InputError("this needs burn_in_eclipse = false")
    perigee_km = float(injection_orbit(start).perigee_height_km)
    with context.blame("transfer", "min_perigee_height"):
        if (table.min_perigee_height or 0.0) > perigee_km:
            raise InputError(f"the first orbit is already lower, with its perigee at {perigee_km:.1f} km")
    return Limits(
        engine=engine,
        thrust_n=engine.constant[0],
        flow_kg_s=engine.constant[1],
        rules=table.burn_rules(start.forces.bodies),
        epoch=start.tt,
        loss_a_year=table.thrust_loss_per_year,
        eclipse_delay_s=table.eclipse_restart_delay,
        turn_rate=table.max_turn_rate or math.inf,
        floor_km=table.min_perigee_height or min(_USUAL_FLOOR_KM, perigee_km - _UNDER_FIRST_PERIGEE_KM),
        errors=scenario.errors or ErrorsTable(),
    )
