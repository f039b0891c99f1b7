"""Maneuver scenarios written from Python data, and their burns flown again from the summary alone."""

import math
import tomllib

import numpy as np
import spiceypy

from deadband.formats import load
from deadband.formats.schema.forces import ForcesTable
from deadband.formats.schema.orbit import OrbitTable
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import Burn, ThrustArc
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.time import parse_time
from support import INPUTS

REPORT = tomllib.loads((INPUTS / "burn.toml").read_text())
_KEYS = ("semi_major_axis", "eccentricity", "inclination", "raan", "argument_of_perigee", "mean_anomaly")
ORBITS = {
    name: {"epoch": "2024-03-01T00:00:00", "frame": "TOD", **dict(zip(_KEYS, values, strict=True))}
    for name, values in {
        "geostationary": ("42150 km", 0.0006, "0.3 deg", "80 deg", "40 deg", "200 deg"),
        "transfer": ("24450 km", 0.725, "7 deg", "182 deg", "170 deg", "10 deg"),
        "low": ("7100 km", 0.01, "98 deg", "30 deg", "60 deg", "300 deg"),
    }.items()
}


def demo(orbit, goal, thrusters="APOGEE", **burn):
    return {
        "kind": "maneuver",
        "kernels": [str(INPUTS / "demo.toml")],
        "satellite": "DEMO-GTO",
        "orbit": ORBITS[orbit],
        "burn": {**({"thrusters": thrusters} if thrusters else {}), **burn},
        "goal": goal,
    }


def goes(goal, **burn):
    """The report's burn with another goal. A key of the burn that is None is left out."""
    changed = {key: value for key, value in (REPORT["burn"] | burn).items() if value is not None}
    return REPORT | {"goal": goal, "burn": changed}


def fly_again(orbit, burn, thrust_n=440.0, isp_s=318.0):
    """DEMO-GTO from the orbit's epoch until two days after the burn: without it, and with it."""
    pool, table = load(INPUTS / "demo.toml"), OrbitTable.model_validate(ORBITS[orbit])
    state = table.gcrf_state()
    forces = ForcesTable().build(pool, pool.spacecraft["DEMO-GTO"], state)
    start = parse_time(burn["start_utc"])
    ((axes, direction),) = burn["thrust_direction"].items()
    force, stop = tuple(thrust_n * np.array(direction)), start + burn["duration_s"]
    arc = ThrustArc(start, stop, force, thrust_n / isp_s / 9.80665, axes.upper())
    return [
        propagate(forces, table.epoch, state, stop + 2 * 86400, mass_kg=2460.0, burns=burns)
        for burns in ([], [Burn((arc,))])
    ]


def spice_elements(path, tt):
    """Of date, in km and degrees."""
    state = from_gcrf(tt, path.states(tt), "TOD")
    perigee, e, *angles = spiceypy.oscelt(state, 0.0, GM_EARTH)[:6]
    return {
        "semi_major_axis": perigee / (1 - e),
        "eccentricity": e,
        "perigee_height": perigee - EARTH_RADIUS,
        "apogee_height": perigee * (1 + e) / (1 - e) - EARTH_RADIUS,
        **dict(zip(_KEYS[2:], map(math.degrees, angles), strict=True)),
    }
