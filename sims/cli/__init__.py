"""The command line. Each command parses, calls one function and prints; heavy imports wait inside it."""

import atexit
import gc
import re
import sys

import typer

from deadband.kernel import second_core
from deadband.sims.cli import (
    check,
    collision,
    compare,
    convert,
    events,
    examples,
    history,
    new,
    passes,
    run,
    screen,
    state,
    tle,
)
from deadband.sims.cli.console import plain_messages
from deadband.sims.cli.endings import clean_endings

app = typer.Typer(
    help="Plan transfers and station-keeping, and track Earth satellites.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(run.run, examples.examples, new.new, check.check),
    *(state.state, convert.convert, compare.compare, tle.tle, passes.passes, events.events),
    *(screen.screen, collision.collision, history.history),
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        import importlib.metadata

        print("deadband", importlib.metadata.version("deadband"))
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Options that come before the command."""


def main(arguments: list[str] | None = None) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal's encoding lacks
    if arguments is None:
        # Sweeping the imported libraries for garbage, while running and again at exit, took a fifth of a run.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        second_core.permit()
    with clean_endings(), plain_messages():
        words = _with_plain_target(sys.argv[1:] if arguments is None else arguments)
        app(screen.with_each_file_flagged(words), prog_name="deadband")


def _with_plain_target(arguments: list[str]) -> list[str]:
    """A spacecraft's SPICE ID is negative, and would be read as an option."""
    if len(arguments) > 1 and re.fullmatch(r"-\d+", arguments[1]) and "--" not in arguments:
        return [arguments[0], *arguments[2:], "--", arguments[1]]
    return arguments
