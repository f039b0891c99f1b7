"""Flies the phases of a mission in turn, and adds them up: one flight, one budget, one life."""

from dataclasses import replace
from itertools import pairwise

from deadband.formats.schema.end_state import StateTable
from deadband.kernel.dynamics.propagator import propagate
from deadband.sims.flight.feeds import with_feed_lines
from deadband.sims.flight.record import Flight
from deadband.sims.mission.budget import mission_budget
from deadband.sims.mission.path import ChainedPath
from deadband.sims.mission.phase import Phase, execute_alone
from deadband.sims.mission.setup_sheets import setup_sheets
from deadband.sims.mission.stages import Stage
from deadband.sims.scenario.outcome import Outcome


def fly_stages(stages: list[Stage]) -> list[Phase]:
    """It stops after the first phase that fails."""
    phases = list[Phase]()
    for stage in stages:
        phases.append(fly_stage(stage, phases))
        if phases[-1].outcome.failed:
            break
    return phases


def fly_stage(stage: Stage, earlier: list[Phase]) -> Phase:
    latest = {flight.identity.name: flight for phase in earlier for flight in phase.outcome.flights}
    states = [StateTable.model_validate(flight.end_state()).build() for flight in latest.values()]
    outcome = execute_alone(stage.scenario, replace(stage.context, handed_over=states))
    document = stage.context.document
    if any(flight.backward for flight in outcome.flights):
        raise document.error([], "a scenario that flies backward cannot be part of a chain or a budget")
    if new := [each.identity.name for each in outcome.flights if latest and each.identity.name not in latest]:
        raise document.error(
            ["follows"],
            f"this hands over {', '.join(latest)}, not {new[0]}; name each satellite in the chain's first scenario",
        )
    return Phase(stage.name, stage.kind, outcome)


def combined(phases: list[Phase], planned: int, tells_life: bool = True) -> Outcome:
    last = phases[-1]
    names = dict.fromkeys(flight.identity.name for phase in phases for flight in phase.outcome.flights)
    flown = [flight for phase in phases for flight in phase.outcome.flights]
    flights = [_joined([each for each in flown if each.identity.name == name]) for name in names]
    budget = mission_budget(phases, tells_life)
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
        sheets=[*budget.sheets, *setup_sheets(phases)],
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
