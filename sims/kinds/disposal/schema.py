"""The keys of a `disposal` scenario."""

from typing import Annotated

from pydantic import Field

from deadband.formats.schema.fields import Length
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.planning.geo_targeting.keys import MoveKeys
from deadband.sims.scenario.keys import FlightScenario


class DisposalTable(MoveKeys):
    margin: Annotated[Length, Field(ge=0, le=2000)] = 0.0
    """Added to the IADC's least rise of the perigee."""


class Scenario(FlightScenario):
    disposal: DisposalTable = Field(default_factory=DisposalTable)
    """Where from, and how high."""
    errors: ErrorsTable | None = None
    """Each burn is flown with its error, and the rest is planned again from the estimated orbit."""
