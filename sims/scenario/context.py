"""What a scenario has at hand while it runs."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from deadband.formats.base.document import Document
from deadband.formats.base.text import beside
from deadband.formats.loading import Loader
from deadband.formats.schema.end_state import SavedState
from deadband.kernel.pool import Pool

if TYPE_CHECKING:
    from deadband.sims.flight.state import FlightState

Progress = Callable[[str, float], None]


def no_progress(task: str, fraction: float) -> None:
    """For a caller that does not watch."""


@dataclass
class Context:
    document: Document
    loader: Loader
    progress: Progress = no_progress  # takes a task's name and the fraction done
    handed_over: list[SavedState] = field(default_factory=list)  # by the scenario that this one follows
    seed: int | None = None  # a study's draw, in place of errors.seed
    new_loader: Callable[[], Loader] = Loader  # an empty one that reaches files as `loader` does
    outfit: "Callable[[FlightState], FlightState] | None" = None  # a budget's changes to the start
    is_sized: bool = False  # a budget finds the load, so no file's mass counts

    @property
    def pool(self) -> Pool:
        return self.loader.pool

    def path(self, name: str) -> Path:
        """Of a file that the scenario names. Open it with `loader.source` or `loader.load`."""
        return beside(self.document.path, name)

    def blame(self, *keys: str | int) -> AbstractContextManager[None]:
        """Puts this key's file and line before any InputError raised inside."""
        return self.document.blame(*keys)
