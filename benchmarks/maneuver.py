"""Computing time of one targeted burn: python -m benchmarks.maneuver"""

import tempfile
import time
import tomllib
from pathlib import Path
from typing import Any

import tomlkit

from deadband import sims

INPUTS = Path(__file__).resolve().parents[1] / "tests" / "inputs"
TARGET_S = 1.0


def scenarios() -> dict[str, dict[str, Any]]:
    report, transfer = (tomllib.loads((INPUTS / name).read_text()) for name in ("burn.toml", "transfer.toml"))
    demo = {"kind": "maneuver", "kernels": [str(INPUTS / "demo.toml")], "satellite": "DEMO-GTO"}
    low = transfer["orbit"] | {"semi_major_axis": "7000 km", "eccentricity": 0.002, "inclination": "98 deg"}
    return {
        "GOES-5, the report's burn": report,
        "GOES-5, inclination and node": report
        | {"burn": {"thrusters": ["A1", "A2"]}, "goal": {"inclination": "0.1 deg", "raan": "270 deg"}},
        "GOES-5, spin axis by 30 deg": report
        | {"burn": {"thrusters": "A1", "mode": "pulsed"}, "goal": {"spin_axis": [40, -60, "deg"]}},
        "transfer orbit, 50 min at apogee": demo
        | {"orbit": transfer["orbit"], "burn": {"thrusters": "APOGEE", "ignition": "apogee"}}
        | {"goal": {"perigee_height": "8000 km", "inclination": "3 deg"}},
        "low orbit, best time and thruster": demo
        | {"orbit": low, "goal": {"semi_major_axis_change": "3 km", "eccentricity_change": 1e-4}},
    }


def main() -> None:
    print(f"CPU time to read, target, fly and check, without writing products. Target: {TARGET_S:g} s.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scenario.toml"
        for name, scenario in scenarios().items():
            path.write_text(tomlkit.dumps(scenario))
            seconds = []
            for _ in range(3):
                began = time.process_time()
                result = sims.run(path)
                seconds.append(time.process_time() - began)
            print(
                f"{name:<36} {min(seconds):.2f} s (first run {seconds[0]:.2f} s)  {result.summary['status']}"
            )


if __name__ == "__main__":
    main()
