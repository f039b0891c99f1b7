"""Moves between slots, against the textbook's 2.83 m/s for each deg/d of drift."""

import numpy as np
import pytest

from deadband import sims
from deadband.kernel.errors import DeadbandWarning, InputError
from support import INPUTS
from support.scenarios import flight_of

M_S_A_DEG_DAY = 2.84
SCENARIO = f"""
kind = "relocation"
kernels = ['{INPUTS / "demo.toml"}']
satellite = "DEMO"
start = 2021-01-01T00:00:00Z
slot = {{ longitude = "128.2 E", longitude_tolerance = "0.05 deg", latitude_tolerance = "0.05 deg" }}
relocation.from_longitude = "116 E"
"""


@pytest.fixture
def move(tmp_path):
    (path := tmp_path / "move.toml").write_text(SCENARIO)
    return lambda others=None, **keys: sims.run(
        path, {**{f"relocation.{key}": value for key, value in keys.items()}, **(others or {})}
    )


def assert_on_station(result):
    assert not result.failed, result.verdict
    assert result.summary["arrival"]["longitude_deg"] == pytest.approx(128.2, abs=0.02)
    assert abs(result.summary["arrival"]["drift_rate_deg_day"]) < 0.005


@pytest.mark.parametrize(("rate", "travel"), [(1, 12.2), (3, 12.2), (-5, -347.8)])
def test_at_a_drift_rate(move, rate, travel):
    result = move(drift_rate=f"{rate} deg/d")
    assert_on_station(result)
    assert result.summary["travel_deg"] == pytest.approx(travel, abs=0.01)
    assert result.summary["drift_rate_deg_day"] == pytest.approx(rate, rel=0.02)
    assert result.summary["delta_v_m_s"]["east_west"] == pytest.approx(
        2 * M_S_A_DEG_DAY * abs(rate), rel=0.03
    )
    assert result.summary["duration_days"] == pytest.approx(travel / rate, abs=2)


def test_by_a_date_in_a_circular_orbit_under_geo(move):
    result = move(arrive_by="2021-01-15")
    assert_on_station(result)
    assert result.summary["stop_utc"] == "2021-01-15T00:00:00.000"
    assert 1 < result.summary["delta_v_m_s"]["east_west"] / (2 * M_S_A_DEG_DAY * 12.2 / 14) < 1.1
    path = flight_of(result).trajectory
    radius = np.linalg.norm(
        path.states(np.linspace(path.start + 86400, path.stop - 2 * 86400, 500))[:, :3], axis=1
    )
    assert radius.max() < 42164 - 55  # 78 km for each deg/d


def test_a_slow_move_lets_the_earth_pull(move):
    result = move(duration="300 d")
    assert_on_station(result)
    assert result.summary["delta_v_m_s"]["east_west"] < 2
    assert result.summary["delta_v_m_s"]["north_south"] == pytest.approx(48.17 * 300 / 365, rel=0.06)


def test_inclined_operation_leaves_the_plane_alone(move):
    result = move({"slot": {"longitude": "128.2 E", "longitude_tolerance": "0.05 deg"}}, duration="60 d")
    assert_on_station(result)
    assert (
        result.summary["delta_v_m_s"]["north_south"] == 0
        and result.summary["arrival"]["inclination_deg"] > 0.1
    )


def test_whole_pulses_do_not_spoil_the_departure(move):
    result = move({"satellite": "GOES-5"}, duration="30 d")
    assert_on_station(result)
    assert result.summary["delta_v_m_s"]["east_west"] < 1.2 * 2 * M_S_A_DEG_DAY * 12.2 / 30


@pytest.mark.parametrize(
    ("others", "keys"),
    [
        ({"satellite": "DEMO-EP"}, {"duration": "60 d"}),
        ({"errors": {"burn_size": 0.03, "semi_major_axis": "30 m"}}, {"duration": "30 d"}),
        ({"errors": {"burn_size": 0.03, "burn_direction": "1 deg"}}, {"drift_rate": "1 deg/d"}),
        ({}, {"drift_rate": "1 deg/d", "from_longitude": "128 E"}),
        ({}, {"duration": "1 d"}),
    ],
)
def test_weak_thrusters_errors_and_short_moves_arrive(move, others, keys):
    assert_on_station(move(others, **keys))


@pytest.mark.parametrize(
    ("others", "keys", "reason"),
    [
        ({}, {"drift_rate": "0.1 deg/d"}, "turns the drift"),
        ({"satellite": "DEMO-EP"}, {"duration": "5 d"}, "cannot set its longitude"),
        ({"propellant": "1 kg"}, {"duration": "14 d"}, "too little propellant"),
    ],
)
def test_a_move_that_cannot_be_made_says_why(move, others, keys, reason):
    result = move(others, **keys)
    assert result.failed and reason in result.verdict


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "give one of"),
        ({"duration": "9 d", "drift_rate": "1 deg/d"}, "give one of"),
        ({"arrive_by": "2020-01-01"}, "from 1 day to 2 years"),
        ({"drift_rate": "0 deg/d"}, "more than nothing"),
        ({"drift_rate": "0.001 deg/d"}, "the limit is 2 years"),
        ({"drift_rate": "-1 deg/d", "direction": "East"}, "westward"),
    ],
)
def test_bad_input_names_its_cause(move, keys, message):
    with pytest.raises(InputError, match=message):
        move(**keys)


def test_a_spin_axis_off_the_orbit_normal_is_warned_of():
    with pytest.warns(DeadbandWarning, match="spin axis of GOES-5 is 90.0 deg from the orbit normal"):
        sims.run(INPUTS / "relocation-spin-axis.toml")


def test_the_plane_is_levelled_where_canted_thrusters_would_turn_it_out_of_the_box(move):
    changes = {"satellite": "GOES-5", "start": "2027-05-18", "slot.latitude_tolerance": "0.1 deg"}
    assert_on_station(move(changes, from_longitude="122.2 E", duration="2 d"))


ERRORS = {"errors": {"burn_size": "2 %", "burn_direction": "0.5 deg", "position": "100 m"}}


def test_errors_do_not_slow_a_short_move_to_save_propellant(move):
    plain, erring = (move(each, from_longitude="122.2 E", drift_rate="3 deg/d") for each in (None, ERRORS))
    assert_on_station(erring)
    assert erring.summary["duration_days"] < plain.summary["duration_days"] + 3


def test_the_days_kept_for_errors_are_not_forbidden_ones(move):
    closed = [{"start": "2026-11-11", "stop": "2026-11-13", "every": "7 d"}]
    changes = {"kernels": [INPUTS / "comsats.toml"], "satellite": "CHEMICAL", "start": "2026-11-10"}
    changes["errors"] = ERRORS["errors"] | {"burn_bias": "-3 %"}
    assert_on_station(move(changes, from_longitude="128.22 E", duration="30 d", forbidden=closed))
