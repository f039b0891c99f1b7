"""The shipped example scenarios. Each opens with a comment that says what it shows."""

import os
from pathlib import Path

from deadband import spacecraft_data
from deadband.kernel.errors import InputError, nearest_hint

FOLDER = Path(spacecraft_data.__file__).resolve().parent / "scenarios"


def examples() -> dict[str, str]:
    """Each example's name and first line. Files in subfolders are parts of examples."""
    return {
        path.stem: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for path in sorted(FOLDER.glob("*.toml"))
    }


def scenario_path(name: str | Path) -> Path:
    """The file of that name, or else the shipped example."""
    path = Path(name)
    is_file = path.suffix or len(path.parts) != 1 or os.path.isfile(path)  # noqa: PTH113  never raises
    return path if is_file else example_path(str(name))


def example_path(name: str) -> Path:
    known = examples()
    if name.casefold() not in known:
        raise InputError(f"there is no file or example {name!r}. {nearest_hint(name, known)}")
    return FOLDER / f"{name.casefold()}.toml"
