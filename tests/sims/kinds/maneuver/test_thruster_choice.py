"""Which thrusters make a burn that names none, and when."""

from itertools import permutations

import pytest

from deadband.kernel.time import parse_time
from support.feeds import HYBRID, ORBIT, feeds_of
from support.scenarios import flight_of, run

RAISE = {"goal": {"semi_major_axis_change": "10 km"}}


def thruster(name, isp=220, **keys):
    return {"name": name, "thrust": "10 N", "isp": f"{isp} s", "direction": [0, 1, 0], **keys}


def plan(folder, thrusters, burns, craft=None, **keys):
    craft = (craft or {"name": "SAT", "dry_mass": "1200 kg", "propellant": "100 kg"}) | {
        "thruster": thrusters
    }
    scenario = {"kind": "maneuver", "satellite": "SAT", "orbit": ORBIT, "spacecraft": [craft], "burn": burns}
    return run(folder, scenario | keys)


def fired(result):
    assert not result.failed, result.verdict
    return [name for burn in result.summary["burns"] for name in burn["thrusters"]]


@pytest.mark.parametrize("targeting", ["iterated", "coarse"])
def test_a_thruster_waits_for_its_rest_whether_it_is_named_or_not(tmp_path, targeting):
    east, burn = [thruster("EAST", restart_delay="2 h")], RAISE | {"targeting": targeting}
    chosen, named = (plan(tmp_path, east, [burn | keys] * 2) for keys in ({}, {"thrusters": "EAST"}))
    first, second = chosen.summary["burns"]
    assert fired(chosen) == ["EAST", "EAST"] and chosen.summary["burns"] == named.summary["burns"]
    assert 7200 <= parse_time(second["start_utc"]) - parse_time(first["stop_utc"]) < 7220


@pytest.mark.parametrize(("spare_isp", "second"), [(220, "SPARE"), (150, "EAST")])
def test_a_rested_spare_stands_in_only_if_it_is_as_cheap(tmp_path, spare_isp, second):
    thrusters = [thruster("EAST", restart_delay="2 h"), thruster("SPARE", spare_isp)]
    assert fired(plan(tmp_path, thrusters, [RAISE] * 2)) == ["EAST", second]


def test_at_a_stated_time_the_thruster_that_has_rested_fires(tmp_path):
    thrusters = [thruster("EAST", restart_delay="2 h"), thruster("SPARE", 150)]
    burns = [RAISE | {"ignition": f"2025-01-01T0{hour}:00"} for hour in (1, 2)]
    assert fired(plan(tmp_path, thrusters, burns)) == ["EAST", "SPARE"]


def test_the_order_of_the_file_changes_nothing(tmp_path):
    thrusters = [thruster("B", 290), thruster("A", 290), thruster("POOR", 70)]
    first, *others = (plan(tmp_path, list(each), [RAISE]) for each in permutations(thrusters))
    assert fired(first) == ["A"] and all(each.summary["burns"] == first.summary["burns"] for each in others)


def test_the_cheapest_thruster_gives_way_if_it_would_burn_too_long(tmp_path):
    thrusters = [thruster("WEAK", 300, thrust="1 N"), thruster("STRONG")]
    assert fired(plan(tmp_path, thrusters, [RAISE])) == ["WEAK"]
    assert fired(plan(tmp_path, thrusters, [RAISE], constraints={"max_burn_duration": "100 s"})) == ["STRONG"]


def test_a_feed_that_holds_too_little_gives_way_or_is_named(tmp_path):
    thrusters = [thruster("GOOD", 300, feed="HYDRAZINE"), thruster("POOR", 100, feed="XENON")]
    burn = {"goal": {"semi_major_axis_change": "400 km"}}
    assert fired(plan(tmp_path, thrusters, [burn], HYBRID)) == ["POOR"]
    dry = plan(tmp_path, thrusters, [burn | {"thrusters": "GOOD"}], HYBRID)
    assert dry.failed and "kg of propellant in HYDRAZINE and gets 5 kg" in dry.verdict
    assert dry.summary["limiting_feed"] == "HYDRAZINE" and feeds_of(dry)["XENON"]["used_kg"] == 0
    assert 0 <= flight_of(dry).vehicle.feeds_kg["HYDRAZINE"] < 1e-5
