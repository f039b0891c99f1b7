"""The line of each key of a TOML text. No TOML library keeps them, so the text, known to be valid, is scanned."""

import functools
import re
import tomllib
from collections.abc import Iterator

Keys = tuple[str | int, ...]
_TOKEN = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|"(?:[^"\\]|\\.)*+"|'''
    r"""'''(?:[^']|'(?!''))*+'{3,5}|'[^']*'|#[^\n]*|[\[\]{},=\n]|"""
    r"""(?:[^\s"'#\[\]{},=]|\ (?=\d\d:))++""",  # a date-time may have a space in it
    re.DOTALL,
)


def plain_key(key: str) -> str:
    """Keys ignore letter case, and take a hyphen or space for an underscore."""
    return key.strip().casefold().replace("-", "_").replace(" ", "_")


@functools.lru_cache(maxsize=4)
def key_lines(text: str) -> dict[Keys, int]:
    """By plain keys, with array entries from 0. A table that is only implied has the line that first implies it."""
    return _Scanner(text).scan()


class _Scanner:
    def __init__(self, text: str) -> None:
        self._line = 1
        self._tokens = self._split(text)
        self._lines: dict[Keys, int] = {}
        self._last_entry: dict[Keys, int] = {}

    def scan(self) -> dict[Keys, int]:
        table: Keys = ()
        for token in self._tokens:
            if token == "[":
                table = self._header()
            elif token != "\n":
                self._pair(table, token)
        return self._lines

    def _split(self, text: str) -> Iterator[str]:
        for match in _TOKEN.finditer(text + "\n"):
            if match[0][0] != "#":
                yield match[0]
                self._line += match[0].count("\n")

    def _header(self) -> Keys:
        token = next(self._tokens)
        is_array = token == "["
        names = self._dotted(next(self._tokens) if is_array else token, "]")
        keys: Keys = ()
        for depth, name in enumerate(names, 1):
            keys = self._noted(*keys, name)
            if is_array and depth == len(names):
                self._last_entry[keys] = self._last_entry.get(keys, -1) + 1
            if keys in self._last_entry:
                keys = self._noted(*keys, self._last_entry[keys])
        if is_array:
            next(self._tokens)
        return keys

    def _pair(self, keys: Keys, token: str) -> None:
        for name in self._dotted(token, "="):
            keys = self._noted(*keys, name)
        self._value(keys, next(self._tokens))

    def _value(self, keys: Keys, opening: str) -> None:
        index = 0
        if opening in ("[", "{"):
            while (token := next(self._tokens)) not in ("]", "}"):
                if token == ",":
                    index += 1
                elif token != "\n" and opening == "[":
                    self._value(self._noted(*keys, index), token)
                elif token != "\n":
                    self._pair(keys, token)

    def _dotted(self, token: str, end: str) -> list[str]:
        written = ""
        while token != end:
            written, token = written + token, next(self._tokens)
        names, table = [], tomllib.loads(f"{written} = 0")
        while isinstance(table, dict):
            ((name, table),) = table.items()
            names.append(plain_key(name))
        return names

    def _noted(self, *keys: str | int) -> Keys:
        self._lines.setdefault(keys, self._line)
        return keys
