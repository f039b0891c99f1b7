"""CCSDS orbit ephemeris messages (502.0-B), versions 1 to 3, KVN and XML."""

from deadband.formats.ccsds.oem.reader import ephemerides_in
from deadband.formats.ccsds.oem.writer import write

__all__ = ["ephemerides_in", "write"]
