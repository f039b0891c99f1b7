"""The averaged century of a disposal against a full flight of 100 years.

python -m benchmarks.disposal
"""

import time
import warnings

import numpy as np

from deadband import sims
from deadband.kernel.constants import GEO_RADIUS, HOUR
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.geo.graveyard import CENTURY_S
from deadband.kernel.orbits.elements import Keplerian

DRY_MASS_KG = 1200.0
ECCENTRIC = {
    "epoch": "2025-01-01",
    "semi_major_axis": "42620 km",
    "eccentricity": 0.0025,
    "inclination": "12 deg",
    **dict.fromkeys(("raan", "argument_of_perigee", "mean_anomaly"), "40 deg"),
}
CASES = {
    "The example": {},
    "In July 2041, with 10 m2": {"start": "2041-07-10", "spacecraft.OLDSAT.area": "10 m2"},
    "In April 2033, with 90 m2": {"start": "2033-04-20", "spacecraft.OLDSAT.area": "90 m2"},
    "Left as it is: eccentricity 0.0025, 12 deg": {"disposal": {}, "orbit": ECCENTRIC},
}


def flown_lowest_km(result: sims.Result) -> float:
    (flight,) = result._outcome.flights
    start = flight.trajectory.stop
    state = flight.trajectory.states(start)
    coast = propagate(flight.forces, start, state, start + CENTURY_S, mass_kg=DRY_MASS_KG, tolerance=1e-9)
    orbit = Keplerian.from_state(coast.states(np.arange(start, coast.stop, 2 * HOUR)))
    return float((orbit.semi_major_axis_km * (1 - orbit.eccentricity)).min() - GEO_RADIUS)


def main() -> None:
    warnings.simplefilter("ignore")
    for name, changes in CASES.items():
        began = time.process_time()
        result = sims.run("disposal", changes)
        seconds, figures = time.process_time() - began, result.summary["disposal"]
        print(
            f"{name}: first perigee {figures['perigee_above_geo_km']:.1f} km, lowest "
            f"{figures['lowest_perigee_above_geo_km']:.1f} km, flown in full {flown_lowest_km(result):.1f} km; "
            f"{result.summary['delta_v_m_s']['total']:.2f} m/s, {seconds:.2f} s"
        )


if __name__ == "__main__":
    main()
