"""Shares a run's plots and ephemerides between two cores, which saves about a third of the writing time."""

import importlib
import os
from collections.abc import Callable, Generator, Mapping
from pathlib import Path

from deadband.kernel import second_core

_SHARED = (".oem", ".nc", ".png")  # slow to write, and seldom a cause of warnings
_LAST = "report.html"  # it embeds the plots


def left_to_write(writers: Mapping[str, Callable[[Path], None]], folder: Path) -> Generator[str]:
    """The products that this process must write, each in its turn. Another core may write the rest.

    That core works from the last shared product backward. Each takes a ticket for one, so they stop where they meet.
    """
    shared = [name for name in writers if name.endswith(_SHARED)]
    if not (shared and second_core.is_permitted()):
        yield from writers
        return
    if any(name.endswith(".png") for name in shared):
        importlib.import_module("matplotlib.figure")  # once, for both
    tickets, issuer = os.pipe()
    os.write(issuer, bytes(len(shared)))
    os.close(issuer)

    def write_backward() -> None:
        for name in reversed(shared):
            if os.read(tickets, 1):
                writers[name](folder / name)

    other = second_core.Copy(write_backward)
    try:
        yield from (name for name in writers if name not in shared and name != _LAST)
        for name in shared:
            if os.read(tickets, 1):
                yield name
            elif not other.succeeded():
                (folder / name).unlink(missing_ok=True)
                yield name
        yield from (name for name in writers if name == _LAST)
    finally:
        other.stop()
        os.close(tickets)
