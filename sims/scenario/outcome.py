"""What running a scenario gives, before any of it is written."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from deadband.sims.flight.record import Flight

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Sheet:
    """A table, written as `name`.csv and shown in the report. Each column's key ends in its unit."""

    name: str
    title: str
    columns: dict[str, Any]

    @classmethod
    def of_rows(cls, name: str, title: str, rows: list[dict[str, Any]]) -> "Sheet":
        """A row that lacks a key leaves its cell empty."""
        keys = dict.fromkeys(key for row in rows for key in row)
        return cls(name, title, {key: [row.get(key) for row in rows] for key in keys})


@dataclass(frozen=True)
class Plot:
    """Written as `name`.png and shown in the report. `draw` is called only then, with an empty figure."""

    name: str
    title: str
    draw: "Callable[[Figure], None]"
    size_inches: tuple[float, float] = (9.0, 5.0)


@dataclass(kw_only=True)
class Outcome:
    verdict: str  # one or two plain sentences; for a failure, the date and the reason
    failed: bool = False  # it ran, and missed its aim
    # It failed before its end, so what it spent is not the whole bill; the runner sets it.
    cut_short: bool = False
    headline: dict[str, str] = field(default_factory=dict)  # the key figures, worded for people
    summary: dict[str, Any] = field(default_factory=dict)  # the unit in each key
    flights: list[Flight] = field(default_factory=list)
    printed: Sheet | None = None  # in words; shown whole under the verdict, in place of the sheet of its name
    sheets: list[Sheet] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    files: dict[str, Callable[[Path], None]] = field(default_factory=dict)  # more products: name, and writer
