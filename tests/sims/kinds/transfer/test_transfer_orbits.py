"""The range of injection orbits, engines and errors."""

from itertools import pairwise

import numpy as np
import pytest

from support.scenarios import flight_of
from support.transfers import ENGINE, THRUSTERS, injection, spacecraft, transfer

LARGE_TANK = spacecraft({**ENGINE, "max_duration": "60 min"}, *THRUSTERS)
ERRORS = {"burn_size": 0.02, "burn_direction": "0.5 deg", "semi_major_axis": "50 m", "position": "200 m"}
ONE_BURN = {"transfer.burns": 1}


def solid(kilograms):
    motor = {"name": "APOGEE", "solid_propellant": f"{kilograms} kg", "isp": "290 s", "burn_time": "50 s"}
    return spacecraft({**motor, "direction": "steered"}, *THRUSTERS, propellant="200 kg")


def assert_arrives(summary, most_loss):
    assert summary["status"] == "done", summary["verdict"]
    assert summary["arrival"]["max_longitude_offset_deg"] < 0.02
    assert -0.005 < summary["loss_m_s"] / summary["floor_delta_v_m_s"] < most_loss


@pytest.mark.parametrize(
    ("orbit", "burns", "places"),
    [
        (injection(250, 35786, 0), 3, "aaa"),
        (injection(185, 35786, 28.5, 179), 3, "aaa"),
        (injection(200, 35786, 52, 0), 4, "aaaa"),
        (injection(200, 25000, 27), 5, "ppaaa"),
        (injection(200, 60000, 20), 3, "aap"),
    ],
)
def test_standard_sub_and_supersynchronous_orbits(orbit, burns, places):
    summary = transfer(LARGE_TANK, orbit, {"transfer.burns": burns}).summary
    assert_arrives(summary, 0.01)
    assert "".join(burn["at"][0] for burn in summary["main_burns"]) == places
    assert max(burn["duration_s"] for burn in summary["main_burns"]) <= 3600


@pytest.mark.parametrize("seed", range(3))
def test_any_launch_arrives(seed):
    random = np.random.default_rng(seed)
    launch = {
        **injection(
            random.uniform(180, 600),
            random.uniform(22000, 80000),
            random.uniform(0, 52),
            random.uniform(177, 181),
        ),
        "orbit.raan": f"{random.uniform(0, 360)} deg",
        "orbit.epoch": f"{random.integers(1990, 2025)}-{random.integers(1, 13):02}-11T03:00:00",
        "slot.longitude": f"{random.uniform(0, 360)} deg",
        "transfer.burns": int(random.integers(5, 7)),
        "transfer.max_duration": "30 d",
    }
    assert_arrives(transfer(LARGE_TANK, launch).summary, 0.015)


@pytest.mark.parametrize("engine", [ENGINE, *({**ENGINE, "min_duration": each} for each in ("2 s", "5 s"))])
def test_an_engine_alone_acquires_the_slot(engine):
    result = transfer(spacecraft(engine))
    assert_arrives(result.summary, 0.01)
    burns = [flown.burn for flown in flight_of(result).burns]
    assert min(burn.stop - burn.start for burn in burns) >= float(engine.get("min_duration", "0")[0])
    assert all(first.stop <= second.start for first, second in pairwise(burns))


@pytest.mark.parametrize(("kilograms", "most_loss"), [(935, 0.01), (880, 0.01), (960, 0.04)])
def test_a_solid_motor_burns_whole_and_the_thrusters_make_up_the_rest(kilograms, most_loss):
    summary = transfer(solid(kilograms), ONE_BURN).summary
    assert_arrives(summary, most_loss)
    (burn,) = summary["main_burns"]
    assert (burn["duration_s"], burn["propellant_kg"]) == pytest.approx((50, kilograms))
    assert burn["delta_v_m_s"] == pytest.approx(290 * 9.80665 * np.log(1 + kilograms / 1350), rel=1e-3)
    assert summary["propellant_kg"] + summary["propellant_left_kg"] == pytest.approx(kilograms + 200)


def test_a_solid_motor_that_is_far_too_small_is_told():
    result = transfer(solid(300), ONE_BURN)
    assert result.failed and "at least 1497 m/s" in result.verdict and "gives 571 m/s" in result.verdict


def test_a_solid_motor_with_errors_still_burns_only_what_it_holds():
    summary = transfer(solid(935), ONE_BURN, {"errors": {"burn_size": 0.005}}).summary
    assert summary["status"] == "done" and summary["main_burns"][0]["propellant_kg"] == pytest.approx(935)


def test_a_blowdown_engine_weakens_from_burn_to_burn():
    thrust = {"pressure": [5, 25, "bar"], "values": [200, 600, "N"]}
    tank = {
        "name": "T",
        "volume": "2.6 m3",
        "propellant": "1310 kg",
        "pressure": "22 bar",
        "temperature": "20 degC",
    }
    design = spacecraft({**ENGINE, "thrust": thrust}, *THRUSTERS, tank=[tank])
    del design["spacecraft"][0]["propellant"]
    summary = transfer(design).summary
    assert_arrives(summary, 0.01)
    flows = [burn["propellant_kg"] / burn["duration_s"] for burn in summary["main_burns"]]
    assert flows[0] > 1.05 * flows[1] > 1.1 * flows[2]


def test_errors_are_flown_and_planned_around():
    first, again, other = (transfer({"errors": {**ERRORS, "seed": seed}}).summary for seed in (1, 1, 2))
    assert first == again and first["propellant_kg"] != other["propellant_kg"]
    for summary in (first, other):
        assert_arrives(summary, 0.02)
        assert summary["duration_days"] <= 20
        flows = [
            burn["propellant_kg"] / burn["duration_s"] * 318 * 9.80665 / 440 for burn in summary["main_burns"]
        ]
        assert 1e-3 < np.abs(np.subtract(flows, 1)).max() < 0.1


def test_it_flies_until_the_propellant_runs_out():
    result = transfer({"propellant": "600 kg"})
    assert result.failed and "too little propellant" in result.verdict
    assert 0 < result.summary["propellant_kg"] <= 600 and "loss_m_s" not in result.summary
