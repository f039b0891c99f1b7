"""Seeded station-keeping cases that are feasible by their making: satellites, slots, dates and rules."""

import math
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from support.burn_path import BLOWDOWN

FAMILIES = ("chemical", "canted", "blowdown", "spinner", "hybrid", "ion", "arms", "steered")
_DAILY_M_S = 52 / 365  # the most that north-south control needs


class Case(NamedTuple):
    seed: int
    family: str
    scenario: dict
    # For the analytic figure: impulse along the normal, and along the track, for each kilogram.
    normal_exhaust_m_s: float
    along_exhaust_m_s: float


def drawn(seed):
    random = np.random.default_rng([15, seed])
    family = FAMILIES[seed % len(FAMILIES)]
    dry_kg = round(
        random.uniform(500, 1200) if family in ("blowdown", "spinner") else random.uniform(1200, 3500)
    )
    parts, normal, along, push_n = _hardware(family, dry_kg, random)
    craft = {
        "name": "SAT",
        "dry_mass": f"{dry_kg} kg",
        "area": f"{dry_kg * random.uniform(0.005, 0.03):.1f} m2",
    }
    start = datetime(1995, 1, 1, tzinfo=UTC) + timedelta(hours=int(random.integers(0, 30 * 8766)))
    days = int(random.integers(56, 100))
    scenario = {
        "kind": "stationkeeping",
        "satellite": "SAT",
        "start": start,
        "duration": f"{days} d",
        "slot": {
            "longitude": f"{random.uniform(-180, 180):.2f} deg",
            "longitude_tolerance": f"{random.choice([0.05, 0.075, 0.1, 0.15])} deg",
            "latitude_tolerance": f"{random.choice([0.05, 0.075, 0.1, 0.15])} deg",
        },
        "spacecraft": [craft | parts],
        "products": {"drop": ["netcdf", "tle", "plots", "report"], "step": "1200 s"},
    }
    daily_s = _DAILY_M_S * 1.15 * dry_kg / push_n
    scenario["strategy"] = _strategy(family, start, daily_s, random)
    _add_troubles(scenario, family, start, days, random)
    return Case(seed, family, scenario, normal * 9.80665, along * 9.80665)


def _thruster(name, direction, thrust_n, isp_s, **keys):
    aim = {"direction": direction if isinstance(direction, str) else [float(each) for each in direction]}
    return {
        "name": name,
        "thrust": f"{thrust_n:.4f} N",
        "isp": f"{isp_s} s",
        **(aim if direction else {}),
        **keys,
    }


def _hardware(family, dry_kg, random):
    """The spacecraft's keys; useful Isp north-south and east-west; and useful thrust north-south."""
    load = {"propellant": f"{0.12 * dry_kg:.0f} kg"}
    thrust, isp = random.uniform(4, 22), int(random.integers(210, 300))
    cant = math.radians(random.uniform(5, 25)) * (family == "canted")
    sides = {"EAST": (1, 0), "WEST": (-1, 0), "NORTH": (0, 1), "SOUTH": (0, -1)}
    names = ["EAST", "WEST", *[["NORTH"], ["SOUTH"], ["NORTH", "SOUTH"]][random.integers(3)]]
    chemical = [_thruster(name, [-math.tan(cant), *sides[name]], thrust, isp) for name in names]
    if family in ("chemical", "canted"):
        return (
            load | {"thruster": chemical},
            isp * math.cos(cant),
            isp * math.cos(cant),
            thrust * math.cos(cant),
        )
    if family == "blowdown":
        tank = {
            "name": "TANK",
            "volume": f"{0.2 * dry_kg:.0f} l",
            "pressure": f"{random.uniform(12, 22):.1f} bar",
        }
        return {"tank": [tank | load], "thruster": [each | BLOWDOWN for each in chemical]}, 205, 205, 5
    if family == "spinner":
        axial = _thruster("NORTH", [], thrust, isp, body_direction=[0, 0, 1])
        radial = _thruster("RADIAL", [], 5, isp, body_direction=[1, 0, 0], pulse_width="45 deg")
        spin = {"spin_rate": f"{random.uniform(40, 100):.0f} rpm", "thruster": [axial, radial]}
        return load | spin, isp, 0.97 * isp, thrust
    cant, electric_isp = math.radians(random.uniform(25, 48)), int(random.integers(1400, 3500))
    # Enough to do a day's north-south work in one to three hours.
    weak = _DAILY_M_S * 1.12 * dry_kg / math.cos(cant) / random.uniform(3600, 3 * 3600)
    watts = round(weak * electric_isp * 9.80665)
    own = {"power": f"{watts} W", "restart_delay": f"{random.choice([0, 10, 30])} min"}
    power = {"propulsion_power": f"{watts * random.choice([1.1, 2.2]):.0f} W"}
    inward, normal = -math.sin(cant), math.cos(cant)
    if family == "hybrid":
        halls = [
            _thruster(name, [inward, 0, sides[name][1] * normal], weak, electric_isp, feed="XENON", **own)
            for name in ("NORTH", "SOUTH")
        ]
        feeds = [
            {"name": "BIPROP", "propellant": f"{0.08 * dry_kg:.0f} kg", "mixture_ratio": 1.65},
            {"name": "XENON", "propellant": f"{0.04 * dry_kg:.0f} kg"},
        ]
        thrusters = [*(each | {"feed": "BIPROP"} for each in chemical[:2]), *halls]
        return power | {"feed": feeds, "thruster": thrusters}, electric_isp * normal, isp, weak * normal
    if family == "ion":
        slew = random.uniform(0.12, 0.25)
        thrusters = [
            _thruster(
                f"{name}-{side}",
                [inward, sides[side][0] * slew, sides[name][1] * normal],
                weak,
                electric_isp,
                **own,
            )
            for name in ("NORTH", "SOUTH")
            for side in ("EAST", "WEST")
        ]
        useful = normal / math.hypot(1, slew)
        return (
            load | power | {"thruster": thrusters},
            electric_isp * useful,
            electric_isp * 0.5,
            weak * useful,
        )
    if family == "arms":
        arm = {"gimbal": f"{random.uniform(10, 25):.1f} deg"}
        thrusters = [
            _thruster(name, [inward, 0, sides[name][1] * normal], weak, electric_isp, **own, **arm)
            for name in ("NORTH", "SOUTH")
        ]
        return (
            load | power | {"thruster": thrusters},
            electric_isp * normal,
            electric_isp * 0.5,
            weak * normal,
        )
    return (
        load | {"thruster": [_thruster("HALL", "steered", weak, electric_isp)]},
        electric_isp,
        electric_isp,
        weak,
    )


def _strategy(family, start, daily_s, random):
    is_chemical = family in FAMILIES[:4]
    name = random.choice(
        ["", "cycle", "optimal", "deadband"] if is_chemical else ["", "", "optimal", "cycle"]
    )
    table = {"name": str(name)} if name else {}
    if name != "deadband":
        table["cycle"] = f"{random.choice([7, 7, 10, 14])} d"
    if random.random() < 0.5:
        table["burn_in_eclipse"] = False
    if random.random() < 0.3:
        opens = start + timedelta(minutes=int(random.integers(0, 1440)))
        hours, every = (random.uniform(1, 3), "1 d") if random.random() < 0.6 else (24, "7 d")
        table["forbidden"] = [
            {"start": opens, "stop": opens + timedelta(minutes=round(60 * hours)), "every": every}
        ]
    if random.random() < 0.25:
        table["max_burn_duration"] = (
            f"{daily_s * (random.uniform(6, 20) if is_chemical else random.uniform(1, 2)):.0f} s"
        )
    if random.random() < 0.25:
        table["max_firing_per_day"] = (
            f"{daily_s * (random.uniform(12, 30) if is_chemical else random.uniform(2, 3)):.0f} s"
        )
    if random.random() < 0.25:
        daily_s = 20 if family == "hybrid" else daily_s  # the rule binds its chemical thrusters too
        table["min_burn_duration"] = f"{daily_s * random.uniform(0.01, 0.06):.2f} s"
    return table


def _add_troubles(scenario, family, start, days, random):
    (craft,), strategy = scenario["spacecraft"], scenario["strategy"]
    if random.random() < 0.2:  # a thruster fails, and its twin takes over
        lost = craft["thruster"][random.integers(len(craft["thruster"]))]
        craft["thruster"].append(lost | {"name": "SPARE"})
        scenario["failure"] = [
            {"thruster": lost["name"], "at": start + timedelta(hours=int(random.integers(24 * days)))}
        ]
    if random.random() < 0.15:
        scenario["burn"] = [
            {
                "at": start + timedelta(hours=5),
                "every": "2 d",
                "delta_v": [0, round(random.uniform(-2, 2), 2), 4, "mm/s"],
            }
        ]
    if random.random() < 0.15 and strategy.get("name") != "deadband":
        scenario["fleet"] = [{"name": name, "satellite": "SAT"} for name in "ABC"[: random.integers(2, 4)]]
        scenario["slot"] |= {"longitude_tolerance": "0.1 deg", "latitude_tolerance": "0.1 deg"}
        del scenario["satellite"]
    elif random.random() < 0.2:
        errors = {
            "burn_size": "1 %",
            "burn_direction": "0.3 deg",
            "semi_major_axis": "10 m",
            "position": "100 m",
        }
        if "cycle" in strategy:
            strategy["cycle"] = "7 d"  # in 14 d the errors alone would fill the smallest box
        scenario["errors"] = errors | {"seed": int(random.integers(1000))}
