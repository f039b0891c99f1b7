"""Validates a file without running it, and says what it holds."""

from pathlib import Path

from deadband.formats import registry
from deadband.formats.content import Content
from deadband.formats.document import Document
from deadband.formats.loading import Loader
from deadband.formats.schema.definitions import definitions_in
from deadband.sims.context import Context
from deadband.sims.examples import scenario_path
from deadband.sims.queries.orbit_lines import orbit_lines


def describe(path: Path) -> list[str]:
    """A heading, then a line for each thing in the file. Raises InputError with its faults."""
    loader = Loader()
    content = registry.read(loader.source(scenario_path(path)))
    lines = [f"{path}: {content.format}, valid"]
    if content.document and "kind" in content.document.data:
        from deadband.sims.runner import prepare

        lines.append(f"{prepare(Context(content.document, loader)).kind} scenario")
    else:
        loader.add(content)
    if content.document:
        lines += _definition_lines(content.document, loader)
    return lines + _data_lines(content)


def _definition_lines(document: Document, loader: Loader) -> list[str]:
    definitions, lines = definitions_in(document), []
    for table in definitions.spacecraft:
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
