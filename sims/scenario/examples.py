"""The shipped example scenarios. Each opens with a comment that says what it shows."""

import os
from pathlib import Path

from deadband import spacecraft_data
from deadband.formats.base.document import Document
from deadband.formats.base.text import Source
from deadband.kernel.errors import InputError, nearest_hint, warn

FOLDER = Path(spacecraft_data.__file__).resolve().parent / "scenarios"


def examples() -> dict[str, str]:
    """Each example's name and first line. Files in subfolders are parts of examples."""
    return {
        path.stem: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for path in sorted(FOLDER.glob("*.toml"))
    }


def scenario_path(name: str | Path) -> Path:
    """The file of that name; else the scenario NAME.toml in the working folder; else the shipped example."""
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"expected a file, an example's name or a dict, not {name!r:.60}")
    path = Path(name)
    if path.suffix or len(path.parts) != 1 or os.path.isfile(path):  # noqa: PTH113  never raises
        return path
    # An example's name is taken in any case, so the user's file is too; the exact spelling comes first.
    wanted = f"{path.name}.toml"
    own = [each for each in Path().glob("*") if each.name.casefold() == wanted.casefold() and each.is_file()]
    for each in sorted(own, key=lambda each: (each.name != wanted, each.name)):
        if "kind" in Document.read(Source(each)).data:
            return each
    if own and path.name.casefold() not in examples():
        return own[0]
    if own:
        warn(f"{own[0]} has no `kind`, so {path.name!r} is taken for the shipped example")
    return example_path(str(name))


def example_path(name: str) -> Path:
    known = examples()
    if name.casefold() not in known:
        raise InputError(f"there is no file or example {name!r}. {nearest_hint(name, known)}")
    return FOLDER / f"{name.casefold()}.toml"
