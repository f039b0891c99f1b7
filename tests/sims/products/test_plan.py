"""The plan's OPM, as another reader sees it and as `propagate` flies it."""

import re

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo

from deadband import formats
from deadband.kernel import InputError
from support import PUBLIC_DATA, needs_public_data
from support.missions import GTO
from support.operations import FIRST, burns_in, step, told

FLY = {"kind": "propagate", "orbit": {"file": "plan/GEO-2-plan.opm"}, "maneuvers": True, "stop": "2026-03-03"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    step(folder, "plan", {**FIRST, "scale_factors": {"SOUTH": 1.02}})
    return folder


def metres_off(result, path, name="GEO-2"):
    final = result.summary["final"]
    return 1000 * np.linalg.norm(
        formats.load(path).state(name, final["epoch_utc"]).position_km - final["position_km"]
    )


def test_it_holds_the_first_state_and_the_burns_and_the_last_state_is_apart(folder):
    plan, last = (
        NdmIo().from_path(folder / f"plan/GEO-2{end}.opm").body.segment.data for end in ("-plan", "")
    )
    assert (
        plan.state_vector.epoch.startswith("2026-02-24T00") and plan.spacecraft_parameters.mass.value == 1900
    )
    assert last.state_vector.epoch.startswith("2026-03-03T00") and not last.maneuver_parameters
    for block, row in zip(plan.maneuver_parameters, burns_in(folder / "plan"), strict=True):
        assert block.man_epoch_ignition.startswith(row["start_utc"]) and block.man_ref_frame == "RTN"
        assert (
            block.man_duration.value,
            -block.man_delta_mass.value,
            1000 * block.man_dv_3.value,
        ) == pytest.approx([float(row[key]) for key in ("duration_s", "propellant_kg", "dv_normal_m_s")])


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"kernels": [], "satellite": None},
        {"maneuvers": "plan/burns.csv"},
        {"start": "2026-02-25"},
        {"errors": {}},
    ],
    ids=["opm", "no spacecraft", "csv", "from after a burn", "as commands"],
)
def test_propagate_flies_it(folder, keys):
    result = step(folder, "flown", {**FLY, **keys})
    assert metres_off(result, folder / "plan/GEO-2.oem") < 1 and not result.summary["warnings"]


def test_manoeuvres_that_are_passed_over_are_told(folder):
    assert told(step(folder, "flown", {**FLY, "maneuvers": None}), "are not flown; set maneuvers = true")
    assert told(
        step(folder, "flown", {**FLY, "stop": "2026-02-25"}), "not flown: 1 manoeuvre of the plan's 2"
    )
    (folder / "none.csv").write_text((folder / "plan/burns.csv").read_text().splitlines()[0] + "\n")
    assert told(step(folder, "flown", {**FLY, "maneuvers": "none.csv"}), "holds no burns")


@pytest.mark.parametrize(
    ("old", "new", "keys", "fault"),
    [
        ("= RTN", "= ITRF", {}, "must be in RTN, TNW or an inertial frame"),
        ("GEO-2", "GEO-3", {}, "those of GEO-3, and none is of GEO-2"),
        ("Thrusters: WEST", "Thrusters: UP", {}, "no thruster 'UP'"),
        ("", "", {"stop": "2026-02-24T11:00:00"}, "under way"),
        ("", "", {"maneuvers": "plan/GEO-2.oem"}, "neither an OPM nor a table of burns"),
    ],
)
def test_a_plan_that_cannot_be_flown_is_refused(folder, old, new, keys, fault):
    (folder / "odd.opm").write_text((folder / "plan/GEO-2-plan.opm").read_text().replace(old, new))
    with pytest.raises(InputError, match=fault):
        step(folder, "flown", {**FLY, "maneuvers": "odd.opm", **keys})


def test_a_long_inertial_burn_is_flown_alike_with_and_without_its_spacecraft(tmp_path):
    engine = {"name": "LAE", "thrust": "440 N", "isp": "320 s", "direction": "steered"}
    craft = {
        "spacecraft": [
            {"name": "GEO-2", "dry_mass": "1500 kg", "propellant": "1500 kg", "thruster": [engine]}
        ]
    }
    angles = dict.fromkeys(("raan", "argument_of_perigee"), "0 deg") | {
        "inclination": "6 deg",
        "mean_anomaly": "90 deg",
    }
    orbit = {"epoch": "2026-03-01", "semi_major_axis": "24400 km", "eccentricity": 0.73, **angles}
    burn = {
        "thrusters": ["LAE"],
        "ignition": "apogee",
        "hold": "inertial",
        "goal": {"perigee_height": "8000 km"},
    }
    step(tmp_path, "plan", {"kind": "maneuver", **craft, "kernels": [], "orbit": orbit, "burn": [burn]})
    stop = formats.load(tmp_path / "plan/GEO-2.oem").coverage("GEO-2")[-1][1]
    for keys in (craft, {}):
        result = step(tmp_path, "flown", {**FLY, **keys, "kernels": [], "stop": stop})
        assert (
            result.summary["delta_v_m_s"]["total"] > 500
            and metres_off(result, tmp_path / "plan/GEO-2.oem") < 10
        )


@needs_public_data
def test_another_tools_burns_along_the_velocity_raise_the_orbit(tmp_path):
    path = PUBLIC_DATA / "received/opm/beyond_opm_continuous_man_tnw.xml"
    (orbit,) = formats.load(path).orbits
    forces = {"gravity_degree": 0, "sun": False, "moon": False}
    keys = {
        "orbit": {"file": str(path)},
        "satellite": None,
        "stop": None,
        "duration": "2 d",
        "forces": forces,
    }
    result = step(tmp_path, "flown", {**FLY, **keys})
    sizes = [float(each) for each in re.findall(r"<MAN_DV_1[^>]*>([^<]+)", path.read_text())]
    assert [float(row["delta_v_m_s"]) / 1000 for row in burns_in(tmp_path / "flown")] == pytest.approx(sizes)
    assert (
        result.summary["final"]["elements_of_date"]["semi_major_axis_km"]
        > np.linalg.norm(orbit.state[:3]) + 100
    )


def test_a_plan_for_a_thruster_that_has_failed_is_refused(folder):
    state = (folder / "plan/end-state.toml").read_text()
    failed = state.replace("[state.planner]", '[state.planner]\nfailed_thrusters = ["WEST"]')
    (folder / "failed.toml").write_text(failed.replace("2026-03-03T", "2026-02-24T"))
    keys = {"orbit": {"file": "failed.toml"}, "maneuvers": "plan/GEO-2-plan.opm"}
    with pytest.raises(InputError, match="WEST failed in an earlier run"):
        step(folder, "flown", {**FLY, **keys})


def test_in_a_round_orbit_tnw_is_along_the_track_inward_and_normal(folder):
    text = (folder / "plan/GEO-2-plan.opm").read_text().replace("= RTN", "= TNW")
    tnw = re.sub(r"(MAN_DV_1\s*= )(.*)(\nMAN_DV_2\s*= )(.*)", r"\1\4\3\2", text)  # no thrust is radial
    (folder / "tnw.opm").write_text(tnw)
    result = step(folder, "flown", {**FLY, "maneuvers": "tnw.opm"})
    assert tnw != text and metres_off(result, folder / "plan/GEO-2.oem") < 2


def test_a_table_of_burns_is_not_trusted_for_a_long_large_one(folder):
    header = "start_utc,duration_s,dv_radial_m_s,dv_along_m_s,dv_normal_m_s\n"
    for seconds, is_told in ((3000, True), (300, False)):
        (folder / "long.csv").write_text(f"{header}2026-02-25T00:00:00,{seconds},0,20,0\n")
        assert told(step(folder, "long", FLY | {"maneuvers": "long.csv"}), "1 long burn") == is_told


def test_a_solid_motors_burn_is_flown_whole_though_the_plan_has_it_in_steps(tmp_path):
    motor = {
        "name": "AKM",
        "thrust": "27 kN",
        "isp": "285 s",
        "solid_propellant": "500 kg",
        "direction": "steered",
    }
    craft = {"kernels": [], "spacecraft": [{"name": "GEO-2", "dry_mass": "600 kg", "thruster": [motor]}]}
    burn = {"thrusters": ["AKM"], "ignition": "apogee", "hold": "inertial", "direction": [0, 1, 0]}
    step(tmp_path, "plan", {"kind": "maneuver", **craft, "orbit": GTO, "burn": [burn]})
    assert (tmp_path / "plan/GEO-2-plan.opm").read_text().count("MAN_DURATION") > 1
    stop = formats.load(tmp_path / "plan/GEO-2.oem").coverage("GEO-2")[-1][1]
    result = step(tmp_path, "flown", {**FLY, **craft, "stop": stop})
    assert not result.failed and result.summary["propellant_kg"] == pytest.approx(500)
    assert metres_off(result, tmp_path / "plan/GEO-2.oem") < 10
