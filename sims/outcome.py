"""What running a scenario gives, before any of it is written."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from deadband.formats.schema.end_state import state_entry
from deadband.kernel.orbits.source import Identity
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.fitted_areas import areas_to_mass

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from deadband.kernel.dynamics.burns import FlownBurn
    from deadband.kernel.dynamics.forces import Forces
    from deadband.kernel.dynamics.trajectory import Trajectory


@dataclass(kw_only=True)
class Flight:
    """One satellite's path. It brings the ephemeris files, TLEs, rows of burns.csv and the end state."""

    identity: Identity
    trajectory: "Trajectory"
    forces: "Forces"
    vehicle: Vehicle | None  # at the end
    burns: "list[FlownBurn]" = field(default_factory=list)
    planner: dict[str, Any] = field(default_factory=dict)  # as TOML data, for the end state
    backward: bool = False

    def end_state(self) -> dict[str, Any]:
        tt = self.trajectory.start if self.backward else self.trajectory.stop
        entry = state_entry(self.identity, tt, self.trajectory.states(tt), self.vehicle, self.planner)
        fitted = areas_to_mass(self.forces, self.vehicle.mass_kg if self.vehicle else 1.0)
        return {**entry, **{f"fitted_{name}": f"{float(ratio)!r} m2/kg" for name, ratio in fitted.items()}}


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
    cut_short: bool = (
        False  # it failed before its end, so what it spent is not the whole bill; the runner sets it
    )
    headline: dict[str, str] = field(default_factory=dict)  # the key figures, worded for people
    summary: dict[str, Any] = field(default_factory=dict)  # the unit in each key
    flights: list[Flight] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    files: dict[str, Callable[[Path], None]] = field(default_factory=dict)  # more products: name, and writer
