"""Validates a file without running it, and says what it holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deadband.formats import registry
from deadband.formats.base.content import Content
from deadband.formats.base.document import Document
from deadband.kernel.errors import recorded_warnings
from deadband.kernel.wording import counted
from deadband.sims.analysis.orbit_lines import orbit_lines
from deadband.sims.commands.check.loader import NotingLoader
from deadband.sims.scenario.examples import scenario_path
from deadband.sims.scenario.kind_names import kind_of


def check(file: str | Path | Mapping[str, Any]) -> str:
    """Says what a file of any format, or a scenario's dict, holds. Raises one InputError with all its faults."""
    loader, lines = NotingLoader(), list[str]()
    with recorded_warnings() as cautions:
        if isinstance(file, Mapping):
            document = Document.of_dict(file)
            path, content = document.path, Content("TOML", document=document)
        else:
            content, path = registry.read(loader.source(scenario_path(file))), Path(file)
        if content.document:
            lines = _document_lines(content.document, content, loader)
        elif content.kernels:
            loader.add(content)
            lines = [f"loads {each}" for each in content.kernels]
    loader.raise_faults()
    doubts = f", with {counted(len(cautions), 'warning')}" * bool(cautions)
    return "\n  ".join([f"{path}: {content.format}, valid{doubts}", *lines, *_data_lines(content)])


def _document_lines(document: Document, content: Content, loader: NotingLoader) -> list[str]:
    lines = []
    if "kind" in document.data:
        from deadband.sims.commands.check.scenario import check_scenario
        from deadband.sims.mission.phase_documents import phase_documents, phase_name

        *earlier, _ = check_scenario(document, loader)
        with loader.noting():
            after = ", after " + ", ".join(each.path.name for each in earlier) if earlier else ""
            lines.append(f"{kind_of(document)} {'study' if 'study' in document.data else 'scenario'}{after}")
            phases = [each for each in phase_documents(document) if each is not document]
            lines += [f"phase {n}: {phase_name(each)} ({kind_of(each)})" for n, each in enumerate(phases, 1)]
    else:
        _require_no_scenario(document)
        loader.add(content)
    return lines + _definition_lines(document, loader)


def _require_no_scenario(document: Document) -> None:
    if document.data.keys() & {"satellite", "orbit", "duration", "start", "tracking", "slot"}:
        kind_of(document)  # names the one fault, in place of calling each key unknown


def _definition_lines(document: Document, loader: NotingLoader) -> list[str]:
    definitions, lines = loader.definitions_in(document), []
    for table in definitions.spacecraft:
        with loader.noting():
            spacecraft = loader.pool.spacecraft[table.name]
            thrusters = ", ".join(thruster.name for thruster in spacecraft.thrusters) or "none"
            masses = f"{spacecraft.dry_mass_kg:g} kg dry, {spacecraft.propellant_kg:g} kg of propellant"
            lines.append(f"spacecraft {table.name}: {masses}; thrusters: {thrusters}")
    lines += [f"thruster model {model.name}" for model in definitions.thruster_model]
    return lines + [f"station {station.name}" for station in definitions.station]


def _data_lines(content: Content) -> list[str]:
    lines = orbit_lines(content.orbits)
    if content.bodies:
        lines.append("its Sun and Moon take the place of the default ones")
    if content.gravity:
        lines.append(f"gravity field {content.gravity.name}, to degree {content.gravity.max_degree}")
    return lines + content.notes
