"""Solid tides, relativity and the Moon's shadow: how far each moves the end of a flight, here and in Orekit."""

from dataclasses import replace

import numpy as np
import pytest

from deadband import formats, sims
from deadband.formats.schema.forces import ForcesTable
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import final_state
from deadband.kernel.errors import InputError
from deadband.kernel.time import parse_time
from support import INPUTS, reference

CASES = reference("forces.json")["cases"]
GRAVITY = formats.load().gravity_fields["EGM2008"]
PUBLISHED_SHARE = {"solid_tides": 0.006, "relativity": 0.0001, "moon_shadow": 0.015}


def shift_km(case):
    without = Forces(
        gravity=GRAVITY, degree=case["gravity_degree"], radiation_area_m2=case["cr_area_over_mass_m2_kg"]
    )
    start = parse_time(case["epoch_utc"])
    flight = start, np.array(case["initial"]), start + case["duration_s"]
    ends = [
        final_state(each, *flight, tolerance=1e-13)
        for each in (without, replace(without, **{case["force"]: True}))
    ]
    return (ends[1] - ends[0])[:3]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['force']}-{case['name']}")
def test_each_force_moves_the_end_as_in_orekit(case):
    theirs = np.subtract(case["final"], case["final_without"])[:3]
    assert np.linalg.norm(shift_km(case) - theirs) < PUBLISHED_SHARE[case["force"]] * np.linalg.norm(theirs)


@pytest.mark.parametrize("way", [1, -1], ids=["forward", "backward"])
def test_no_loose_step_strides_over_the_moons_shadow(way):
    case = next(case for case in CASES if case["force"] == "moon_shadow")
    forces = Forces(gravity=GRAVITY, radiation_area_m2=case["cr_area_over_mass_m2_kg"], moon_shadow=True)
    start = parse_time(case["epoch_utc"])
    ends = [(start, np.array(case["initial"])), (start + case["duration_s"], np.array(case["final"]))][::way]
    ours = final_state(forces, *ends[0], ends[1][0], tolerance=1e-9)
    assert np.linalg.norm(ours[:3] - ends[1][1][:3]) < 0.05 * np.linalg.norm(shift_km(case))


@pytest.mark.parametrize("force", PUBLISHED_SHARE)
def test_a_scenario_flies_the_force_only_when_asked_and_says_so(force):
    off, on = (
        sims.run(INPUTS / "coast.toml", changes).summary for changes in ({}, {f"forces.{force}": True})
    )
    assert [key for key in PUBLISHED_SHARE if off["models"][key]] == []
    assert [key for key in PUBLISHED_SHARE if on["models"][key]] == [force]
    assert on["final"]["position_km"] != off["final"]["position_km"]


def test_the_moons_shadow_without_radiation_pressure_is_refused():
    with pytest.raises(InputError, match="moon_shadow needs radiation pressure"):
        sims.run(INPUTS / "coast.toml", {"forces.moon_shadow": True, "forces.radiation_pressure": False})


def test_tides_on_a_field_that_holds_the_permanent_tide_are_refused(tmp_path):
    head = "product_type gravity_field\nmodelname ZERO\nearth_gravity_constant 3.986004415e14\nradius 6378136.3\n"
    terms = "gfc 0 0 1 0\ngfc 2 0 -4.841695e-4 0\ngfc 2 1 0 0\ngfc 2 2 2.4e-6 -1.4e-6\n"
    (path := tmp_path / "zero.gfc").write_text(
        f"{head}max_degree 2\ntide_system zero_tide\nend_of_head\n{terms}"
    )
    with pytest.warns(UserWarning, match="zero_tide"):
        pool = formats.load(path)
    with pytest.raises(InputError, match="solid_tides needs a tide-free field"):
        ForcesTable(gravity="ZERO", solid_tides=True).build(pool, None, np.array(CASES[0]["initial"]))
