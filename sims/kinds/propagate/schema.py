"""The keys of a `propagate` scenario."""

from typing import Annotated, Literal

from deadband.formats.schema.fields import AnyCase, Longitude, Table
from deadband.sims.scenario.keys import TimedScenario
from deadband.sims.scenario.schedule import ScheduledBurn


class EventsTable(Table):
    """What to list in events.csv."""

    find: tuple[Annotated[Literal["apsides", "nodes", "eclipses"], AnyCase], ...] = ()
    """Kinds of event to list."""
    longitudes: tuple[Longitude, ...] = ()
    """Meridians whose crossings are listed."""


class Scenario(TimedScenario):
    burn: tuple[ScheduledBurn, ...] = ()
    """Burns that are given, once or repeating."""
    events: EventsTable | None = None
    """What to list in events.csv."""
