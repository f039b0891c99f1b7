"""SPICE SPK files, without CSPICE: types 2, 3, 9 and 13 are read, and type 13 is written."""

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source


def recognise(source: Source) -> bool:
    return source.head_bytes.startswith((b"DAF/", b"NAIF/DAF", b"DAFETF", b"KPL/"))


def read(source: Source) -> Content:
    from deadband.formats.ephemeris.spk.reader import read_kernel

    if not source.head_bytes.startswith((b"DAF/SPK", b"NAIF/DAF")):
        raise source.error(
            "this SPICE kernel is not a binary SPK, the only kind that deadband reads or needs"
        )
    return read_kernel(source)
