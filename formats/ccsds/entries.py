"""Keywords and their values, with faults told by file and line."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import parse_stamp, time_system
from deadband.kernel.errors import InputError, nearest_hint

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_WITH_UNIT = re.compile(r"([^\[]*)\[([^\]]*)\]")


class Entry(NamedTuple):
    """`KEY = value`, or an XML leaf, with any units attribute put after the value as `[km]`.

    A comment has the key COMMENT. KVN data lines have the key "", and one entry holds a whole run of them.
    Markers have no value: DATA_START and the like in KVN, and in XML the name of each element that holds
    others (`observation`, `covarianceMatrix`), where it opens.
    """

    key: str
    value: str
    line: int

    def lines(self) -> Iterator[tuple[int, str]]:
        """The number and text of each data line of a run."""
        return ((n, text) for n, text in enumerate(self.value.split("\n"), self.line) if text.strip())


def read_number(source: Source, text: str, line: int, key: str = "", unit: str = "") -> float:
    """As a number of `unit`, which is also what a number without one is in."""
    name, written = f"{key}: " if key else "", ""
    if match := _WITH_UNIT.fullmatch(text):
        text, written = match[1].strip(), match[2].strip()
    if not _NUMBER.fullmatch(text) or not math.isfinite(number := float(text.lower().replace("d", "e"))):
        raise source.error(f"{name}{text[:60]!r} is not a number", line)
    if written.lower() in ("", "n/a", unit.lower()):
        return number
    from deadband.formats.base.units import convert

    try:
        return convert(number, written, unit)
    except InputError:
        expected = f"[{unit}]" if unit else "none"
        raise source.error(f"{name}the unit [{written}] does not fit; expected {expected}", line) from None


class Block:
    """Keywords that each come once. An empty value counts as absent."""

    def __init__(self, source: Source, line: int, entries: Iterable[Entry] = ()) -> None:
        self.source = source
        self.line = line
        self.entries: dict[str, Entry] = {}
        self.comments: list[str] = []
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        if entry.key == "COMMENT":
            self.comments.append(entry.value)
        elif not entry.key:
            number, text = next(entry.lines())
            raise self.source.error(f"expected KEYWORD = value, not {text.strip()[:60]!r}", number)
        elif earlier := self.entries.get(entry.key):
            raise self.source.error(f"{entry.key} was given before, on line {earlier.line}", entry.line)
        else:
            self.entries[entry.key] = entry

    def __contains__(self, key: str) -> bool:
        return bool(self.get(key))

    def get(self, key: str, default: str = "") -> str:
        return (self.entries[key].value if key in self.entries else "") or default

    def text(self, key: str) -> str:
        if key not in self:
            raise self.error(key, "this is required, and missing")
        return self.get(key)

    def number(self, key: str, unit: str = "", default: float | None = None) -> float:
        if default is not None and key not in self:
            return default
        return read_number(self.source, self.text(key), self.entries[key].line, key, unit)

    def integer(self, key: str, default: int | None = None) -> int:
        number = self.number(key, default=default)
        if number != int(number):
            raise self.error(key, f"{self.get(key)} is not a whole number")
        return int(number)

    def time(self, key: str, system: str) -> float:
        text = self.text(key)
        try:
            return parse_stamp(text, system)
        except InputError as error:
            raise self.error(key, str(error)) from None

    def time_system(self) -> str:
        name = self.text("TIME_SYSTEM")
        with self.blame("TIME_SYSTEM"):
            return time_system(name)

    def allow_only(self, known: Collection[str]) -> None:
        for key in self.entries:
            if key not in known:
                raise self.error(key, f"unknown keyword here. {nearest_hint(key, known)}")

    def error(self, key: str, message: str) -> InputError:
        line = self.entries[key].line if key in self.entries else self.line
        return self.source.error(f"{key}: {message}", line)

    @contextmanager
    def blame(self, key: str) -> Iterator[None]:
        """Puts this keyword's file and line before any InputError raised inside."""
        try:
            yield
        except InputError as error:
            raise self.error(key, str(error)) from None
