"""Every kind chooses thrusters by what they cost, among those that work."""

import pandas as pd
import pytest

from support.burn_path import FAILED, KINDS, SATELLITES, STRATEGIES, flown, seconds

each_kind = pytest.mark.parametrize("kind", KINDS)


@each_kind
@pytest.mark.parametrize("satellite", SATELLITES)
def test_the_order_of_the_thrusters_in_the_file_changes_nothing(kind, satellite):
    plain, other = flown(kind, satellite), flown(kind, satellite, "reversed")
    pd.testing.assert_frame_equal(plain.burns, other.burns, check_exact=True)
    assert plain.summary["feeds"] == other.summary["feeds"]


@each_kind
@pytest.mark.parametrize("satellite", ["canted", "two-feeds", "blowdown"])
def test_one_more_thruster_never_makes_a_plan_dearer(kind, satellite):
    plain, other = flown(kind, satellite).summary, flown(kind, satellite, "spare").summary
    assert other["status"] == "done"
    assert other["propellant_kg"] <= plain["propellant_kg"] * (1 + 1e-6)


@each_kind
def test_a_failed_thruster_never_fires_though_it_is_the_best(kind):
    failed, sound = flown(kind, "failed"), flown(kind, "failed", "sound")
    assert not set(failed.burns["thrusters"]) & set(FAILED)
    assert sound.summary["propellant_kg"] < failed.summary["propellant_kg"]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_station_is_kept_after_a_thruster_fails_in_flight(strategy):
    flight = flown(strategy, "blowdown", "failing")
    later = set(flight.burns["thrusters"][flight.burns["stop"] > seconds("2025-03-21")])
    assert flight.summary["status"] == "done" and "SOUTH" in later and "NORTH" not in later


@each_kind
def test_of_two_thrusters_that_push_alike_the_cheaper_fires(kind):
    assert "EAST-B" not in set(flown(kind, "two-feeds").burns["thrusters"])
