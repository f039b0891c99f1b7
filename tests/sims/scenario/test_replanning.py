"""A new orbit, with the mass, cycle and scale factors of an end state."""

import re
import shutil

import pytest

from support.operations import FIRST, KEEP, RANGING, burns_in, step, told

SAVED = ["old/end-state.toml"]
COAST = {"kind": "propagate", "duration": "1 h", "orbit": {"file": "new.opm"}}


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """It stops between the cycle's two burns."""
    folder = tmp_path_factory.mktemp("earlier")
    step(
        folder,
        "old",
        {**FIRST, "duration": "36 h", "scale_factors": {"WEST": {"factor": 0.9, "sigma": 0.01}}},
    )
    step(folder, "onward", {**KEEP, "duration": "10 d"}, SAVED)
    return folder


@pytest.fixture
def folder(earlier, tmp_path):
    shutil.copytree(earlier, tmp_path, dirs_exist_ok=True)
    return tmp_path


def new_orbit(folder, mass="", faster=0.0):
    text = re.sub(r"(?m)^MASS = .*", mass and f"MASS = {mass}", (folder / "old/GEO-2.opm").read_text())
    text = re.sub(r"(?m)^(._DOT = )(.*)", lambda found: f"{found[1]}{float(found[2]) * (1 + faster)!r}", text)
    (folder / "new.opm").write_text(text)


def test_the_end_state_gives_the_mass_the_factors_and_the_cycle(folder):
    new_orbit(folder)
    result = step(folder, "new", {**KEEP, "duration": "10 d", "orbit": {"file": "new.opm"}}, SAVED)
    assert not result.summary["warnings"] and "those of the end state" in result.summary["sources"][0]
    for ours, theirs in zip(burns_in(folder / "new"), burns_in(folder / "onward"), strict=True):
        assert ours["start_utc"][:16] == theirs["start_utc"][:16]
        assert float(ours["duration_s"]) == pytest.approx(float(theirs["duration_s"]), abs=0.002)
    west = burns_in(folder / "new")[0]
    assert float(west["duration_s"]) == pytest.approx(
        1899.6 * float(west["delta_v_m_s"]) / (0.9 * 10), rel=1e-3
    )


def test_an_orbit_that_is_off_the_plan_gets_new_burns_in_the_same_cycle(folder):
    new_orbit(folder, faster=0.03 / 3075)
    result = step(folder, "new", {**KEEP, "duration": "10 d", "orbit": {"file": "new.opm"}}, SAVED)
    ours, theirs = burns_in(folder / "new"), burns_in(folder / "onward")

    def along(burns):
        return sum(float(each["dv_along_m_s"]) for each in burns if each["start_utc"] < "2026-03-03")

    assert not result.failed and along(ours) - along(theirs) == pytest.approx(-0.03, abs=0.008)
    assert [each["start_utc"][:10] for each in ours if each["thrusters"] == "SOUTH"] == ["2026-03-03"]


@pytest.mark.parametrize(
    ("mass", "loading", "keys", "left_kg", "words"),
    [
        ("1850", [], {}, 350, None),
        ("1850", SAVED, {}, 350, "1850.000 kg, is used, and not the end state's 1899.595 kg"),
        ("2700", SAVED, {}, 399.595, "the mass with full tanks; the end state's 1899.595 kg is used"),
        ("900", SAVED, {}, 399.595, "less than the dry mass"),
        ("1850", [], {"propellant": "100 kg"}, 100, "the scenario's mass, 1600.000 kg, is used"),
    ],
)
def test_where_masses_disagree_the_one_used_is_named(folder, mass, loading, keys, left_kg, words):
    new_orbit(folder, mass)
    result = step(folder, "new", {**COAST, **keys}, loading)
    assert result.summary["propellant_left_kg"] == pytest.approx(left_kg, abs=1e-3)
    assert told(result, words) if words else not result.summary["warnings"]


def test_the_command_sheet_names_its_sources_and_the_scale_factor(folder):
    new_orbit(folder, "1850")
    burn = {"thrusters": ["WEST"], "goal": {"delta_v": "0.1 m/s"}, "ignition": "2026-02-26T00:00:00"}
    step(folder, "new", {"kind": "maneuver", "orbit": {"file": "new.opm"}, "burn": [burn]}, SAVED)
    sheet = (folder / "new/commands.txt").read_text()
    assert "1850.000 kg, is used, and not the end state's" in sheet and re.search(
        "Scale factor of WEST +0.9000", sheet
    )
    assert float(burns_in(folder / "new")[0]["duration_s"]) == pytest.approx(1850 * 0.1 / 9, abs=0.002)


def test_an_end_state_of_another_satellite_is_told(folder):
    new_orbit(folder)
    (folder / "other.toml").write_text((folder / SAVED[0]).read_text().replace("GEO-2", "GEO-3"))
    beside = step(folder, "new", COAST, ["other.toml"])
    assert told(beside, "another satellite, GEO-3") and beside.summary["propellant_left_kg"] == 1200
    assert told(step(folder, "new", {**COAST, "orbit": {"file": "other.toml"}}), "another satellite, GEO-3")


HYBRID = {"satellite": "HYBRID", "kernels": []}
LOADS = {"tank": [{"name": "BIPROP", "propellant": "150 kg"}, {"name": "XENON", "propellant": "100 kg"}]}


def loads_of(result):
    return [feed["loaded_kg"] for feed in result.summary["feeds"]]


def test_each_feed_keeps_its_load_through_a_plan_and_a_fit(tmp_path):
    step(tmp_path, "plan", {**KEEP, **HYBRID, "start": "2026-02-24", "tanks": LOADS})
    plan = {**HYBRID, "orbit": {"file": "plan/HYBRID-plan.opm"}, "maneuvers": True, "duration": "2 d"}
    fit = step(
        tmp_path,
        "fit",
        {**plan, "kind": "orbit-fit", "fit": {}, "simulation": RANGING | {"stations": ["DAEJEON"]}},
    )
    assert loads_of(fit) == pytest.approx([150, 100], abs=1e-4)
    later = step(tmp_path, "later", {**COAST, **HYBRID, "orbit": {"file": "fit/HYBRID.opm"}})
    assert loads_of(later) == pytest.approx([feed["left_kg"] for feed in fit.summary["feeds"]], abs=1e-4)
    assert not told(later, "shared in proportion")


def test_a_whole_mass_that_is_shared_among_feeds_is_pointed_out(tmp_path):
    first = step(
        tmp_path, "a", {**KEEP, **HYBRID, "start": "2026-02-24", "duration": "1 d", "propellant": "245 kg"}
    )
    assert told(first, "220.00 kg in BIPROP and 25.00 kg in XENON")
    assert told(
        step(tmp_path, "b", {**COAST, **HYBRID, "orbit": {"file": "a/HYBRID.opm"}}), "shared in proportion"
    )


def test_the_life_after_a_week_is_near_that_after_a_year(tmp_path):
    orbit = {
        "epoch": "2027-03-02",
        "frame": "ITRF",
        "position": [13029.6, -40100.9, 0, "km"],
        "velocity": [0, 0, 0.5, "m/s"],
    }
    keep = {**KEEP, "orbit": orbit, "slot": KEEP["slot"] | {"longitude": "72 W"}}
    week, year = (step(tmp_path, name, keep | {"duration": name}, add=()).summary for name in ("7 d", "1 yr"))
    assert week["life_years"] == pytest.approx(year["life_years"], rel=0.08)
