"""Fifteen years of station-keeping, the whole command, beside satkit's coast of that length."""

import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks._measure import ROOT, best_of_three, report
from benchmarks.peers.cases import Setting, reference_cases
from deadband.kernel.constants import YEAR

YEARS = 15
_SCENARIO = ROOT / "tests" / "inputs" / "keep-cycle.toml"
_LIFE = {"duration": f"{YEARS * 365.25} d", "spacecraft.DEMO.propellant": "500 kg"}


def life_command(settings: dict[str, Any]) -> list[str]:
    return ["run", str(_SCENARIO), *(f"--set={key}={value}" for key, value in (_LIFE | settings).items())]


def report_over_coast(label: str, seconds: float, most: float) -> None:
    try:
        coasting = _coasting_seconds()
    except (ImportError, RuntimeError) as error:
        print(f"satkit could not run: {error}")
    else:
        report(f"satkit coasting for {YEARS} years, s", coasting)
        report(f"  {label} over that", seconds / coasting, most=most)


def _coasting_seconds() -> float:
    from benchmarks.peers.with_satkit import Tool

    case, setting = reference_cases()["geo-radiation"], Setting("rkv98", 1e-11)
    with tempfile.TemporaryDirectory() as folder:
        satkit = Tool(Path(folder))
        satkit.prepare(case.for_warming(), setting)()
        flight = satkit.prepare(case._replace(duration_s=YEARS * YEAR), setting)
        began = time.thread_time()
        flight()
        return time.thread_time() - began


def main() -> None:
    whole = best_of_three(*life_command({}))
    report(f"{YEARS} years of `cycle`, the whole command, s", whole.seconds)
    report("  peak memory, MB", whole.megabytes, most=500)
    report_over_coast("the whole command", whole.seconds, most=0.2)


if __name__ == "__main__":
    main()
