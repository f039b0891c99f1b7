"""The burns in a fit's arc: as they were planned, and what is known of their errors beforehand."""

import math
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, unit
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.burn_corrections import BurnCorrections
from deadband.kernel.estimation.orbit_models import FlownOrbit, OrbitModel
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.spacecraft.model import Thruster, Vehicle
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.orbit_fit.schema import PriorTable, Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.maneuvers import planned_burns, requests_of
from deadband.sims.scenario.schedule import schedule_of

UNMEASURED_SIGMA = 0.1  # of a scale factor that no fit has given yet
_MOST_BURNS = 100
_ALIGNED = math.cos(math.radians(5))


def with_burns(
    start: FlightState,
    model: FlownOrbit,
    orbit: OrbitSource,
    span: tuple[float, float],
    scenario: Scenario,
    context: Context,
    errors: ErrorsTable | None,
) -> tuple[FlightState, FlownOrbit]:
    """The start, with its vehicle as it was before the first burn; and the model that flies them."""
    first, last = min(start.tt, span[0], start.weighed_at or math.inf), max(start.tt, span[1])
    with context.blame("maneuvers"):
        plan = planned_burns(scenario.maneuvers, orbit, start.identity, context)

    def fired(start: FlightState, errors: ErrorsTable | None) -> list[Burn]:
        schedule = schedule_of(scenario.burn, replace(start, tt=first), last, context)
        with context.blame("maneuvers"):
            schedule = schedule.plus(requests_of(plan, start, (first, last), as_commands=True))
        burns, dry = FlightLog(replace(start, tt=first), errors=errors, schedule=schedule).commanded([], last)
        if dry:
            key = "burn" if scenario.burn else "maneuvers"
            raise context.document.error([key], f"the burns need more {dry.propellant} than is on board")
        return burns

    if start.vehicle and start.weighed_at:
        vehicle = start.vehicle
        for burn in fired(start, None):
            if burn.stop <= start.weighed_at and burn.start < start.weighed_at:  # paid for already
                vehicle = vehicle.drained({feed: -kg for feed, kg in burn.by_feed_kg.items()})
        start = replace(start, vehicle=vehicle)
    burns = tuple(burn for burn in fired(start, errors) if burn.first_push.any())
    with context.blame("fit", "estimate"):
        corrections = _corrections(burns, start.vehicle) if "burns" in scenario.fit.estimate else None
    return start, replace(model, first_mass_kg=start.mass_kg, burns=burns, corrections=corrections)


def burn_rows(model: OrbitModel, vehicle: Vehicle | None, table: PriorTable | None) -> Array | None:
    """The prior of the model's corrections, as rows of unit variance."""
    if not (isinstance(model, FlownOrbit) and model.corrections):
        return None
    table = table or PriorTable()
    thrusters = [vehicle.spacecraft.thruster(name) for name in model.corrections.thrusters if vehicle]
    sigmas = [
        table.scale_factor or (each.scale_sigma or UNMEASURED_SIGMA) / each.scale_factor for each in thrusters
    ]
    for shares in model.corrections.shares:
        own = (
            table.burn_size
            if shares.any()
            else math.hypot(table.burn_size, table.scale_factor or UNMEASURED_SIGMA)
        )
        sigmas += [own, table.burn_direction, table.burn_direction]
    return np.asarray(np.eye(len(model.guess))[-len(sigmas) :] / np.array(sigmas)[:, None])


def _corrections(burns: tuple[Burn, ...], vehicle: Vehicle | None) -> BurnCorrections | None:
    if len(burns) > _MOST_BURNS:
        raise InputError(
            f"the arc has {len(burns)} burns, and at most {_MOST_BURNS} are estimated; fit a shorter one"
        )
    fired = [{each.name: each.thrust_n for each in _thrusters_of(burn, vehicle)} for burn in burns]
    names = tuple(dict.fromkeys(name for own in fired for name in own))
    shares = np.array([[own.get(name, 0.0) / (sum(own.values()) or 1.0) for name in names] for own in fired])
    return BurnCorrections(names, shares, np.zeros(len(names) + 3 * len(burns))) if burns else None


def _thrusters_of(burn: Burn, vehicle: Vehicle | None) -> list[Thruster]:
    """Those that can have a scale factor. A burn that names none is the work of the only one that pushes its way."""
    if vehicle is None:
        return []
    design = vehicle.spacecraft
    if burn.thrusters or burn.parts[0].axes != "RTN":
        return [each for each in map(design.thruster, burn.thrusters) if not each.is_solid]
    aligned = [
        each
        for each in design.thrusters
        if each.direction and not each.is_solid and unit(burn.first_push) @ each.direction > _ALIGNED
    ]
    return aligned if len(aligned) == 1 else []
