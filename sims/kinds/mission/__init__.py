"""The keys of a `mission`: scenarios of other kinds as the phases of one file. `sims.mission` flies them."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field

from deadband.formats.schema.fields import Name, Table
from deadband.sims.scenario.budget_keys import AllowanceTable
from deadband.sims.scenario.keys import FlightScenario

MOST_PHASES = 50
Part = dict[str, Any] | None  # of a table, which is checked in each phase that takes it


class PhaseTable(Table):
    """A phase also takes the keys of its kind."""

    model_config = ConfigDict(extra="allow")

    name: Name | None = None
    """For the budget and for `--set`; by default its kind."""
    kind: str
    """Any kind that flies a satellite."""
    budget: AllowanceTable | None = None
    """This phase's allowances, in place of the mission's."""


class Scenario(FlightScenario):
    slot: Part = None
    """Keys of [slot], for each phase that takes them, until one gives its own. A phase takes one back with "none":
    `latitude_tolerance = "none"` lets the inclination drift."""
    strategy: Part = None
    """The same for [strategy]."""
    errors: Part = None
    """The same for [errors]."""
    transfer: Part = None
    """Keys of [transfer], for each transfer that does not give its own."""
    relocation: Part = None
    """The same for [relocation]."""
    disposal: Part = None
    """The same for [disposal]."""
    phase: Annotated[tuple[PhaseTable, ...], Field(min_length=1, max_length=MOST_PHASES)]
    """In the order of flight."""
