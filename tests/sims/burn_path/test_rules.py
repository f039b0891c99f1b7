"""Every planner keeps the same rules. They are judged here from the written files, with astropy's Sun."""

from collections import Counter

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import get_sun
from astropy.time import Time
from scipy.interpolate import CubicSpline

from support.burn_path import (
    KINDS,
    RULES,
    RULES_TABLE,
    SATELLITES,
    START,
    STRATEGIES,
    flown,
    number,
    rules_of,
    seconds,
)

DAY = 86400.0
ROUNDING_S = 2e-3
each_satellite = pytest.mark.parametrize("satellite", SATELLITES)


def shadow_margins(flight):
    """The angle between the discs of the Earth and Sun, at ten instants of each burn."""
    times, rows = np.unique(seconds(flight.states["time_utc"]), return_index=True)
    path = CubicSpline(times, flight.states[["x_km", "y_km", "z_km"]].to_numpy()[rows])
    during = np.linspace(flight.burns["start"], flight.burns["stop"], 10).ravel()
    position = path(during)
    sun = get_sun(Time(START) + during * units.s).cartesian.xyz.to_value("km").T - position
    radius, distance = np.linalg.norm(position, axis=1), np.linalg.norm(sun, axis=1)
    apart = np.arccos(-(position * sun).sum(axis=1) / (radius * distance))
    return apart - np.arcsin(6378.137 / radius) - np.arcsin(695700 / distance)


def busiest_day_s(burns):
    used, midnight = Counter(), seconds(START[:10])
    for burn in burns.itertuples():
        day, since = divmod(burn.start - midnight, DAY)
        used[burn.thrusters, day] += min(burn.duration_s, DAY - since)
        used[burn.thrusters, day + 1] += max(burn.duration_s - (DAY - since), 0)
    return max(used.values())


def broken_rules(flight, rules):
    burns, (window,) = flight.burns, rules["forbidden"]
    opens, closes = seconds(window["start"]), seconds(window["stop"])
    days = DAY * np.arange(burns["stop"].max() // DAY + 1)[:, None]
    in_window = (burns["start"].to_numpy() < closes + days) & (burns["stop"].to_numpy() > opens + days)
    is_broken = {
        "burn_in_eclipse": shadow_margins(flight).min() < 0,
        "min_burn_duration": burns["duration_s"].min() < number(rules["min_burn_duration"]) - ROUNDING_S,
        "max_burn_duration": burns["duration_s"].max() > number(rules["max_burn_duration"]) + ROUNDING_S,
        "max_firing_per_day": busiest_day_s(burns) > number(rules["max_firing_per_day"]) + 10 * ROUNDING_S,
        "forbidden": in_window.any(),
    }
    return {rule for rule, broken in is_broken.items() if broken}


@pytest.mark.parametrize("kind", RULES_TABLE)
@each_satellite
def test_a_plan_keeps_the_burn_rules(kind, satellite):
    flight = flown(kind, satellite, "ruled")
    assert flight.summary["status"] == "done", flight.summary["verdict"]
    assert not broken_rules(flight, rules_of(kind))
    assert not [warning for warning in flight.summary["warnings"] if "breaks" in warning]


def test_the_rules_bind_because_plans_without_them_break_them():
    broken = {kind: broken_rules(flown(kind, "canted"), rules_of(kind)) for kind in RULES_TABLE}
    assert all(broken.values())
    assert set().union(*broken.values()) == set(RULES)


def test_a_maneuver_takes_the_engine_where_the_thrusters_would_burn_too_long():
    free, held = flown("maneuver", "canted"), flown("maneuver", "canted", "constrained")
    assert free.burns["duration_s"].min() > 30 > held.burns["duration_s"].max()
    assert held.summary["status"] == "done" and set(held.burns["thrusters"]) == {"ENGINE"}


@pytest.mark.parametrize(
    ("kind", "variant"), [*((kind, "plain") for kind in KINDS), *((kind, "ruled") for kind in RULES_TABLE)]
)
@each_satellite
def test_a_thruster_fires_once_at_a_time_and_has_its_rest(kind, variant, satellite):
    assert_rested(flown(kind, satellite, variant))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_planned_burns_keep_clear_of_scheduled_ones(strategy):
    flight = flown(strategy, "canted", "scheduled")
    purposes = Counter(flight.burns["purpose"])
    assert flight.summary["status"] == "done"
    assert purposes["scheduled"] == 2 * 4 * 12 and purposes["north-south"]
    assert_rested(flight)


def assert_rested(flight):
    for thruster in flight.spacecraft["thruster"]:
        own = flight.burns[flight.burns["thrusters"] == thruster["name"]]
        rests = own["start"].to_numpy()[1:] - own["stop"].to_numpy()[:-1]
        assert (rests >= 3600 * number(thruster.get("restart_delay", "0 h")) - ROUNDING_S).all()
