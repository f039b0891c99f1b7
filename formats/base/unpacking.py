"""Compressed files, told by their first bytes."""

import importlib
import warnings
import zlib
from pathlib import Path

from deadband.kernel.errors import InputError

# Each of these modules has a streaming `open`.
_MODULES = {b"\x1f\x8b": "gzip", b"\x1f\x9d": "uncompresspy", b"BZh9": "bz2", b"\xfd7zXZ": "lzma"}
PACKED = tuple(_MODULES)
PACKED_SUFFIXES = (".gz", ".z", ".bz2", ".xz")
_AT_ONCE = 2**22


def unpacked(path: Path, opening: bytes, most_bytes: int) -> bytes:
    """Stops at the limit, so that a small file cannot fill the memory."""
    module = importlib.import_module(next(_MODULES[mark] for mark in PACKED if opening.startswith(mark)))
    parts, size = [], 0
    try:
        with warnings.catch_warnings(), module.open(path, "rb") as file:
            warnings.simplefilter("error", RuntimeWarning)  # how uncompresspy tells of a cut file
            while size <= most_bytes and (part := file.read(_AT_ONCE)):
                parts.append(part)
                size += len(part)
    except (
        *(OSError, EOFError, ValueError, IndexError, RuntimeWarning, zlib.error),
        getattr(module, "LZMAError", OSError),
    ) as error:
        raise InputError(f"{path}: the compressed file is damaged or incomplete: {error}") from None
    if size > most_bytes:
        raise InputError(f"{path}: a compressed file is limited to {most_bytes // 2**20} MiB when unpacked")
    return b"".join(parts)
