"""Judges a station-keeping run from its files alone, with astropy and hand figures."""

import json
import math
import tempfile
import warnings
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np
import pandas as pd
from astropy.coordinates import get_sun
from astropy.time import Time
from astropy.utils import iers
from scipy.interpolate import CubicSpline

from support.burn_path import number
from support.keeping import oem_positions
from support.scenarios import run

_SPEED = 3074.7
_TICK_S = 0.003
_SECONDS = {"s": 1, "min": 60, "d": 86400}


class Judgement(NamedTuple):
    faults: list[str]
    verdict: str
    is_true: bool  # whether the verdict agrees with the files
    cost_ratio: float  # the propellant over the analytic figure


def judged(case):
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        folder = Path(name) / "out"
        run(Path(name), case.scenario).write(folder)
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        burns = pd.read_csv(folder / "burns.csv", keep_default_na=False)
        burns["start"] = (
            pd.to_datetime(burns["start_utc"], utc=True) - case.scenario["start"]
        ).dt.total_seconds()
        burns["stop"] = burns["start"] + burns["duration_s"]
        slot, faults, paths, used = case.scenario["slot"], [], {}, 0.0
        for oem in sorted(folder.glob("*.oem")):
            times, positions = oem_positions(oem)
            offsets = _offsets_deg(times, positions, number(slot["longitude"]))
            used = max(
                used,
                *(
                    np.divide(
                        offsets, [number(slot[f"{key}_tolerance"]) for key in ("longitude", "latitude")]
                    )
                ),
            )
            seconds = (times - Time(case.scenario["start"])).sec
            apart = np.diff(seconds, prepend=-math.inf) > 30  # at a burn's edge there are two states
            paths[oem.stem] = CubicSpline(seconds[apart], positions[apart])
            own = burns[(burns["satellite"] == oem.stem) & (burns["thrusters"] != "")]
            faults += [
                *_rule_faults(case, own),
                *_hardware_faults(case, own),
                *_shadow_faults(case, own, paths[oem.stem]),
            ]
    apart_km = _least_separation_km(paths)
    ratio = summary["propellant_kg"] / len(paths) / _analytic_kg(case)
    faults += (
        ["box"] * bool(used > 1.001) + ["separation"] * bool(apart_km < 4.99) + _feed_faults(summary, burns)
    )
    if verdict := summary["verdict"] * (not summary["verdict"].endswith(" days.")):
        is_true = (
            used > 0.99
            if "left its box" in verdict
            else apart_km < 5.05
            if "apart" in verdict
            else bool(faults)
        )
        return Judgement([*faults, "failed"], verdict, bool(is_true), ratio)
    too_dear = ratio > 1 + _allowance(case)
    return Judgement(faults + ["cost"] * too_dear, summary["verdict"], not faults, ratio)


def _seconds(text, default):
    return number(text) * _SECONDS[text.split()[1]] if text else default


def _rule_faults(case, burns):
    rules, start = case.scenario["strategy"], case.scenario["start"]
    if (burns["duration_s"] > _seconds(rules.get("max_burn_duration"), math.inf) + _TICK_S).any():
        yield "max_burn_duration"
    if (burns["duration_s"] < _seconds(rules.get("min_burn_duration"), 0) - _TICK_S).any():
        yield "min_burn_duration"
    for window in rules.get("forbidden", ()):
        opens = (window["start"] - start).total_seconds() + _seconds(window["every"], 0) * np.arange(120)[
            :, None
        ]
        closes = opens + (window["stop"] - window["start"]).total_seconds()
        # A leap second, which these times leave out, shifts the later windows.
        if ((burns["start"].to_numpy() < closes - 1.01) & (opens + 1.01 < burns["stop"].to_numpy())).any():
            yield "forbidden"
    midnights = 86400.0 * np.arange(120)[:, None] - start.hour * 3600
    for _, own in burns.groupby("thrusters"):
        inside = np.minimum(own["stop"].to_numpy(), midnights + 86400) - np.maximum(
            own["start"].to_numpy(), midnights
        )
        if inside.clip(0).sum(axis=1).max() > _seconds(rules.get("max_firing_per_day"), math.inf) + 0.02:
            yield "max_firing_per_day"


def _hardware_faults(case, burns):
    (craft,), start = case.scenario["spacecraft"], case.scenario["start"]
    thrusters = {each["name"]: each for each in craft["thruster"]}
    failures = {
        each["thruster"]: (each["at"] - start).total_seconds() for each in case.scenario.get("failure", ())
    }
    for name, own in burns.groupby("thrusters"):
        thruster, pushes = thrusters[name], own[["dv_radial_m_s", "dv_along_m_s", "dv_normal_m_s"]].to_numpy()
        rests = own["start"].to_numpy()[1:] - own["stop"].to_numpy()[:-1]
        if (rests < _seconds(thruster.get("restart_delay"), 0) - _TICK_S).any():
            yield "restart_delay"
        if own["stop"].max() > failures.get(name, math.inf) + _TICK_S:
            yield "failure"
        if isinstance(axis := thruster.get("direction"), list):
            cosines = pushes @ axis / np.linalg.norm(axis) / own["delta_v_m_s"]
            cone_deg = number(thruster.get("gimbal", "0")) + (2 if "errors" in case.scenario else 0.01)
            if cosines.min() < math.cos(math.radians(cone_deg)):
                yield "direction"
        if isinstance(thruster["isp"], str) and "pulse_width" not in thruster:
            by_hand = number(thruster["isp"]) * 9.80665 * np.log1p(own["propellant_kg"] / own["mass_kg"])
            if not np.allclose(own["delta_v_m_s"], by_hand, rtol=1e-3, atol=1e-7):
                yield "rocket equation"
    watts = np.array([number(thrusters[name].get("power", "0")) for name in burns["thrusters"]])
    lit, starts = burns["start"].to_numpy()[:, None] + _TICK_S, burns["start"].to_numpy()
    if (
        ((starts < lit) & (lit < burns["stop"].to_numpy())) @ watts
        > number(craft.get("propulsion_power", "inf"))
    ).any():
        yield "propulsion_power"


def _shadow_faults(case, burns, path):
    """The penumbra: the Earth's disc and the Sun's touch."""
    if case.scenario["strategy"].get("burn_in_eclipse", True) or burns.empty:
        return []
    seconds = np.linspace(burns["start"], burns["stop"], 13).ravel()
    days = np.arange(-1, seconds.max() / 86400 + 3)
    suns = get_sun(
        Time(case.scenario["start"]) + pd.to_timedelta(days, "D").to_pytimedelta()
    ).cartesian.xyz.to_value("km")
    positions = path(seconds)
    to_sun = CubicSpline(days * 86400, suns.T)(seconds) - positions
    far, high = np.linalg.norm(to_sun, axis=1), np.linalg.norm(positions, axis=1)
    apart = np.arccos(np.einsum("ij,ij->i", to_sun, -positions) / far / high)
    return ["burn_in_eclipse"] * bool((apart < np.arcsin(6378.137 / high) + 696000 / far - 2e-4).any())


def _feed_faults(summary, burns):
    """An impulse may draw on two feeds, and the file does not say how much on each."""
    drawn, faults = burns.groupby("feed")["propellant_kg"].sum(), []
    shared = sum(kg for name, kg in drawn.items() if "+" in name)
    for feed in summary["feeds"]:
        unexplained = feed["loaded_kg"] - feed["left_kg"] - drawn.get(feed["name"], 0.0)
        faults += [f"feed {feed['name']}"] * bool(
            feed["left_kg"] < 0 or not -1e-6 < unexplained < shared + 1e-6
        )
    return faults + ["feeds"] * bool(
        abs(sum(feed["used_kg"] for feed in summary["feeds"]) - drawn.sum()) > 1e-6
    )


def _offsets_deg(times, positions, longitude_deg):
    """ERFA's short nutation series is good to a milliarcsecond, and ten times as quick as astropy's frames."""
    tt, ut1, pole = times.tt, times.ut1, iers.earth_orientation_table.get().pm_xy(times)
    rotations = erfa.c2t00b(tt.jd1, tt.jd2, ut1.jd1, ut1.jd2, *(angle.to_value("rad") for angle in pole))
    east, north, _ = np.degrees(erfa.gc2gd(1, np.einsum("nij,nj->ni", rotations, 1000 * positions)))
    return np.abs((east - longitude_deg + 180) % 360 - 180).max(), np.abs(north).max()


def _least_separation_km(paths):
    seconds = np.arange(0, min(path.x[-1] for path in paths.values()), 120.0)
    distances = (
        np.linalg.norm(a(seconds) - b(seconds), axis=1).min() for a, b in combinations(paths.values(), 2)
    )
    return min(distances, default=math.inf)


def _analytic_kg(case):
    """The inclination drifts 0.85 deg a year, and 0.1 more or less with the Moon's node (at the equinox in June 2006).

    East-west is the equator's strongest pull, 2.1 m/s a year, with what shrinking the eccentricity's circle to a
    quarter of the box costs.
    """
    scenario, (craft,) = case.scenario, case.scenario["spacecraft"]
    years, mass_kg = number(scenario["duration"]) / 365.25, 1.12 * number(craft["dry_mass"])
    node = math.tau * (Time(scenario["start"]).jyear - 2006.47) / 18.61
    north_south = _SPEED * math.radians(0.85 + 0.1 * math.cos(node)) * years
    circle = 1.5 * 4.56e-6 * number(craft["area"]) / mass_kg / _SPEED / 1.991e-7
    room = math.radians(number(scenario["slot"]["longitude_tolerance"])) / 4
    east_west = (2.1 + math.pi * _SPEED * max(circle - room, 0)) * years
    return mass_kg * (north_south / case.normal_exhaust_m_s + east_west / case.along_exhaust_m_s)


def _allowance(case):
    """A short run may pay for the half-yearly term, or for a whole crossing of the box, beyond the secular drift."""
    scenario = case.scenario
    secular_deg = 0.75 * number(scenario["duration"]) / 365.25
    crosses = scenario["strategy"].get("name") == "deadband"
    return 0.15 + (number(scenario["slot"]["latitude_tolerance"]) if crosses else 0.026) / secular_deg
