"""Finds the headings and the rows of a table in text as people save it.

if headings_of(source, is_header):  # looks only at the head of the file
    table = read_table(source, is_header)
"""

import csv
import io
import re
from collections.abc import Callable, Iterator

from deadband.formats.base.code_pages import NOT_UNICODE, UNKNOWN
from deadband.formats.base.tabular import Tabular
from deadband.formats.base.text import Source

MOST_ROWS = 5_000_000
_MOST_TITLE_ROWS = 100
_DELIMITERS = (",", ";", "\t", "|")
_UNIT = re.compile(r"(?i)(k?m|(kilo)?met(er|re)s?|ft|au|[kmg]?hz|deg(rees?)?|rad(ians?)?|°)(\W.*)?")
_NO_UNIT = re.compile(
    r"(?i)\b(?:y{2,4}|mm+|mon|dd+|hh|ss)(?:[-/:. T]+(?:[ymdhs]{2,9}|mon|f+))+Z?|^(?:-+|n/a|none)$"
)
_IsHeader = Callable[[list[str]], object]


def headings_of(source: Source, is_header: _IsHeader) -> list[str] | None:
    """The first row near the top that `is_header` accepts."""
    found = _find_header(source.head, is_header)
    return found[2] if found else None


def read_table(source: Source, is_header: _IsHeader) -> Tabular:
    """Empty rows, rules and repeats of the headings are passed over, and rows that open with # count as titles.

    A row of units under the headings becomes part of them.
    """
    found = _find_header(source.head, is_header)
    if not found:
        raise source.error(f"no row of column headings was found in the first {_MOST_TITLE_ROWS} lines")
    above, delimiter, headings = found
    if UNKNOWN in "".join(headings):
        raise source.error(NOT_UNICODE, above + 1)
    if source.rough_text.count("\n") > MOST_ROWS:
        raise source.error(f"tables are limited to {MOST_ROWS:,} rows")
    *titles, _, body = (source.rough_text + "\n").split("\n", above + 1)
    rows: list[list[str]] = []
    lines: list[int] = []
    units: list[str] = []
    width, repeat = len(headings), " ".join(headings).split() if delimiter == " " else headings
    try:
        for number, row in _rows(body, delimiter):
            if not rows and not units and _are_units(row):
                units = row
            elif row and _is_comment(row[0]) and len(titles) < 2 * _MOST_TITLE_ROWS:
                titles.append(delimiter.join(row))
            if (
                not "".join(row).strip(" \t-=")
                or _is_comment(row[0])
                or row[: len(repeat)] == repeat
                or row == units
            ):
                continue
            if delimiter == " " and len(row) - width in (1, 3):
                row = _rejoin_time(row, len(row) - width)
            if len(row) != width and (len(row) < width or "".join(row[width:]).strip()):
                message = f"this row has {len(row)} cells, and there are {width} headings"
                raise source.error(message, above + 1 + number)
            rows.append(row[:width])
            lines.append(above + 1 + number)
    except csv.Error as error:
        raise source.error(f"not valid CSV: {error}", (lines[-1] if lines else above + 1) + 1) from None
    if not rows:
        raise source.error("there are no rows under the headings", above + 1)
    if units and delimiter == " ":
        units = [cell for cell in units if cell != "#"]
        if len(units) not in (width, width - 1):
            raise source.error(f"the row of units has {len(units)} cells for {width} headings", above + 2)
        units = [""] * (width - len(units)) + units  # the time, which comes first, may have none
    units = [_NO_UNIT.sub("", _bare(cell)).strip() for cell in units] + [""] * width
    headings = [f"{name} ({unit})" if unit else name for name, unit in zip(headings, units, strict=False)]
    return Tabular(source, headings, above + 1, titles, list(zip(*rows, strict=True)), lines, delimiter)


def _bare(cell: str) -> str:
    return cell.strip("#[]() \t")


def _are_units(row: list[str]) -> bool:
    cells = list(map(_bare, row))
    return (
        any(map(_UNIT.fullmatch, cells))
        and not any(re.match(r"[-+.]*\d(?!/[A-Za-z])|.*[:=] ", each) for each in cells)
        and (
            not _is_comment(row[0])
            or (all(_UNIT.fullmatch(each) for each in cells[2:] if each) and len(cells) > 2)
        )
    )


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        return enumerate(map(str.split, text.split("\n")), 1)
    lines = text.split("\n") if '"' not in text else io.StringIO(text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def _rejoin_time(row: list[str], before: int) -> list[str]:
    """The date is in so many cells before the clock's."""
    at = next((index for index, cell in enumerate(row) if re.match(r"\d\d?:\d\d", cell)), 0)
    return [*row[: at - before], " ".join(row[at - before : at + 1]), *row[at + 1 :]] if at >= before else row


def _find_header(head: str, is_header: _IsHeader) -> tuple[int, str, list[str]] | None:
    """The number of lines above it, the delimiter and the headings."""
    lines = head.split("\n", _MOST_TITLE_ROWS)[:_MOST_TITLE_ROWS]
    # A comment that names the columns counts only if no plain row does.
    numbered = sorted(enumerate(lines), key=lambda item: item[1].lstrip().startswith("#"))
    for spaces in (None, r"\s{2,}(?![\s(\[])", r"\s+(?![\s(\[])"):
        for number, line in numbered:
            delimiter = " " if spaces else max(_DELIMITERS, key=line.count)
            if delimiter not in line or "\0" in line:
                continue
            if spaces:
                cells = re.split(spaces, line.strip("# \t"))
            else:
                cells = [cell.strip() for _, row in _rows(line.lstrip("# "), delimiter) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > 1 and is_header(cells) and _fits(cells, spaces, lines[number + 1 :]):
                return number, delimiter, cells
    return None


def _fits(cells: list[str], spaces: str | None, below: list[str]) -> bool:
    """Headings with spaces in them are believed only if the first row of numbers has as many cells."""
    if not spaces or all(" " not in re.sub(r"\s+[(\[].*", "", cell) for cell in cells):
        return True
    row = next((line.split() for line in below if re.search(r"\d\.?\d", line) and "#" not in line), [])
    surplus = len(row) - len(cells)
    return not surplus or (surplus in (1, 3) and len(_rejoin_time(row, surplus)) == len(cells))


def _is_comment(first_cell: str) -> bool:
    """A spreadsheet's error, such as #DIV/0! or #N/A, is a bad value and no comment."""
    cell = first_cell.strip()
    return cell.startswith("#") and not re.fullmatch(r"#([A-Z/0]+[!?]|N/A|#+)", cell)
