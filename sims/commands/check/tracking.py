"""Reads the files of [[tracking]], and looks up the stations and satellites that they name."""

from deadband.formats.base.document import models_in
from deadband.formats.schema.tracking import TrackingTable
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.tracking import POSITION
from deadband.sims.commands.check.loader import NotingLoader, is_valid
from deadband.sims.commands.named_inputs import names_at
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import BaseScenario
from deadband.sims.scenario.kind_names import kind_of

_ANY_FREQUENCY_HZ = 1.0


def check_tracking(context: Context, model: type[BaseScenario], loader: NotingLoader) -> None:
    document, entries = context.document, context.document.data["tracking"]
    (table_model,) = models_in(model.model_fields["tracking"].annotation)
    satellite = next((name for _, name in names_at(document, "satellite")), None)
    check = _check_heard if kind_of(document) == "beacon" else _check_observed
    for index, entry in enumerate(entries if isinstance(entries, list) else ()):
        # What is left of a faulty table may not say how to read its file.
        is_readable = is_valid(table_model, entry)
        if is_readable or (isinstance(entry, dict) and isinstance(entry.get("file"), str)):
            with loader.noting(), document.blame("tracking", index):
                if is_readable and isinstance(table := table_model.model_validate(entry), TrackingTable):
                    check(table, satellite, context, loader)
                elif "*" not in entry["file"]:
                    loader.source(context.path(entry["file"]))


def _check_observed(
    table: TrackingTable, satellite: str | None, context: Context, loader: NotingLoader
) -> None:
    tracks = table.read(loader, context.document.path, satellite).tracks
    for track in tracks if loader.is_whole and table.station is None else ():
        if track.station:
            loader.pool.stations[track.station]
        elif track.kind not in POSITION:
            raise InputError(f"{track.file} names no station; say which with `station`")


def _check_heard(table: TrackingTable, satellite: str | None, context: Context, loader: NotingLoader) -> None:
    heard = table.model_copy(
        update={"use": ("frequency",), "frequency": table.frequency or _ANY_FREQUENCY_HZ}
    )
    names = {track.satellite or satellite for track in heard.read(loader, context.document.path).tracks}
    for name in (
        sorted(filter(None, names)) if loader.is_whole and "orbit" not in context.document.data else ()
    ):
        loader.pool.orbit(name)
