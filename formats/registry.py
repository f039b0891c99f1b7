"""The formats, and how a file's is found from its content.

A format is a module with `recognise(source) -> bool` and `read(source) -> Content`.

To add one, follow formats/ephemeris/sp3.py, or gmat.py for a table of states, and raise `source.error(message,
line)`. List it here before any looser format that would claim its files. To write it too, give it an ending in
sims/commands/convert/, and write through `whole_file`. Test it on another tool's files and on mangled ones.
"""

import importlib
import re
from collections.abc import Callable

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source
from deadband.formats.base.unpacking import PACKED
from deadband.kernel.errors import warn
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.plausibility import doubts

# Tried in this order, so the loosest come last.
FORMATS = (
    "definitions.gravity",
    "definitions.netcdf",
    "ephemeris.netcdf",
    "ephemeris.spk",
    "ephemeris.spice_kernels",
    "definitions.icgem",
    "ccsds.cdm",
    "ccsds.odm",
    "ccsds.tdm",
    "ccsds.aem",
    "ephemeris.stk",
    "ephemeris.sp3",
    "ephemeris.horizons",
    "ephemeris.starlink",
    "ephemeris.gmat",
    "ephemeris.eleven_parameters",
    "tle.omm_tables",
    "tle.tle_file",
    "ephemeris.state_table",
    "tracking.tracking_table",
    "definitions.toml",
)
_MOST_DOUBTS = 5
_ARCHIVES = (*PACKED, b"PK\x03\x04")
_OUR_FORMAT_LINE = re.compile(r"^format = \d", re.MULTILINE)
_BARE_ROWS = re.compile(r"\s*(?:[-+.\d][-+.\deE]*+(?:[ \t,;]++[-+.\d][-+.\deE]*+){3,}+[ \t,;]*\n){2}")


def read(source: Source) -> Content:
    if source.size == 0:
        raise source.error("the file is empty")
    if source.head_bytes.startswith(_ARCHIVES):
        raise source.error("this is a ZIP archive, or is compressed twice; unpack it first")
    # One of our own files is spared the import of every other reader, a tenth of a second.
    is_ours = source.plain_name.suffix == ".toml" and _OUR_FORMAT_LINE.search(source.head)
    for name in ("definitions.toml",) if is_ours else FORMATS:
        module = importlib.import_module(f"deadband.formats.{name}")
        if module.recognise(source):
            reader: Callable[[Source], Content] = module.read
            return _judged(source, reader(source))
    if "\ufffd" in source.head[:-1] and "\0" not in source.head:
        source.text  # noqa: B018  the encoding is then the likelier cause, and this names it
    hint = (
        ": it is a table of numbers without headings, so its time system, frame and units are not known. "
        "Add headings, such as mjd_utc x_gcrf_km; in a GMAT report, set WriteHeaders = true"
    )
    raise source.error(
        f"the content is in no format that deadband reads{hint * bool(_BARE_ROWS.match(source.head))}"
    )


def _judged(source: Source, content: Content) -> Content:
    """One test of plausibility, whatever the format."""
    tables = [
        each
        for orbit in content.orbits
        for each in getattr(orbit, "sources", [orbit])
        if isinstance(each, Ephemeris)
    ]
    found = [doubt for each in tables for doubt in doubts(each)]
    for doubt in found[:_MOST_DOUBTS]:
        warn(f"{source.where()}: {doubt}")
    if len(found) > _MOST_DOUBTS:
        warn(f"{source.where()}: there are {len(found) - _MOST_DOUBTS} more doubts of these kinds")
    return content
