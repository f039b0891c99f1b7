"""All the faults of a scenario that show without flying it."""

import itertools
from dataclasses import replace

from deadband.formats.base.content import Content
from deadband.formats.base.document import Document
from deadband.kernel.spacecraft.model import Spacecraft, named
from deadband.sims.commands.check.loader import NotingLoader
from deadband.sims.commands.check.satellites import Satellites
from deadband.sims.commands.named_inputs import ORBIT_FILES, OTHER_FILES, PARTS, STATIONS, names_at
from deadband.sims.kinds import kind_module
from deadband.sims.mission.budgeting.terms import check_budget
from deadband.sims.mission.files import chain_files
from deadband.sims.mission.phase import validated
from deadband.sims.mission.phase_documents import phase_documents
from deadband.sims.mission.stages import checked_stages, warn_of_refuelling
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import BaseScenario, FlightScenario
from deadband.sims.scenario.kind_names import kind_of
from deadband.sims.scenario.overrides import with_overrides

_MOST_SWEPT_VALUES = 100


def check_scenario(document: Document, loader: NotingLoader) -> list[Document]:
    """Notes the faults in `loader`. Returns the chain that the scenario ends, the earliest first."""
    chain = [document]
    with loader.noting():
        chain = chain_files(document, loader)
    loader.is_whole &= len(chain) > 1 or "follows" not in document.data
    scenarios = [_validated(each, loader) for each in chain]
    for each in chain:
        loader.add(Content("TOML", document=each))
    for scenario, following in zip(scenarios, chain[1:], strict=False):
        if scenario and not isinstance(scenario, FlightScenario):
            with loader.noting():
                raise following.error(["follows"], f"a {scenario.kind} scenario leaves no satellite")
    with loader.noting():
        for case in _cases(document, scenarios[-1], loader):
            _check_phases(chain if case is document else chain_files(case, loader), loader)
            if not loader.has_faults:
                check_budget(checked_stages(Context(case, loader), loader))
    return chain


def _check_phases(chain: list[Document], loader: NotingLoader) -> None:
    satellites = Satellites(loader)
    for file in chain:
        with loader.noting():
            for phase in phase_documents(file):
                if phase is not file:
                    _validated(phase, loader)
                if "follows" in phase.data:
                    warn_of_refuelling(phase)
                with loader.noting():
                    _check_references(Context(phase, loader), loader, satellites)


def _validated(document: Document, loader: NotingLoader) -> BaseScenario | None:
    with loader.noting():
        return validated(document)
    return None


def _cases(document: Document, scenario: BaseScenario | None, loader: NotingLoader) -> list[Document]:
    """Of a sweep: its first case, and that with each other value in turn."""
    if not (scenario and scenario.study):
        return [document]
    from deadband.sims.study.plan import Plan

    plan = Plan(scenario.study, document, loader)
    others = ({key: value} for key, values in scenario.study.sweep.items() for value in values[1:])
    changes = [{}, *itertools.islice(others, _MOST_SWEPT_VALUES)]
    return [with_overrides(plan.document, plan.cases[0] | change) for change in changes]


def _check_references(context: Context, loader: NotingLoader, satellites: Satellites) -> None:
    document = context.document
    model = kind_module(kind_of(document)).Scenario
    known = replace(document, data={k: v for k, v in document.data.items() if k in model.model_fields})
    for keys, name in names_at(known, *ORBIT_FILES, *OTHER_FILES):
        with loader.noting(), document.blame(*keys):
            (loader.source if keys[0] in ("attitude", "tracking") else loader.load)(context.path(name))
    for keys, name in names_at(known, *STATIONS) if loader.is_whole else ():
        with loader.noting(), document.blame(*keys):
            loader.pool.stations[name]
    if spacecraft := satellites.check(context, model):
        _check_parts(known, spacecraft, loader)
    if "tracking" in known.data:
        from deadband.sims.commands.check.tracking import check_tracking

        check_tracking(context, model, loader)


def _check_parts(document: Document, spacecraft: list[Spacecraft], loader: NotingLoader) -> None:
    # A table that names one member of a fleet is not about the others' parts.
    of_one = {keys[:-1] for keys, _ in names_at(document, "failure.satellite") if len(spacecraft) > 1}
    for noun, dotted in PARTS.items():
        for keys, name in names_at(document, *dotted):
            for each in spacecraft if keys[:-1] not in of_one else ():
                if noun == "thruster" or not loader.stands_in(each):
                    with loader.noting(), document.blame(*keys):
                        named(getattr(each, f"{noun}s"), name, each.identity.name, noun)
