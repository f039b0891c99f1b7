"""The keys of a `propagate` scenario."""

from typing import Self

from pydantic import model_validator

from deadband.kernel.errors import InputError
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.scenario.keys import TimedScenario
from deadband.sims.scenario.schedule import ScheduledBurn


class Scenario(TimedScenario):
    burn: tuple[ScheduledBurn, ...] = ()
    """Burns that are given, once or repeating."""
    maneuvers: bool | str = False
    """A plan to fly: true for the manoeuvres of the orbit's OPM, or the name of an OPM or burns.csv."""
    errors: ErrorsTable | None = None
    """Of the burns and of radiation pressure. A plan's burns are then commands to the thrusters that it names."""

    @model_validator(mode="after")
    def _has_no_planner(self) -> Self:
        if self.errors and self.errors.has_knowledge_errors:
            raise InputError("nothing is planned here, so errors of orbit knowledge have no effect")
        return self
