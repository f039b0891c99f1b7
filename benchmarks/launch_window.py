"""The example's launch window against transfers that are planned and flown in full at seeded launch times.

python -m benchmarks.launch_window
"""

import sys
import time
from pathlib import Path

import numpy as np

from deadband import sims

POINTS = 24


def main() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from support.windows import flown_figures, seeded_launches, window_figures

    began = time.process_time()
    sims.run("launch-window")
    print(f"A year at 10-minute steps, with its transfer: {time.process_time() - began:.1f} s")
    print("Misses in the longest eclipse, min, and in the least and greatest Sun angle, deg")
    for name, changes in (("The same apogees", {}), ("Apogees chosen anew", {"transfer.apogees": []})):
        began = time.process_time()
        misses = np.abs([window_figures(tt) - flown_figures(tt, changes) for tt in seeded_launches(POINTS)])
        print(
            f"{name}: median {np.median(misses, axis=0).round(2)}, largest {misses.max(axis=0).round(2)}",
            end="",
        )
        print(f"; {time.process_time() - began:.0f} s")


if __name__ == "__main__":
    main()
