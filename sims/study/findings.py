"""A study's runs as columns, and the statistics of any set of them."""

import re
from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError, nearest_hint, warn
from deadband.sims.scenario.study_keys import amount
from deadband.sims.study.plan import Plan, Run
from deadband.sims.study.worker import Record

PERCENTILES = (1, 5, 50, 95, 99)
FEWEST_FOR_THREE_SIGMA = 30  # with fewer, its interval reaches more than 1.1 sigma beyond it
_ANSWERS = ("life_years", "launch_mass_kg", "dry_mass_kg")
_DURATION = "duration_days"
_LEAST_MOVE = 1e-4  # of a figure, for a sweep to have moved it
_USUAL_FIGURES = re.compile(r"delta_v_m_s\.\w+|propellant(_left)?_kg|life_years|max_\w+_deg")
_BILLS = re.compile(r"delta_v|propellant|burn_count")
_MOST_UNUSUAL_FIGURES = 6


class Findings:
    """The runs are in order, case by case. A figure that a run lacks is NaN."""

    def __init__(self, plan: Plan, runs: list[Run], records: list[Record]) -> None:
        self.plan, self.runs, self.records = plan, runs, records
        keys = dict.fromkeys(key for record in records for key in record.figures)
        self.figures = {
            key: np.array([record.figures.get(key, np.nan) for record in records]) for key in keys
        }
        self.cut_short = np.array([record.cut_short for record in records])

    @cached_property
    def key_figures(self) -> list[str]:
        for key in self.plan.table.figures:
            if key not in self.figures:
                warn(f"study.figures: no run gave {key!r}. {nearest_hint(key, self.figures)}")
        chosen = [key for key in self.plan.table.figures if key in self.figures]
        usual = [
            key for key, values in self.figures.items() if _USUAL_FIGURES.fullmatch(key) and values.any()
        ]
        varying = [key for key, values in self.figures.items() if np.nanmax(values) > np.nanmin(values)]
        usual += [key for key in varying if key in _ANSWERS[1:] and self.plan.has_budget]
        usual += [_DURATION] * self._sweep_moves_duration()
        usual.sort(key=lambda key: key != "delta_v_m_s.total")
        return chosen or (usual if set(usual) & set(varying) else varying[:_MOST_UNUSUAL_FIGURES]) or usual

    def _sweep_moves_duration(self) -> bool:
        """As a result, the way that a transfer's is; a stated duration, or that of a life, is no news."""
        days = self.figures.get(_DURATION, np.full(len(self.runs), np.nan))[~self.cut_short]
        is_stated = any(key.endswith(("duration", "start", "stop")) for key in self.plan.table.sweep)
        is_result = len(self.plan.cases) > 1 and not is_stated and "life_years" not in self.figures
        return is_result and len(set(days[np.isfinite(days)].round(1))) > 1

    @cached_property
    def moved_figures(self) -> list[str]:
        """The key figures whose medians differ between the cases: what a designer asks for, then by how much.

        A part of the delta-v is measured against the total, and an offset comes last, since both may be tiny.
        """
        moves = {}
        for key in self.key_figures:
            samples = (self.sample(key, self.rows_of(case)) for case in range(len(self.plan.cases)))
            medians = [float(np.median(each)) for each in samples if len(each)]
            whole = self.figures.get("delta_v_m_s.total") if key.startswith("delta_v_m_s.") else None
            size = float(np.nanmax(np.abs(self.figures[key] if whole is None else whole)))
            moves[key] = np.ptp(medians) / size if medians and size else 0.0
        if self.plan.table.figures:
            return self.key_figures
        moved = [key for key, move in moves.items() if move > _LEAST_MOVE]
        is_sized = any(record.sizing.get("solve_for", "nothing") != "nothing" for record in self.records)
        last = ("max_", "propellant_left") if is_sized else ("max_",)  # sizing leaves only its tolerance
        moved.sort(
            key=lambda key: (
                key not in _ANSWERS,
                key != _DURATION,
                key.startswith(last),
                -round(moves[key], 3),
            )
        )
        return moved or self.key_figures[:1]

    @cached_property
    def settings(self) -> dict[str, tuple[Any, str]]:
        """Each varied key's values and unit: numbers where they all are, else text."""
        return {key: _column([run.settings[key] for run in self.runs]) for key in self.runs[0].settings}

    @property
    def draws_are_alike(self) -> bool:
        by_case = (values.reshape(-1, self.plan.table.runs) for values in self.figures.values())
        return self.plan.table.runs > 1 and all(
            np.array_equal(rows, np.broadcast_to(rows[:, :1], rows.shape), equal_nan=True) for rows in by_case
        )

    def rows_of(self, case: int) -> slice:
        """Cases count from 0 here."""
        return slice(case * self.plan.table.runs, (case + 1) * self.plan.table.runs)

    def sample(self, key: str, rows: slice = slice(None)) -> Array:
        """A run that was cut short spent too little, and would flatter a budget."""
        values, left_out = self.figures[key][rows], self.cut_short[rows] & bool(_BILLS.match(key))
        return np.asarray(values[np.isfinite(values) & ~left_out])

    def statistics(self, rows: slice = slice(None)) -> dict[str, Any]:
        counts = Counter(record.status for record in self.records[rows])
        summary: dict[str, Any] = {
            "run_count": counts.total(),
            "done_count": counts["done"],
            "failed_count": counts["failed"],
            "error_count": counts["refused"] + counts["crashed"],
        }
        if "left_box" in self.figures and len(left := self.sample("left_box", rows)):
            summary["left_box_count"] = int(left.sum())
            summary["left_box_probability"] = float(left.mean())
            summary["left_box_probability_interval"] = chance_interval(int(left.sum()), len(left))
        samples = {key: self.sample(key, rows) for key in self.key_figures}
        return {**summary, "percentiles": {key: spread(each) for key, each in samples.items() if len(each)}}


def spread(values: Array) -> dict[str, Any]:
    levels = zip(PERCENTILES, np.percentile(values, PERCENTILES).tolist(), strict=True)
    return {
        "count": len(values),
        "mean": float(values.mean()),
        "sigma": float(values.std(ddof=1)) if len(values) > 1 else np.nan,
        "min": float(values.min()),
        **{f"p{level}": value for level, value in levels},
        "max": float(values.max()),
        **three_sigma(values),
    }


def three_sigma(values: Array) -> dict[str, Any]:
    """The mean -+ 3 s, each with its 95% confidence interval, for a Gaussian figure.

    For n values, sqrt(n) (mu + 3 sigma - mean) / s has Student's noncentral t distribution, with n - 1 degrees of
    freedom and a noncentrality of 3 sqrt(n).
    """
    from scipy.special import nctdtrit

    count, mean = len(values), float(values.mean())
    sigma = float(values.std(ddof=1)) if count > 1 else np.nan
    near, far = (sigma * nctdtrit(count - 1, 3 * count**0.5, [0.025, 0.975]) / count**0.5).tolist()
    return {
        "three_sigma_low": mean - 3 * sigma,
        "three_sigma_low_interval": [mean - far, mean - near],
        "three_sigma_high": mean + 3 * sigma,
        "three_sigma_high_interval": [mean + near, mean + far],
        "too_few_for_three_sigma": count < FEWEST_FOR_THREE_SIGMA,
    }


def chance_interval(hits: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's exact 95% interval, which does not take "none seen" for "cannot happen"."""
    from scipy.special import betaincinv

    low = betaincinv(hits, trials - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, trials - hits, 0.975) if hits < trials else 1.0
    return float(low), float(high)


def _column(values: list[Any]) -> tuple[Any, str]:
    try:
        unit = amount(values[0])[1]
        return np.array([amount(value, unit)[0] for value in values]), unit
    except InputError:
        return [str(value) for value in values], ""
