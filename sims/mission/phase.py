"""Prepares and runs one scenario file, whatever it follows."""

from typing import NamedTuple

from deadband.formats.base.content import Content
from deadband.formats.base.document import Document
from deadband.formats.schema.usual import warn_of_odd_values
from deadband.kernel.errors import warn
from deadband.sims.flight.feeds import with_feed_lines
from deadband.sims.kinds import kind_module
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import BaseScenario, TimedScenario
from deadband.sims.scenario.kind_names import kind_of
from deadband.sims.scenario.outcome import Outcome
from deadband.sims.scenario.study_keys import SEEDED_TABLES


class Phase(NamedTuple):
    name: str
    kind: str
    outcome: Outcome


def validated(document: Document) -> BaseScenario:
    scenario: BaseScenario = document.validate(kind_module(kind_of(document)).Scenario)
    warn_of_odd_values(scenario, document)
    return scenario


def prepare(context: Context) -> BaseScenario:
    """Checks the document against its kind's schema, and loads its kernels and definitions."""
    scenario = validated(context.document)
    context.loader.add(Content("TOML", document=context.document))
    return scenario


def seeded(scenario: BaseScenario, seed: int | None, place: int = 0) -> BaseScenario:
    """Each `place` among the phases of one file has errors of its own, though they share a seed."""
    tables = {key: table for key in SEEDED_TABLES if (table := getattr(scenario, key, None))}
    if (seed is None and not place) or not tables:
        return scenario
    seeds = {key: (table.seed if seed is None else seed) + (place << 64) for key, table in tables.items()}
    return scenario.model_copy(
        update={key: table.model_copy(update={"seed": seeds[key]}) for key, table in tables.items()}
    )


def execute_alone(scenario: BaseScenario, context: Context) -> Outcome:
    with context.blame():
        outcome: Outcome = kind_module(kind_of(context.document)).run(scenario, context)
    outcome.cut_short = outcome.failed and not _reached_its_end(scenario, outcome)
    for flight in outcome.flights if not outcome.failed else ():
        for key, first in {each.constraint: each for each in reversed(flight.violations)}.items():
            warn(f"{flight.identity.name} breaks {key}: {first}")
    outcome.headline = with_feed_lines(outcome.headline, outcome.flights)
    return with_events(outcome, scenario, context)


def with_events(outcome: Outcome, scenario: BaseScenario, context: Context) -> Outcome:
    """Adds what [events] and [screen] ask for, on the outcome's flights: one phase's, or a whole mission's."""
    if table := getattr(scenario, "events", None):
        from deadband.sims.analysis.events.flown import add_events

        add_events(outcome, table, context)
    if screen := getattr(scenario, "screen", None):
        from deadband.sims.analysis.neighbours.flown import add_approaches

        add_approaches(outcome, screen, context)
    return outcome


def _reached_its_end(scenario: BaseScenario, outcome: Outcome) -> bool:
    if not (isinstance(scenario, TimedScenario) and outcome.flights and (scenario.duration or scenario.stop)):
        return False
    paths = [flight.trajectory for flight in outcome.flights]
    return all(path.stop > (scenario.stop or path.start + (scenario.duration or 0.0)) - 1.0 for path in paths)
