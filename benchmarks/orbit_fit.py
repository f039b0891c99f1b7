"""The time of an orbit fit: to Delfi-C3's passes, and against the number of points."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

_TESTS = Path(__file__).resolve().parents[1] / "tests"


def main() -> None:
    sys.path.insert(0, str(_TESTS))
    from support import INPUTS, PUBLIC_DATA
    from support.tracking import delfi, run

    def seconds(folder: Path, scenario: dict[str, Any]) -> tuple[float, int]:
        """The least of three, from reading the files to the summary."""
        times = []
        for _ in range(3):
            began = time.process_time()
            count = run(folder, scenario).summary["value_count"]
            times.append(time.process_time() - began)
        return min(times), count

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if PUBLIC_DATA.is_dir():
            taken, count = seconds(folder, delfi(folder))
            print(f"Delfi-C3, {count:,} points, from 2 deg off: {taken:.2f} s (target: under 2 s)")
        else:
            print("Delfi-C3: skipped, since ../shared/public-data is absent")
        known = {"satellite": "SAR-1", "kernels": [str(INPUTS / "sar-1.tle")]}
        rows = []
        for step in ("1 s", "0.25 s", "0.06 s"):
            table = {
                "stations": ["RRL"],
                "noise": {"frequency": "5 Hz"},
                "frequency": "437 MHz",
                "step": step,
            }
            products = {"drop": ["plots", "report"]}
            run(folder, {**known, "duration": "14 h", "simulation": table, "products": products}).write(
                folder / "seen"
            )
            fit = {**known, "tracking": [{"file": "seen/tracking.csv"}], "fit": {"frequency_drift": True}}
            rows.append(seconds(folder, fit))
            print(f"{rows[-1][1]:>7,} simulated points: {rows[-1][0]:.2f} s")
        power = np.polyfit(*np.log(rows).T[::-1], 1)[0]
        print(f"Time grows as the number of points to the power {power:.2f} (target: at most 1)")


if __name__ == "__main__":
    main()
