"""Hands work to a copy of this process, on another core. Whatever the copy fails to do, the original does itself.

Only the `deadband` command permits it, and only on Linux: a host program may hold locks or connections that a
fork would copy, macOS's libraries do not survive one, and Windows has none.
"""

import importlib
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from deadband.kernel.errors import DeadbandWarning

Answer = TypeVar("Answer")
_is_permitted = False
chores: list[Callable[[], object]] = []  # what this process will need later, and could do while it waits


def permit() -> None:
    global _is_permitted
    _is_permitted = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def is_permitted() -> bool:
    return _is_permitted


class Copy:
    """Starts on `work` at once. All that comes of it are the files that it writes; a warning counts as a failure."""

    def __init__(self, work: Callable[[], object]) -> None:
        self._pid, self._succeeded = 0, False
        with suppress(OSError), warnings.catch_warnings():
            # Of the progress bar's thread; a copy is silent.
            warnings.simplefilter("ignore", DeprecationWarning)
            self._pid = os.fork()
            if not self._pid:
                try:
                    warnings.simplefilter("error", DeadbandWarning)
                    work()
                    os._exit(0)
                finally:
                    os._exit(1)

    def succeeded(self) -> bool:
        """Waits for its end."""
        if self._pid:
            with suppress(ChildProcessError):
                self._succeeded = os.waitpid(self._pid, 0)[1] == 0
            self._pid = 0
        return self._succeeded

    def stop(self) -> None:
        if self._pid:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
            self.succeeded()


def computed(work: Callable[[], Answer], *, needs: str, importing: str) -> Answer:
    """The answer of a brief `work` that `needs` a slow import, while this process is `importing` another for later."""
    if not _is_permitted or needs in sys.modules or importing in sys.modules:
        return work()
    reader, writer = os.pipe()
    with open(reader, "rb") as answer:  # noqa: PTH123  a pipe
        copy = Copy(lambda: os.write(writer, pickle.dumps(work())))
        os.close(writer)
        try:
            importlib.import_module(importing)
            sent = answer.read()
            return cast(Answer, pickle.loads(sent)) if copy.succeeded() else work()
        finally:
            copy.stop()


def during_chores(work: Callable[[], object]) -> None:
    """Leaves a long `work` to a copy, if this process has chores to do meanwhile. The caller checks the result."""
    if not (_is_permitted and chores):
        return
    waiting, chores[:] = list(chores), []
    copy = Copy(work)
    try:
        for chore in waiting:
            chore()
        copy.succeeded()
    finally:
        copy.stop()
