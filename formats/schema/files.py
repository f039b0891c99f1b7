"""What a table that names files needs from the loader."""

from pathlib import Path
from typing import Protocol

from deadband.formats.base.text import Source
from deadband.kernel.pool import Pool


class Files(Protocol):
    pool: Pool

    def source(self, path: Path) -> Source: ...
