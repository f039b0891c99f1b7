"""Planning time and fuel of transfers: python -m benchmarks.transfer"""

import time
from pathlib import Path
from typing import Any

from deadband import sims

SCENARIO = Path(__file__).resolve().parents[1] / "tests" / "inputs" / "transfer.toml"
TARGET_S, TARGET_M_S = 10.0, 1.01 * 1496.6


def orbit(axis_km: float, eccentricity: float, inclination_deg: float, burns: int) -> dict[str, Any]:
    return {
        "orbit.semi_major_axis": f"{axis_km} km",
        "orbit.eccentricity": eccentricity,
        "orbit.inclination": f"{inclination_deg} deg",
        "transfer.burns": burns,
        "propellant": "1800 kg",
    }


SAME_LAUNCH = {
    "128.2 E, first run": {},
    **{f"{east} E": {"slot.longitude": f"{east} E"} for east in range(0, 360, 60)},
}
OTHERS = {
    "200 x 35,786 km, 52 deg": orbit(24371.1, 0.73009, 52, 4),
    "200 x 25,000 km, 27 deg": orbit(18978.1, 0.65338, 27, 5),
    "300 x 90,000 km, 22.5 deg": orbit(51528.1, 0.87040, 22.5, 4),
    "two stations, no eclipse": {
        "transfer.stations": ["DAEJEON", "URALLA"],
        "transfer.burn_in_eclipse": False,
    },
    "no burns at night": {
        "transfer.forbidden": [
            {"start": "2008-12-30T17:00:00", "stop": "2008-12-31T08:00:00", "every": "1 d"}
        ]
    },
    "8 burns": {"transfer.burns": 8},
}


def main() -> None:
    print(
        f"Each is planned with its backups and flown. Targets: {TARGET_S:g} s; {TARGET_M_S:.1f} m/s for the slots."
    )
    for name, changes in (SAME_LAUNCH | OTHERS).items():
        began = time.process_time()
        summary = sims.run(SCENARIO, changes).summary
        seconds = time.process_time() - began
        spent, floor = summary["thrust_delta_v_m_s"], summary["floor_delta_v_m_s"]
        print(f"{name:26} {seconds:4.1f} s of CPU {spent:7.1f} m/s, floor {floor:7.1f}, {summary['status']}")


if __name__ == "__main__":
    main()
