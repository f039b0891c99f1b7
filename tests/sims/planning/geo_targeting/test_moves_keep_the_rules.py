"""Relocation and disposal under the burn rules, judged from the burns and the path alone."""

import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from deadband.kernel.time import format_time, parse_time
from deadband.sims.planning.geo_targeting import plan, settle
from support.scenarios import flight_of, run, write

DAY = 86400.0
START = "2025-03-15T05:00:00"  # in the eclipse season
AXES = {"EAST": [0, 1, 0], "WEST": [0, -1, 0], "NORTH": [0, 0, 1], "SOUTH": [0, 0, -1]}
KINDS = ["disposal", "relocation"]
NIGHTS = {"start": "2025-03-14T18:00:00", "stop": "2025-03-15T02:00:00", "every": "1 d"}
WEEKENDS = {"start": "2025-03-15T00:00:00", "stop": "2025-03-17T00:00:00", "every": "7 d"}


def thrusters(suffix="", thrust="10 N", isp="290 s", **more):
    return [
        {"name": name + suffix, "thrust": thrust, "isp": isp, "direction": axis, **more}
        for name, axis in AXES.items()
    ]


def move(folder, kind, thruster, keys=None, design=None, **others):
    design = {
        "name": "SAT",
        "dry_mass": "1200 kg",
        "thruster": thruster,
        **(design or {"propellant": "100 kg"}),
    }
    table = {"from_longitude": "116 E", **(keys or {})}
    if kind == "relocation":
        table = {"duration": "30 d", **table}
        others["slot"] = {
            "longitude": "130 E",
            "longitude_tolerance": "0.05 deg",
            "latitude_tolerance": "0.05 deg",
        }
    return run(
        folder,
        {"kind": kind, "satellite": "SAT", "start": START, kind: table, "spacecraft": [design], **others},
    )


def burns_of(result):
    return [flown.burn for flown in flight_of(result).burns]


def in_shadow(flight, burn):
    """A cylinder as wide as the Earth."""
    tt = np.linspace(burn.start, burn.stop, 200)
    place, sun = flight.trajectory.states(tt)[:, :3], flight.forces.bodies.sun(tt)
    sun = sun / np.linalg.norm(sun, axis=1, keepdims=True)
    return np.any(((place * sun).sum(axis=1) < 0) & (np.linalg.norm(np.cross(place, sun), axis=1) < 6378))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_rules_is_kept(tmp_path, kind, seed):
    draw = random.Random(seed)
    thrust, unit = [("10 N", 60), ("0.3 N", 2000)][seed % 2]  # the seconds that give 0.5 m/s
    shortest, longest, daily = (
        draw.choice([0, unit / 2]),
        draw.choice([2, 5]) * unit,
        draw.choice([6, 15]) * unit,
    )
    rest, window = draw.choice([0, 1800, 4 * 3600]), draw.choice([NIGHTS, WEEKENDS])
    keys = {
        "burn_in_eclipse": False,
        "min_burn_duration": f"{shortest} s",
        "max_burn_duration": f"{longest} s",
        "max_firing_per_day": f"{daily} s",
        "forbidden": [window],
    }
    result = move(tmp_path, kind, thrusters(thrust=thrust, restart_delay=f"{rest} s"), keys)
    assert not result.failed, result.verdict
    burns, fired = burns_of(result), Counter()
    opens, closes = parse_time(window["start"]), parse_time(window["stop"])
    every = DAY if window is NIGHTS else 7 * DAY
    for burn in burns:
        seconds = burn.stop - burn.start
        assert shortest - 1e-3 <= seconds <= longest
        assert closes - opens <= (burn.start - opens) % every <= every - seconds
        assert not in_shadow(flight_of(result), burn)
        assert format_time(burn.start)[:10] == format_time(burn.stop - 1e-3)[:10]
        fired[burn.thrusters, format_time(burn.start)[:10]] += seconds
    assert max(fired.values()) <= daily
    assert all(early.stop <= late.start for early, late in pairwise(burns))
    for name in AXES:
        own = [burn for burn in burns if burn.thrusters == (name,)]
        assert all(late.start - early.stop >= rest for early, late in pairwise(own))


@pytest.mark.parametrize("kind", KINDS)
def test_neither_the_order_of_thrusters_nor_a_worse_one_changes_the_propellant(tmp_path, kind):
    good, poor = thrusters(), thrusters("-COLD", "20 N", "70 s")
    left = [
        move(tmp_path, kind, each).summary["propellant_left_kg"]
        for each in (good, good + poor, (good + poor)[::-1])
    ]
    assert left[1] == left[2]
    assert left[1] == pytest.approx(left[0], abs=2e-3)


def hybrid(folder, kind, xenon_kg, hydrazine_kg):
    design = {
        "feed": [
            {"name": name, "mode": "regulated", "density": "1000 kg/m3"} for name in ("XENON", "HYDRAZINE")
        ],
        "tank": [
            {"name": name, "feed": name, "volume": "100 l", "propellant": f"{kg} kg", "pressure": "17 bar"}
            for name, kg in (("XENON", xenon_kg), ("HYDRAZINE", hydrazine_kg))
        ],
    }
    both = thrusters("-ION", "0.3 N", "1600 s", feed="XENON") + thrusters(isp="220 s", feed="HYDRAZINE")
    result = move(folder, kind, both, design=design)
    return result, {feed["name"]: feed for feed in result.summary["feeds"]}


@pytest.mark.parametrize("kind", KINDS)
def test_a_hybrid_burns_xenon_while_it_lasts(tmp_path, kind):
    result, feeds = hybrid(tmp_path, kind, 10, 20)
    assert not result.failed and feeds["HYDRAZINE"]["used_kg"] == 0
    result, feeds = hybrid(tmp_path, kind, 0.2, 20)
    assert not result.failed and feeds["XENON"]["left_kg"] < 0.01 and feeds["HYDRAZINE"]["used_kg"] > 1


def test_a_short_disposal_spends_both_feeds_and_names_one(tmp_path):
    result, feeds = hybrid(tmp_path, "disposal", 0.2, 2)
    assert result.failed and "too little propellant in XENON" in result.verdict
    assert feeds["XENON"]["left_kg"] < 0.005 and feeds["HYDRAZINE"]["left_kg"] < 0.02


@pytest.mark.parametrize("kind", KINDS)
def test_a_move_waits_for_a_forbidden_week(tmp_path, kind):
    week = {"start": START, "stop": "2025-03-22T00:00:00"}
    result = move(tmp_path, kind, thrusters(), {"forbidden": [week]})
    assert not result.failed and 0 < burns_of(result)[0].start - parse_time(week["stop"]) < DAY


@pytest.mark.parametrize("kind", KINDS)
def test_rules_that_leave_no_time_are_named(tmp_path, kind):
    result = move(
        tmp_path, kind, thrusters(), {"forbidden": [{"start": START, "stop": "2035-01-01T00:00:00"}]}
    )
    assert result.failed and "within forbidden" in result.verdict and not burns_of(result)


@pytest.mark.parametrize("kind", KINDS)
def test_a_flight_that_breaks_a_rule_fails(tmp_path, kind, monkeypatch):
    def careless(now, window, goal, rules, purpose):
        return plan.plan_trims(now, window, goal, type(rules)(), purpose)

    monkeypatch.setattr(settle, "plan_trims", careless)
    result = move(tmp_path, kind, thrusters(), {"max_burn_duration": "30 s"})
    assert result.failed and "breaks max_burn_duration" in result.verdict
    assert result.summary["violations"][0]["constraint"] == "max_burn_duration"


def test_a_thruster_that_failed_on_station_is_left_out(tmp_path):
    design = {"name": "SAT", "dry_mass": "1200 kg", "propellant": "100 kg"}
    keeping = {
        "kind": "stationkeeping",
        "satellite": "SAT",
        "start": START,
        "duration": "14 d",
        "slot": {"longitude": "116 E", "longitude_tolerance": "0.1 deg", "latitude_tolerance": "0.1 deg"},
        "failure": [{"thruster": "EAST", "at": START}],
        "spacecraft": [design | {"thruster": thrusters() + thrusters("-B", isp="220 s")}],
    }
    write(tmp_path, keeping, "keeping.toml")
    result = run(tmp_path, {"kind": "disposal", "follows": "keeping.toml"})
    assert not result.failed, result.verdict
    assert {burn.thrusters for burn in burns_of(result) if burn.purpose == "disposal"} == {("EAST-B",)}
