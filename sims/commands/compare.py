"""`deadband compare`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from deadband.formats.base.python_values import as_written
from deadband.sims.analysis import comparison
from deadband.sims.analysis.selection import Span
from deadband.sims.products.plot_path import plot_path


def compare(
    first: str | Path,
    second: str | Path,
    *,
    object: str | int | Sequence[str | int] | None = None,
    start: Any = None,
    stop: Any = None,
    plot: str | Path | None = None,
) -> dict[str, Any]:
    """The second file's orbit less the first's, along the first's radial, along-track and normal axes.

    `object` names the one in both files, or is a pair with one for each. Returns what `--json` prints.
    """
    first, second, picture = Path(first), Path(second), plot_path(plot, first, second)
    wanted = [] if object is None else as_written(object)
    names = list(map(str, wanted if isinstance(wanted, list) else [wanted]))
    found = comparison.compare(first, second, names, Span.parse(start, stop))
    if picture:
        found.write_plot(picture, f"{found.names[1]} in {second.name}, less {found.names[0]} in {first.name}")
    return found.summary()
