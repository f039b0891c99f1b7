"""The week's satellite, and its scenarios as data."""

import warnings

from deadband import sims
from deadband.kernel.errors import DeadbandWarning
from deadband.sims.scenario.examples import FOLDER
from support.files import rows_of
from support.scenarios import write

SATELLITE = str(FOLDER / "week" / "satellite.toml")
LAST_PLAN = str(FOLDER / "week" / "last-plan.opm")
SLOT = {"longitude": "128.2 E", "longitude_tolerance": "0.05 deg", "latitude_tolerance": "0.05 deg"}
KEEP = {"kind": "stationkeeping", "slot": SLOT, "duration": "7 d"}
FIRST = {**KEEP, "start": "2026-02-24", "propellant": "400 kg"}
RANGING = {"stations": ["DAEJEON", "PERTH"], "link": "two-way", "step": "1 h", "noise": {"range": "5 m"}}


def step(folder, name, scenario, loading=(), add=("opm",), drop=("plots", "report", "netcdf", "tle")):
    """Runs it, and writes its products in `folder`/`name`."""
    common = {"satellite": "GEO-2", "kernels": [SATELLITE, *loading], "products": {"add": add, "drop": drop}}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeadbandWarning)
        result = sims.run(write(folder, {**common, **scenario}, f"{name}.toml"))
        result.write(folder / name)
    return result


def burns_in(folder):
    return rows_of(folder / "burns.csv")


def told(result, words):
    return any(words in each for each in result.summary["warnings"])
