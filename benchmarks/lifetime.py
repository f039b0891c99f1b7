"""Fifteen years of station-keeping beside satkit's coast of that length, and a year of `optimal`."""

import multiprocessing
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks._measure import ROOT, best_of_three, report
from benchmarks.peers.cases import Setting, reference_cases
from deadband import sims
from deadband.kernel.constants import YEAR
from deadband.kernel.errors import DeadbandWarning

SCENARIO = ROOT / "tests" / "inputs" / "keep-cycle.toml"
OPTIMAL = {"strategy.name": "optimal"}


def lasting(years: float) -> dict[str, str]:
    return {"duration": f"{years * 365.25} d", "spacecraft.DEMO.propellant": "500 kg"}


def flying_seconds(settings: dict[str, str]) -> float:
    warnings.simplefilter("ignore", DeadbandWarning)
    sims.run(SCENARIO, settings | {"start": "2005-01-01", "duration": "15 d"})
    began = time.perf_counter()
    result = sims.run(SCENARIO, settings)
    assert not result.failed, result.verdict
    return time.perf_counter() - began


def coasting_seconds(years: float) -> float:
    from benchmarks.peers.with_satkit import Tool

    case, setting = reference_cases()["geo-radiation"], Setting("rkv98", 1e-11)
    with tempfile.TemporaryDirectory() as folder:
        satkit = Tool(Path(folder))
        satkit.prepare(case.for_warming(), setting)()
        flight = satkit.prepare(case._replace(duration_s=years * YEAR), setting)
        began = time.perf_counter()
        flight()
        return time.perf_counter() - began


def least_of(repeats: int, measure: Callable[[Any], float], argument: Any) -> float:
    """Each time in a new process, which has no tables yet."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return min(pool.map(measure, [argument] * repeats))


def command_line(settings: dict[str, str]) -> list[str]:
    return ["run", str(SCENARIO), *(f"--set={key}={value}" for key, value in settings.items())]


def main() -> None:
    flying = {years: least_of(3, flying_seconds, lasting(years)) for years in (1.5, 15)}
    whole = {years: best_of_three(*command_line(lasting(years))) for years in (1.5, 15)}
    report("15 years of `cycle`, the whole command, s", whole[15].seconds)
    report("  peak memory, MB", whole[15].megabytes, most=500)
    report("  times the cost of 1.5 years", whole[15].seconds / whole[1.5].seconds, most=11)
    report("15 years of `cycle`, planning and flying alone, s", flying[15])
    report("  times the cost of 1.5 years", flying[15] / flying[1.5], most=11)
    try:
        coasting = least_of(2, coasting_seconds, 15)
    except (ImportError, RuntimeError) as error:
        print(f"satkit could not run: {error}")
    else:
        report("satkit coasting for 15 years, s", coasting)
        report("  share of that for the whole command", whole[15].seconds / coasting, most=0.75)
        report("  share of that for planning and flying", flying[15] / coasting, most=0.25)
    report("A year of `optimal`, planning and flying alone, s", least_of(3, flying_seconds, OPTIMAL), most=5)
    report("A year of `optimal`, the whole command, s", best_of_three(*command_line(OPTIMAL)).seconds, most=5)


if __name__ == "__main__":
    main()
