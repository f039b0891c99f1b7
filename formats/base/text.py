"""The one way in for text, however it was saved."""

import codecs
import contextlib
import glob
import hashlib
import re
from functools import cached_property
from pathlib import Path

from deadband.formats.base.code_pages import NOT_UNICODE, decoded, line_in_doubt
from deadband.formats.base.unpacking import PACKED, PACKED_SUFFIXES, unpacked
from deadband.kernel.errors import InputError

MOST_BYTES = 2**30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {"\u00a0": " ", "\u202f": " ", "\u2007": " ", "\u2212": "-", "\u200b": "", "\ufeff": ""}
_HEAD_BYTES = 65536


class Source:
    """A file to be read. `text` has plain line ends and spaces, and the file's own line numbers.

    A compressed file is unpacked, and all but `path` and `sha256` then tell of what it holds.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        try:
            if not self.path.is_file():
                raise InputError(f"{path}: not a file" if self.path.exists() else _missing(str(path)))
            self.size = self.path.stat().st_size
            with self.path.open("rb") as file:
                self.head_bytes = file.read(_HEAD_BYTES)
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
        self.unpacked: bytes | None = None
        if self.head_bytes.startswith(PACKED):
            self.unpacked = unpacked(self.path, self.head_bytes, MOST_BYTES)
            self.size, self.head_bytes = len(self.unpacked), self.unpacked[:_HEAD_BYTES]

    @property
    def plain_name(self) -> Path:
        """The file's name without an ending such as .gz."""
        return Path(self.path.stem if self.path.suffix.lower() in PACKED_SUFFIXES else self.path.name)

    def read_bytes(self) -> bytes:
        return self.path.read_bytes() if self.unpacked is None else self.unpacked

    @cached_property
    def head(self) -> str:
        """The first part as text, to recognise the format by. Never fails."""
        return self._decoded(self.head_bytes)[0]

    @cached_property
    def text(self) -> str:
        text, is_whole = self._all_text
        if not is_whole and (line := line_in_doubt(text)):
            raise self.error(NOT_UNICODE, line)
        return text

    @property
    def rough_text(self) -> str:
        """For a format with free text in it. What cannot be decoded is UNKNOWN, and the reader must mind that."""
        return self._all_text[0]

    @cached_property
    def _all_text(self) -> tuple[str, bool]:
        if self.size > MOST_BYTES:
            raise self.error(f"text files are limited to {MOST_BYTES // 2**20} MiB")
        return self._decoded(self.read_bytes())

    def _decoded(self, raw: bytes) -> tuple[str, bool]:
        """And whether all of it was in the encoding."""
        try:
            return _tidy(raw.decode(self._encoding)), True
        except UnicodeDecodeError:
            is_utf_8 = self._encoding.lower().startswith("utf-8")
            return _tidy(decoded(raw) if is_utf_8 else raw.decode(self._encoding, errors="replace")), False

    @cached_property
    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def where(self, line: int | None = None) -> str:
        return f"{self.path}, line {line}" if line else str(self.path)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.where(line)}: {message}")

    @property
    def _encoding(self) -> str:
        for mark, encoding in _MARKS:
            if self.head_bytes.startswith(mark):
                return encoding
        if declared := re.match(rb"""<\?xml[^>]* encoding=["']([\w-]+)""", self.head_bytes):
            with contextlib.suppress(LookupError, UnicodeError):
                if b"<?xml".decode(declared[1].decode()) == "<?xml":
                    return declared[1].decode()
        opening = self.head_bytes[:8]
        if opening[1::2] == bytes(4) and 0 not in opening[::2]:
            return "utf-16-le"
        return "utf-16-be" if opening[::2] == bytes(4) and 0 not in opening[1::2] else "utf-8"


def _missing(path: str) -> str:
    if path.isprintable():
        return f"{path}: no such file"
    return f"{path!r}: no such file. In TOML's double quotes a backslash is an escape; write / instead"


def _tidy(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
    return text


def beside(naming_file: Path, name: str) -> Path:
    """The path that one file means when it names another. Windows separators work everywhere."""
    return naming_file.parent / name.replace("\\", "/")


def matching_beside(naming_file: Path, name: str) -> list[Path]:
    """Those that exist, in order, of a name in which only * is a wildcard."""
    pattern = "*".join(map(glob.escape, name.replace("\\", "/").split("*")))
    names = glob.glob(pattern, root_dir=naming_file.parent)  # noqa: PTH207  Path.glob takes no absolute pattern
    return [naming_file.parent / each for each in sorted(names)]
