"""Which thrusters keep station: the cheapest that work, are rested, and have propellant."""

import math
from itertools import pairwise

import pytest

from deadband.kernel.errors import DeadbandWarning
from support.keeping import firing_spans
from support.scenarios import run

G0 = 9.80665
STRATEGIES = ["cycle", "optimal", "deadband"]


def thruster(name, direction, thrust="10 N", isp="220 s", **more):
    return {"name": name, "thrust": thrust, "isp": isp, "direction": direction, **more}


EAST_WEST = [thruster("EAST", [0, 1, 0]), thruster("WEST", [0, -1, 0])]
NORTH, ION = thruster("NORTH", [0, 0, 1]), thruster("ION", [0, 0, 1], "0.3 N", "1600 s")


def keep(folder, thrusters, strategy="cycle", days=60, craft=None, **keys):
    spacecraft = {"name": "SAT", "dry_mass": "1200 kg", "thruster": thrusters} | (
        craft or {"propellant": "100 kg"}
    )
    scenario = {
        "kind": "stationkeeping",
        "satellite": "SAT",
        "start": "2025-01-01T00:00:00Z",
        "duration": f"{days} d",
        "slot": {"longitude": "116 E", "longitude_tolerance": "0.05 deg", "latitude_tolerance": "0.05 deg"},
        "strategy": {"name": strategy},
        "products": {"drop": ["oem", "netcdf", "tle", "plots", "report"]},
        "spacecraft": [spacecraft],
    }
    return run(folder, scenario | keys)


def hybrid(xenon_kg, *more):
    """The thrusters, and the spacecraft's other keys."""
    feeds = [{"name": name, "mode": "regulated", "density": "1200 kg/m3"} for name in ("BIPROP", "XENON")]
    tanks = [
        {"name": name, "feed": name, "volume": "200 l", "propellant": f"{kg} kg", "pressure": "17 bar"}
        for name, kg in (("BIPROP", 90), ("XENON", xenon_kg))
    ]
    chemical = [each | {"feed": "BIPROP"} for each in (*EAST_WEST, *more)]
    return {"thrusters": [*chemical, ION | {"feed": "XENON"}], "craft": {"feed": feeds, "tank": tanks}}


@pytest.mark.parametrize("strategy", ["cycle", "optimal"])
def test_the_thruster_of_least_propellant_is_used_in_either_order(strategy, tmp_path):
    first, second = (
        keep(tmp_path, [*EAST_WEST, *pair], strategy).summary for pair in ((NORTH, ION), (ION, NORTH))
    )
    assert first["propellant_kg"] == second["propellant_kg"]
    spent = first["delta_v_m_s"]
    by_hand = 1300 * (spent["north_south"] / 1600 + spent["east_west"] / 220) / G0
    assert first["propellant_kg"] == pytest.approx(by_hand, rel=0.002)


def test_a_cycle_takes_canted_thrusters_where_they_are_cheaper(tmp_path):
    canted = [thruster(f"HALL{side}", [-0.707, 0, 0.707 * side], "0.3 N", "1600 s") for side in (1, -1)]
    with_them, without = (keep(tmp_path, [*EAST_WEST, NORTH, *more], days=28) for more in (canted, []))
    assert not with_them.failed
    assert with_them.summary["propellant_kg"] < 0.35 * without.summary["propellant_kg"]
    with pytest.warns(DeadbandWarning, match="too canted for the deadband strategy"):
        keep(tmp_path, [*EAST_WEST, NORTH, *canted], "deadband", days=2)


def test_life_ends_with_the_first_feed_that_is_needed(tmp_path):
    result = keep(tmp_path, **hybrid(6))
    yearly_m_s = result.summary["analytic_delta_v_m_s"]["north_south"] * 365.25 / 60
    by_hand = 1600 * G0 * math.log(1296 / 1290) / yearly_m_s
    assert result.summary["life_years"] == pytest.approx(by_hand, rel=0.05)
    assert result.summary["limiting_feed"] == "XENON"
    assert "until XENON is dry" in result._outcome.headline["Life"]


def test_a_dry_feed_is_named(tmp_path):
    result = keep(tmp_path, **hybrid(0.3))
    assert result.failed and "of propellant in XENON is too little" in result.verdict


@pytest.mark.parametrize("strategy", ["cycle", "optimal"])
def test_other_thrusters_take_over_from_a_dry_feed(strategy, tmp_path):
    with pytest.warns(DeadbandWarning, match="XENON of SAT runs dry"):
        result = keep(tmp_path, strategy=strategy, **hybrid(0.3, NORTH))
    assert not result.failed
    assert (
        max(stop for _, stop in firing_spans(result, tmp_path, "ION"))
        < firing_spans(result, tmp_path, "NORTH")[0][0]
    )


def test_a_failed_thruster_flies_no_scheduled_burn(tmp_path):
    with pytest.warns(DeadbandWarning, match="SOUTH of SAT fails on 2025-01-05"):
        result = keep(
            tmp_path,
            [*EAST_WEST, NORTH, thruster("SOUTH", [0, 0, -1])],
            days=20,
            failure=[{"thruster": "SOUTH", "at": "2025-01-05T00:00:00Z"}],
            burn=[{"at": "2025-01-02T06:00:00Z", "every": "2 d", "thruster": "SOUTH", "duration": "2 s"}],
        )
    assert result.summary["delta_v_m_s"]["scheduled"] == pytest.approx(2 * 2 * 10 / 1300, rel=0.01)


@pytest.mark.parametrize("strategy", ["cycle", "optimal"])
def test_a_planned_burn_keeps_clear_of_scheduled_ones(strategy, tmp_path):
    often = [{"at": "2025-01-01T00:00:30Z", "every": "1 h", "thruster": "ION", "duration": "1 s"}]
    result = keep(tmp_path, [*EAST_WEST, ION], strategy, days=14, burn=often)
    assert not result.failed and result.summary["delta_v_m_s"]["north_south"] > 0.5
    assert all(stop <= start for (_, stop), (start, _) in pairwise(firing_spans(result, tmp_path, "ION")))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_restart_delay_is_kept(strategy, tmp_path):
    weak = ION | {"thrust": "0.08 N", "restart_delay": "5 h", "max_duration": "2 h"}
    result = keep(tmp_path, [*EAST_WEST, weak], strategy)
    rests = [start - stop for (_, stop), (start, _) in pairwise(firing_spans(result, tmp_path, "ION"))]
    assert not result.failed and len(rests) > 5
    assert min(rests) >= 5 * 3600 - 0.002
