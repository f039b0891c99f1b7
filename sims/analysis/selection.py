"""The objects of a file that a command is asked about, and the span of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from deadband.formats.loading import Loader
from deadband.kernel.constants import DAY
from deadband.kernel.errors import CoverageError, InputError, nearest_hint
from deadband.kernel.orbits.source import OrbitSource, describe_coverage
from deadband.kernel.orbits.timeline import overlap
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.time import FIRST_YEAR, LAST_YEAR, parse_time

_EARLIEST, _LATEST = parse_time(f"{FIRST_YEAR}-01-01"), parse_time(f"{LAST_YEAR}-12-31")


@dataclass(frozen=True)
class Span:
    start: float | None = None
    stop: float | None = None

    @classmethod
    def parse(cls, start: Any, stop: Any) -> "Span":
        span = cls(*(None if text is None else parse_time(text) for text in (start, stop)))
        if span.start is not None and span.stop is not None and span.stop < span.start:
            raise InputError("--stop is before --start")
        return span

    @property
    def is_given(self) -> bool:
        return self != Span()

    def of(self, *orbits: OrbitSource) -> list[tuple[float, float]]:
        """What all the orbits cover of it. Element sets have no ends, so alone they get their epochs, or a day."""
        start, stop = self.start, self.stop
        if all(map(sets_of, orbits)):
            first = max(sets_of(orbit)[0].epoch for orbit in orbits)
            last = min(orbit.epoch for orbit in orbits)
            start = (first if stop is None or stop > first else stop - DAY) if start is None else start
            stop = max(last, start + DAY) if stop is None else stop
        spans = [(_EARLIEST if start is None else start, _LATEST if stop is None else stop)]
        for orbit in orbits:
            spans = overlap(spans, orbit.coverage)
        if not spans:
            covers = "; ".join(
                f"{each.identity.name} covers {describe_coverage(each.coverage)}" for each in orbits
            )
            raise CoverageError(
                f"{'that span is not covered' if self.is_given else 'no time is in common'}: {covers}"
            )
        return spans


def orbits_in(path: Path, name: str | None = None) -> list[OrbitSource]:
    """All of them, or the one of that name."""
    loader = Loader()
    content = loader.load(path)
    if not loader.pool.orbits:
        raise InputError(f"{path}: this {content.format} file holds no orbit")
    if name is None:
        return loader.pool.orbits
    try:
        return [loader.pool.orbit(name)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def only(orbits: Sequence[OrbitSource], why: str) -> OrbitSource:
    if len(orbits) > 1:
        hint = nearest_hint("", (orbit.identity.name for orbit in orbits))
        raise InputError(f"{why}, and there are {len(orbits)} objects; choose one with --object. {hint}")
    return orbits[0]
