"""Fifteen-year lives with errors, as runs of a study. A life's time is the difference between two studies' times."""

from benchmarks._measure import Measured, deadband, report
from benchmarks.lifetime import YEARS, life_command, report_over_coast

ERRORS = {"burn_size": "2 %", "burn_direction": "0.5 deg", "semi_major_axis": "20 m", "position": "100 m"}


def study(runs: int, workers: int) -> Measured:
    settings = {f"errors.{key}": value for key, value in ERRORS.items()} | {"study.runs": runs}
    return deadband(*life_command(settings), f"--workers={workers}")


def main() -> None:
    deadband("run", "starter")  # compiles, if need be
    life = (study(8, 1).cpu_seconds - study(2, 1).cpu_seconds) / 6
    report(f"{YEARS} years of `cycle` with errors, a run on one core, CPU s", life)
    few, many = study(4, 2), study(24, 2)
    thousand = many.seconds + (many.seconds - few.seconds) / 20 * (1000 - 24)
    report("1,000 on two cores, extrapolated from 4 and 24, min", thousand / 60, most=15)
    report("  peak memory of the largest process with 4 runs, MB", few.megabytes)
    report("  with 24 runs, MB", many.megabytes)
    # Last, since a child's peak memory counts that of this process, which satkit swells.
    report_over_coast("a run", life, most=0.1)


if __name__ == "__main__":
    main()
