"""Our TOML files: definitions, end states and scenarios."""

import re
from pathlib import Path
from typing import Any

from deadband.formats.base.content import Content
from deadband.formats.base.output import write_text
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
    import tomlkit

    write_text(path, tomlkit.dumps(data))
