"""An interrupt, a closed pipe or a full disk ends a command in good order, with no traceback."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from deadband.sims.cli.console import BAD_INPUT

_BY_SIGNAL = 128  # the shell's status is this plus the signal's number
_CLOSED_PIPE = _BY_SIGNAL + 13


@contextmanager
def clean_endings() -> Iterator[None]:
    heard: list[int] = []
    try:
        with _as_interrupts(heard):
            try:
                yield
            finally:
                sys.stdout.flush()
    except BaseException as ending:
        # Compiled code and imports turn an interrupt into errors of other kinds, so go by the signal.
        if heard or isinstance(ending, KeyboardInterrupt):
            _say("interrupted")
            sys.exit(_BY_SIGNAL + (heard[0] if heard else signal.SIGINT))
        if isinstance(ending, BrokenPipeError) or isinstance(ending.__context__, BrokenPipeError):
            _discard_output()
            sys.exit(_CLOSED_PIPE)
        if not isinstance(ending, OSError | MemoryError):
            raise
        _say(f"error: {ending if isinstance(ending, OSError) else 'there is not enough memory for this'}")
        _discard_output()
        sys.exit(BAD_INPUT)


@contextmanager
def _as_interrupts(heard: list[int]) -> Iterator[None]:
    """So that `kill`, like Ctrl-C, lets half-written files be taken away."""

    def interrupt(number: int, _: FrameType | None) -> None:
        heard.append(number)
        # A C library that is interrupted while it loads prints the traceback itself, through these.
        sys.excepthook = lambda *_: None
        sys.unraisablehook = lambda _: None
        raise KeyboardInterrupt

    hooks = sys.excepthook, sys.unraisablehook
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {
        each: signal.signal(each, interrupt) for each in numbers if signal.getsignal(each) != signal.SIG_IGN
    }
    try:
        yield
    finally:
        sys.excepthook, sys.unraisablehook = hooks
        for number, handler in before.items():
            signal.signal(number, handler)


def _say(message: str) -> None:
    with suppress(OSError):
        print(message, file=sys.stderr)


def _discard_output() -> None:
    """Python would otherwise try to write it once more as it exits, and complain."""
    with suppress(OSError, AttributeError):
        if sys.stdout is sys.__stdout__:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
