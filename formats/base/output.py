"""The one way out: files written whole or not at all, with users' text kept as text."""

import csv
import os
import re
import secrets
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from deadband.kernel.errors import InputError

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_MOST_NAME_BYTES = 120


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Gives a temporary path to write, which takes the place of `path` only if all goes well."""
    temporary = path.parent / f".{secrets.token_hex(6)}.partial"
    try:
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as temporary:
        # A file name that is not UTF-8 reaches us with bytes that no encoding can write.
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def write_csv(path: Path, columns: Mapping[str, Any]) -> None:
    """Each column is a list or array. None and NaN become empty cells."""
    cells = [
        map(_cell, column.tolist() if isinstance(column, np.ndarray) else column)
        for column in columns.values()
    ]
    with whole_file(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(inert_text, columns))
        writer.writerows(zip(*cells, strict=True))


def inert_text(text: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r") else text


def file_stem(name: str) -> str:
    """A name as part of a file name that stays in its folder on every system."""
    stem = re.sub(r"[^\w.+-]+", "_", unicodedata.normalize("NFC", name)).strip("._-")
    stem = stem.encode()[:_MOST_NAME_BYTES].decode(errors="ignore") or "unnamed"
    return f"_{stem}" if _WINDOWS_DEVICES.match(stem) else stem


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.13g}"
    return inert_text(value) if isinstance(value, str) else value
