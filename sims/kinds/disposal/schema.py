"""The keys of a `disposal` scenario."""

from typing import Annotated

from pydantic import Field

from deadband.formats.schema.fields import Length, Longitude
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.scenario.burn_rules import BurnRuleKeys
from deadband.sims.scenario.keys import FlightScenario


class DisposalTable(BurnRuleKeys):
    from_longitude: Longitude | None = None
    """Starts at rest there at `start`, in place of [orbit]."""
    margin: Annotated[Length, Field(ge=0, le=2000)] = 0.0
    """Added to the IADC's least rise of the perigee."""


class Scenario(FlightScenario):
    disposal: DisposalTable = Field(default_factory=DisposalTable)
    """Where from, and how high."""
    errors: ErrorsTable | None = None
    """Each burn is flown with its error, and the rest is planned again from the estimated orbit."""
