"""Orbit-fit scenarios for the public tracking data, and a way to run one given as data."""

import csv
import re
import warnings

from deadband import sims
from deadband.kernel.errors import DeadbandWarning
from support import PUBLIC_DATA
from support.scenarios import write

DOPPLER = PUBLIC_DATA / "doppler"
DELFT = {"name": "DopTrack", "latitude": "51.9989 deg", "longitude": "4.3733585 deg", "height": "95 m"}


def run(folder, scenario, name="fit.toml"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeadbandWarning)
        return sims.run(write(folder, {"kind": "orbit-fit", **scenario}, name))


def delfi_notes(path):
    """The keys of the .yml beside a pass."""
    return dict(re.findall(r"^ +(\w+): (.*)$", path.with_suffix(".yml").read_text(), re.MULTILINE))


def delfi_tracking(path):
    return {
        "file": str(path),
        "station": "DopTrack",
        "epoch": delfi_notes(path)["epoch"],
        "columns": {"time": "time", "frequency": "frequency"},
    }


def delfi(folder, pattern="2020040[34]*", degrees_off=2.0):
    """The passes, and the first one's catalogue TLE moved along its track."""
    paths = sorted((DOPPLER / "delfi-c3").glob(f"Delfi-C3_32789_{pattern}.csv"))
    notes = delfi_notes(paths[0])
    second = notes["line2"]
    second = f"{second[:43]}{(float(second[43:51]) + degrees_off) % 360:8.4f}{second[51:68]}"
    checksum = sum(int(each) if each.isdigit() else each == "-" for each in second) % 10
    (folder / "start.tle").write_text(f"DELFI-C3\n{notes['line1']}\n{second}{checksum}\n")
    return {
        "satellite": "DELFI-C3",
        "kernels": ["start.tle"],
        "station": [DELFT],
        "tracking": [delfi_tracking(path) for path in paths],
        "fit": {"frequency_drift": True},
    }


def smog_p():
    folder = DOPPLER / "2019-084"
    files = ("2019-12-07T*_437.150_*.dat", "2019-12-07T*_437.149_*.dat")
    return {
        "kernels": [str(folder / "sites.txt")],
        "tracking": [{"file": str(folder / name)} for name in files],
        "identify": {"catalog": str(folder / "candidates.tle")},
    }


PRECISE = PUBLIC_DATA / "geo" / "precise" / "gfz_mgex_geo_2024-06-16_18.csv"


def geostationary(name):
    return {
        "satellite": name,
        "stop": "2024-06-18T23:55:00 GPS",
        "tracking": [{"file": str(PRECISE), "stop": "2024-06-16T23:55:00 GPS"}],
        "fit": {"estimate": ["radiation"]},
    }


def w3b():
    """With no first guess. The spacecraft's figures are those of the settings that come with the data."""
    with (DOPPLER / "w3b" / "stations.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    return {
        "satellite": "W3B",
        "spacecraft": [
            {
                "name": "W3B",
                "dry_mass": "1000 kg",
                "area": "13.12 m2",
                "radiation_coefficient": 2,
                "drag_coefficient": 2,
            }
        ],
        "station": [
            {"name": name, "latitude": f"{north} deg", "longitude": f"{east} deg", "height": f"{up} m"}
            for name, north, east, up in rows
        ],
        "tracking": [
            {
                "file": str(DOPPLER / "w3b" / "W3B.aer"),
                "sigma": {"range": "20 m", "azimuth": "0.02 deg", "elevation": "0.02 deg"},
                "bias": {"range": "5969 m"},
            }
        ],
        "fit": {"estimate": ["range_bias", "angle_bias", "drag"], "refraction": True},
    }
