"""The kinds of scenario. Each is a package with a `Scenario` schema and `run(scenario, context) -> Outcome`."""

import importlib
from types import ModuleType


def kind_module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind.replace('-', '_')}")
