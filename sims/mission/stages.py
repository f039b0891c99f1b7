"""A mission made ready to fly: each phase checked, seeded and given the one pool that all share."""

import zlib
from dataclasses import replace
from typing import NamedTuple

from deadband.formats.base.content import Content
from deadband.formats.base.document import Document
from deadband.formats.base.toml_lines import Keys
from deadband.formats.loading import Loader
from deadband.kernel.errors import warn
from deadband.sims.kinds.mission import Scenario as MissionScenario
from deadband.sims.mission.files import chain_files
from deadband.sims.mission.phase import seeded, validated
from deadband.sims.mission.phase_documents import phase_documents, phase_name
from deadband.sims.scenario.budget_keys import AllowanceTable, BudgetTable
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import BaseScenario, FlightScenario
from deadband.sims.scenario.kind_names import kind_of


class Stage(NamedTuple):
    name: str
    scenario: BaseScenario
    context: Context
    file: Document
    whole: BaseScenario  # of that file: the mission, or the same scenario
    allowances: AllowanceTable | None = None  # those of its [[phase]] entry
    place: Keys = ()  # of that entry

    @property
    def kind(self) -> str:
        return kind_of(self.context.document)

    @property
    def budget(self) -> BudgetTable | None:
        return self.whole.budget if isinstance(self.whole, FlightScenario) else None


def has_budget(stages: list[Stage]) -> bool:
    return any(stage.budget or stage.allowances for stage in stages)


def mission_stages(context: Context) -> list[Stage]:
    """The earliest first. They share one pool, in which the definitions of later files win."""
    stages = checked_stages(context, context.loader)
    for file in {id(stage.file): stage.file for stage in stages}.values():
        context.loader.add(Content("TOML", document=file))
    for stage in stages[1:]:
        warn_of_refuelling(stage.context.document)
    return stages


def checked_stages(context: Context, loader: Loader) -> list[Stage]:
    """Loads no kernel."""
    files, stages = chain_files(context.document, loader), list[Stage]()
    for file in files:
        if stages and not isinstance(last := stages[-1].scenario, FlightScenario):
            raise file.error(["follows"], f"a {last.kind} scenario leaves no satellite to carry on with")
        whole, seed = validated(file), context.seed
        if isinstance(whole, MissionScenario) and file is not files[-1]:
            for key in sorted(file.data.keys() & {"events", "screen"}):
                warn(
                    f"{file.where([key])}: this holds only when that mission is run itself; "
                    f"give [{key}] in {files[-1].path.name} to cover the whole chain"
                )
        if seed is not None and file is not files[-1]:  # a study draws the earlier files anew too
            seed += zlib.crc32(file.path.name.encode()) << 30
        for index, document in enumerate(phase_documents(file)):
            scenario = seeded(whole if document is file else validated(document), seed, index)
            own = whole.phase[index].budget if isinstance(whole, MissionScenario) else None
            place = () if document is file else ("phase", index)
            stages.append(
                Stage(
                    phase_name(document),
                    scenario,
                    replace(context, document=document),
                    file,
                    whole,
                    own,
                    place,
                )
            )
    return stages


def warn_of_refuelling(later_phase: Document) -> None:
    if "propellant" in later_phase.data:
        warn(
            f"{later_phase.where(['propellant'])}: this replaces what the earlier phases left on board, "
            "so the budget does not add up; give the load at launch in the first phase"
        )
