"""What a study tells: its verdict, summary, tables and plots."""

from functools import partial
from typing import Any

from deadband.kernel.errors import warn
from deadband.sims.products.labels import cells, label
from deadband.sims.scenario.outcome import Outcome, Sheet
from deadband.sims.study.findings import Findings
from deadband.sims.study.plan import describe
from deadband.sims.study.plots import study_plots
from deadband.sims.study.table import run_columns, write_runs

_MOST_LISTED = 100
_MOST_CASES_SHOWN = 12


def study_outcome(findings: Findings) -> Outcome:
    plan, overall = findings.plan, findings.statistics()
    if findings.figures and findings.draws_are_alike:
        warn("every draw gave the same figures; give the scenario [errors], or the study a scatter")
    cases = [
        {"settings": settings, **findings.statistics(findings.rows_of(index))}
        for index, settings in enumerate(plan.cases)
    ]
    failures = [
        {"run": run.number, "status": record.status, "message": record.message, "settings": run.settings}
        for run, record in zip(findings.runs, findings.records, strict=True)
        if record.status != "done"
    ]
    return Outcome(
        verdict=_verdict(overall, failures),
        failed=bool(failures),
        headline=_case_lines(cases) if len(cases) > 1 else _figure_lines(overall),
        summary={
            "study": {"runs": plan.table.runs, "seed": plan.seed, "case_count": len(cases)},
            **overall,
            **({"cases": cases} if plan.table.sweep else {}),
            "failures": failures[:_MOST_LISTED],
            "models": next((record.models for record in findings.records if record.models), {}),
        },
        sheets=[*_percentile_sheet(cases), Sheet("runs", "Runs", run_columns(findings))],
        plots=study_plots(findings),
        files={"study.nc": partial(write_runs, findings=findings)},
    )


def _verdict(overall: dict[str, Any], failures: list[dict[str, Any]]) -> str:
    count = overall["run_count"]
    if not failures:
        return f"All {count} runs met their aim." if count > 1 else "The one run met its aim."
    parts = [f"{overall['done_count']} of {count} runs met their aim"]
    parts += [f"{overall['failed_count']} missed it"] if overall["failed_count"] else []
    parts += [f"{overall['error_count']} could not be flown"] if overall["error_count"] else []
    return f"{'; '.join(parts)}. Run {failures[0]['run']}: {failures[0]['message'].splitlines()[0]}"


def _figure_lines(statistics: dict[str, Any]) -> dict[str, str]:
    lines = {label(key).words: _span(key, spread) for key, spread in statistics["percentiles"].items()}
    if "left_box_count" in statistics:
        low, high = statistics["left_box_probability_interval"]
        lines["Chance of leaving the box"] = (
            f"{statistics['left_box_probability']:.1%} (95% interval {low:.1%} to {high:.1%})"
        )
    return lines


def _case_lines(cases: list[dict[str, Any]]) -> dict[str, str]:
    lines = {}
    for case in cases[:_MOST_CASES_SHOWN]:
        parts = [
            f"{label(key).words} {_span(key, spread)}"
            for key, spread in list(case["percentiles"].items())[:1]
        ]
        parts.append(f"{case['done_count']} of {case['run_count']} met the aim")
        lines[describe(case["settings"])] = "; ".join(parts)
    if len(cases) > _MOST_CASES_SHOWN:
        lines[f"{len(cases) - _MOST_CASES_SHOWN} more cases"] = "see percentiles.csv"
    return lines


def _span(key: str, spread: dict[str, float]) -> str:
    unit = label(key).unit
    low, middle, high = cells([float(spread[name]) for name in ("p5", "p50", "p95")], unit)
    median = f"{middle} {unit}".strip()
    return median if spread["min"] == spread["max"] else f"{median} (median; 5% {low}, 95% {high})"


def _percentile_sheet(cases: list[dict[str, Any]]) -> list[Sheet]:
    rows = [
        {"case": number, "settings": describe(case["settings"]), "figure": key, **spread}
        for number, case in enumerate(cases, 1)
        for key, spread in case["percentiles"].items()
    ]
    if not rows:
        return []
    names = [name for name in rows[0] if len(cases) > 1 or name not in ("case", "settings")]
    return [Sheet("percentiles", "Percentiles", {name: [row[name] for row in rows] for name in names})]
