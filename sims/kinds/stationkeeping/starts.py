"""Sets up each satellite of a station-keeping run: from its own orbit, or on station."""

from dataclasses import replace

from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import round_time
from deadband.sims.flight.spin_axis import warn_of_spin_axis
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.stationkeeping.collocation import USUAL_SEPARATION_KM, assign_places
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
from deadband.sims.planning.stationkeeping.keys import MemberTable, Scenario
from deadband.sims.planning.stationkeeping.on_station import on_station, require_geostationary
from deadband.sims.planning.stationkeeping.planner_state import PlannerState
from deadband.sims.planning.stationkeeping.thrusters import usual_strategy
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.lookup import find_orbit
from deadband.sims.scenario.schedule import schedule_of
from deadband.sims.scenario.start import start_from


def prepare_loops(scenario: Scenario, context: Context) -> list[ControlLoop]:
    _check_fleet(scenario, context)
    members: list[MemberTable | None] = [*scenario.fleet] or [None]
    starts = [_start_of(member, index, scenario, context) for index, member in enumerate(members)]
    if max(start.tt for start, _ in starts) - min(start.tt for start, _ in starts) > 1e-3:
        raise context.document.error(["fleet"], "its orbits have different epochs; give one start for all")
    with context.blame("duration"):
        stop = scenario.stop_after(starts[0][0].tt)
    strategy = usual_strategy(scenario, [start.require_vehicle() for start, _ in starts])
    loops = [
        ControlLoop(
            scenario.model_copy(update={"strategy": strategy}),
            start,
            PlannerState.recalled(scenario, start, context),
            schedule_of(scenario.burn, start, stop, context, must_fit=False),
            index,
        )
        for index, (start, _) in enumerate(starts)
    ]
    if len(loops) > 1:
        assign_places(loops, scenario.slot.min_separation or USUAL_SEPARATION_KM)
    for loop, (_, has_orbit) in zip(loops, starts, strict=True):
        if not has_orbit:
            loop.begin_at(on_station(loop.context(), loop.strategy))
    return loops


def _check_fleet(scenario: Scenario, context: Context) -> None:
    names = [member.name for member in scenario.fleet]
    if scenario.fleet and (scenario.satellite or scenario.name):
        raise context.document.error(["fleet"], "its entries take the place of satellite and name")
    if len(set(map(name_key, names))) < len(names):
        raise context.document.error(["fleet"], "two satellites have the same name")
    if len(names) > 1 and scenario.strategy.name == "deadband":
        raise context.document.error(
            ["strategy", "name"], 'a fleet burns in step, so it needs "cycle" or "optimal"'
        )
    if len(names) > 1 and scenario.orbit and not scenario.orbit.file:
        raise context.document.error(
            ["orbit"], "a fleet needs a file here, or an orbit in each of its entries"
        )
    known = names or [scenario.name or scenario.satellite or ""]
    for index, failure in enumerate(scenario.failure):
        if failure.satellite and name_key(failure.satellite) not in map(name_key, known):
            raise context.document.error(
                ["failure", index, "satellite"],
                f"no such satellite. {nearest_hint(failure.satellite, known)}",
            )


def _start_of(
    member: MemberTable | None, index: int, scenario: Scenario, context: Context
) -> tuple[FlightState, bool]:
    """The start, and whether it has an orbit of its own."""
    name = member.name if member else scenario.satellite
    satellite = (member.satellite or member.name) if member else scenario.satellite
    if member and member.orbit:
        scenario = scenario.model_copy(update={"orbit": member.orbit})
    orbit = own_orbit = find_orbit(scenario, context, name)
    if orbit is None:
        if scenario.start is None or satellite is None:
            raise InputError(
                "with no orbit to start from, give satellite and start, and it begins on station"
            )
        with context.blame(*(("fleet", index) if member else ("satellite",))):
            context.pool.spacecraft[satellite]
        tt = float(round_time(scenario.start))
        orbit = Snapshot(
            identity=Identity(satellite),
            epoch=tt,
            state=Geostationary.at_rest(scenario.slot.longitude).to_state(tt),
        )
    start = start_from(orbit, scenario, context, satellite, member.name if member else None)
    if member:
        users = [
            each
            for each in scenario.fleet
            if name_key(each.satellite or each.name) == name_key(satellite or "")
        ]
        identity = (
            start.identity if len(users) == 1 else own_orbit.identity if own_orbit else Identity(member.name)
        )
        start = replace(
            start,
            identity=replace(
                identity, name=member.name, catalog_number=member.catalog_number or identity.catalog_number
            ),
        )
    require_geostationary(start, scenario.slot)
    warn_of_spin_axis(start, "station-keeping")
    return start, own_orbit is not None
