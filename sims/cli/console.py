"""Results go to standard output; progress, warnings and errors to standard error."""

import json
import logging
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from deadband.kernel.errors import DeadbandWarning, InputError

FAILED, BAD_INPUT = 1, 2
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Kernels = Annotated[
    list[Path] | None, typer.Option("-k", "--kernel", help="A file to load; may be repeated.")
]
_QUIET_SECONDS = 5.0


@contextmanager
def plain_messages() -> Iterator[None]:
    """Turns our errors into a message and status 2, and says each warning once, in plain words."""
    said: set[str] = set()

    def show_warning(message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            print(f"warning: {_printable(str(message))}", file=sys.stderr)

    logger, handler = logging.getLogger("deadband"), logging.StreamHandler()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DeadbandWarning)
            warnings.showwarning = show_warning
            yield
    except InputError as error:
        print_error(error)
        sys.exit(BAD_INPUT)
    finally:
        logger.removeHandler(handler)


def print_error(error: Exception) -> None:
    for line in _printable(str(error)).split("\n"):
        print(line if line.startswith(" ") else f"error: {line}", file=sys.stderr)


def _printable(text: str) -> str:
    """A message may quote a file, whose control characters must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda control: ascii(control[0])[1:-1], text)


def in_degrees(angle: str | None) -> str | None:
    """Gives a bare number that unit."""
    return f"{angle} deg" if angle and re.fullmatch(r"\s*[-+]?[\d.]+\s*", angle) else angle


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def print_table(
    rows: Iterable[Sequence[str]], headings: Sequence[str] = (), right_from: int = sys.maxsize
) -> None:
    """Columns of plain text, never wrapped, so that a pipe gets one line a row. Later ones may be set right."""
    from rich.cells import cell_len

    lines = [headings, *rows] if headings else list(rows)
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        padded = (gaps[at] + cell if at >= right_from else cell + gaps[at] for at, cell in enumerate(line))
        print("  ".join(padded).rstrip())


@contextmanager
def progress_display() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal; elsewhere a line every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bars:
            bar = bars.add_task("Starting", total=1.0)
            yield lambda task, fraction: bars.update(bar, description=escape(task), completed=fraction)
        return
    last_said = time.monotonic()

    def say(task: str, fraction: float) -> None:
        nonlocal last_said
        if time.monotonic() - last_said > _QUIET_SECONDS:
            last_said = time.monotonic()
            print(f"{task}: {fraction:.0%}", file=sys.stderr)

    yield say
