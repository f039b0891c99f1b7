"""Flies a scenario after those that it follows, and adds them up: one flight, one budget, one life."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from deadband.formats.base.content import Content
from deadband.formats.base.document import Document
from deadband.formats.loading import Loader
from deadband.formats.schema.end_state import SavedState, StateTable
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.errors import InputError
from deadband.sims.flight.feeds import with_feed_lines
from deadband.sims.flight.record import Flight
from deadband.sims.mission.budget import mission_budget
from deadband.sims.mission.path import ChainedPath
from deadband.sims.mission.phase import Phase, execute_alone, prepare
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import BaseScenario, FlightScenario
from deadband.sims.scenario.kind_names import kind_of
from deadband.sims.scenario.outcome import Outcome

MOST_PHASES = 50


class _Stage(NamedTuple):
    scenario: BaseScenario
    context: Context


def run_mission(scenario: BaseScenario, context: Context) -> Outcome:
    """It stops after the first phase that fails."""
    stages, phases = _stages(scenario, context), list[Phase]()
    states: dict[str, SavedState] = {}
    for stage in stages:
        outcome = execute_alone(stage.scenario, replace(stage.context, handed_over=list(states.values())))
        document = stage.context.document
        if any(flight.backward for flight in outcome.flights):
            raise document.error([], "a scenario that flies backward cannot be part of a chain")
        if new := [
            each.identity.name for each in outcome.flights if states and each.identity.name not in states
        ]:
            raise document.error(
                ["follows"],
                f"this hands over {', '.join(states)}, not {new[0]}; name each satellite in the chain's first scenario",
            )
        phases.append(Phase(document.path.stem, kind_of(document), outcome))
        if outcome.failed:
            break
        states |= {
            flight.identity.name: StateTable.model_validate(flight.end_state()).build()
            for flight in outcome.flights
        }
    context.loader.hashes.update(stages[0].context.loader.hashes)
    return _combined(phases, len(stages))


def chain_documents(context: Context, loader: Loader) -> list[Document]:
    """The scenario and those that it follows, the earliest first."""
    documents = [context.document]
    while isinstance(name := documents[0].data.get("follows"), str):
        with documents[0].blame("follows"):
            path = replace(context, document=documents[0]).path(name)
            source = loader.source(path)
            if source.path.resolve() in (document.path.resolve() for document in documents):
                names = " follows ".join(document.path.name for document in reversed(documents))
                raise InputError(f"the scenarios form a loop: {names} follows {path.name}")
            if len(documents) == MOST_PHASES:
                raise InputError(f"a chain holds at most {MOST_PHASES} scenarios")
            earlier = Document.read(source)
            if "kind" not in earlier.data:
                raise InputError(
                    f"{path} is not a scenario; to start from an end state, name it as the file of [orbit]"
                )
        documents.insert(0, earlier)
    return documents


def _stages(last: BaseScenario, context: Context) -> list[_Stage]:
    """The earliest first. They share one pool, in which the definitions of later ones win."""
    loader = context.new_loader()
    documents = chain_documents(context, loader)
    contexts = [replace(context, document=document, loader=loader) for document in documents]
    stages = [_Stage(prepare(each), each) for each in contexts[:-1]]
    loader.add(Content("TOML", document=context.document))
    for stage, following in zip(stages, documents[1:], strict=True):
        if not isinstance(stage.scenario, FlightScenario):
            raise following.error(
                ["follows"], f"a {stage.scenario.kind} scenario leaves no satellite to carry on with"
            )
    return [*stages, _Stage(last, contexts[-1])]


def _combined(phases: list[Phase], planned: int) -> Outcome:
    last = phases[-1]
    names = dict.fromkeys(flight.identity.name for phase in phases for flight in phase.outcome.flights)
    flown = [flight for phase in phases for flight in phase.outcome.flights]
    flights = [_joined([each for each in flown if each.identity.name == name]) for name in names]
    budget = mission_budget(phases)
    verdict = " ".join(filter(None, [last.outcome.verdict, budget.verdict]))
    if len(phases) < planned:
        verdict = f"The chain stops in {last.name}, phase {len(phases)} of {planned}. {verdict}"
    outcome = Outcome(
        verdict=verdict,
        failed=last.outcome.failed,
        cut_short=last.outcome.cut_short or len(phases) < planned,
        headline=with_feed_lines(budget.headline, flights, under="Total"),
        summary=budget.summary,
        flights=flights,
        sheets=budget.sheets,
        plots=budget.plots,
    )
    for number, phase in enumerate(phases, 1):
        own, prefix = phase.outcome, f"{number}-"
        outcome.sheets += [replace(sheet, name=prefix + sheet.name) for sheet in own.sheets]
        outcome.plots += [replace(plot, name=prefix + plot.name) for plot in own.plots]
        outcome.files |= {prefix + name: writer for name, writer in own.files.items()}
    return outcome


def _joined(flights: list[Flight]) -> Flight:
    pieces = [flights[0].trajectory]
    for earlier, later in pairwise(flights):
        ended, resumed = earlier.trajectory.stop, later.trajectory.start
        if resumed > ended + 1e-6:  # the later scenario named a later start, and coasted to it
            state, mass = earlier.trajectory.states(ended), float(earlier.trajectory.mass_kg(ended))
            pieces.append(propagate(later.forces, ended, state, resumed, mass_kg=mass))
        pieces.append(later.trajectory)
    burns = [flown for flight in flights for flown in flight.burns]
    violations = [each for flight in flights for each in flight.violations]
    return replace(flights[-1], trajectory=ChainedPath(pieces), burns=burns, violations=violations)
