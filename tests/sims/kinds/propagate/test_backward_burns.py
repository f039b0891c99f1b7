"""A backward run undoes its burns."""

import numpy as np
import pytest

from support import deadband
from support.files import SCENARIO, data_of, edited, written
from support.scenarios import flight_of, run

BURNS = [
    {"at": "2021-01-31T01:00", "thruster": "EAST", "duration": "600 s", "every": "2 h"},
    {"at": "2021-01-31T02:00", "delta_v": [30, 200, -400, "m/s"], "isp": "290 s"},
]
TANK = {"name": "T", "volume": "600 l", "propellant": "300 kg", "pressure": "22 bar"}


@pytest.mark.parametrize("tanks", [[], [TANK]], ids=["plain", "tank"])
def test_it_returns_to_where_a_forward_run_began(tmp_path, tanks):
    scenario = data_of(written(tmp_path)) | {"duration": "6 h", "burn": BURNS}
    if tanks:
        scenario["spacecraft"][0] |= {"tank": tanks}
        del scenario["spacecraft"][0]["propellant"]
    forward = run(tmp_path, scenario)
    forward.write(tmp_path / "out")
    back = run(tmp_path, scenario | {"duration": "-6 h", "orbit": {"file": "out/end-state.toml"}})
    there, here = flight_of(forward), flight_of(back)
    tt = np.linspace(there.trajectory.start, there.trajectory.stop, 50)
    assert np.abs(here.trajectory.states(tt) - there.trajectory.states(tt)).max() < 1e-5
    assert here.vehicle.propellant_kg == pytest.approx(300, abs=1e-6)
    assert [state.pressure_pa for state in here.vehicle.tanks] == pytest.approx([22e5] * len(tanks))
    for key in ("burn_count", "propellant_kg", "propellant_left_kg", "delta_v_m_s"):
        assert back.summary[key] == pytest.approx(forward.summary[key])
    assert back.summary["feeds"][0] == pytest.approx(forward.summary["feeds"][0])
    assert len(back.write(tmp_path / "back")) > 2


def test_an_undone_impulse_changes_the_orbit_as_the_vis_viva_equation_says(tmp_path):
    burn = {"at": "2021-01-30T23:59:59", "delta_v": [0, 1, 0, "m/s"]}
    scenario = data_of(written(tmp_path)) | {"duration": "-2 s", "burn": [burn], "satellite": None}
    size = run(tmp_path, scenario | {"spacecraft": None}).summary["final"]["elements_of_date"][
        "semi_major_axis_km"
    ]
    assert 42164 - size == pytest.approx(2 * 42164 * 1 / 3074.7, rel=2e-3)


@pytest.mark.parametrize("at", ["2021-01-31T01:00:00Z", "2021-01-30T21:00:00Z", "2021-01-30T23:59:50Z"])
def test_a_burn_outside_it_is_refused(tmp_path, at):
    text = edited(SCENARIO, ('"2 h"', '"-2 h"'), ("2021-01-31T01:00:00Z", at))
    done = deadband("run", written(tmp_path, text), "--out", tmp_path / "out")
    assert done.status == 2 and "not inside the run, 2021-01-30T22:00" in done.err
