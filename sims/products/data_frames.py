"""A sheet as a pandas DataFrame."""

import re
from typing import Any

import numpy as np
import pandas as pd

from deadband.sims.scenario.outcome import Sheet

_TIME = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?)?")


def data_frame(sheet: Sheet) -> pd.DataFrame:
    """The columns of its CSV file, with the times as datetimes."""
    return pd.DataFrame({key: _column(key, values) for key, values in sheet.columns.items()})


def _column(key: str, values: Any) -> Any:
    if isinstance(values, np.ndarray) and values.dtype.kind not in "OU":
        return values
    cells = [None if isinstance(cell, str) and not cell else cell for cell in values]
    given = [cell for cell in cells if cell is not None]
    if key.endswith("_utc") and all(isinstance(cell, str) and _TIME.fullmatch(cell) for cell in given):
        # A datetime cannot hold a leap second; as in the netCDF files, it reads 59.999999.
        texts = [re.sub(r":60(\.\d+)?$", ":59.999999", cell or "NaT") for cell in cells]
        return np.array(texts, dtype="datetime64[us]")
    if any(isinstance(cell, str) for cell in values) and all(isinstance(cell, str) for cell in given):
        return [cell or "" for cell in cells]
    return cells if given else np.full(len(cells), np.nan)
