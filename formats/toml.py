"""Our TOML files: definitions, end states and scenarios."""

import re
from pathlib import Path
from typing import Any

from deadband.formats.content import Content
from deadband.formats.output import write_text
from deadband.formats.text import Source

_OPENING = re.compile(
    r"""^[ \t]*(\[\[?[ \t]*[a-z_]\w*[\w. ]*\]|[a-z_][\w.]*[ \t]*=)""", re.MULTILINE | re.IGNORECASE
)


def recognise(source: Source) -> bool:
    return bool(_OPENING.search(source.head)) or source.path.suffix.lower() == ".toml"


def read(source: Source) -> Content:
    from deadband.formats.document import Document

    return Content("TOML", document=Document.read(source))


def write_data(path: Path, data: dict[str, Any]) -> None:
    import tomlkit

    write_text(path, tomlkit.dumps(data))
