"""What a scenario takes from its orbit, its spacecraft and the run before."""

import math
import tomllib

import pytest

from deadband import formats, sims
from deadband.kernel import DeadbandWarning, InputError
from support import INPUTS
from support.keeping import BURNS_ONLY, demo_with, keep
from support.scenarios import flight_of, run

SLOT = {"longitude": "130 E", "longitude_tolerance": "0.1 deg", "latitude_tolerance": "0.1 deg"}
ORBIT = tomllib.loads((INPUTS / "coast.toml").read_text())["orbit"]
COAST = {"kind": "propagate", "kernels": [str(INPUTS / "demo.toml")], "duration": "1 d", "orbit": ORBIT}
TANK = {"volume": "40 l", "pressure": "20 bar"}
TWO_FEEDS = {
    "name": "DEMO",
    "dry_mass": "1200 kg",
    "feed": [{"name": "A"}, {"name": "B"}],
    "tank": [
        {"name": "A", "feed": "A", "propellant": "20 kg", **TANK},
        {"name": "B", "feed": "B", "propellant": "0.5 kg", **TANK},
    ],
    "thruster": [
        {"name": name, "thrust": "10 N", "isp": "290 s", "direction": direction, "feed": feed}
        for name, direction, feed in (("E", [0, 1, 0], "A"), ("W", [0, -1, 0], "A"), ("N", [0, 0, 1], "B"))
    ],
}


def after(folder, result):
    result.write(folder / "out")
    return {"kernels": COAST["kernels"], "orbit": {"file": "out/end-state.toml"}}


def test_a_failed_thruster_stays_failed_through_other_kinds(tmp_path):
    failure = [{"thruster": "NORTH", "at": "2021-01-02"}]
    kept = after(tmp_path, keep(duration="3 d", failure=failure, **BURNS_ONLY))
    run(tmp_path, COAST | kept, BURNS_ONLY).write(tmp_path / "later")
    later = kept | {"orbit": {"file": "later/end-state.toml"}}
    goal = {"kind": "maneuver", "goal": {"plane_change": "0.01 deg"}, "burn": {"thrusters": "NORTH"}}
    firing = {"burn": [{"at": "2021-01-05T06:00", "thruster": "NORTH", "duration": "10 s"}]}
    for scenario in (later | goal, COAST | later | firing):
        with pytest.raises(InputError, match="NORTH failed in an earlier run"):
            run(tmp_path, scenario)
    tight = SLOT | {"latitude_tolerance": "0.02 deg"}
    moved = run(tmp_path, later | {"kind": "relocation", "slot": tight, "relocation": {"duration": "20 d"}})
    fired = {name for flown in flight_of(moved).burns for name in flown.burn.thrusters}
    assert not moved.failed and fired == {"EAST", "WEST", "SOUTH"}
    assert flight_of(moved).end_state()["planner"]["failed_thrusters"] == ["NORTH"]


def test_one_feed_runs_dry_while_another_is_full(tmp_path):
    kept = keep(duration="60 d", spacecraft=[TWO_FEEDS])
    assert kept.failed and "ran dry" in kept.verdict and kept.summary["propellant_left_kg"] > 19
    firing = [{"at": "2021-01-01T06:00", "thruster": "N", "duration": "200 s"}]
    assert run(tmp_path, COAST | {"satellite": "DEMO", "spacecraft": [TWO_FEEDS], "burn": firing}).failed


def test_a_satellite_keeps_its_own_name_when_the_next_scenario_names_its_design(tmp_path):
    first = run(tmp_path, COAST | {"satellite": "DEMO", "name": "MINE"}, BURNS_ONLY)
    identity = flight_of(run(tmp_path, COAST | after(tmp_path, first) | {"satellite": "DEMO"})).identity
    assert identity.names == ["MINE"]


@pytest.mark.parametrize("keys", [{"propellant": "5 kg"}, {"attitude": {"yaw": "5 deg"}}])
def test_the_keys_of_a_spacecraft_are_refused_without_one(tmp_path, keys):
    with pytest.raises(InputError, match=r"needs a \[\[spacecraft\]\] entry"):
        run(tmp_path, COAST | keys)


def test_a_misspelt_spacecraft_does_not_lose_its_forces_unseen(tmp_path):
    with pytest.warns(DeadbandWarning, match="Did you mean 'DEMO-GTO'"):
        run(tmp_path, COAST | {"satellite": "DEMO-GT0"})


def test_an_impulse_is_charged_at_the_isp_of_a_lone_steered_engine(tmp_path):
    engine = {"name": "MAIN", "thrust": "400 N", "isp": "300 s", "direction": "steered"}
    craft = {"name": "S", "dry_mass": "900 kg", "propellant": "100 kg", "thruster": [engine]}
    burn = [{"at": "2021-01-01T06:00", "delta_v": [0, 30, 0, "m/s"]}]
    summary = run(tmp_path, COAST | {"satellite": "S", "spacecraft": [craft], "burn": burn}).summary
    assert summary["propellant_kg"] == pytest.approx(1000 * (1 - math.exp(-30 / (300 * 9.80665))))


@pytest.mark.parametrize("keys", [{"isp": "200 s"}, {"until": "2021-01-02"}])
def test_a_key_of_a_burn_that_would_do_nothing_is_refused(tmp_path, keys):
    burn = [{"at": "2021-01-01T06:00", "thruster": "EAST", "duration": "1 s", **keys}]
    with pytest.raises(InputError, match=f"{next(iter(keys))} (is for|ends)"):
        run(tmp_path, COAST | {"satellite": "DEMO", "burn": burn})


@pytest.mark.filterwarnings("ignore:LOW is known only")
def test_passes_feel_the_drag_that_a_fit_handed_on(tmp_path):
    state = {"name": "LOW", "epoch": "2021-01-01", "fitted_drag": "0.05 m2/kg"}
    state |= {"position": [6750, 0, 0, "km"], "velocity": [0, 4.7, 6.08, "km/s"]}
    coast = {"kind": "propagate", "satellite": "LOW", "duration": "2 d", "state": [state]}
    run(tmp_path, coast, {"products.drop": ["netcdf", "tle", "plots", "report"]}).write(tmp_path / "out")
    window = {"station": "DAEJEON", "start": "2021-01-02", "stop": "2021-01-03"}
    flown, tabulated = (
        sims.find_passes(formats.load(tmp_path / name), "LOW", **window)
        for name in ("scenario.toml", "out/LOW.oem")
    )
    assert flown and [each.rise_utc[:18] for each in flown] == [each.rise_utc[:18] for each in tabulated]


def test_an_orbit_filed_under_the_spice_id_of_a_spacecraft_is_its_start(tmp_path):
    craft = {"spacecraft": demo_with(naif_id=-77), "satellite": "DEMO"}
    products = {"products": {"add": ["spk"], "drop": BURNS_ONLY["products.drop"]}}
    first = run(tmp_path, COAST | craft | products)
    first.write(tmp_path / "out")
    (tmp_path / "bare.bsp").write_bytes((tmp_path / "out/DEMO.bsp").read_bytes().replace(b"DEMO", b"NONE"))
    craft["spacecraft"][0]["catalog_number"] = 99777
    again = run(tmp_path, craft | {"kind": "propagate", "duration": "1 d", "kernels": ["bare.bsp"]})
    assert again.summary["final"]["position_km"] == pytest.approx(
        first.summary["final"]["position_km"], abs=1e-3
    )


def test_a_burn_that_station_keeping_never_reaches_is_told_of():
    with pytest.warns(DeadbandWarning, match="burn 1 is not inside the run"):
        keep(duration="2 d", burn=[{"at": "2012-01-02", "delta_v": [0, 0.01, 0, "m/s"]}])


def test_a_thruster_that_is_denied_its_rest_is_told_of(tmp_path):
    thrusters = [each | {"restart_delay": "30 d"} for each in demo_with()[0]["thruster"]]
    burn = [{"at": "2021-01-01T06:00", "every": "6 h", "thruster": "EAST", "duration": "1 s"}]
    scenario = COAST | {"satellite": "DEMO", "spacecraft": demo_with(thruster=thrusters), "burn": burn}
    with pytest.warns(DeadbandWarning, match="restart_delay: EAST has not had its rest at 2021-01-01T12:00"):
        assert not run(tmp_path, scenario).failed


def test_an_opm_brings_its_own_radiation_pressure(tmp_path):
    products = {"add": ["opm"], "drop": BURNS_ONLY["products.drop"]}
    run(tmp_path, COAST | {"satellite": "DEMO", "products": products}).write(tmp_path / "out")
    bare = {"kind": "propagate", "duration": "10 d", "orbit": {"file": "out/DEMO.opm"}}
    alone, defined, dark = (
        run(tmp_path, bare | keys).summary["final"]["position_km"]
        for keys in ({}, {"kernels": COAST["kernels"]}, {"forces": {"radiation_pressure": False}})
    )
    assert math.dist(alone, defined) < 1e-3 and math.dist(alone, dark) > 1
