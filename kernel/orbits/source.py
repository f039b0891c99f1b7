"""What every kind of orbit has in common: whose it is, when it holds, and its states."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import CoverageError
from deadband.kernel.time import format_time

SAME_INSTANT_S = 1e-6  # a time that went through text or a Julian date may move by this much


@dataclass(frozen=True)
class Identity:
    name: str
    catalog_number: int | None = None
    designator: str | None = None  # international, as 1998-067A
    naif_id: int | None = None

    @property
    def names(self) -> list[str]:
        return [str(name) for name in (self.name, self.catalog_number, self.designator) if name]

    def is_called(self, name: str) -> bool:
        return name_key(name) in map(name_key, self.names)

    def completed_by(self, other: "Identity") -> "Identity":
        """With the other's number and designator, where it has none of its own."""
        return replace(
            self,
            catalog_number=self.catalog_number or other.catalog_number,
            designator=self.designator or other.designator,
        )


class Motion(Protocol):
    def states(self, tt: Floats) -> Array:
        """GCRF states (..., 6) for times (...). Raises CoverageError outside what is known."""


class OrbitSource(Motion, Protocol):
    @property
    def identity(self) -> Identity: ...

    @property
    def epoch(self) -> float:
        """Where a scenario that names no time starts."""

    @property
    def coverage(self) -> Sequence[tuple[float, float]]: ...


def covered(coverage: Sequence[tuple[float, float]], tt: Floats) -> np.ndarray:
    inside = np.zeros(np.shape(tt), dtype=bool)
    for start, stop in coverage:
        inside |= (tt >= start - SAME_INSTANT_S) & (tt <= stop + SAME_INSTANT_S)
    return inside


def require_coverage(name: str, coverage: Sequence[tuple[float, float]], tt: Floats) -> None:
    inside = covered(coverage, tt)
    if not inside.all():
        outside = float(np.ravel(tt)[np.argmin(inside)])
        raise CoverageError(
            f"{format_time(outside)} UTC is outside {name}, which covers {describe_coverage(coverage)}"
        )


def describe_coverage(coverage: Sequence[tuple[float, float]]) -> str:
    spans = [
        f"{format_time(a)} to {format_time(b)}" if a < b else f"only {format_time(a)}"
        for a, b in coverage[:4]
    ]
    return ", ".join(spans) + " UTC" + (f" and {len(coverage) - 4} more spans" if len(coverage) > 4 else "")
