"""The reference cases, and what every tool must offer in order to fly them."""

import datetime
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from deadband.kernel.arrays import Array

_REFERENCE = Path(__file__).parents[2] / "tests" / "reference" / "propagation.json"
_WARMING_EPOCH = datetime.datetime(2005, 3, 1)


class Case(NamedTuple):
    name: str
    epoch_utc: datetime.datetime
    duration_s: float
    degree: int
    radiation_m2_kg: float
    initial_m: Array
    final_m: Array
    extra_force: str = ""  # a key of [forces]; of the other tools, only Orekit is given it

    def for_warming(self) -> "Case":
        """Years away, so that no table made for it serves the timed span."""
        return self._replace(epoch_utc=_WARMING_EPOCH, duration_s=self.duration_s / 30)


class Setting(NamedTuple):
    method: str
    value: float
    meaning: str = "tolerance"

    def __str__(self) -> str:
        return f"{self.method}, {self.meaning} {self.value:.{2 if self.value < 1 else 4}g}"


Flight = Callable[[], Array]


class Tool(Protocol):
    version: str

    def ladders(self, case: Case) -> Sequence[Sequence[Setting]]:
        """For each method, its settings from loose to tight; none if the tool lacks one of the case's forces."""

    def tightest(self, case: Case) -> Setting:
        """The setting whose answer counts as converged."""

    def prepare(self, case: Case, setting: Setting) -> Flight:
        """Does what is left out of the timing. The flight gives the last position, in m."""


def tolerances(method: str, loosest: int, tightest: int) -> list[Setting]:
    """From 10^-loosest to 10^-tightest, two to a decade."""
    return [Setting(method, 10 ** (-half / 2)) for half in range(2 * loosest, 2 * tightest + 1)]


def reference_cases() -> dict[str, Case]:
    return {row["name"]: case_of(row) for row in json.loads(_REFERENCE.read_text())["cases"]}


def case_of(row: dict[str, Any]) -> Case:
    return Case(
        row["name"],
        datetime.datetime.fromisoformat(row["epoch_utc"]),
        float(row["duration_s"]),
        row["gravity_degree"],
        float(row["cr_area_over_mass_m2_kg"]),
        1000 * np.array(row["initial"]),
        1000 * np.array(row["final"]),
    )
