"""A receiver's calibration: from its volts or counts to hertz."""

from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from deadband.formats.schema.fields import InUnit, Table
from deadband.formats.schema.files import Files
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError

_READINGS = ("reading", "volts", "voltage", "counts")
_FREQUENCIES = ("frequency", "freq", "doppler", "shift", "offset")


class CalibrationTable(Table):
    """A file, or two arrays. Frequencies under 1 MHz are shifts from the nominal one."""

    file: str | None = None
    """A CSV with the columns `reading` (or `volts`, `counts`) and `frequency_hz`."""
    reading: tuple[float, ...] = ()
    """What the receiver gives, in the unit of the tracking file."""
    frequency: Annotated[tuple[float, ...], InUnit("Hz", many=True)] = ()
    """What each reading stands for."""

    @model_validator(mode="after")
    def _is_one_form(self) -> Self:
        if (self.file is None) == (not self.reading) or len(self.reading) != len(self.frequency):
            raise InputError("give a file, or as many readings as frequencies")
        return self

    def to_hertz(self, readings: Array, loader: Files, naming_file: Path) -> Array:
        """Along a monotone cubic through the table; NaN outside it, where the receiver may be saturated."""
        from scipy.interpolate import PchipInterpolator

        known, hertz = np.array(self.reading), np.array(self.frequency)
        if self.file is not None:
            from deadband.formats.base.table_text import read_table
            from deadband.formats.base.tabular import find_column
            from deadband.formats.base.text import beside

            source = loader.source(beside(naming_file, self.file))
            table = read_table(
                source, lambda row: find_column(row, *_READINGS) and find_column(row, *_FREQUENCIES)
            )
            known = table.numbers(table.require(*_READINGS))
            hertz = table.quantities(table.require(*_FREQUENCIES), "Hz")
        order = np.argsort(known)
        rises = np.diff(hertz[order])
        if len(known) < 2 or not np.diff(known[order]).all() or not ((rises > 0).all() or (rises < 0).all()):
            raise InputError(
                "a calibration needs two or more different readings, and frequencies that only rise or only fall"
            )
        return np.asarray(PchipInterpolator(known[order], hertz[order], extrapolate=False)(readings))
