"""Each [[phase]] of a mission's file as a scenario of its own, whose faults are told by the file's lines."""

from dataclasses import dataclass
from typing import Any

from deadband.formats.base.document import Document, KeyPath
from deadband.formats.base.toml_lines import Keys
from deadband.formats.schema.vehicle import VehicleKeys
from deadband.kernel.catalog import name_key
from deadband.sims.flight.errors import KNOWLEDGE_KEYS
from deadband.sims.kinds import kind_module
from deadband.sims.scenario.keys import BaseScenario, FlightScenario
from deadband.sims.scenario.kind_names import MISSION, kind_of
from deadband.sims.scenario.overrides import LAUNCH_KEYS

_OF_THE_START = (*LAUNCH_KEYS, *VehicleKeys.model_fields, "follows", "start", "name")
_CARRIED = ("satellite", "slot", "strategy", "forces", "errors")  # from the top, and from phase to phase
_SHARED = ("transfer", "relocation", "disposal")  # from the top alone
_ONCE = ("acquisition",)  # of [strategy]: carried on, it would excuse a later phase from its box
_OF_THE_FILE = BaseScenario.model_fields.keys() - {"kind"} | {"follows"}
_NONE = "none"
_COAST, _PLANNERS = "propagate", ("transfer", "stationkeeping", "relocation", "disposal")
Layer = tuple[Keys, dict[str, Any]]  # a place in the file, and the keys that a phase takes from there


@dataclass(frozen=True)
class PhaseDocument(Document):
    name: str = ""
    layers: tuple[Layer, ...] = ()  # the phase's own entry is the last

    def where(self, keys: KeyPath) -> str:
        holders = [place for place, layer in self.layers if _holds(layer, keys[:2])]
        holders = holders or [place for place, layer in self.layers if _holds(layer, keys[:1])]
        return super().where([*(holders or [self.layers[-1][0]])[-1], *keys])


def phase_name(document: Document) -> str:
    return document.name if isinstance(document, PhaseDocument) else document.path.stem


def phase_documents(file: Document) -> list[Document]:
    """Any other kind of scenario is its own one phase."""
    if kind_of(file) != MISSION:
        return [file]
    entries = file.data.get("phase")
    if not (entries and isinstance(entries, list) and all(isinstance(each, dict) for each in entries)):
        raise file.error(["phase"], "a mission needs one or more [[phase]] entries")
    carried: list[Layer] = [((), _only(file.data, (*_CARRIED, *_SHARED, "products")))]
    phases: list[PhaseDocument] = []
    kinds = [str(entry.get("kind")).strip().casefold() for entry in entries]
    for index, (entry, name) in enumerate(zip(entries, _names(file, entries), strict=True)):
        own = {key: value for key, value in entry.items() if key not in ("name", "budget")}
        takes = _keys_of_kind(file, index, own) - ({"satellite"} if "fleet" in own else set())
        first = {"follows": phase_name(phases[-1])} if phases else _only(file.data, _OF_THE_START)
        layers = [(place, _only(layer, takes)) for place, layer in carried]
        if kinds[index] == _COAST and set(kinds) & set(_PLANNERS):
            layers = [(place, _without_knowledge(layer)) for place, layer in layers]
        layers += [((), first), (("phase", index), own)]
        phases.append(
            PhaseDocument(file.path, _merged(layers), file.text, file.changed, (), name, tuple(layers))
        )
        handed_on = {key: _without(value, _ONCE) for key, value in _only(own, _CARRIED).items()}
        carried.append((("phase", index), handed_on))
    for key in (*_CARRIED, *_SHARED):
        if key in file.data and not any(key in each.data for each in phases):
            raise file.error([key], "no phase of this mission takes this key")
    _refuse_idle_changes(file, phases)
    return [*phases]


def _without_knowledge(layer: dict[str, Any]) -> dict[str, Any]:
    """A coast plans nothing, so the errors of orbit knowledge pass it by."""
    return {
        key: _without(value, KNOWLEDGE_KEYS) if key == "errors" else value for key, value in layer.items()
    }


def _refuse_idle_changes(file: Document, phases: list[PhaseDocument]) -> None:
    """A key at the top is only a default, so --set or a sweep of it may reach no phase."""
    for keys in file.changed:
        tops = [
            each for each in phases if any(_holds(layer, keys[:2]) for at, layer in each.layers if not at)
        ]
        if tops and all(any(_holds(layer, keys[:2]) for at, layer in each.layers if at) for each in tops):
            key = ".".join(map(str, keys))
            if len(keys) > 1 or not isinstance(file.data[str(keys[0])], dict):
                raise file.error(
                    keys,
                    f"the phases state their own, so this changes nothing; set phase.{tops[0].name}.{key}",
                )


def _keys_of_kind(file: Document, index: int, own: dict[str, Any]) -> set[str]:
    kind = kind_of(PhaseDocument(file.path, own, file.text, file.changed, layers=((("phase", index), own),)))
    model = kind_module(kind).Scenario
    if kind == MISSION or not issubclass(model, FlightScenario):
        raise file.error(["phase", index, "kind"], f"a phase flies a satellite, and cannot be a {kind}")
    for key in own:
        if key in _OF_THE_FILE or (index and key in ("orbit", "injection_errors")):
            raise file.error(["phase", index, key], "this belongs at the top of the file, not in a phase")
    return set(model.model_fields)


def _names(file: Document, entries: list[dict[str, Any]]) -> list[str]:
    given = [str(entry.get("name", entry.get("kind", ""))).strip() for entry in entries]
    keys, names = list(map(name_key, given)), list[str]()
    for index, (entry, name) in enumerate(zip(entries, given, strict=True)):
        if "name" in entry and name_key(name) in map(name_key, names):
            raise file.error(["phase", index, "name"], f"two phases are called {name!r}")
        names.append(name if "name" in entry or keys.count(keys[index]) == 1 else f"{name} {index + 1}")
    return names


def _merged(layers: list[Layer]) -> dict[str, Any]:
    """Tables merge key by key, and "none" takes back a key of an earlier layer."""
    data: dict[str, Any] = {}
    taken_back: set[tuple[str, str]] = set()
    for _, layer in layers:
        for key, value in layer.items():
            if isinstance(value, dict) and isinstance(data.get(key), dict):
                taken_back -= {(key, each) for each in value}
                taken_back |= {(key, each) for each in data[key] if value.get(each) == _NONE}
                data[key] = data[key] | value
            else:
                data[key] = value
    for key, each in taken_back:
        data[key] = _without(data[key], (each,))
    return data


def _only(table: dict[str, Any], keys: tuple[str, ...] | set[str]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key in keys}


def _without(value: Any, keys: tuple[str, ...]) -> Any:
    return _only(value, value.keys() - set(keys)) if isinstance(value, dict) else value


def _holds(table: Any, keys: KeyPath) -> bool:
    return not keys or (isinstance(table, dict) and keys[0] in table and _holds(table[keys[0]], keys[1:]))
