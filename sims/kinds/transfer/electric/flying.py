"""Sets up an electric transfer, flies it, and judges it as flown."""

import math
from dataclasses import replace

from deadband.kernel.burns.actuators import Actuator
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
from deadband.sims.planning.low_thrust.raising import Raising
from deadband.sims.planning.transfer.binding import Bound
from deadband.sims.planning.transfer.problem import injection_orbit
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome

_USUAL_FLOOR_KM, _UNDER_FIRST_PERIGEE_KM = 150.0, 30.0


def raise_orbit(scenario: Scenario, start: FlightState, engine: Actuator, context: Context) -> Outcome:
    table, limits = scenario.transfer, _limits(scenario, start, engine, context)

    def goal_at(tt: float) -> Goal:
        with context.blame("transfer", "inclination"):
            plane = table.arrival_plane(scenario.slot, start, tt)
        return replace(Goal.on_station(tt, scenario.slot, level=True), inclination=plane)

    log, record = FlightLog(start, limits.rules, scenario.errors), TransferRecord()
    raising = Raising(
        log=log,
        limits=limits,
        goal_at=goal_at,
        arrival=start.tt + table.duration if table.duration else None,
        deadline=start.tt + table.max_duration if "max_duration" in table.model_fields_set else math.inf,
        progress=context.progress,
    )
    try:
        log.fly([], start.tt + table.checkout)
        raising.fly()
        record.arrival = check_arrival(log, scenario.slot, inclined=bool(table.inclination))
    except MissedAim as missed:
        record.missed, record.binding = str(missed), missed.keys if isinstance(missed, Bound) else []
        if isinstance(missed, RanDry) and raising.first_plan:
            record.missed += f" The whole transfer takes about {raising.first_plan.propellant_kg:.0f} kg."
    flight = log.flight()
    survey = Survey(flight, raising.commanded, table.geo_belt_distance)
    flight.violations = sorted([*flight.violations, *survey.violations(limits)])
    if flight.violations and not record.missed:
        record.binding = list(dict.fromkeys(each.constraint for each in flight.violations))
        record.missed = f"As flown, the transfer breaks {', '.join(record.binding)}: {flight.violations[0]}."
    trade = trade_curve(raising.quickest) if table.trade_curve and raising.quickest else []
    return electric_outcome(survey, record, raising, trade)


def _limits(scenario: Scenario, start: FlightState, engine: Actuator, context: Context) -> Limits:
    table, name = scenario.transfer, engine.thrusters[0]
    with context.blame("transfer", "engine"):
        if engine.constant is None or engine.fixed_duration_s:
            raise InputError(
                f"an electric transfer needs a steady thrust that can be stopped, and {name} has none"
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
