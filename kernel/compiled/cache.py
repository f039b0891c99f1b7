"""Compilation, cached on disk in a folder that is writable even when the installation is not."""

import functools
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from deadband.kernel import constants

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}, "_nrt": False}


def compiled(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return cast(
        Function,
        numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function),
    )


def entry_point(function: Function) -> Function:
    """For a function that Python calls. It is cached together with all that it calls."""
    hosts_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = hosts_folder


@functools.cache
def _cache_folder(package: Path = Path(__file__).parent) -> str:
    # numba does not notice an edit to a callee in another file, so the folder is named for all the sources.
    # A subpackage has a folder of its own.
    paths = [*sorted({*Path(__file__).parent.glob("*.py"), *package.glob("*.py")}), Path(constants.__file__)]
    sources = b"".join(path.read_bytes() for path in paths)
    name = hashlib.sha256(sources + numba.__version__.encode()).hexdigest()[:16]
    for find_root in (_users_folder, _private_temporary_folder):
        try:
            folder = find_root() / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, RuntimeError):
            continue
        return str(folder)
    return tempfile.mkdtemp(prefix="deadband-")


def _users_folder() -> Path:
    if chosen := os.environ.get("DEADBAND_CACHE_DIR"):
        return Path(chosen)
    root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(root) / "deadband"


def _private_temporary_folder() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else 0
    folder = Path(tempfile.gettempdir()) / f"deadband-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != user or status.st_mode & 0o022:
        raise PermissionError(f"others can put code in {folder}")
    return folder


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self.announced: set[str] = set()
        self.depth = 0

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__
        what = "the low-thrust planner" if ".low_thrust." in module else "the propagator"
        self.depth += 1  # the planner calls helpers of the propagator, which are no news
        if self.depth == 1 and module.startswith("deadband.") and what not in self.announced:
            self.announced.add(what)
            logging.getLogger("deadband").info(f"Compiling {what}; later runs reuse it and start at once.")

    def on_end(self, compilation: Any) -> None:
        self.depth -= 1


event.register("numba:compile", _Announcer())
