"""The keys of a scenario that name a file, a station or a part of its spacecraft."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from deadband.formats.base.document import Document
from deadband.formats.base.text import Source, beside
from deadband.formats.base.toml_lines import Keys
from deadband.kernel.errors import InputError
from deadband.sims.scenario.examples import scenario_path
from deadband.sims.scenario.overrides import with_overrides

ORBIT_FILES = (
    "orbit.file",
    "fleet.orbit.file",
    "cross_check.orbit.file",
    "identify.catalog",
    "screen.against",
)
OTHER_FILES = ("maneuvers", "attitude.file", "tracking.calibration.file")
STATIONS = (
    *("track.station", "tracking.station", "constraints.station", "transfer.stations"),
    *("simulation.station", "simulation.stations", "events.station", "launch_window.stations"),
)
PARTS = {
    "thruster": ("burn.thruster", "burn.thrusters", "failure.thruster", "transfer.engine"),
    "sensor": ("burn.sensor", "constraints.sensors"),
    "antenna": ("constraints.antenna", "transmitter.antenna", "receiver.antenna"),
}


def names_at(document: Document, *dotted: str) -> Iterator[tuple[Keys, str]]:
    """Each name under these keys, through any arrays on the way. The data need not be valid."""
    for key in dotted:
        for keys, value in values_at(document.data, key.split("."), ()):
            if isinstance(value, str | int) and not isinstance(value, bool) and str(value).strip():
                yield keys, str(value)


def values_at(value: Any, steps: list[str], keys: Keys) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from values_at(item, steps, (*keys, index))
    elif not steps:
        yield keys, value
    elif isinstance(value, dict) and steps[0] in value:
        yield from values_at(value[steps[0]], steps[1:], (*keys, steps[0]))


def named_files(scenario: str | Path, overrides: Mapping[str, Any]) -> set[Path]:
    """The scenario's file and those that it names, without loading them."""
    document = Document.read(Source(scenario_path(scenario)))
    keys: tuple[str, ...] = ("kernels", "follows", "tracking.file", *ORBIT_FILES, *OTHER_FILES)
    keys += tuple(f"phase.{key}" for key in keys)
    for key, value in overrides.items():
        with suppress(InputError):  # the run says what is wrong with it
            document = with_overrides(document, {key: value})
    paths = [beside(document.path, name) for _, name in names_at(document, *keys) if "\0" not in name]
    return {Path(os.path.realpath(path)) for path in (document.path, *paths)}
