"""Small files to edit and break."""

import csv
import tomllib

from deadband.formats.base.document import Document
from deadband.formats.base.text import Source

SCENARIO = """\
kind = "propagate"
satellite = "PROBE"
duration = "2 h"

[orbit]
epoch = 2021-01-31T00:00:00Z
semi_major_axis = "42164 km"
eccentricity = 0.001
inclination = "0.5 deg"
raan = "10 deg"
argument_of_perigee = "20 deg"
mean_anomaly = "30 deg"

[products]
drop = ["plots", "report", "tle", "netcdf"]

[[burn]]
at = 2021-01-31T01:00:00Z
thruster = "EAST"
duration = "20 s"

[[spacecraft]]
name = "PROBE"
dry_mass = "1200 kg"
propellant = "300 kg"
area = "30 m2"
thruster = [
  { name = "EAST", thrust = "10 N", isp = "290 s", direction = [0, 1, 0] },
]
"""
STATION = """\
[[station]]
name = "HILL"
latitude = "36.5 deg"
longitude = "127.25 deg"
height = "90 m"
"""


def edited(text, *changes):
    """Each change is a text that must be there, and what takes its place."""
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def written(folder, text=SCENARIO, *changes, name="probe.toml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(edited(text, *changes), encoding="utf-8")
    return path


def document_of(folder, text):
    return Document.read(Source(written(folder, text)))


def data_of(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Every file and folder below, hidden or not."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }
