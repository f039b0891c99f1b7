"""The errors and the warning that deadband raises."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause."""


class CoverageError(InputError):
    """A time lies outside the loaded data."""


class DeadbandWarning(UserWarning):
    """The work went on, but the user should know something about it."""


def warn(message: str) -> None:
    warnings.warn(message, DeadbandWarning, stacklevel=2)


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
