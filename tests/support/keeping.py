"""Station-keeping runs for tests, and astropy's own judgement of a written ephemeris."""

import tomllib
from datetime import datetime

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation
from astropy.time import Time

from deadband import sims
from support import INPUTS
from support.files import rows_of

ERRORS = {"burn_size": "2 %", "burn_direction": "0.5 deg", "semi_major_axis": "20 m", "position": "100 m"}
OEM_ONLY = {"products.drop": ["netcdf", "tle", "plots", "report"]}
BURNS_ONLY = {"products.drop": ["oem", "netcdf", "tle", "plots", "report"]}


# Flights of years outlast the tables of the Earth's orientation.
far_ahead = pytest.mark.filterwarnings("ignore:Earth orientation is known until")


def keep(name="keep-cycle", **overrides):
    """Runs an input file; a double underscore in a key stands for a dot."""
    return sims.run(
        INPUTS / f"{name}.toml", {key.replace("__", "."): value for key, value in overrides.items()}
    )


def demo_with(**changes):
    return [tomllib.loads((INPUTS / "demo.toml").read_text())["spacecraft"][0] | changes]


def burn_rows(result, folder):
    result.write(folder)
    return rows_of(folder / "burns.csv")


def firing_spans(result, folder, prefix):
    """Of the thrusters whose names start so, in seconds."""
    rows = [row for row in burn_rows(result, folder / "out") if row["thrusters"].startswith(prefix)]
    starts = [datetime.fromisoformat(row["start_utc"]).timestamp() for row in rows]
    return [(start, start + float(row["duration_s"])) for start, row in zip(starts, rows, strict=True)]


def oem_positions(path):
    rows = [line.split() for line in path.read_text().splitlines() if line[:1].isdigit()]
    return Time([row[0] for row in rows], scale="utc"), np.array([row[1:4] for row in rows], dtype=float)


def largest_offsets_deg(oem_path, longitude_deg):
    times, positions = oem_positions(oem_path)
    inertial = GCRS(CartesianRepresentation(positions.T * units.km), obstime=times)
    place = inertial.transform_to(ITRS(obstime=times)).earth_location
    return np.abs((place.lon.deg - longitude_deg + 180) % 360 - 180).max(), np.abs(place.lat.deg).max()
