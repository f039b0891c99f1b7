"""A satellite's condition at the start: its mass, tanks, scale factors and cycle, from the files that state them.

The spacecraft's entry comes first, then an end state, and then the file of the orbit; each takes the place of those
before it. The scenario's own keys come last.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from deadband.formats.schema.end_state import SavedState
from deadband.formats.schema.vehicle import VehicleKeys, as_loaded
from deadband.kernel.constants import HOUR
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.snapshot import Snapshot, StatedSnapshot
from deadband.kernel.orbits.source import Identity, OrbitSource
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.model import Spacecraft, Vehicle
from deadband.kernel.time import format_time
from deadband.sims.flight.opm_condition import factors_in, feeds_in

_SAME_KG = 1e-3
_SLIGHT_SHARE = 1e-4  # of the mass; a smaller disagreement is noted, but is no cause for a warning
_SIZED_AFRESH = "The budget sizes the load, so the mass in the end state or the orbit's file is not used."


class Condition(NamedTuple):
    vehicle: Vehicle
    saved: SavedState | None  # the end state that gave it
    epoch: float | None  # when the mass held, if a file stated it
    notes: list[str]
    doubts: list[str]  # where the files disagree


def end_state_beside(
    orbit: OrbitSource, identity: Identity, spacecraft: Spacecraft, pool: Pool
) -> SavedState | None:
    """The last one loaded of this satellite, for an orbit that brings no condition of its own."""
    if isinstance(orbit, SavedState) and not orbit.table.from_fit:
        flown = orbit.table.satellite
        if flown and not spacecraft.identity.is_called(flown):
            warn(
                f"the end state is that of another satellite, {flown}; its orbit and propellant are taken for "
                f"{spacecraft.identity.name}"
            )
        return None
    loaded = [each for each in pool.orbits if isinstance(each, SavedState) and each is not orbit]
    own = [each for each in loaded if any(map(identity.is_called, each.identity.names))]
    if loaded and not own:
        others = ", ".join(dict.fromkeys(each.identity.name for each in loaded))
        warn(
            f"the end state that is loaded is that of another satellite, {others[:200]}; the mass, tanks and cycle of "
            f"{identity.name} are not taken from it"
        )
    return next(reversed([each for each in own if not each.table.from_fit] or own), None)


def condition_on(
    orbit: OrbitSource, spacecraft: Spacecraft, beside: SavedState | None = None, is_sized: bool = False
) -> Condition:
    saved = beside or (orbit if isinstance(orbit, SavedState) else None)
    vehicle = _as_left(saved, spacecraft, is_sized) if saved else as_loaded(spacecraft)
    if is_sized:
        is_stated = saved or (isinstance(orbit, Snapshot) and orbit.mass_kg)
        found = Condition(vehicle, saved, None, [], [_SIZED_AFRESH] if is_stated else [])
        return _with_factors(found, orbit) if isinstance(orbit, Snapshot) else found
    found = Condition(vehicle, saved, saved.epoch if saved else None, [], [])
    if beside:
        found.notes.append(
            f"The orbit is that of {format_time(orbit.epoch)} UTC. The tanks, thrusters and cycle are those of the "
            f"end state of {format_time(beside.epoch)} UTC."
        )
    if orbit is saved or not isinstance(orbit, Snapshot):
        return found
    if isinstance(orbit, StatedSnapshot) and not saved:
        found = found._replace(vehicle=_with_feeds(vehicle, feeds_in(orbit)))
    return _with_factors(_with_mass(found, orbit), orbit)


def split_doubt(before: Vehicle, after: Vehicle) -> list[str]:
    """A whole mass does not tell what each of several feeds holds, and the life hangs on that."""
    feeds = after.spacecraft.feeds
    if len(feeds) < 2 or abs(after.mass_kg / before.mass_kg - 1) <= _SLIGHT_SHARE:
        return []
    loads = " and ".join(f"{after.feeds_kg[feed]:.2f} kg in {feed}" for feed in sorted(feeds))
    return [
        f"Only the whole of the propellant is stated, so it is shared in proportion, as {loads}; "
        "give each feed's own in tanks.tank."
    ]


def gap_doubt(condition: Condition, tt: float) -> list[str]:
    if condition.epoch is None or abs(condition.epoch - tt) < 12 * HOUR:
        return []
    return [
        f"The mass is that of {format_time(condition.epoch, digits=0)} UTC, "
        + (
            "so burns since then are not counted."
            if condition.epoch < tt
            else "after burns that may be yet to come."
        )
    ]


def _as_left(saved: SavedState, spacecraft: Spacecraft, is_sized: bool) -> Vehicle:
    failed = saved.table.planner.get("failed_thrusters", [])
    if not (isinstance(failed, list) and all(isinstance(name, str) for name in failed)):
        raise InputError("the end state's planner.failed_thrusters is damaged: expected a list of names")
    failures = {spacecraft.thruster(name).name: -math.inf for name in failed}
    table = saved.table.model_copy(update={"propellant": None, "tanks": None}) if is_sized else saved.table
    return replace(table.applied_to(as_loaded(spacecraft)), failures=failures)


def _with_feeds(vehicle: Vehicle, loads_kg: dict[str, float]) -> Vehicle:
    """Unless they are another spacecraft's."""
    if loads_kg.keys() != vehicle.spacecraft.feeds.keys() or not loads_kg:
        return vehicle
    return vehicle.drained({feed: vehicle.feeds_kg[feed] - kg for feed, kg in loads_kg.items()})


def _with_mass(found: Condition, orbit: Snapshot) -> Condition:
    vehicle, stated_kg = found.vehicle, orbit.mass_kg
    if not stated_kg or abs(stated_kg - vehicle.mass_kg) <= _SAME_KG:
        return found._replace(epoch=orbit.epoch) if stated_kg and found.epoch is None else found
    other = f"the {'end state' if found.saved else 'spacecraft'}'s {vehicle.mass_kg:.3f} kg"
    # A fit that was told nothing of the propellant states the mass at loading.
    if abs(stated_kg - as_loaded(vehicle.spacecraft).mass_kg) <= _SAME_KG:
        found.doubts.append(
            f"The orbit's file says {stated_kg:.3f} kg, which is the mass with full tanks; {other} is used."
        )
        return found
    try:
        weighed = replace(vehicle, propellant_kg=vehicle.propellant_kg + stated_kg - vehicle.mass_kg)
        if weighed.propellant_kg < 0:
            raise InputError("that is less than the dry mass")
        weighed = replace(weighed, gauged=weighed.tanks)
    except InputError as error:
        found.doubts.append(f"The orbit's file says {stated_kg:.3f} kg, but {error}; {other} is used.")
        return found
    is_doubtful = (found.saved or stated_kg > vehicle.mass_kg) and abs(
        stated_kg / vehicle.mass_kg - 1
    ) > _SLIGHT_SHARE
    said = f"The mass in the orbit's file, {stated_kg:.3f} kg, is used, and not {other}."
    (found.doubts if is_doubtful else found.notes).append(said)
    found.doubts.extend(split_doubt(vehicle, weighed))
    return found._replace(vehicle=weighed, epoch=orbit.epoch)


def _with_factors(found: Condition, orbit: Snapshot) -> Condition:
    if isinstance(orbit, SavedState):
        keys = VehicleKeys.model_construct(scale_factors=orbit.table.scale_factors)
    elif isinstance(orbit, StatedSnapshot):
        keys = factors_in(orbit)
    else:
        return found
    vehicle, earlier = keys.applied_to(found.vehicle), found.vehicle.scale_factors
    changed = [
        name
        for name, pair in earlier.items()
        if abs(vehicle.scale_factors.get(name, (1.0,))[0] - pair[0]) > 1e-6
    ]
    if changed:
        found.notes.append(
            f"The scale factors of {', '.join(changed)} are those of the orbit's file, not the end state's."
        )
    return found._replace(vehicle=vehicle)
