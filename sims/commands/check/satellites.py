"""Finds a scenario's satellites as a run would, up to the first step of flight."""

from typing import Any

from deadband.formats.base.toml_lines import Keys
from deadband.formats.schema.definitions import Definitions
from deadband.formats.schema.vehicle import as_loaded
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.spacecraft.model import Spacecraft
from deadband.sims.commands.check.loader import NotingLoader, is_valid
from deadband.sims.commands.named_inputs import names_at, values_at
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import BaseScenario, TimedScenario
from deadband.sims.scenario.kind_names import kind_of
from deadband.sims.scenario.lookup import find_orbit, find_spacecraft
from deadband.sims.scenario.start import require_no_vehicle_keys, vehicle_on

_PLANNERS = ("stationkeeping", "maneuver", "transfer", "relocation", "disposal")
_UNFLOWN = {*Definitions.model_fields, "kind", "study", "budget", "injection_errors"}


class Satellites:
    """Remembers those of one scenario for the one that follows it."""

    def __init__(self, loader: NotingLoader) -> None:
        self._loader = loader
        self._handed_over: dict[str, Spacecraft | None] = {}

    def check(self, context: Context, model: type[BaseScenario]) -> list[Spacecraft]:
        """Notes the faults, and returns the spacecraft that it could find."""
        document, kind = context.document, kind_of(context.document)
        keys = (
            document.data.keys() & model.model_fields.keys() & TimedScenario.model_fields.keys()
        ) - _UNFLOWN
        valid = {key: document.data[key] for key in keys if _is_valid(key, document.data[key])}
        has_no_flight = kind in ("beacon", "orbit-fit") or (kind == "link" and "track" not in document.data)
        if has_no_flight or not self._loader.is_whole or "satellite" in keys - valid.keys():
            return []
        scenario, found = TimedScenario.model_validate({"kind": kind, **valid}), {}
        is_lost = "orbit" in keys - valid.keys()
        members = _members(context, scenario) if "fleet" in model.model_fields else []
        for place, name, own in members or [(("satellite",), scenario.satellite, scenario)]:
            with self._loader.noting(), document.blame(*place):
                orbit = None if is_lost or scenario.follows else find_orbit(own, context, name)
                spacecraft = self._spacecraft(own, name, orbit, is_lost, context)
                for each in (name, own.name, own.satellite, orbit and orbit.identity.name):
                    found[name_key(each or "")] = spacecraft
                if not (is_lost or self._loader.stands_in(spacecraft)):
                    self._check_start(own, orbit, spacecraft, context)
        self._handed_over |= found
        if kind in ("propagate", "stationkeeping") and not {"duration", "stop"} & document.data.keys():
            with self._loader.noting():
                raise document.error([], "give one of duration and stop")
        return list({id(each): each for each in found.values() if each}.values())

    def _spacecraft(
        self,
        scenario: TimedScenario,
        name: str | None,
        orbit: OrbitSource | None,
        is_lost: bool,
        context: Context,
    ) -> Spacecraft | None:
        pool, satellite = context.pool, scenario.satellite
        if orbit:
            spacecraft = find_spacecraft(pool, orbit, satellite)
            if spacecraft is None and scenario.kind in _PLANNERS:
                return pool.spacecraft[satellite or orbit.identity.name]
            return spacecraft
        if satellite and pool.spacecraft.get(satellite):
            return pool.spacecraft[satellite]
        if scenario.follows and (not self._handed_over or not name or name_key(name) in self._handed_over):
            return self._handed_over.get(name_key(name or ""), next(iter(self._handed_over.values()), None))
        if satellite and (scenario.follows or scenario.kind in _PLANNERS):
            return pool.spacecraft[satellite]
        if satellite and not is_lost:
            pool.orbit(satellite, tuple(pool.spacecraft.names))
        return None

    def _check_start(
        self,
        scenario: TimedScenario,
        orbit: OrbitSource | None,
        spacecraft: Spacecraft | None,
        context: Context,
    ) -> None:
        document, start = context.document, scenario.start
        if scenario.follows:
            if scenario.orbit:
                raise document.error(["orbit"], "a scenario that follows another has no [orbit] of its own")
            return
        if spacecraft:
            scenario.applied_to(
                vehicle_on(orbit, spacecraft) if orbit else as_loaded(spacecraft), context.blame
            )
        elif orbit:
            require_no_vehicle_keys(scenario, scenario.satellite or orbit.identity.name, context)
        if orbit:
            given = (scenario.orbit.epoch if scenario.orbit else None, start, orbit.epoch)
            tt = (
                orbit.epoch
                if isinstance(orbit, Snapshot)
                else next(each for each in given if each is not None)
            )
            with context.blame("orbit" if start is None else "start"):
                state, start = orbit.states(tt), tt if start is None else start
            with context.blame("forces"):
                scenario.forces.build(context.pool, spacecraft, state)
        elif scenario.kind != "stationkeeping" and not any(
            names_at(document, f"{scenario.kind}.from_longitude")
        ):
            raise InputError("there is no orbit to start from; add [orbit], or load one with kernels")
        elif "start" not in document.data or spacecraft is None:
            raise InputError("with no orbit to start from, give satellite and start")
        if start is not None and (scenario.duration is not None or scenario.stop is not None):
            with context.blame("duration" if scenario.stop is None else "stop"):
                scenario.stop_after(start, may_go_back=scenario.kind == "propagate")


def _is_valid(key: str, value: Any) -> bool:
    return is_valid(TimedScenario, {"kind": "", key: value})


def _members(context: Context, scenario: TimedScenario) -> list[tuple[Keys, str | None, TimedScenario]]:
    """Of a fleet: each one's place in the file, its name, and the scenario as if it flew alone."""
    members: list[tuple[Keys, str | None, TimedScenario]] = []
    for keys, entry in values_at(context.document.data, ["fleet"], ()):
        own = {
            key: entry[key]
            for key in ("name", "satellite", "orbit")
            if isinstance(entry, dict) and key in entry
        }
        if "name" in own and all(_is_valid(key, value) for key, value in own.items()):
            alone = TimedScenario.model_validate({"kind": "", **own})
            update = {"satellite": alone.satellite or alone.name, "orbit": alone.orbit or scenario.orbit}
            members.append((keys, alone.name, scenario.model_copy(update=update)))
    return members
