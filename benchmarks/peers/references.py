"""Makes the files of tests/reference with Orekit, and says how far the stored ones are from them.

    python -m benchmarks.peers.references [FOLDER]

The epochs, starting states and forces are read from the stored files, and every result is computed anew.
Given a folder, it writes the new files there.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks._measure import ROOT
from benchmarks.peers.cases import case_of, reference_cases
from benchmarks.peers.with_orekit import Orekit
from deadband.kernel.arrays import Array

_TOLERANCE_M = 1e-7  # the tightest that the comparison of speeds uses
# The tolerance alone lets Orekit stride through the penumbra, which leaves up to 1.3 m in the radiation cases.
_LONGEST_STEP_S = {"geo-radiation": 300.0, "gto-radiation": 100.0, "leo-radiation": 20.0}


def main(folder: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as data:
        orekit = Orekit(Path(data))
        print(f"orekit-jpype {orekit.version}; the distance from each stored state")
        for name, recompute in (
            ("frames.json", _frames),
            ("propagation.json", _propagation),
            ("forces.json", _forces),
        ):
            content = json.loads((ROOT / "tests" / "reference" / name).read_text())
            recompute(orekit, content)
            if folder:
                Path(folder).mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_text(json.dumps(content, indent=1) + "\n")


def _frames(orekit: Orekit, content: dict[str, Any]) -> None:
    for row in content["states"]:
        for frame in [key for key in row if key not in ("epoch_utc", "GCRF")]:
            state_m = orekit.in_frame(row["epoch_utc"], 1000 * np.array(row["GCRF"]), frame)
            row[frame] = _compared(f"{row['epoch_utc']} {frame}", state_m, row[frame])


def _propagation(orekit: Orekit, content: dict[str, Any]) -> None:
    for row, case in zip(content["cases"], reference_cases().values(), strict=True):
        state_m = orekit.fly(
            orekit.gravity_field(case), case, _TOLERANCE_M, _LONGEST_STEP_S.get(case.name, case.duration_s)
        )
        row["final"] = _compared(case.name, state_m, row["final"])


def _forces(orekit: Orekit, content: dict[str, Any]) -> None:
    for row in content["cases"]:
        longest_s = 15.0 if row["cr_area_over_mass_m2_kg"] else row["duration_s"]
        for key, force in (("final_without", ""), ("final", row["force"])):
            case = case_of(row)._replace(extra_force=force)
            state_m = orekit.fly(orekit.gravity_field(case), case, _TOLERANCE_M, longest_s)
            row[key] = _compared(f"{case.name} {force}", state_m, row[key])


def _compared(label: str, state_m: Array, stored_km: list[float]) -> list[float]:
    """Prints the difference, and returns the new state in km and km/s."""
    position, velocity = np.linalg.norm((state_m - 1000 * np.array(stored_km)).reshape(2, 3), axis=1)
    print(f"{label:<30} {position:8.1e} m {velocity:8.1e} m/s", flush=True)
    return (state_m / 1000).tolist()


if __name__ == "__main__":
    main(*sys.argv[1:])
