"""The file that a query is asked to draw into."""

from pathlib import Path

from deadband.kernel.errors import InputError


def plot_path(name: str | Path | None, *inputs: str | Path) -> Path | None:
    """Checked before the work is done."""
    if name is None:
        return None
    if (path := Path(name)).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: the plot is a PNG, SVG or PDF file; end its name in .png, .svg or .pdf")
    if path.resolve() in (Path(each).resolve() for each in inputs):
        raise InputError(f"{path}: the plot would take the place of an input")
    return path
