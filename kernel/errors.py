"""The errors and the warning that deadband raises."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause."""


class CoverageError(InputError):
    """A time lies outside the loaded data."""


class DeadbandWarning(UserWarning):
    """The work went on, but the user should know something about it."""


_RECORD: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(message: str) -> None:
    record = _RECORD.get()
    if record is not None:
        if message in record:
            return
        record.append(message)
    warnings.warn(message, DeadbandWarning, stacklevel=2)


@contextmanager
def recorded_warnings(record: list[str] | None = None) -> Iterator[list[str]]:
    """Each is given once, and kept, so that a run's products carry it too."""
    record = [] if record is None else record
    token = _RECORD.set(record)
    try:
        yield record
    finally:
        _RECORD.reset(token)


@contextmanager
def withheld_warnings() -> Iterator[list[str]]:
    """For work that the user did not ask for. They are neither given nor kept in the run's own record."""
    with recorded_warnings() as record, warnings.catch_warnings(action="ignore", category=DeadbandWarning):
        yield record


def nearest_hint(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `word`, or lists some known names."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    if close:
        return f"Did you mean {by_folded[close[0]]!r}?"
    names = sorted(by_folded.values())
    if not names:
        return "None is defined."
    return f"Known: {', '.join(names[:16])}{', ...' if len(names) > 16 else ''}."
