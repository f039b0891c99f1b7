"""Whole commands, from the shell's point of view."""

import tempfile
from pathlib import Path

from benchmarks._measure import best_of_three, deadband, report


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        nothing_cached = {"DEADBAND_CACHE_DIR": str(folder / "ours"), "MPLCONFIGDIR": str(folder / "fonts")}
        first = deadband("run", "korsat", "--out", folder / "out", **nothing_cached)
        report("deadband run korsat, the first time, s", first.seconds, most=40)
        print(f"  It began by saying: {first.said.splitlines()[0]}")
        report("deadband run korsat, s", best_of_three("run", "korsat").seconds, most=5)
        query = ("KORSAT", "--at", "1989-08-01", "--frame", "ITRF", "-k", folder / "out" / "KORSAT.oem")
        report(
            "deadband state, in ITRF from that run's OEM, s", best_of_three("state", *query).seconds, most=1.5
        )
    report("deadband --help, s", best_of_three("--help").seconds, most=0.3)


if __name__ == "__main__":
    main()
