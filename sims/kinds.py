"""The kinds of scenario. Each is a module with a `Scenario` schema and `run(scenario, context) -> Outcome`."""

import importlib
from types import ModuleType

from deadband.formats.document import Document
from deadband.kernel.errors import nearest_hint

KINDS = {
    "propagate": "propagate",
    "stationkeeping": "stationkeeping",
    "maneuver": "maneuver",
    "transfer": "transfer",
    "relocation": "relocation",
    "disposal": "disposal",
    "pointing": "pointing",
    "link": "link",
    "orbit-fit": "orbit_fit",
    "beacon": "beacon",
}


def kind_module(kind: str) -> ModuleType:
    return importlib.import_module(f"deadband.sims.{KINDS[kind]}")


def kind_of(document: Document) -> str:
    if "kind" not in document.data:
        raise document.error([], f"this is not a scenario, which names its kind: one of {', '.join(KINDS)}")
    kind = str(document.data["kind"]).strip().casefold()
    if kind not in KINDS:
        raise document.error(["kind"], f"there is no kind {kind!r}. {nearest_hint(kind, KINDS)}")
    return kind
