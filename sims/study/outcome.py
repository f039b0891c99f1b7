"""What a study tells: its verdict, summary, tables and plots."""

from functools import partial
from typing import Any

from deadband.kernel.errors import warn
from deadband.sims.products.labels import cells, label
from deadband.sims.scenario.outcome import Outcome, Sheet
from deadband.sims.study.findings import FEWEST_FOR_THREE_SIGMA, Findings
from deadband.sims.study.plan import describe
from deadband.sims.study.plots import study_plots
from deadband.sims.study.table import run_columns, write_runs

_MOST_LISTED = 100
_MOST_CASES_SHOWN = 12
_MOST_FIGURES_SHOWN = 3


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
    lines = _case_lines(cases, findings.moved_figures) if len(cases) > 1 else _figure_lines(overall)
    counts = [
        each["count"] for case in cases for each in case["percentiles"].values() if each["min"] < each["max"]
    ]
    if min(counts, default=FEWEST_FOR_THREE_SIGMA) < FEWEST_FOR_THREE_SIGMA:
        lines["3 sigma"] = too_few_runs(min(counts))
    return Outcome(
        verdict=_verdict(overall, failures),
        failed=bool(failures),
        headline=lines,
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
    for key, spread in list(statistics["percentiles"].items()):
        if (
            spread["min"] < spread["max"]
            and not spread["too_few_for_three_sigma"]
            and not key.startswith("max_")
        ):
            lines[label(key).words] += f"; {_three_sigma(key, spread)}"
    if "left_box_count" in statistics:
        low, high = statistics["left_box_probability_interval"]
        lines["Chance of leaving the box"] = (
            f"{statistics['left_box_probability']:.1%} (95% interval {low:.1%} to {high:.1%})"
        )
    return lines


def _case_lines(cases: list[dict[str, Any]], moved: list[str]) -> dict[str, str]:
    lines = {}
    for case in cases[:_MOST_CASES_SHOWN]:
        parts = [
            f"{label(key).words} {_span(key, case['percentiles'][key])}"
            for key in moved[: _MOST_FIGURES_SHOWN - (case["run_count"] > 1)]
            if key in case["percentiles"]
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


def too_few_runs(count: int) -> str:
    return f"{count} runs are too few for a 3-sigma figure; fly {FEWEST_FOR_THREE_SIGMA} or more"


def _three_sigma(key: str, spread: dict[str, Any]) -> str:
    """On the side that hurts: what is left and how long it lasts are bad when low."""
    side = "three_sigma_low" if key in ("life_years", "propellant_left_kg") else "three_sigma_high"
    figure, low, high = cells([spread[side], *spread[f"{side}_interval"]], label(key).unit)
    return f"3 sigma {figure} (95% interval {low} to {high})"


def _flat(spread: dict[str, Any]) -> dict[str, Any]:
    """A column for each end of an interval."""
    flat: dict[str, Any] = {}
    for key, value in spread.items():
        ends = (key.replace("interval", end) for end in ("from", "to"))
        flat |= dict(zip(ends, value, strict=True)) if isinstance(value, list) else {key: value}
    return flat


def _percentile_sheet(cases: list[dict[str, Any]]) -> list[Sheet]:
    rows = [
        {"case": number, "settings": describe(case["settings"]), "figure": key, **_flat(spread)}
        for number, case in enumerate(cases, 1)
        for key, spread in case["percentiles"].items()
    ]
    if not rows:
        return []
    names = [name for name in rows[0] if len(cases) > 1 or name not in ("case", "settings")]
    return [Sheet("percentiles", "Percentiles", {name: [row[name] for row in rows] for name in names})]
