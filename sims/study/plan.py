"""The runs of a study: which keys each one changes."""

import itertools
import zlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from deadband.formats.base.document import Document
from deadband.formats.loading import Loader
from deadband.kernel.errors import InputError
from deadband.sims.mission.basis import Basis
from deadband.sims.mission.files import stated_value
from deadband.sims.mission.stages import checked_stages, has_budget
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.overrides import with_definitions, with_overrides
from deadband.sims.scenario.study_keys import SEEDED_TABLES, StudyTable, amount, with_unit


@dataclass(frozen=True)
class Run:
    """All three numbers count from 1. `seed` takes the place of errors.seed, unless it is None."""

    number: int
    case: int
    draw: int
    seed: int | None
    settings: dict[str, Any]  # the swept and scattered keys
    basis: Basis | None = None  # for a scenario with a [budget]


class Plan:
    """Checks every case against the kind's schema, so that a slip is refused before any run."""

    def __init__(self, table: StudyTable, document: Document, loader: Loader | None = None) -> None:
        self.table, self._loader = table, loader or Loader()
        document = with_definitions(document, [*table.sweep, *table.scatter])
        self.document = replace(document, data={k: v for k, v in document.data.items() if k != "study"})
        own_seed = next(
            (document.data[key].get("seed", 0) for key in SEEDED_TABLES if key in document.data), 0
        )
        self.seed: int = own_seed if table.seed is None else table.seed
        self.cases = [
            dict(zip(table.sweep, row, strict=True)) for row in itertools.product(*table.sweep.values())
        ]
        self.has_budget = False
        self._spreads = [self._checked_spreads(case) for case in self.cases]

    def runs(self) -> list[Run]:
        return [self.run(number + 1) for number in range(len(self.cases) * self.table.runs)]

    def run(self, number: int) -> Run:
        case, draw = divmod(number - 1, self.table.runs)
        settings = dict(self.cases[case])
        for key, (centre, sigma, unit) in self._spreads[case].items():
            # Keyed by name, so that adding a key or more runs leaves the other draws as they were.
            generator = np.random.default_rng([self.seed, draw, zlib.crc32(key.encode())])
            settings[key] = with_unit(centre + sigma * generator.standard_normal(), unit)
        first_seed = int(np.random.SeedSequence(self.seed).generate_state(1)[0])
        is_swept = any(name.endswith(f"{key}.seed") for name in settings for key in SEEDED_TABLES)
        keeps_own = is_swept or (self.table.runs == 1 and self.table.seed is None)
        return Run(number, case + 1, draw + 1, None if keeps_own else first_seed + draw, settings)

    def _checked_spreads(self, case: dict[str, Any]) -> dict[str, tuple[float, float, str]]:
        try:
            document = with_overrides(self.document, case)
            stages = checked_stages(Context(document, self._loader), self._loader)
            self.has_budget |= has_budget(stages)
        except InputError as error:
            cause = str(error).replace(f"{self.document.path}: ", "")
            raise self.document.error(["study", "sweep"], f"with {describe(case)}:\n  {cause}") from None
        spreads = {}
        for key, sigma in self.table.scatter.items():
            try:
                spreads[key] = _spread(stated_value(document, key, self._loader), sigma)
            except InputError as error:
                raise self.document.error(["study", "scatter"], f"{key}: {error}") from None
        return spreads


def describe(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in settings.items())


def _spread(nominal: Any, written: Any) -> tuple[float, float, str]:
    centre, unit = amount(nominal)
    if isinstance(written, str) and written.strip().endswith("%"):
        sigma = abs(centre) * amount(written, "%")[0] / 100
    else:
        # As a difference, so that kelvins scatter a temperature in degC.
        own_unit = amount(written)[1]
        sigma = amount(written, unit)[0] - amount(with_unit(0.0, own_unit), unit)[0]
    if sigma < 0:
        raise InputError("a sigma cannot be negative")
    return centre, sigma, unit
