"""SPICE SPK files. Type 13 is written; types 2, 3, 9 and 13 are read here, and the others through CSPICE."""

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source


def recognise(source: Source) -> bool:
    return source.head_bytes.startswith((b"DAF/SPK", b"NAIF/DAF"))


def read(source: Source) -> Content:
    from deadband.formats.ephemeris.spk.reader import read_kernel

    return read_kernel(source)
