"""The one reader of CSV as people save it: any delimiter, decimal commas, title rows, units in headings.

if headings_of(source, is_header):  # looks only at the head of the file
    table = read_table(source, is_header)
    tt, hertz = table.times(), table.quantities(table.require("frequency", "freq"), "Hz")
"""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import from_days, parse_stamps, time_system, within_calendar
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError

MOST_ROWS = 5_000_000
TIME_NAMES = ("time", "epoch", "datetime", "timestamp", "date", "utc", "mjd", "jd", "t")
_MOST_TITLE_ROWS = 100
_DELIMITERS = (",", ";", "\t", "|", " ")
_DAY_COUNTS = {"mjd": 2400000.5, "jd": 0.0}
_UNIT_SPELLINGS = {"mhz": "MHz", "kms": "km/s", "kmps": "km/s", "mps": "m/s", "m": "m", "s": "s"}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?")


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    heading: str  # as written
    rest: tuple[
        str, ...
    ] = ()  # the heading's words after the name that it was found by: a unit, scale or frame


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
    titles: list[str]  # the lines above the headings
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
        return [re.sub(r"^'(?=[-=+@])", "", cell.strip()) for cell in self.cells[column.index]]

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
        for word in words:
            if word not in (*TIME_NAMES, "iso", "8601", "iso8601", "isot", "stamp", "tag", "z", "utcg"):
                try:
                    system = time_system(word)
                except InputError:
                    message = f"{word!r} in {column.heading!r} is not a time system such as utc, tai or gps"
                    raise self.error(f"{message}; write a zone after each time, as +09:00") from None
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
        raise self.error(f"{column.heading}: {written[:60]!r} is not a number", row)


def headings_of(source: Source, is_header: Callable[[list[str]], object]) -> list[str] | None:
    """The first row near the top that `is_header` accepts."""
    found = _find_header(source.head, is_header)
    return found[2] if found else None


def read_table(source: Source, is_header: Callable[[list[str]], object]) -> Tabular:
    """Empty rows, rows that open with # and repeats of the headings are passed over."""
    found = _find_header(source.head, is_header)
    if not found:
        raise source.error(f"no row of column headings was found in the first {_MOST_TITLE_ROWS} lines")
    above, delimiter, headings = found
    if source.text.count("\n") > MOST_ROWS:
        raise source.error(f"tables are limited to {MOST_ROWS:,} rows")
    *titles, _, body = (source.text + "\n").split("\n", above + 1)
    rows, lines, width = [], [], len(headings)
    try:
        for number, row in _rows(body, delimiter):
            if not "".join(row).strip() or _is_comment(row[0]) or row[:width] == headings:
                continue
            if delimiter == " " and len(row) == width + 1:
                row = _rejoin_time(row)
            if len(row) != width and (len(row) < width or "".join(row[width:]).strip()):
                message = f"this row has {len(row)} cells, and there are {width} headings"
                raise source.error(message, above + 1 + number)
            rows.append(row[:width])
            lines.append(above + 1 + number)
    except csv.Error as error:
        raise source.error(f"not valid CSV: {error}", (lines[-1] if lines else above + 1) + 1) from None
    if not rows:
        raise source.error("there are no rows under the headings", above + 1)
    return Tabular(source, headings, above + 1, titles, list(zip(*rows, strict=True)), lines, delimiter)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        return enumerate(map(str.split, text.split("\n")), 1)
    lines = text.split("\n") if '"' not in text else io.StringIO(text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def _rejoin_time(row: list[str]) -> list[str]:
    at = next((index for index, cell in enumerate(row) if re.match(r"\d\d?:\d\d", cell)), 0)
    return [*row[: at - 1], f"{row[at - 1]} {row[at]}", *row[at + 1 :]] if at else row


def _find_header(head: str, is_header: Callable[[list[str]], object]) -> tuple[int, str, list[str]] | None:
    """The number of lines above it, the delimiter and the headings."""
    lines = head.split("\n", _MOST_TITLE_ROWS)[:_MOST_TITLE_ROWS]
    for delimiters in (_DELIMITERS[:-1], _DELIMITERS[-1:]):
        # A comment that names the columns counts only if no plain row does.
        for number, line in sorted(enumerate(lines), key=lambda item: item[1].lstrip().startswith("#")):
            delimiter = max(delimiters, key=line.count)
            if delimiter not in line or "\0" in line:
                continue
            cells = [cell.strip() for _, row in _rows(line.lstrip("# "), delimiter) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > 1 and is_header(cells):
                return number, delimiter, cells
    return None


def _is_comment(first_cell: str) -> bool:
    """A spreadsheet's error, such as #DIV/0! or #N/A, is a bad value and no comment."""
    cell = first_cell.strip()
    return cell.startswith("#") and not re.fullmatch(r"#([A-Z/0]+[!?]|N/A|#+)", cell)
