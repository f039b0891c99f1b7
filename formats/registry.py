"""The formats, and how a file's is found from its content.

A format is a module with `recognise(source) -> bool` and `read(source) -> Content`.
"""

import importlib
from collections.abc import Callable

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source

# Tried in this order, so the loosest come last.
FORMATS = (
    "definitions.gravity",
    "definitions.netcdf",
    "ephemeris.netcdf",
    "ephemeris.spk",
    "ccsds.odm",
    "ccsds.tdm",
    "ccsds.aem",
    "ephemeris.stk",
    "ephemeris.sp3",
    "tle.omm_tables",
    "tle.tle_file",
    "ephemeris.state_table",
    "tracking.tracking_table",
    "definitions.toml",
)
_ARCHIVES = (b"\x1f\x8b", b"\x1f\x9d", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ")


def read(source: Source) -> Content:
    if source.size == 0:
        raise source.error("the file is empty")
    if source.head_bytes.startswith(_ARCHIVES):
        raise source.error("the file is compressed; unpack it first")
    for name in FORMATS:
        module = importlib.import_module(f"deadband.formats.{name}")
        if module.recognise(source):
            reader: Callable[[Source], Content] = module.read
            return reader(source)
    if "\ufffd" in source.head[:-1] and "\0" not in source.head:
        source.text  # noqa: B018  the encoding is then the likelier cause, and this names it
    raise source.error("the content is in no format that deadband reads")
