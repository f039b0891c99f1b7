"""Injection errors, 3-sigma figures and a budget's dispersion, against their own statistics."""

import numpy as np
import pytest
from pydantic import ValidationError

from deadband.formats.schema.orbit import OrbitTable
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.orbits.elements import Keplerian
from deadband.sims.flight.injection import InjectionTable
from deadband.sims.study.findings import three_sigma
from support.missions import GTO, assert_feeds_add_up, on_station
from support.scenarios import run
from support.studies import fly_here

ERRORS = {"perigee_height": "3 km", "apogee_height": "240 km", "inclination": "0.06 deg", "sigmas": 3}
PAIR = {"correlated": ["inclination", "apogee_height"], "correlation": [[1, -0.8], [-0.8, 1]]}
SHORT = {"phase.1.duration": "16 d"}


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch, tmp_path):
    fly_here(monkeypatch, tmp_path / "worker")


def test_the_orbits_reached_have_the_stated_sigmas_and_correlation():
    orbit, table = OrbitTable.model_validate(GTO), InjectionTable.model_validate(ERRORS | PAIR)
    aimed = orbit.gcrf_state()
    states = np.array(
        [table.model_copy(update={"seed": n}).applied_to(orbit.epoch, aimed) for n in range(500)]
    )
    reached = Keplerian.from_state(from_gcrf(orbit.epoch, states, "TOD"))
    drawn = np.array([reached.perigee_height_km, reached.apogee_height_km, np.degrees(reached.inclination)])
    assert drawn.std(axis=1) == pytest.approx([1, 80, 0.02], rel=0.1)
    assert drawn.mean(axis=1) == pytest.approx([250, 35786, 6], rel=1e-3)
    assert np.corrcoef(drawn)[[0, 1], [1, 2]] == pytest.approx([0, -0.8], abs=0.1)
    assert np.ptp(reached.raan) < 1e-9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"eccentricity": 1e-4}, "two heights, or"),
        ({"correlation": [[1]]}, "a row and a column"),
        (PAIR | {"correlation": [[1, 0.5], [0.4, 1]]}, "symmetric"),
        (PAIR | {"correlated": ["raan", "inclination"]}, "has no error"),
        ({"correlated": list(ERRORS)[:3], "correlation": [[1, 1, -1], [1, 1, 1], [-1, 1, 1]]}, "eigenvalue"),
    ],
)
def test_impossible_errors_are_refused(changes, message):
    with pytest.raises(ValidationError, match=message):
        InjectionTable.model_validate(ERRORS | changes)


def test_a_study_draws_the_injection_anew(tmp_path):
    at_apogee = GTO | {"true_anomaly": "180 deg"}
    coast = {"kind": "propagate", "duration": "1 s", "orbit": at_apogee, "injection_errors": ERRORS}
    result = run(tmp_path, coast | {"study": {"runs": 30}})
    runs = next(each for each in result._outcome.sheets if each.name == "runs").columns
    spread = three_sigma(
        np.linalg.norm([runs[f"final_position_km_{n}"] for n in (1, 2, 3)], axis=0) - 6378.137
    )
    low, high = spread["three_sigma_high_interval"]
    assert low < 35786 + 240 < high and not spread["too_few_for_three_sigma"]


@pytest.mark.parametrize("count", [5, 30])
def test_the_interval_holds_the_true_three_sigma_figure_95_times_in_100(count):
    samples = np.random.default_rng(1).normal(10, 2, (1500, count))
    spreads = [three_sigma(each) for each in samples]
    for key, truth in (("three_sigma_high_interval", 16), ("three_sigma_low_interval", 4)):
        assert np.mean([each[key][0] < truth < each[key][1] for each in spreads]) == pytest.approx(
            0.95, abs=0.015
        )
    assert spreads[0]["too_few_for_three_sigma"] == (count < 30)


@pytest.mark.slow
def test_sizing_includes_the_dispersion_that_the_rocket_equation_gives(tmp_path):
    """With no allowance at all, half of the draws run dry at the first load; they must still count."""
    study = {"runs": 5, "scatter": {"spacecraft.SAT.dry_mass": "5 %"}}
    mission = on_station(budget={"solve_for": "propellant"})
    plain = run(tmp_path, mission, SHORT).summary["feeds"][0]["loaded_kg"]
    with pytest.warns(UserWarning, match="5 runs are too few"):
        result = run(tmp_path, mission | {"study": study}, SHORT)
    (feed,) = result.summary["feeds"]
    dry = next(each for each in result._outcome.sheets if each.name == "runs").columns["dry_mass_kg"]
    expected = plain * (dry.mean() + 3 * dry.std(ddof=1) - 600) / 600
    assert result.summary["done_count"] == 5 and feed["dispersion_kg"] == pytest.approx(expected, rel=0.1)
    assert feed["loaded_kg"] == pytest.approx(plain + feed["dispersion_kg"], abs=0.05)
    assert "Dispersions" in [row["item"] for row in result.summary["budget_table"]]
    assert_feeds_add_up(result.summary)


@pytest.mark.filterwarnings("ignore:the budget's dispersion is rough")
@pytest.mark.slow
def test_each_case_of_a_sweep_is_sized_with_its_own_dispersion(tmp_path):
    study = {"runs": 2, "sweep": {"phase.relocation.relocation.drift_rate": ["1 deg/d", "3 deg/d"]}}
    study["scatter"] = {"spacecraft.SAT.dry_mass": "10 %"}
    mission = on_station(budget={"solve_for": "propellant", "residuals": "2 kg"}, study=study)
    slow, fast = (case["budget"] for case in run(tmp_path, mission, SHORT).summary["cases"])
    assert fast["launch_mass_kg"] > slow["launch_mass_kg"] + 1 and fast["dispersion_kg"] > 0


def test_a_sweep_of_propellant_prints_the_life(tmp_path):
    result = run(tmp_path, on_station(study={"sweep": {"propellant": ["20 kg", "40 kg"]}}), SHORT)
    assert [line.split()[0] for line in result._outcome.headline.values()] == ["Life", "Life"]


def test_a_sweep_that_trades_mass_for_days_prints_both(tmp_path):
    study = {"sweep": {"phase.1.relocation.drift_rate": ["1 deg/d", "3 deg/d"]}}
    move = {"kind": "relocation", "relocation": {"from_longitude": "10 E"}}
    mission = on_station(budget={"solve_for": "propellant"}, study=study, phase=[move])
    del mission["strategy"]
    lines = run(tmp_path, mission)._outcome.headline.values()
    assert [("Launch mass" in line, "Duration" in line) for line in lines] == [(True, True)] * 2
