"""Burns that are given, against the rocket equation."""

import math

import pytest

from deadband.kernel import InputError
from support.feeds import G0, HYBRID, ORBIT, feeds_of
from support.scenarios import flight_of, run

COAST = {"kind": "propagate", "satellite": "SAT", "duration": "1 d", "orbit": ORBIT, "spacecraft": [HYBRID]}
EASTWARD = {"at": "2025-01-01T06:00", "delta_v": [0, 5, 0, "m/s"]}


def test_an_impulse_pays_for_cant_from_its_own_feed(tmp_path):
    result = run(tmp_path, COAST | {"burn": [EASTWARD]})
    used = -1325 * math.expm1(-5 / (220 * G0 * math.cos(math.radians(30))))
    feeds = feeds_of(result)
    assert feeds["HYDRAZINE"]["used_kg"] == pytest.approx(used, rel=1e-4) == result.summary["propellant_kg"]
    assert feeds["XENON"] == {"name": "XENON", "loaded_kg": 120, "used_kg": 0, "left_kg": 120}
    assert (result.summary["limiting_feed"], result.summary["dry_mass_kg"]) == ("HYDRAZINE", 1200)
    tanks = flight_of(result).vehicle.tanks
    assert [tank.propellant_kg for tank in tanks] == pytest.approx([5 - used, 120], rel=1e-3)


def test_an_impulse_cannot_borrow_from_another_feed(tmp_path):
    result = run(tmp_path, COAST | {"burn": [EASTWARD | {"every": "6 h"}]})
    assert (
        result.failed and "too little propellant in HYDRAZINE for the burn at 2025-01-01T12" in result.verdict
    )


def test_one_thruster_cannot_fire_twice_at_once(tmp_path):
    first = {"at": "2025-01-01T06:00:00", "thruster": "EAST", "duration": "100 s"}
    with pytest.raises(
        InputError, match=r"burn 2 fires EAST at 2025-01-01T06:00:30.* while burn 1 still does"
    ):
        run(tmp_path, COAST | {"burn": [first, first | {"at": "2025-01-01T06:00:30"}]})
    together = run(tmp_path, COAST | {"burn": [first, first | {"thruster": "ION"}]})
    assert together.summary["propellant_kg"] == pytest.approx(100 * (10 / 220 + 0.3 / 1600) / G0)


def test_a_thruster_that_failed_in_an_earlier_run_neither_fires_nor_pays(tmp_path):
    spare = {"name": "SPARE", "feed": "HYDRAZINE", "thrust": "5 N", "isp": "180 s", "direction": [0, 1, 0]}
    state = {"name": "SAT", "epoch": "2025-01-01", "planner": {"failed_thrusters": ["EAST"]}}
    state |= {"position": [42164, 0, 0, "km"], "velocity": [0, 3.0747, 0, "km/s"]}
    craft = HYBRID | {"thruster": [*HYBRID["thruster"], spare]}
    later = COAST | {"orbit": None, "state": [state], "spacecraft": [craft]}
    with pytest.raises(InputError, match="EAST failed in an earlier run"):
        run(tmp_path, later | {"burn": [{"at": "2025-01-01T06:00", "thruster": "EAST", "duration": "1 s"}]})
    result = run(tmp_path, later | {"burn": [EASTWARD]})
    assert result.summary["propellant_kg"] == pytest.approx(-1325 * math.expm1(-5 / (180 * G0)))
    assert flight_of(result).end_state()["planner"]["failed_thrusters"] == ["EAST"]
