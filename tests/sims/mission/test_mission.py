"""Scenarios that follow one another."""

import math
import shutil

import numpy as np
import pytest

from deadband import sims
from deadband.kernel.errors import InputError
from support import INPUTS, deadband
from support.files import rows_of
from support.scenarios import flight_of

SLOT = 'slot = { longitude = "128.2 E", longitude_tolerance = "0.05 deg", latitude_tolerance = "0.05 deg" }\n'
FILES = {
    "service": f'kind = "stationkeeping"\nfollows = "transfer.toml"\nduration = "30 d"\n{SLOT}',
    "retire": 'kind = "disposal"\nfollows = "service.toml"\n',
    "keep": f'kind = "stationkeeping"\nkernels = ["demo.toml"]\nsatellite = "DEMO"\nstart = 2021-01-01\n'
    f'duration = "1 yr"\npropellant = "45 kg"\n{SLOT}strategy.cycle = "14 d"\n',
    "end": 'kind = "disposal"\nfollows = "keep.toml"\n',
    "wait": 'kind = "propagate"\nfollows = "coast.toml"\nstart = 2021-01-05\nduration = "1 d"\n',
    "coast": 'kind = "propagate"\nduration = "1 d"\n[orbit]\nepoch = 2021-01-01\n'
    'position = [42164, 0, 0, "km"]\nvelocity = [0, 3.07, 0, "km/s"]\n',
}


def fill(folder):
    shutil.copy(INPUTS / "demo.toml", folder)
    (folder / "transfer.toml").write_text((INPUTS / "transfer.toml").read_text() + "backups = false\n")
    for name, text in FILES.items():
        (folder / f"{name}.toml").write_text(text)
    return folder


@pytest.fixture
def folder(tmp_path):
    return fill(tmp_path)


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_one_command_gives_one_budget_and_whole_products(folder):
    finished = deadband("run", folder / "retire.toml", "--out", folder / "out", "--json")
    summary, budget = finished.json, finished.json["budget"]
    assert finished.status == 0
    assert [row["kind"] for row in budget] == ["transfer", "stationkeeping", "disposal"]
    assert [row["start_utc"] for row in budget[1:]] == [row["stop_utc"] for row in budget[:-1]]
    left = 1310 - np.cumsum([row["propellant_kg"] for row in budget])
    assert [row["propellant_left_kg"] for row in budget] == pytest.approx(left)
    burns = rows_of(folder / "out" / "burns.csv")
    assert sum(float(row["delta_v_m_s"]) for row in burns) == pytest.approx(summary["delta_v_m_s"]["total"])
    assert float(burns[-1]["mass_kg"]) == pytest.approx(1150 + summary["propellant_left_kg"])
    assert {each["file"] for each in summary["inputs"]} == {
        f"{name}.toml" for name in ("retire", "service", "transfer", "demo")
    }
    ephemeris = (folder / "out" / "DEMO-GTO.oem").read_text()
    assert summary["start_utc"].startswith("2008-12-30T21:50")
    assert summary["start_utc"] in ephemeris and summary["stop_utc"] in ephemeris


@pytest.mark.parametrize("strategy", ["deadband", "cycle", "optimal"])
def test_station_keeping_takes_over_from_a_transfer(folder, strategy):
    summary = sims.run(folder / "service.toml", {"strategy.name": strategy}).summary
    assert summary["status"] == "done" and not summary["phases"][1]["left_box"]


def test_flying_the_stated_life_leaves_just_the_disposal(folder):
    flown = sims.run(folder / "end.toml").summary
    edit(folder / "end.toml", 'kind = "disposal"', 'kind = "propagate"\nduration = "1 s"')
    reserved = sims.run(folder / "end.toml").summary
    assert reserved["life_years"] == pytest.approx(flown["life_years"], abs=0.01)
    assert reserved["disposal_reserve_kg"] == pytest.approx(1200 * math.expm1(10.5 / 2844), rel=0.05)
    edit(folder / "keep.toml", "1 yr", f"{flown['life_years']} yr")
    # Within one cycle's burns and the change in the Moon's pull.
    assert sims.run(folder / "end.toml").summary["propellant_left_kg"] == pytest.approx(
        flown["disposal_reserve_kg"], abs=1.5
    )


def test_a_failure_stops_the_chain(folder):
    edit(folder / "keep.toml", "45 kg", "6 kg")
    result = sims.run(folder / "end.toml")
    assert result.failed and result.verdict.startswith("The chain stops in keep, phase 1 of 2")
    assert result.summary["life_years"] < 0.15


def test_a_later_start_is_coasted_to(folder):
    joined = flight_of(sims.run(folder / "wait.toml")).trajectory
    whole = flight_of(sims.run(folder / "coast.toml", {"duration": "5 d"})).trajectory
    tt = np.linspace(whole.start, whole.stop, 100)
    assert np.abs(joined.states(tt) - whole.states(tt)).max() < 1e-3


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "transfer",
            "format = 1",
            'follows = "./retire.toml"',
            "loop: retire.toml follows service.toml follows transfer",
        ),
        ("retire", "service.toml", "retire.toml", "loop: retire.toml follows retire.toml"),
        ("service", "transfer.toml", "gone.toml", r"service.toml, line 2: follows: .*gone.toml"),
        ("service", "transfer.toml", "demo.toml", "is not a scenario"),
        ("transfer", "burns = 3", "burn = 3", r"transfer.toml, line \d+: transfer.burn: unknown key"),
    ],
)
def test_a_bad_chain_is_refused_before_anything_is_flown(folder, name, old, new, message):
    edit(folder / f"{name}.toml", old, new)
    with pytest.raises(InputError, match=message):
        sims.run(folder / "retire.toml")


def test_a_backward_phase_is_refused(folder):
    edit(folder / "coast.toml", '"1 d"', '"-1 d"')
    with pytest.raises(InputError, match="flies backward"):
        sims.run(folder / "wait.toml")


def test_a_year_lived_on_the_room_of_a_wide_box_counts_once(folder):
    edit(folder / "keep.toml", 'latitude_tolerance = "0.05 deg"', 'latitude_tolerance = "1 deg"')
    summary = sims.run(folder / "end.toml").summary
    assert summary["delta_v_m_s"]["north_south"] == 0
    # 45 kg give 105 m/s. Disposal takes 10 of them, and the Sun and Moon about 48 a year once 0.95 deg has gone.
    assert summary["life_years"] == pytest.approx((95 + 0.95 * 53.7) / 50, rel=0.05)


def test_a_chain_carries_on_from_a_fitted_element_set(folder):
    for name in ("kitsat-fit.toml", "kitsat1-pass.csv"):
        shutil.copy(INPUTS / name, folder)
    edit(folder / "kitsat-fit.toml", "two-body", "sgp4")
    (folder / "next.toml").write_text('kind = "propagate"\nfollows = "kitsat-fit.toml"\nduration = "2 h"\n')
    chained, fitted = (
        sims.run(folder / "next.toml"),
        flight_of(sims.run(folder / "kitsat-fit.toml")).trajectory,
    )
    assert np.array_equal(flight_of(chained).trajectory.states(fitted.start), fitted.states(fitted.start))
    assert "KITSAT-1.oem" in {path.name for path in chained.write(folder / "out")}


def test_each_of_a_fleet_can_be_retired_in_turn(folder):
    shutil.copy(INPUTS / "keep-fleet.toml", folder)
    edit(folder / "keep-fleet.toml", "365.25 d", "3 d")
    for name, earlier in (("ALPHA", "keep-fleet"), ("BRAVO", "ALPHA")):
        (folder / f"{name}.toml").write_text(
            f'kind = "disposal"\nfollows = "{earlier}.toml"\nsatellite = "{name}"'
        )
    summary = sims.run(folder / "BRAVO.toml").summary
    assert [phase["disposal"]["complies"] for phase in summary["phases"][1:]] == [True, True]
    assert summary["propellant_left_kg"] == pytest.approx(4 * 300 - summary["propellant_kg"])


def test_a_new_name_in_mid_chain_would_split_the_budget_and_is_refused(folder):
    with pytest.raises(InputError, match="hands over SATELLITE, not OTHER"):
        sims.run(folder / "wait.toml", {"name": "OTHER"})
