"""A day of the ISS against NASA's own ephemeris, with the mass, area and coefficient in its header."""

import numpy as np

from deadband import sims
from support import PUBLIC_DATA, needs_public_data

EPHEMERIS = PUBLIC_DATA / "ccsds" / "operator" / "ISS_2024-02-16.oem"
SCENARIO = f"""
kind = "propagate"
satellite = "ISS"
orbit.file = '{EPHEMERIS}'
spacecraft = [{{ name = "ISS", dry_mass = "452886 kg", drag_area = "1574.2 m2", drag_coefficient = 2.1 }}]
"""


@needs_public_data
def test_a_day_of_the_iss_lands_closer_with_drag(tmp_path):
    lines = EPHEMERIS.read_text().splitlines()
    stop, *state = next(line for line in lines if line.startswith("2024-02-17T12")).split()
    nasa = np.array(state[:3], float)
    (path := tmp_path / "iss.toml").write_text(SCENARIO)
    miss_km = {}
    for drag in (True, False):
        final = sims.run(path, {"forces.drag": drag, "stop": stop}).summary["final"]
        miss_km[drag] = np.linalg.norm(final["position_km"] - nasa)  # EME2000 is within a metre of GCRF here
    assert miss_km[True] < 0.2 < 6.9 < miss_km[False]
