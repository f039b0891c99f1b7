"""Where a propagation starts, when a plan has burns between the orbit's epoch and then."""

from deadband.kernel.errors import InputError
from deadband.kernel.orbits.snapshot import PlannedBurn, Snapshot
from deadband.kernel.time import round_time
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.log import FlightLog
from deadband.sims.flight.schedule import Schedule
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.propagate.schema import Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.lookup import find_orbit
from deadband.sims.scenario.maneuvers import planned_burns, requests_of
from deadband.sims.scenario.start import resolve_start


def start_and_plan(scenario: Scenario, context: Context) -> tuple[FlightState, list[PlannedBurn]]:
    """The start, and the plan's burns that were not flown to reach it."""
    orbit = find_orbit(scenario, context, scenario.satellite) if scenario.maneuvers else None
    is_later = (
        isinstance(orbit, Snapshot) and scenario.start is not None and scenario.start > orbit.epoch + 1e-3
    )
    start = resolve_start(scenario.model_copy(update={"start": None}) if is_later else scenario, context)
    if orbit is None:
        return start, []
    with context.blame("maneuvers"):
        plan = planned_burns(scenario.maneuvers, orbit, start.identity, context)
        if not is_later:
            return start, plan
        tt = float(round_time(scenario.start))
        early = [burn for burn in plan if start.tt <= round_time(burn.start) < tt]
        log = FlightLog(
            start, schedule=Schedule().plus(requests_of(early, start, (start.tt, tt), as_commands=False))
        )
        try:
            log.fly([], tt)
        except MissedAim as ending:
            raise InputError(f"before the run starts, {ending}") from None
    return log.now, [burn for burn in plan if burn not in early]
