"""Feeds without tanks, a shared power budget, arms and steered thrusters, in every kind that can burn."""

import math
import tomllib
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deadband import sims
from deadband.kernel.burns.power import overloads
from deadband.kernel.errors import InputError
from support import INPUTS
from support.keeping import BURNS_ONLY, firing_spans
from support.scenarios import flight_of, run, write

pytestmark = pytest.mark.filterwarnings("ignore:Earth orientation is known")
G0 = 9.80665
COMSATS = {each["name"]: each for each in tomllib.loads((INPUTS / "comsats.toml").read_text())["spacecraft"]}
SLOT = {"longitude": "19.2 E", "longitude_tolerance": "0.05 deg", "latitude_tolerance": "0.05 deg"}
GEO = {
    "epoch": "2027-01-01",
    "frame": "TOD",
    "position": [42164.2, 0, 0, "km"],
    "velocity": [0, 3.07466, 0, "km/s"],
}


def keeping(satellite, days=28, **keys):
    return {
        "kind": "stationkeeping",
        "satellite": satellite,
        "start": "2027-01-01",
        "duration": f"{days} d",
        "slot": SLOT,
        "products": {"drop": BURNS_ONLY["products.drop"]},
    } | keys


def off_the_arms_deg(result):
    axes = {"ARM-N": [-0.5, 0, 0.866], "ARM-S": [-0.5, 0, -0.866]}
    return [
        math.degrees(math.acos(min(each.rtn_m_s @ axes[name] / each.delta_v_m_s / math.hypot(0.5, 0.866), 1)))
        for each in flight_of(result).burns
        if (name := each.burn.thrusters[0]) in axes
    ]


@pytest.mark.slow
@pytest.mark.parametrize("satellite", ["HYBRID", "ELECTRIC"])
def test_a_year_costs_what_the_free_drift_and_the_cant_ask(satellite, tmp_path):
    result = sims.run(INPUTS / "keep-hybrid.toml", {"satellite": satellite, **BURNS_ONLY})
    summary, budget = result.summary, result.summary["analytic_delta_v_m_s"]
    assert not result.failed and summary["strategy"] == "optimal"
    if satellite == "HYBRID":
        by_hand = 5450 * (budget["north_south"] / 0.707 / 1550 + budget["east_west"] / 280) / G0
        assert all(
            stop <= start for (_, stop), (start, _) in pairwise(firing_spans(result, tmp_path, "HALL"))
        )
    else:
        by_hand = 3500 * budget["north_south"] / math.cos(math.radians(30 - 20)) / 1700 / G0
        assert max(off_the_arms_deg(result)) <= 20.001
    assert summary["propellant_kg"] == pytest.approx(by_hand, rel=0.03)
    assert not flight_of(result).violations


def test_fuel_and_oxidiser_drain_at_the_mixture_ratio_and_chain_through_the_end_state(tmp_path):
    first = run(tmp_path, keeping("HYBRID", 10))
    first.write(tmp_path / "first")
    second = run(tmp_path, keeping("HYBRID", 10, start=None, orbit={"file": "first/end-state.toml"}))
    (biprop, xenon), later = first.summary["feeds"], second.summary["feeds"]
    assert biprop["oxidiser"]["used_kg"] == pytest.approx(1.65 * biprop["fuel"]["used_kg"]) != 0
    assert biprop["fuel"]["loaded_kg"] == pytest.approx(2200 / 2.65) and "fuel" not in xenon
    assert [each["loaded_kg"] for each in later] == pytest.approx([biprop["left_kg"], xenon["left_kg"]])


def test_a_pending_burn_keeps_its_aim_through_the_end_state(tmp_path):
    run(tmp_path, keeping("ELECTRIC", 24.2)).write(tmp_path / "first")
    second = run(tmp_path, keeping("ELECTRIC", 3.8, start=None, orbit={"file": "first/end-state.toml"}))
    whole = flight_of(run(tmp_path, keeping("ELECTRIC", 28))).burns
    assert flight_of(second).burns[-1].rtn_m_s == pytest.approx(whole[-1].rtn_m_s, abs=1e-4)


@pytest.mark.parametrize("strategy", ["optimal", "cycle", "deadband"])
def test_thrusters_that_share_the_power_fire_in_turn(strategy, tmp_path):
    ions = [
        {"name": f"ION{n}", "thrust": "79 mN", "isp": "3400 s", "power": "2.3 kW", "direction": [-0.69, *aim]}
        for n, aim in enumerate([(0.15, 0.707), (-0.15, 0.707), (0.15, -0.707), (-0.15, -0.707)])
    ]
    craft = {"name": "SP", "dry_mass": "1200 kg", "propellant": "120 kg", "area": "35 m2", "thruster": ions}
    results = [
        run(tmp_path, keeping("SP", 42, spacecraft=[craft | limit], strategy={"name": strategy}))
        for limit in ({}, {"propulsion_power": "3 kW"})
    ]
    assert not results[1].failed
    assert all(stop <= start for (_, stop), (start, _) in pairwise(firing_spans(results[1], tmp_path, "ION")))
    assert results[1].summary["propellant_kg"] < 1.1 * results[0].summary["propellant_kg"]


@pytest.mark.parametrize("strategy", ["optimal", "cycle", "deadband"])
def test_a_steered_thruster_keeps_station_where_there_is_no_other(strategy, tmp_path):
    hall = {"name": "HALL", "thrust": "200 mN", "isp": "1770 s", "direction": "steered"}
    craft = {"name": "EP", "dry_mass": "1400 kg", "propellant": "300 kg", "area": "35 m2", "thruster": [hall]}
    result = run(tmp_path, keeping("EP", 56, spacecraft=[craft], strategy={"name": strategy}))
    assert not result.failed and "turns to aim HALL" in result._outcome.headline["Attitude"]
    assert all(stop <= start for (_, stop), (start, _) in pairwise(firing_spans(result, tmp_path, "HALL")))


def test_an_apogee_engine_keeps_no_station_beside_fixed_thrusters(tmp_path):
    assert not firing_spans(run(tmp_path, keeping("CHEMICAL")), tmp_path, "APOGEE")


@pytest.mark.parametrize(("satellite", "isp"), [("ELECTRIC", 1800), ("HYBRID", 280)])
def test_a_disposal_pushes_along_the_track(satellite, isp, tmp_path):
    scenario = {
        "kind": "disposal",
        "satellite": satellite,
        "start": "2027-05-01",
        "disposal": {"from_longitude": "19 E"},
    }
    result = run(tmp_path, scenario)
    mass_kg = flight_of(result).vehicle.mass_kg
    assert not result.failed
    assert result.summary["propellant_kg"] == pytest.approx(mass_kg * 10.5 / isp / G0, rel=0.12)


def test_a_relocation_by_the_steered_engine_reaches_its_drift_rate(tmp_path):
    move = {"from_longitude": "5 W", "drift_rate": "1 deg/d"}
    scenario = {
        "kind": "relocation",
        "satellite": "ELECTRIC",
        "start": "2027-05-01",
        "slot": SLOT,
        "relocation": move,
    }
    summary = run(tmp_path, scenario).summary
    assert summary["status"] == "done"
    assert 24.2 < summary["duration_days"] < 24.2 + 2  # the drift, and an orbit to start it and one to stop


def test_a_maneuver_points_the_arm_as_far_as_it_goes(tmp_path):
    def burn(direction):
        table = {"thrusters": "ARM-N", "direction": direction, "ignition": "2027-01-01T01:00:00Z"}
        return run(
            tmp_path,
            {
                "kind": "maneuver",
                "satellite": "ELECTRIC",
                "orbit": GEO,
                "burn": table,
                "goal": {"delta_v": "0.05 m/s"},
            },
        )

    (flown,) = flight_of(burn([-0.5, 0.2, 0.866])).burns
    assert flown.rtn_m_s / 0.05 == pytest.approx(np.array([-0.5, 0.2, 0.866]) / 1.0198, abs=1e-3)
    with pytest.raises(InputError, match="not the stated direction"):
        burn([0, 0, 1])


def test_scheduled_burns_over_the_power_are_refused(tmp_path):
    burns = [
        {"at": f"2027-01-01T01:{m}:00Z", "thruster": f"HALL-{s}", "duration": "1 h"}
        for m, s in (("00", "N"), ("30", "S"))
    ]
    with pytest.raises(InputError, match=r"with burn 1, at 2027-01-01T01:30.*propulsion_power, 1.5 kW"):
        run(
            tmp_path,
            {"kind": "propagate", "satellite": "HYBRID", "orbit": GEO, "duration": "1 d", "burn": burns},
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"propulsion_power": "1 kW"}, r"line \d+: spacecraft.*thruster.*HALL-N would draw 1.35 kW"),
        ({"station_keeping": [{"thrusters": ["HALL-N", "HALL-S"]}]}, "HALL-N and HALL-S would draw 2.7 kW"),
        ({"propellant": "10 kg"}, "leave the spacecraft's propellant out"),
        (
            {"feed": [{"name": "BIPROP", "mixture_ratio": 1.65}, {"name": "XENON", "propellant": "1 kg"}]},
            "needs propellant",
        ),
        ({"feed": [{"name": "BIPROP", "propellant": "1 kg", "mode": "blowdown"}]}, "blowdown needs"),
        ({"thruster": [COMSATS["HYBRID"]["thruster"][0] | {"gimbal": "5 deg"}]}, "gimbal is for"),
    ],
)
def test_impossible_hardware_is_refused(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        sims.run(write(tmp_path, keeping("HYBRID", spacecraft=[COMSATS["HYBRID"] | changes])))


@given(
    st.lists(st.tuples(st.integers(0, 20), st.integers(1, 8), st.integers(1, 5)), max_size=6),
    st.integers(0, 9),
)
def test_overloads_are_the_seconds_in_which_the_draws_add_up_to_too_much(draws, available):
    spans = overloads([(start, start + length, watts) for start, length, watts in draws], available)
    for tt in np.arange(30) + 0.5:
        drawn = sum(watts for start, length, watts in draws if start < tt < start + length)
        assert (drawn > available) == any(start < tt < stop for start, stop in spans)


@pytest.mark.parametrize("name", ["cycle", "optimal"])
def test_an_arms_aims_together_keep_a_longest_burn_of_under_an_hour(tmp_path, name):
    scenario = keeping(
        "ELECTRIC", 14, strategy={"name": name, "max_burn_duration": "15 min"}, start="2026-04-18"
    )
    result = run(tmp_path, scenario | {"spacecraft": [COMSATS["ELECTRIC"]]})
    assert not result.failed and 800 < result.burns.duration_s.max() <= 900
