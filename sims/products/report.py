"""report.html: one page that needs no other file."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from deadband.formats.output import write_text
from deadband.sims.outcome import Outcome, Plot, Sheet

_MOST_ROWS = 40


def write_report(
    path: Path, outcome: Outcome, summary: dict[str, Any], plots: dict[str, Plot], sheets: list[Sheet]
) -> None:
    import jinja2

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8"))
    told_elsewhere = ("kind", "title", "status", "verdict", "version", "inputs", "models", "products")
    page = template.render(
        summary=summary,
        headline=outcome.headline,
        plots=[
            (plot.title, base64.b64encode((path.parent / name).read_bytes()).decode())
            for name, plot in plots.items()
        ],
        sheets=[table for table in map(_table, sheets) if table["length"]],
        figures=list(_flatten({key: value for key, value in summary.items() if key not in told_elsewhere})),
        models=list(_flatten(summary.get("models", {}))),
    )
    write_text(path, page)


def _table(sheet: Sheet) -> dict[str, Any]:
    shown = [[_text(value) for value in column[:_MOST_ROWS]] for column in sheet.columns.values()]
    length = max(map(len, sheet.columns.values()), default=0)
    return {"sheet": sheet, "rows": list(zip(*shown, strict=True)), "length": length}


def _flatten(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flatten(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        for number, item in enumerate(value[:6], 1):
            yield from _flatten(item, f"{key}[{number}]")
    else:
        yield key, ", ".join(map(_text, value[:12])) if isinstance(value, list) else _text(value)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e4 else f"{value:.2f}"
    return "" if value is None else str(value)
