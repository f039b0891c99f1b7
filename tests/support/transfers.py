"""Transfers that differ from inputs/transfer.toml, and what tests read from a flight."""

import numpy as np

from deadband import sims
from support import INPUTS
from support.scenarios import flight_of

EARTH_RADIUS_KM = 6378.137
ENGINE = {"name": "APOGEE", "thrust": "440 N", "isp": "318 s", "direction": "steered"}
THRUSTERS = [
    {"name": name, "thrust": "10 N", "isp": "290 s", "direction": direction}
    for name, direction in {"E": [0, 1, 0], "W": [0, -1, 0], "N": [0, 0, 1], "S": [0, 0, -1]}.items()
]
TWO_BODY = {
    "forces": {"gravity_degree": 0, "sun": False, "moon": False, "radiation_pressure": False, "drag": False}
}


def transfer(*changes, backups=False):
    merged = {key: value for change in changes for key, value in change.items()}
    return sims.run(INPUTS / "transfer.toml", {"transfer.backups": backups, **merged})


def injection(perigee_km, apogee_km, inclination_deg, perigee_deg=178.0):
    axis = EARTH_RADIUS_KM + (perigee_km + apogee_km) / 2
    return {
        "orbit.semi_major_axis": f"{axis} km",
        "orbit.eccentricity": (apogee_km - perigee_km) / (2 * axis),
        "orbit.inclination": f"{inclination_deg} deg",
        "orbit.argument_of_perigee": f"{perigee_deg} deg",
    }


def spacecraft(*thrusters, propellant="1800 kg", **keys):
    entry = {"name": "DEMO-GTO", "dry_mass": "1150 kg", "area": "30 m2", "drag_coefficient": 2.2}
    return {"spacecraft": [{**entry, "propellant": propellant, "thruster": list(thrusters), **keys}]}


def through_each_burn(result):
    """Times (burn, 40) and their GCRF states."""
    flight = flight_of(result)
    tt = np.array([np.linspace(flown.burn.start, flown.burn.stop, 40) for flown in flight.burns])
    return tt, flight.trajectory.states(tt)
