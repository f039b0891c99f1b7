"""Opening and creating netCDF files. The global attribute `deadband_content` says which of ours one is."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from deadband.formats.base.output import whole_file
from deadband.formats.base.text import Source
from deadband.kernel.errors import InputError

NETCDF_FORMAT = 1
_IN_MEMORY = "in-memory.nc"
_IS_WINDOWS = os.name == "nt"
_SIGNATURES = (b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def content_of(source: Source) -> str | None:
    """None if it is not netCDF; an empty string if it is someone else's."""
    if not source.head_bytes.startswith(_SIGNATURES):
        return None
    with open_dataset(source) as dataset:
        return str(getattr(dataset, "deadband_content", ""))


@contextmanager
def open_dataset(source: Source) -> Iterator[Any]:
    try:
        path = source.path.resolve()  # which cannot be taken for a URL that the library would fetch
        memory = None if source.unpacked is None and _can_open(path) else source.read_bytes()
        with _library().Dataset(path if memory is None else _IN_MEMORY, memory=memory) as dataset:
            dataset.set_auto_mask(False)
            version = getattr(dataset, "deadband_format", NETCDF_FORMAT)
            if version > NETCDF_FORMAT:
                raise source.error(
                    f"this is format {version}, and this deadband reads format {NETCDF_FORMAT}"
                )
            yield dataset
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, AttributeError, ValueError, TypeError) as error:
        raise source.error(f"the netCDF file is damaged or incomplete: {error}") from None


@contextmanager
def create_dataset(path: Path, content: str) -> Iterator[Any]:
    with whole_file(path) as temporary:
        try:
            name, size = (temporary.resolve(), None) if _can_open(temporary.resolve()) else (_IN_MEMORY, 1)
            dataset = _library().Dataset(name, "w", memory=size)
            try:
                dataset.setncatts({"deadband_content": content, "deadband_format": NETCDF_FORMAT})
                yield dataset
            finally:
                memory = dataset.close()
            if size:
                temporary.write_bytes(memory)
        except RuntimeError as error:
            raise OSError(str(error)) from None


@contextmanager
def dataset_in_memory(content: str) -> Iterator[Any]:
    """As `create_dataset` gives, but it never reaches a disk."""
    dataset = _library().Dataset(_IN_MEMORY, "w", diskless=True)
    try:
        dataset.setncatts({"deadband_content": content, "deadband_format": NETCDF_FORMAT})
        yield dataset
    finally:
        dataset.close()


def _can_open(path: Path) -> bool:
    """On Windows the library opens only ASCII paths (netcdf4-python issues 941 and 1482); Python opens the rest."""
    return str(path).isascii() or not _IS_WINDOWS


def _library() -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        import netCDF4
    return netCDF4
