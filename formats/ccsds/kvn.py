"""Keyword = value notation as a stream of entries."""

import re
from collections.abc import Iterator

from deadband.formats.base.text import Source
from deadband.formats.ccsds.entries import Entry

# Opens with a literal, so that the search runs through a million data lines at the speed of C.
_WORDED_LINE = re.compile(r"\n[ \t]*([^-+.\d\s][^\n]*)")
_KEYWORD = re.compile(r"(\w+)[ \t]*(=(?!=)|)(.*)", re.ASCII)


def kvn_entries(source: Source) -> Iterator[Entry]:
    text = source.text
    end = text.find("\n") if "\n" in text else len(text)
    if text[:end].strip():
        yield _entry(source, text[:end].strip(), 1)
    line = 1
    for match in _WORDED_LINE.finditer(text, end):
        if match.start() > end:
            yield from _data(text, end, match.start(), line)
            line += text.count("\n", end, match.start())
        line, end = line + 1, match.end()
        yield _entry(source, match[1].rstrip(), line)
    yield from _data(text, end, len(text), line)


def _data(text: str, start: int, stop: int, line_before: int) -> Iterator[Entry]:
    run = text[start + 1 : stop]
    if run and not run.isspace():
        yield Entry("", run, line_before + 1)


def _entry(source: Source, text: str, line: int) -> Entry:
    match = _KEYWORD.match(text)
    key = match[1].upper() if match else ""
    if match and key == "COMMENT":
        return Entry(key, match[3].strip(), line)
    if match and (match[2] or (key.endswith(("_START", "_STOP")) and not match[3])):
        return Entry(key, match[3].strip(), line)
    raise source.error(f"expected KEYWORD = value or a line of data, not {text[:60]!r}", line)
