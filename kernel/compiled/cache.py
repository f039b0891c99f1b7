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

from deadband.kernel import constants, second_core
from deadband.kernel.compiled import lanes
from deadband.kernel.compiled.inner_code import InnerCompiler
from deadband.kernel.compiled.stored_code import StoredCode

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz"},
    "_nrt": False,
    "no_rewrites": True,
}
_SLOWEST = "integrate"  # three quarters of all the compilation
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": InnerCompiler}


def compiled(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return cast(Function, numba.njit(forceinline=True, **_INNER, **_OPTIONS)(function))


def compiled_apart(function: Function) -> Function:
    """For a large one that is called from several places, and should not be copied into each."""
    return cast(Function, numba.njit(**_INNER, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """For a function that Python calls. It is cached together with all that it calls."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    source = Path(function.__code__.co_filename)
    dispatcher._cache = StoredCode(Path(_cache_folder(source.parent)), f"{source.stem}.{function.__name__}")
    if function.__name__ == _SLOWEST:
        dispatcher._cache.compile_elsewhere = lambda types: second_core.during_chores(
            lambda: dispatcher.compile(types)
        )
    return cast(Function, dispatcher)


@functools.cache
def _cache_folder(package: Path = Path(__file__).parent) -> str:
    # numba does not notice an edit to a callee in another file, so the folder is named for all the sources.
    # A subpackage has a folder of its own.
    paths = [*sorted({*Path(__file__).parent.glob("*.py"), *package.glob("*.py")}), Path(constants.__file__)]
    sources = b"".join(path.read_bytes() for path in paths)
    name = hashlib.sha256(sources + f"{numba.__version__} {lanes.PLAIN_WANTED}".encode()).hexdigest()[:16]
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
