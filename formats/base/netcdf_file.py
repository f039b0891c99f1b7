"""Opening and creating netCDF files. The global attribute `deadband_content` says which of ours one is."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from deadband.formats.base.output import whole_file
from deadband.formats.base.text import Source
from deadband.kernel.errors import InputError

NETCDF_FORMAT = 1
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
        # An absolute path cannot be taken for a URL, which the library would fetch.
        with _library().Dataset(source.path.resolve()) as dataset:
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
            with _library().Dataset(temporary.resolve(), "w") as dataset:
                dataset.setncatts({"deadband_content": content, "deadband_format": NETCDF_FORMAT})
                yield dataset
        except RuntimeError as error:
            raise OSError(str(error)) from None


def _library() -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        import netCDF4
    return netCDF4
