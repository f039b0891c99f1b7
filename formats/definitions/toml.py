"""Our TOML files: definitions, end states and scenarios."""

import re
from pathlib import Path
from typing import Any

from deadband.formats.base.content import Content
from deadband.formats.base.output import write_text
from deadband.formats.base.python_values import without_none
from deadband.formats.base.text import Source

_OPENING = re.compile(
    r"""^[ \t]*(\[\[?[ \t]*[a-z_]\w*[\w. ]*\]|[a-z_][\w.]*[ \t]*=)""", re.MULTILINE | re.IGNORECASE
)


def recognise(source: Source) -> bool:
    return bool(_OPENING.search(source.head)) or source.plain_name.suffix.lower() == ".toml"


def read(source: Source) -> Content:
    from deadband.formats.base.document import Document

    return Content("TOML", document=Document.read(source))


def write_data(path: Path, data: dict[str, Any]) -> None:
    write_text(path, toml_text(data))


def toml_text(data: dict[str, Any]) -> str:
    import tomlkit

    return tomlkit.dumps(without_none(data))
