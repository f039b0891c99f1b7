"""SPICE kernels other than SPK. A meta-kernel names files to load; deadband needs nothing from the rest."""

import re
from pathlib import Path

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source, beside
from deadband.kernel.errors import warn

_BINARY = (b"DAF/", b"DAS/", b"NAIF/DAS")
_TRANSFER = (b"DAFETF", b"DASETF")
_MARKER = re.compile(r"^[ \t]*\\begin(data|text)[ \t]*$", re.MULTILINE)
_STRING = r"'((?:[^'\n]|'')*)'"
_ASSIGNMENT = re.compile(rf"([^\s=+()']+)\s*(\+?)=\s*(\((?:{_STRING}|[^')])*+\)|{_STRING})")


def recognise(source: Source) -> bool:
    is_text = source.head.startswith("KPL/") or (
        _MARKER.search(source.head) and source.plain_name.suffix != ".toml"
    )
    return bool(is_text) or source.head_bytes.startswith(_BINARY + _TRANSFER)


def read(source: Source) -> Content:
    if source.head_bytes.startswith(_TRANSFER):
        raise source.error("this SPICE kernel is in transfer format; make it binary with NAIF's tobin")
    if names := kernel_names(source):
        return Content("SPICE meta-kernel", kernels=[_found(source, name) for name in names])
    if source.head.startswith("KPL/MK"):
        raise source.error("this meta-kernel has no KERNELS_TO_LOAD = ( 'file' ... ) after \\begindata")
    # The same words for every file, so that a list of them draws one note.
    warn(
        "SPICE kernels of leap seconds, constants, frames, clocks and attitude are passed over: "
        "deadband reads SPK files, and has its own time scales and Earth orientation"
    )
    return Content("SPICE kernel that deadband does not need")


def kernel_names(source: Source) -> list[str]:
    """KERNELS_TO_LOAD, with its path symbols filled in. None unless this is a meta-kernel."""
    if source.head_bytes.startswith(_BINARY) or not recognise(source):
        return []
    _, *parts = _MARKER.split(source.rough_text)
    data = "\n".join(text for kind, text in zip(parts[::2], parts[1::2], strict=True) if kind == "data")
    pool: dict[str, list[str]] = {}
    for match in _ASSIGNMENT.finditer(data):
        strings = [each.replace("''", "'").rstrip() for each in re.findall(_STRING, match[3])]
        pool[match[1]] = pool.get(match[1], []) * bool(match[2]) + strings
    # A final + continues a string in the next.
    names, symbols, values = (
        "\n".join(pool.get(key, [])).replace("+\n", "").splitlines()
        for key in ("KERNELS_TO_LOAD", "PATH_SYMBOLS", "PATH_VALUES")
    )
    if len(symbols) != len(values):
        raise source.error(f"it has {len(symbols)} PATH_SYMBOLS and {len(values)} PATH_VALUES")
    for symbol, value in sorted(zip(symbols, values, strict=True), key=lambda each: -len(each[0])):
        names = [name.replace(f"${symbol}", value) for name in names]
    return names


def _found(source: Source, name: str) -> Path:
    """Beside the meta-kernel, as for any of our files; else from the working folder, as in SPICE."""
    ours, theirs = beside(source.path, name), beside(Path(), name)
    try:
        if ours.exists() and theirs.exists() and not ours.samefile(theirs):
            warn(f"{source.where()}: {ours} is loaded; SPICE would take {name} from the working folder")
        return theirs if theirs.exists() and not ours.exists() else ours
    except OSError as error:
        raise source.error(f"{name[:200]}: {error.strerror}") from None
