"""[budget], against the rocket equation worked backward and against flying its answer again."""

import math

import pytest

from deadband import sims
from support import INPUTS, deadband
from support.files import rows_of
from support.missions import G0, GTO, SLOT, assert_feeds_add_up, backward_load_kg, on_station, spacecraft
from support.reports import Report
from support.scenarios import run, write

pytestmark = pytest.mark.filterwarnings("ignore:Earth orientation")
ALLOWANCES = {"delta_v_margin": "5 %", "attitude_control": "2 kg/yr", "residuals": "2 %"}
TANK = {"volume": "30 l", "propellant": "15 kg", "pressure": "22 bar", "temperature": "20 degC"}
TANKS = [{"name": name, **TANK} for name in "AB"]
BLOWDOWN_ISP = {"polynomial": [180, 3.0, -0.03, "s"], "pressure_unit": "bar"}


def sized(folder, solve_for, changes=None, **keys):
    return run(folder, on_station(budget=ALLOWANCES | {"solve_for": solve_for}, **keys), changes)


@pytest.mark.slow
def test_the_six_tonne_satellite_of_the_manual():
    tasks = []
    summary = sims.run(INPUTS / "budget.toml", progress=lambda task, _: tasks.append(task)).summary
    (feed,) = summary["feeds"]
    assert summary["status"] == "done" and "Sizing, flight 2: second-slot" in tasks
    assert feed["loaded_kg"] == pytest.approx(3258, abs=4) and 0 <= feed["spare_kg"] < 1
    assert feed["loaded_kg"] == pytest.approx(backward_load_kg(summary, [0.01] + [0.05] * 4, 0.02), rel=1e-3)
    assert feed["attitude_control_kg"] == pytest.approx(37.5)
    assert feed["oxidiser"]["loaded_kg"] == pytest.approx(1.65 * feed["fuel"]["loaded_kg"])
    assert_feeds_add_up(summary)
    # Intelsat's figures for Intelsat 29e, from the same launch site: about 2500 kg of 6500 kg go on the transfer.
    assert summary["budget"][0]["propellant_kg"] / summary["launch_mass_kg"] == pytest.approx(
        2500 / 6500, rel=0.02
    )
    years = [row for row in summary["budget_table"] if row["row"] == "year"]
    assert len(years) == 30 and {round(row["isp_s"]) for row in years} == {280, 288}


@pytest.mark.parametrize("guess", ["0 kg", "300 kg"])
def test_the_load_is_found_from_any_first_guess(tmp_path, guess):
    summary = sized(tmp_path, "propellant", {"spacecraft.SAT.propellant": guess}).summary
    assert summary["feeds"][0]["loaded_kg"] == pytest.approx(
        backward_load_kg(summary, [0.05] * 2, 0.02), rel=3e-3
    )
    assert [row["isp_s"] for row in summary["budget"]] == pytest.approx([220, 220], rel=1e-3)
    assert_feeds_add_up(summary)


@pytest.mark.slow
def test_the_three_unknowns_agree(tmp_path):
    first = sized(tmp_path, "propellant").summary
    load = first["feeds"][0]["loaded_kg"]
    changes = {"budget.launch_mass": f"{first['launch_mass_kg']} kg", "spacecraft.SAT.dry_mass": "400 kg"}
    assert sized(tmp_path, "dry_mass", changes).summary["dry_mass_kg"] == pytest.approx(600, abs=0.05)
    for guess in ("20 d", "2 yr"):
        life = sized(tmp_path, "life", {"propellant": f"{load} kg", "phase.1.duration": guess}).summary
        assert life["status"] == "done" and 0 <= life["feeds"][0]["spare_kg"] < 1
        assert life["life_years"] * 365.25 == pytest.approx(120, abs=14)  # burns come once a cycle


@pytest.mark.slow
def test_the_life_of_a_given_load_keeps_the_allowances(tmp_path):
    estimated, flown = (
        sized(tmp_path, each, {"propellant": "30 kg"}).summary for each in ("nothing", "life")
    )
    assert estimated["life_years"] == pytest.approx(flown["life_years"], rel=0.15)
    bare = run(tmp_path, on_station(propellant="30 kg")).summary
    assert estimated["life_years"] < 0.9 * bare["life_years"]


def test_amounts_count_once_and_a_phase_overrides_them(tmp_path):
    budget = {"delta_v_margin": "10 m/s", "attitude_control": "3 kg", "residuals": "4 kg"}
    summary = run(tmp_path, on_station(budget=budget), {"phase.1.budget.attitude_control": "1 kg"}).summary
    (feed,) = summary["feeds"]
    assert [row["attitude_control_kg"] for row in summary["budget"]] == [1, 3] and feed["residual_kg"] == 4
    assert feed["margin_kg"] == pytest.approx(
        (600 + feed["left_kg"]) * -math.expm1(-10 / (220 * G0)), rel=0.01
    )
    assert_feeds_add_up(summary)


@pytest.mark.slow
def test_a_single_scenario_shows_its_table_everywhere_and_says_what_it_lacks(tmp_path):
    alone = on_station(phase=None, kind="stationkeeping", duration="30 d", budget={"solve_for": "propellant"})
    done = deadband(
        "run", write(tmp_path, alone), "--out", tmp_path / "out", "--set", 'products.drop=["oem", "tle"]'
    )
    rows = rows_of(tmp_path / "out/budget.csv")
    report = Report(tmp_path / "out/report.html")
    assert done.status == 0 and (tmp_path / "out/waterfall.png").exists()
    for item in (
        "Attitude control: none",
        "Margins: none",
        "Dispersions: none",
        "Residuals: none",
        "Launch mass",
    ):
        assert item in done.out and item in report.texts["td"] and item in [row["item"] for row in rows]
    assert {"Thrusters", "Forces of each phase"} <= set(report.texts["h3"])
    assert float(rows[-3]["propellant_kg"]) == pytest.approx(float(rows[0]["propellant_kg"]), abs=0.02)


def test_tanks_in_blowdown_filled_with_the_answer_close_the_budget(tmp_path):
    design = [spacecraft(BLOWDOWN_ISP, tank=TANKS)]
    (feed,) = sized(tmp_path, "propellant", spacecraft=design).summary["feeds"]
    filled = {f"spacecraft.SAT.tank.{name}.propellant": f"{feed['loaded_kg'] / 2} kg" for name in "AB"}
    again = sized(tmp_path, "nothing", filled, spacecraft=design)
    assert not again.failed and again.summary["feeds"][0]["spare_kg"] == pytest.approx(
        feed["spare_kg"], abs=1e-3
    )


@pytest.mark.parametrize(
    ("solve_for", "changes", "reason"),
    [
        ("propellant", {"budget.residuals": "70 kg"}, "its tanks hold 60.5 kg"),
        ("propellant", {"budget.residuals": "99.5 %"}, "No load is enough"),
        ("propellant", {"slot.longitude_tolerance": "0.001 deg"}, "Sizing stops"),
        (
            "dry_mass",
            {"budget.launch_mass": "1 t", "budget.residuals": "1 t", "spacecraft": [spacecraft()]},
            "leaves no dry mass",
        ),
        ("life", {"budget.residuals": "29 kg"}, "no life to solve for"),
        ("nothing", {"budget.residuals": "29 kg"}, "does not close"),
    ],
)
@pytest.mark.filterwarnings("ignore::deadband.kernel.errors.DeadbandWarning")
def test_a_problem_with_no_answer_fails_with_its_reason(tmp_path, solve_for, changes, reason):
    result = sized(
        tmp_path, solve_for, {"phase.1.duration": "20 d"} | changes, spacecraft=[spacecraft(tank=TANKS)]
    )
    assert result.failed and reason in result.verdict


def test_each_feed_is_sized_and_none_leans_on_another(tmp_path):
    design = spacecraft(feed=[{"name": "A", "propellant": "40 kg"}, {"name": "B", "propellant": "0 kg"}])
    better = {**design["thruster"][2], "name": "ARCJET", "isp": "480 s", "feed": "B"}
    design["thruster"] = [*({**each, "feed": "A"} for each in design["thruster"]), better]
    budget = {
        "solve_for": "propellant",
        "delta_v_margin": {"B": "10 %"},
        "attitude_control": {"A": "2 kg/yr"},
    }
    summary = run(tmp_path, on_station(spacecraft=[design], budget=budget)).summary
    a, b = summary["feeds"]
    north = next(row for row in summary["budget_table"] if row["item"] == "north-south")
    assert north["isp_s"] == pytest.approx(480, rel=1e-3) and a["margin_kg"] == b["attitude_control_kg"] == 0
    assert b["margin_kg"] == pytest.approx(0.1 * b["used_kg"], rel=0.02)
    assert 0 <= a["spare_kg"] < 0.05 and 0 <= b["spare_kg"] < 0.05
    assert_feeds_add_up(summary)


@pytest.mark.slow
def test_a_solid_motor_keeps_its_load_and_the_trims_pay_its_margin(tmp_path):
    design = spacecraft(propellant="30 kg")
    motor = {
        "name": "AKM",
        "thrust": "30 kN",
        "isp": "290 s",
        "solid_propellant": "440 kg",
        "direction": "steered",
    }
    design["thruster"].append(motor)
    scenario = {"kind": "transfer", "satellite": "SAT", "slot": SLOT, "orbit": GTO, "spacecraft": [design]}
    budget = {"solve_for": "propellant", "delta_v_margin": "2 %"}
    summary = run(tmp_path, scenario | {"budget": budget, "transfer": {"backups": False}}).summary
    liquid, solid = summary["feeds"]
    assert summary["status"] == "done" and 0 <= liquid["spare_kg"] < 1
    assert (solid["loaded_kg"], solid["margin_kg"]) == (pytest.approx(440), 0)
    assert liquid["margin_kg"] == pytest.approx(600 * math.expm1(0.02 * 1500 / (220 * G0)), rel=0.1)
    assert_feeds_add_up(summary)


@pytest.mark.filterwarnings("ignore::deadband.kernel.errors.DeadbandWarning")
def test_a_token_dry_mass_is_guess_enough(tmp_path):
    changes = {"phase.1.duration": "5 d", "budget.launch_mass": "620 kg"}
    usual, token = (
        sized(tmp_path, "dry_mass", changes | {"spacecraft.SAT.dry_mass": kg}).summary
        for kg in ("600 kg", "0.1 kg")
    )
    assert token["dry_mass_kg"] == pytest.approx(usual["dry_mass_kg"], abs=0.1)


@pytest.mark.parametrize("file", ["end-state.toml", "SAT.opm"])
def test_sizing_from_a_file_that_states_a_mass_says_that_it_is_not_used(tmp_path, file):
    month = {"kind": "stationkeeping", "duration": "30 d", "satellite": "SAT", "slot": SLOT}
    month["spacecraft"] = [spacecraft(propellant="40 kg")]
    first = run(tmp_path, month | {"start": "2021-01-01", "products": {"add": ["opm"], "drop": ["plots"]}})
    first.write(tmp_path / "first")
    with pytest.warns(match="the budget sizes the load") as cautions:
        later = run(
            tmp_path, month | {"orbit": {"file": f"first/{file}"}, "budget": {"solve_for": "propellant"}}
        )
    assert len(cautions) == 1
    assert later.summary["feeds"][0]["loaded_kg"] < 10 < first.summary["propellant_left_kg"]
