"""200 one-year station-keeping runs with errors, on two cores and on one."""

import time
from pathlib import Path

from deadband import sims

SCENARIO = Path(__file__).parents[1] / "tests" / "inputs" / "keep-cycle.toml"
ERRORS = {"burn_size": "2 %", "burn_direction": "0.5 deg", "semi_major_axis": "20 m", "position": "100 m"}


def seconds_for(runs: int, workers: int) -> float:
    began = time.perf_counter()
    summary = sims.run(SCENARIO, {"errors": ERRORS, "study.runs": runs}, workers=workers).summary
    assert summary["error_count"] == 0
    return time.perf_counter() - began


def main() -> None:
    seconds_for(1, 1)  # compiles, if need be
    two = seconds_for(200, 2)
    print(f"200 one-year `cycle` runs on two cores: {two:.1f} s (target: under 60 s)", flush=True)
    one = seconds_for(200, 1)
    print(f"On one core: {one:.1f} s, so two give {one / two:.2f} times one (target: 1.7)")


if __name__ == "__main__":
    main()
