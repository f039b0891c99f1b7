"""Runs with burns that write every format, for other tools to open."""

import tomllib

import numpy as np

from support import deadband
from support.files import SCENARIO
from support.scenarios import flight_of, run

_BURNS = [
    {"at": "2021-02-01T00:10:00.014", "thruster": "EAST", "duration": "20.013 s"},
    {"at": "2021-02-01T00:40", "thruster": "EAST", "duration": "25 min"},
    {"at": "2021-02-01T01:10", "thruster": "EAST", "duration": "0.2 s"},
    {"at": "2021-02-01T03:00", "delta_v": [1, 2, 3, "m/s"], "isp": "290 s"},
]
# By semi-major axis, days, and [products]. Past 116 days, times in seconds have one more digit.
CASES = {
    "geostationary": ("42164 km", 120, {}),
    "low": ("7200 km", 0.25, {}),
    "given step": ("42164 km", 0.25, {"step": "10 min", "frame": "EME2000"}),
}
CONVERSIONS = {
    "PROBE.oem.xml": "PROBE.bsp",
    "PROBE.opm.xml": "PROBE.opm",
    "fit.omm": "PROBE.oem",
    "fit.omm.xml": "PROBE.oem",
}


def write_everything(folder, case):
    """Returns the true path, and times in each of its first segments."""
    size, days, products = CASES[case]
    scenario = tomllib.loads(SCENARIO)
    scenario["orbit"] |= {"semi_major_axis": size, "epoch": "2021-02-01"}
    scenario["spacecraft"][0]["designator"] = "2020-001A"  # Orekit makes no TLE without one
    products = products | {"add": ["spk", "stk", "csv", "opm"], "drop": ["plots", "report", "tle"]}
    result = run(folder, scenario | {"duration": f"{days} d", "burn": _BURNS, "products": products})
    result.write(folder / "out")
    for target, origin in CONVERSIONS.items():
        span = ("--start", "2021-02-01T03:01", "--stop", "2021-02-01T06:00") * target.startswith("fit")
        assert deadband("convert", folder / "out" / origin, folder / "out" / target, *span).status == 0
    flight = flight_of(result)
    path, burns = flight.trajectory, [each.burn for each in flight.burns]
    edges = np.unique([path.start, path.stop, *(tt for burn in burns for tt in (burn.start, burn.stop))])
    return path, np.round(edges[:-1, None] + np.diff(edges)[:, None] * [0.03, 0.47, 0.98], 3).ravel()
