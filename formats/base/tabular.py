"""A table as people save it: decimal commas, title rows, units in headings. `table_text` reads one.

tt, hertz = table.times(), table.quantities(table.require("frequency", "freq"), "Hz")
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deadband.formats.base import titles
from deadband.formats.base.code_pages import NOT_UNICODE, UNKNOWN
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import from_days, parse_stamps, time_system, within_calendar
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError, warn

TIME_NAMES = ("time", "epoch", "datetime", "timestamp", "date", "utc", "mjd", "jd", "t")
_TIME_FILLERS = ("iso", "8601", "iso8601", "isot", "stamp", "tag", "z", "utcg")
_DAY_COUNTS = {"mjd": 2400000.5, "jd": 0.0}
_UNIT_SPELLINGS = {
    "mhz": "MHz",
    "kms": "km/s",
    "kmps": "km/s",
    "mps": "m/s",
    "au": "AU",
    "au/d": "AU/d",
    "m": "m",
    "s": "s",
}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?")


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    heading: str  # as written
    # The heading's words after the name that it was found by: a unit, scale or frame.
    rest: tuple[str, ...] = ()


def heading_words(heading: str) -> tuple[str, ...]:
    """`Range Rate [km/s]` and `range_rate_km_s` are both range, rate, km, s."""
    return tuple(re.findall(r"[^\W_]+", heading.casefold().replace("°", " deg ")))


def find_column(headings: Sequence[str], *names: str) -> Column | None:
    """The column whose heading opens with the first of `names` that any does; the shortest, if several."""
    for name in map(heading_words, names):
        found = [
            Column(index, heading, words[len(name) :])
            for index, heading in enumerate(headings)
            if (words := heading_words(heading))[: len(name)] == name
        ]
        if found:
            return min(found, key=lambda column: len(column.rest))
    return None


@dataclass
class Tabular:
    source: Source
    headings: list[str]
    header_line: int
    titles: list[str]  # the lines above the headings, and the comments
    cells: list[tuple[str, ...]]  # by column
    lines: list[int]  # of each row
    delimiter: str

    def find(self, *names: str) -> Column | None:
        return find_column(self.headings, *names)

    def require(self, *names: str) -> Column:
        if column := self.find(*names):
            return column
        raise self.error(f"there is no column {names[0]}; the columns are {', '.join(self.headings)}")

    def error(self, message: str, row: int | None = None) -> InputError:
        return self.source.error(message, self.header_line if row is None else self.lines[row])

    def texts(self, column: Column) -> list[str]:
        """Without the apostrophe that keeps a spreadsheet from running a cell."""
        if UNKNOWN in "".join(cells := self.cells[column.index]):
            raise self.error(NOT_UNICODE, next(row for row, cell in enumerate(cells) if UNKNOWN in cell))
        return [re.sub(r"^'(?=[-=+@])", "", cell.strip()) for cell in cells]

    def stated(self, keys: Sequence[str]) -> str:
        """What holds for the whole table, from a column of that name or else from a title."""
        for index, heading in enumerate(self.headings):
            if "".join(heading_words(heading)) in (key.replace(" ", "") for key in keys):
                if len(values := {text.upper() for text in self.texts(Column(index, heading))} - {""}) > 1:
                    raise self.error(
                        f"{heading}: a table has only one, and this has {' and '.join(sorted(values))}"
                    )
                return min(values, default="")
        try:
            return titles.stated(self.titles, keys)
        except InputError as error:
            raise self.error(str(error)) from None

    def numbers(self, column: Column, blank: float | None = None) -> Array:
        """`blank` stands for an empty cell, which is otherwise a fault."""
        cells = self.cells[column.index]
        try:
            numbers = np.array(cells, dtype=float)
            if np.isfinite(numbers).all():
                return numbers
        except ValueError:
            pass
        mark = self._decimal_mark(cells)
        return np.array([self._number(column, row, mark, blank) for row in range(len(cells))], dtype=float)

    def quantities(
        self, column: Column, unit: str, usual: str | None = None, blank: float | None = None
    ) -> Array:
        """As numbers of `unit`. The heading ends in the column's own; if it has none, that is `usual`."""
        from deadband.formats.base.units import conversion

        spelt = ["/".join(column.rest[start:]) for start in range(len(column.rest))]
        for written in spelt or ([usual] if usual else []):
            try:
                scale, offset = conversion(_UNIT_SPELLINGS.get(written, written), unit)
            except InputError:
                continue
            return self.numbers(column, blank) * scale + offset
        example = "_".join([*heading_words(column.heading)[: -len(column.rest) or None], usual or unit])
        raise self.error(
            f"the heading {column.heading!r} needs a unit that fits, as {example.replace('/', '_')}"
        )

    def times(self, column: Column | None = None, system: str = "UTC") -> Array:
        """Dates, or Julian dates under `jd` or `mjd`. The heading may name the time system: `epoch_gps`."""
        column = column or self.require(*TIME_NAMES)
        words = heading_words(column.heading)
        counted = next((word for word in words if word in _DAY_COUNTS), None)
        system = self._time_system(column, system)
        if counted:
            tt = from_days(np.clip(self.numbers(column), -1e7, 1e7), _DAY_COUNTS[counted], system)
            if not (good := within_calendar(tt)).all():
                raise self.error(f"this is no {counted.upper()} of 1900 to 2200", int(np.argmin(good)))
            return tt
        texts = [cell.strip() for cell in self.cells[column.index]]
        if (date := self.find("date")) and date.index != column.index and len(texts[0].split(":")[0]) <= 2:
            texts = [f"{day} {clock}" for day, clock in zip(self.texts(date), texts, strict=True)]
        return parse_stamps(
            texts, system, lambda message, row: self.error(f"{column.heading}: {message}", row)
        )

    def _time_system(self, column: Column, given: str) -> str:
        """The heading, a title and a column of time systems may each name it, and must agree."""
        own = [word for word in heading_words(column.heading) if word not in (*TIME_NAMES, *_TIME_FILLERS)]
        if "utc" in heading_words(column.heading) or "utcg" in heading_words(column.heading):
            own.append("UTC")
        said = self.stated(titles.TIME_KEYS) or ("" if own else titles.time_system_in(self.titles))
        systems = set()
        for word in [*own, *filter(None, [re.sub(r"(?i)[ _]time$| \(.*", "", said)])]:
            try:
                systems.add(time_system(word))
            except InputError:
                where = f" in {column.heading!r}" if word in own else ", stated for the times,"
                message = f"{word!r}{where} is not a time system such as utc, tai or gps"
                raise self.error(f"{message}; write a zone after each time, as +09:00") from None
        if len(systems) > 1:
            raise self.error(f"the times are said to be in both {' and '.join(sorted(systems))}")
        if not systems and (others := set(titles.mentioned_systems(self.titles)) - {given}):
            warn(
                f"{self.source.where()}: a title mentions {' and '.join(sorted(others))}, but the times are read "
                f"as {given}; name their system in the heading, as time_{given.lower()}"
            )
        if systems - {given} and given != "UTC" and not own:
            raise self.error(f"the table says that its times are in {min(systems)}, not {given}")
        return min(systems, default=given)

    def _decimal_mark(self, cells: Sequence[str]) -> str | None:
        """A comma or a point, as the column's numbers show; None where they could be read either way."""
        for cell in cells:
            marks = re.findall(r"[.,]", cell)
            if len(set(marks)) == 2 or (len(marks) == 1 and not _GROUPED.fullmatch(cell.strip())):
                return str(marks[-1])
            if len(marks) > 1:
                return "." if marks[0] == "," else ","
        return "," if self.delimiter == ";" else None

    def _number(self, column: Column, row: int, mark: str | None, blank: float | None) -> float:
        text = written = self.cells[column.index][row].strip()
        if not text and blank is not None:
            return blank
        if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != mark:
            if mark is None and grouped[1] == ",":
                message = f"in {text!r} the comma may mark thousands or decimals; use a point"
                raise self.error(f"{column.heading}: {message}", row)
            text = text.replace(grouped[1], "") if mark or grouped[1] != "." else text
        try:
            if np.isfinite(number := float(text.replace(",", ".") if mark == "," else text)):
                return number
        except ValueError:
            pass
        raise self.error(
            NOT_UNICODE if UNKNOWN in written else f"{column.heading}: {written[:60]!r} is not a number", row
        )
