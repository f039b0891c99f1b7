"""What any of our files may define, and how that enters a pool."""

from dataclasses import replace
from functools import partial

from deadband.formats.base.document import FORMAT, Document
from deadband.formats.base.oddities import warn_of_oddity
from deadband.formats.schema.end_state import StateTable
from deadband.formats.schema.fields import Table
from deadband.formats.schema.spacecraft import SpacecraftTable, ThrusterModelTable
from deadband.formats.schema.station import StationTable
from deadband.formats.schema.usual import spacecraft_oddities, warn_of_odd_values
from deadband.kernel.catalog import name_key
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.model import Spacecraft


class Definitions(Table):
    format: int = FORMAT
    """The version of this file's layout."""
    kernels: tuple[str, ...] = ()
    """More files to load first, of any format, relative to this one."""
    spacecraft: tuple[SpacecraftTable, ...] = ()
    """Spacecraft, in place of any of the same name loaded before."""
    thruster_model: tuple[ThrusterModelTable, ...] = ()
    """Figures that several thrusters share."""
    station: tuple[StationTable, ...] = ()
    """Ground stations."""
    state: tuple[StateTable, ...] = ()
    """End states, as a run writes them."""


def definitions_in(document: Document) -> Definitions:
    """A scenario's other keys are left for its kind to check."""
    if "kind" in document.data:
        own = {key: value for key, value in document.data.items() if key in Definitions.model_fields}
        document = replace(document, data=own)
    return document.validate(Definitions)


def define(pool: Pool, definitions: Definitions, document: Document) -> None:
    def build_spacecraft(index: int) -> Spacecraft:
        with document.blame("spacecraft", index):
            spacecraft = definitions.spacecraft[index].build(
                pool, partial(document.blame, "spacecraft", index)
            )
        for oddity in spacecraft_oddities(spacecraft):
            warn_of_oddity(document.where(["spacecraft", index]), oddity)
        return spacecraft

    warn_of_odd_values(definitions, document)
    _warn_of_repeats(definitions, document)
    for index, spacecraft in enumerate(definitions.spacecraft):
        pool.spacecraft.define(spacecraft.identity.names, partial(build_spacecraft, index))
    for model in definitions.thruster_model:
        pool.thruster_models.define([model.name], model.model_copy)
    for station in definitions.station:
        pool.stations.define([station.name], station.build)
    pool.orbits.extend(state.build() for state in definitions.state)


def _warn_of_repeats(definitions: Definitions, document: Document) -> None:
    for key in ("spacecraft", "thruster_model", "station"):
        seen = set()
        for index, table in enumerate(getattr(definitions, key)):
            if name_key(table.name) in seen:
                warn_of_oddity(
                    document.where([key, index]), f"{table.name} is defined again; this one is used"
                )
            seen.add(name_key(table.name))
