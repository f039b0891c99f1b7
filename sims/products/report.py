"""report.html: one page that needs no other file."""

import base64
from pathlib import Path
from typing import Any

from deadband.formats.base.output import file_stem, write_text
from deadband.sims.products.report_figures import figure_tables
from deadband.sims.products.report_tables import MOST_ROWS, sheet_table, worded_table
from deadband.sims.products.report_timeline import timeline
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

_TOLD_ELSEWHERE = (
    "kind",
    "title",
    "status",
    "verdict",
    "version",
    "inputs",
    "overrides",
    "models",
    "products",
    "warnings",
    "budget_table",
    "sizing",
)
_MOST_BURNS, _MOST_SCENARIO_LINES = 120, 300


def write_report(
    path: Path,
    outcome: Outcome,
    summary: dict[str, Any],
    plots: dict[str, Plot],
    sheets: list[Sheet],
    scenario_text: str,
) -> None:
    import jinja2

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8"))
    # A kind's own tables come before the list of burns, and whole tables before those that are cut short.
    own_first = sorted(sheets, key=lambda sheet: sheet.name == "burns")
    tables = [
        sheet_table(
            sheet.title,
            sheet.columns,
            f"{file_stem(sheet.name)}.csv",
            _MOST_BURNS if sheet.name == "burns" else MOST_ROWS,
        )
        for sheet in own_first
        if not (outcome.printed and sheet.name == outcome.printed.name)
    ]
    figures = {key: value for key, value in summary.items() if key not in _TOLD_ELSEWHERE}
    lines = scenario_text.strip().splitlines()
    page = template.render(
        summary=summary,
        headline=outcome.headline,
        printed=outcome.printed and worded_table(outcome.printed.title, outcome.printed.columns),
        plots=[
            (plot.title, base64.b64encode((path.parent / name).read_bytes()).decode())
            for name, plot in plots.items()
        ],
        timeline=timeline(outcome.flights, summary.get("slot")),
        script=Path(__file__).with_name("timeline.js").read_text(encoding="utf-8"),
        tables=sorted(filter(None, tables), key=lambda table: bool(table.note)),
        figures=list(figure_tables(figures, sheets)),
        models=[] if "phases" in summary else list(figure_tables(summary.get("models", {}), [])),
        scenario="\n".join(lines[:_MOST_SCENARIO_LINES]),
        more_lines=max(len(lines) - _MOST_SCENARIO_LINES, 0),
    )
    write_text(path, page)
