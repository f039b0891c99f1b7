"""Five made-up satellites on a short flight of each kind that can burn, flown once and read from the files."""

import functools
import json
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from deadband.kernel import DeadbandWarning
from support.scenarios import run

DRY_KG = 1000.0
START = "2025-03-18T16:00:00Z"  # an eclipse is near, for a satellite at 116 E
_SIDES = {"EAST": [0, 1, 0], "WEST": [0, -1, 0], "NORTH": [0, 0, 1], "SOUTH": [0, 0, -1]}


def thruster(name, direction, thrust_n=10, isp_s=280, **keys):
    aim = {"direction": direction} if direction else {}
    return {"name": name, "thrust": f"{thrust_n} N", "isp": f"{isp_s} s", **aim, **keys}


def _engine(**keys):
    return thruster("ENGINE", "steered", 450, 315, **keys)


def _tank(name, kg, litres):
    return {
        "name": f"{name}-TANK",
        "feed": name,
        "volume": f"{litres} l",
        "propellant": f"{kg} kg",
        "pressure": "22 bar",
    }


BLOWDOWN = {
    "thrust": {"pressure": [4, 24, "bar"], "values": [3, 12, "N"]},
    "isp": {"pressure": [4, 24, "bar"], "values": [200, 235, "s"]},
}
SATELLITES = {
    "canted": {
        "propellant": "900 kg",
        "thruster": [
            _engine(),
            thruster("EAST", [-0.3, 1, 0], restart_delay="2 h"),
            thruster("WEST", [-0.3, -1, 0], restart_delay="2 h"),
            thruster("NORTH", [-0.4, 0, 1], restart_delay="2 h"),
            thruster("SOUTH", [-0.4, 0, -1], restart_delay="2 h"),
        ],
    },
    "two-feeds": {
        "feed": [{"name": name, "mode": "regulated"} for name in ("MAIN", "SMALL")],
        "tank": [_tank("MAIN", 860, 1000), _tank("SMALL", 40, 60)],
        "thruster": [
            _engine(feed="MAIN"),
            thruster("EAST", _SIDES["EAST"], feed="MAIN"),
            thruster("EAST-B", _SIDES["EAST"], isp_s=220, feed="SMALL"),
            *(thruster(name, _SIDES[name], isp_s=220, feed="SMALL") for name in ("WEST", "NORTH", "SOUTH")),
        ],
    },
    "blowdown": {
        "feed": [{"name": "MAIN", "density": "1000 kg/m3"}],
        "tank": [_tank("MAIN", 900, 1300)],
        "thruster": [_engine(), *(thruster(name, way) | BLOWDOWN for name, way in _SIDES.items())],
    },
    "failed": {
        "propellant": "900 kg",
        "thruster": [
            _engine(),
            *(thruster(name, way) for name, way in _SIDES.items()),
            *(thruster(f"BEST-{name}", way, isp_s=310) for name, way in _SIDES.items()),
        ],
    },
    "spinner": {
        "propellant": "900 kg",
        "spin_rate": "60 rpm",
        "thruster": [
            _engine(body_direction=[0.15, 0, 1]),
            thruster("NORTH", None, body_direction=[0.2, 0, 1]),
            thruster("SOUTH", None, body_direction=[0.2, 0, -1]),
            thruster("RADIAL", None, 60, body_direction=[1, 0, 0], pulse_width="60 deg"),
        ],
    },
}
FAILED = [f"BEST-{name}" for name in _SIDES]  # of the satellite "failed"

_SLOT = {"longitude": "116 E", "longitude_tolerance": "0.05 deg", "latitude_tolerance": "0.05 deg"}
_GEO = {"semi_major_axis": "42166 km", "eccentricity": 0.0001, "inclination": "0.04 deg", "raan": "80 deg"}
_GTO = {"semi_major_axis": "24400 km", "eccentricity": 0.728, "inclination": "5 deg", "raan": "60 deg"}


def _orbit(elements, perigee_deg, mean_anomaly_deg):
    angles = {"argument_of_perigee": f"{perigee_deg} deg", "mean_anomaly": f"{mean_anomaly_deg} deg"}
    return {"epoch": START, "frame": "TOD", **elements, **angles}


def _keeping(name, **keys):
    return {"kind": "stationkeeping", "duration": "12 d", "slot": _SLOT, "strategy": {"name": name, **keys}}


_ON_STATION = _orbit(_GEO, 280, 172.46)  # over 116 E, with perigee toward the Sun
KINDS = {
    "propagate": {
        "kind": "propagate",
        "duration": "2 d",
        "burn": [
            {"at": "2025-03-19T00:00:00Z", "every": "12 h", "delta_v": [0, 0.5, 0, "m/s"]},
            {"at": "2025-03-19T03:00:00Z", "every": "1 d", "thruster": "NORTH", "duration": "200 s"},
        ],
    },
    "deadband": _keeping("deadband"),
    "cycle": _keeping("cycle", cycle="6 d"),
    "optimal": _keeping("optimal", cycle="6 d"),
    "relocation": {
        "kind": "relocation",
        "slot": _SLOT | {"longitude": "120 E"},
        "relocation": {"duration": "8 d"},
    },
    "disposal": {"kind": "disposal", "disposal": {}},
    "transfer": {
        "kind": "transfer",
        "orbit": _orbit(_GTO, 180, 0),
        "slot": _SLOT,
        "transfer": {"burns": 2, "max_duration": "12 d", "backups": False},
    },
    "maneuver": {
        "kind": "maneuver",
        "burn": [
            {"goal": {"semi_major_axis_change": "10 km"}, "ignition": "perigee"},
            {"goal": {"semi_major_axis_change": "10 km"}},
            {"goal": {"semi_major_axis_change": "-5 km"}, "ignition": "apogee"},
        ],
    },
}
STRATEGIES = ("deadband", "cycle", "optimal")
RULES_TABLE = {
    **dict.fromkeys(STRATEGIES, "strategy"),
    **{name: name for name in ("relocation", "disposal", "transfer")},
}
RULES = {  # the lengths are not whole pulses
    "burn_in_eclipse": False,
    "min_burn_duration": "5.3 s",
    "max_burn_duration": "150.7 s",
    "max_firing_per_day": "280 s",
    "forbidden": [{"start": "2025-03-18T20:00:00Z", "stop": "2025-03-18T23:00:00Z", "every": "1 d"}],
}
_LONGER = {
    "relocation": {"max_burn_duration": "300 s", "max_firing_per_day": "500 s"},
    "disposal": {"max_burn_duration": "600 s", "max_firing_per_day": "1000 s"},
    "transfer": {"max_burn_duration": "2600 s", "max_firing_per_day": "2700 s"},
}
VARIANTS = {
    "scheduled": {  # with their rests, these take the two thrusters for two thirds of the day
        "burn": [
            {"at": "2025-03-18T17:00:00Z", "every": "6 h", "thruster": name, "duration": "1 s"}
            for name in ("NORTH", "WEST")
        ]
    },
    "failing": {"failure": [{"thruster": "NORTH", "at": "2025-03-21T00:00:00Z"}]},
    "constrained": {"constraints": {"max_burn_duration": "30 s"}},
    "solid": {"transfer": {"engine": "MOTOR", "max_duration": "30 d", "backups": False}},
}


class Flown(NamedTuple):
    spacecraft: dict
    summary: dict
    burns: pd.DataFrame  # burns.csv, with `start` and `stop` in seconds from START
    states: pd.DataFrame | None  # the ephemeris, which two variants do without


def rules_of(kind):
    return RULES | _LONGER.get(kind, {})


def seconds(utc):
    return (pd.to_datetime(utc, utc=True, format="ISO8601") - pd.Timestamp(START)) / pd.Timedelta(seconds=1)


def number(quantity):
    return float(quantity.split()[0])


@functools.cache
def flown(kind, satellite, variant="plain"):
    """The variants are "plain", "ruled" (the burn rules), "reversed" (the file's thrusters), "spare" (one more of
    them), "solid" (a motor for the engine), "sound" (no failures), and those of VARIANTS.
    """
    spacecraft = {"name": "SAT", "dry_mass": f"{DRY_KG} kg", "area": "20 m2", **SATELLITES[satellite]}
    spacecraft["thruster"] = _thrusters(spacecraft["thruster"], variant)
    scenario = {"satellite": "SAT", "orbit": _ON_STATION, **KINDS[kind], "spacecraft": [spacecraft]}
    scenario |= VARIANTS.get(variant, {})
    scenario["products"] = {"drop": ["oem", "netcdf", "tle", "plots", "report"]}
    if variant == "ruled":
        scenario[RULES_TABLE[kind]] = scenario[RULES_TABLE[kind]] | rules_of(kind)
    if variant in ("plain", "ruled"):
        scenario["products"] |= {"add": ["csv"], "step": "600 s"}
    if (kind, satellite) == ("propagate", "spinner"):  # its thrusters cannot be scheduled by name
        scenario["burn"] = scenario["burn"][:1]
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeadbandWarning)
        folder = Path(name)
        if satellite == "failed" and variant != "sound":
            scenario = _after_failures(scenario, folder)
        run(folder, scenario).write(folder / "out")
        return _read(folder / "out", spacecraft)


def _thrusters(thrusters, variant):
    if variant == "solid":
        return [thruster("MOTOR", "steered", 40000, 290, solid_propellant="1330 kg"), *thrusters[1:]]
    if variant == "reversed":
        return thrusters[::-1]
    if variant == "spare":  # strong, wasteful and first in the file
        feed = {key: value for key, value in thrusters[0].items() if key == "feed"}
        return [thruster("A-SPARE", [0, 1, 0.2], 40, 150, **feed), *thrusters]
    return thrusters


def _after_failures(scenario, folder):
    """Starts from an end state that has the scenario's orbit, and remembers the failures."""
    coast = {key: scenario[key] for key in ("satellite", "orbit", "spacecraft", "products")}
    run(folder, coast | {"kind": "propagate", "duration": "1 s"}).write(folder / "before")
    saved = folder / "before" / "end-state.toml"
    with saved.open("a", encoding="utf-8") as file:
        file.write(f"\n[state.planner]\nfailed_thrusters = {json.dumps(FAILED)}\n")
    return scenario | {"orbit": {"file": "before/end-state.toml"}}


def _read(folder, spacecraft):
    burns = pd.read_csv(folder / "burns.csv", keep_default_na=False)
    burns["start"] = seconds(burns["start_utc"])
    burns["stop"] = burns["start"] + burns["duration_s"]
    states = pd.read_csv(folder / "SAT.csv", comment="#") if (folder / "SAT.csv").exists() else None
    return Flown(spacecraft, json.loads((folder / "summary.json").read_text(encoding="utf-8")), burns, states)
