"""NDM/XML as the same stream of entries that KVN gives.

Namespaces are not resolved, since real files use prefixes that they never declare.
"""

import re
from xml.parsers import expat

from deadband.formats.base.text import Source
from deadband.formats.ccsds.entries import Entry

_MOST_DEPTH = 32
_STATE_KEYS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT", "X_DDOT", "Y_DDOT", "Z_DDOT")
_STRUCTURE = ("ndm", "header", "body", "segment", "data")
_MESSAGES = ("oem", "opm", "omm", "ocm", "tdm", "aem", "apm", "acm", "cdm", "rdm")


def xml_entries(source: Source) -> list[Entry]:
    # Some writers put blank lines before the declaration, which XML forbids.
    text = re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", source.text)
    reader = _Reader(source)
    try:
        reader.parser.Parse(text, True)
    except expat.ExpatError as error:
        raise source.error(f"not valid XML: {expat.ErrorString(error.code)}", error.lineno) from None
    return reader.entries


class _Reader:
    def __init__(self, source: Source) -> None:
        self.entries: list[Entry] = []
        self._source = source
        self._message = ""
        self._opened: list[int] = []  # how many entries there were when each open element began
        self._leaf: tuple[str, dict[str, str], int] | None = None
        self._text: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype

    def _refuse_doctype(self, *_: object) -> None:
        message = "a DOCTYPE has no place in a CCSDS message, and its entities are not expanded"
        raise self._source.error(message, self.parser.CurrentLineNumber)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name, line = name.rpartition(":")[2], self.parser.CurrentLineNumber
        if self._leaf:
            self._open_container(*self._leaf)
        if len(self._opened) > _MOST_DEPTH:
            raise self._source.error(f"elements are nested more than {_MOST_DEPTH} deep", line)
        self._opened.append(len(self.entries))
        self._leaf = name, attributes, line
        self._text.clear()

    def _open_container(self, name: str, attributes: dict[str, str], line: int) -> None:
        if name.lower() in _MESSAGES:
            self._message = name.lower()
            self.entries.append(Entry(f"CCSDS_{name.upper()}_VERS", attributes.get("version", ""), line))
        elif name not in _STRUCTURE:
            self.entries.append(Entry("META_START" if name == "metadata" else name, "", line))

    def _end(self, name: str) -> None:
        first = self._opened.pop()
        if self._leaf:
            name, attributes, line = self._leaf
            self._leaf, value = None, "".join(self._text).strip()
            if name == "USER_DEFINED":
                name = f"USER_DEFINED_{attributes.get('parameter', '')}"
            if value and "units" in attributes:
                value += f" [{attributes['units']}]"
            if value or name.isupper():
                self.entries.append(Entry(name.upper(), value, line))
        elif name.endswith("metadata"):
            self.entries.append(Entry("META_STOP", "", self.parser.CurrentLineNumber))
        elif name.endswith("stateVector") and self._message == "oem":
            self._fold_state(first)

    def _fold_state(self, first: int) -> None:
        """Into one data line, as KVN has it: a long ephemeris then needs a tenth of the memory."""
        marker, *parts = self.entries[first:]
        keys, values, _ = zip(*parts, strict=True) if parts else ((), (), ())
        row = " ".join(values).replace(" [km]", "").replace(" [km/s]", "").replace(" [km/s**2]", "")
        if keys in (_STATE_KEYS[:7], _STATE_KEYS) and all(values) and len(row.split()) == len(keys):
            self.entries[first:] = [Entry("", row, marker.line)]
