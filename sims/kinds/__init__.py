"""The kinds of scenario. Each is a package with a `Scenario` schema and `run(scenario, context) -> Outcome`.

To add one:
1. Follow `propagate`. Derive the schema from one in sims/scenario/keys.py, with a docstring under each field
   for the key reference. List its keys that name a file, station or thruster in sims/commands/named_inputs.py.
2. List it in sims/scenario/kind_names.py; `run`, `check`, `--set` and `[study]` then work with it.
3. Fly each satellite with a `FlightLog`, and return its `Flight`. If the kind plans burns, derive its table
   from `BurnRuleKeys`, and add it to tests/sims/burn_path/.
4. End each summary key and column name in its unit, from which sims/products/labels.py makes the report's
   labels.
5. Ship a commented example in spacecraft_data/scenarios/, and give the kind a task in
   sims/commands/examples.py.
"""

import importlib
from types import ModuleType


def kind_module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind.replace('-', '_')}")
