from itertools import combinations

import numpy as np
import pytest

from deadband import formats
from support.keeping import ERRORS, OEM_ONLY, keep

NAMES = ("ALPHA", "BRAVO", "CHARLIE", "DELTA")


@pytest.mark.parametrize("strategy", ["cycle", "optimal"])
def test_four_share_a_slot_for_what_one_would_spend(strategy, tmp_path):
    fleet = keep("keep-fleet", strategy__name=strategy, **OEM_ONLY)
    lone = keep("keep-fleet", strategy__name=strategy, fleet=[{"name": "LONE", "satellite": "DEMO"}])
    assert not fleet.failed
    for name in NAMES:
        assert (
            fleet.summary["satellites"][name]["delta_v_m_s"]["total"]
            <= 1.05 * lone.summary["delta_v_m_s"]["total"]
        )
    fleet.write(tmp_path)
    pool = formats.load(*(tmp_path / f"{name}.oem" for name in NAMES))
    times = np.arange("2021-01-01", "2022-01-01", 5, dtype="datetime64[m]")
    positions = {name: pool.state(name, times).position_km for name in NAMES}
    scanned = [np.linalg.norm(positions[a] - positions[b], axis=1).min() for a, b in combinations(NAMES, 2)]
    assert min(scanned) > 5
    assert [pair["distance_km"] for pair in fleet.summary["closest_approaches"]] == pytest.approx(
        scanned, abs=0.02
    )


@pytest.mark.parametrize("strategy", ["cycle", "optimal"])
def test_unlike_spacecraft_keep_apart_when_one_can_only_push_north(strategy):
    members = [{"name": "A", "satellite": "DEMO"}, {"name": "B", "satellite": "GOES-5"}]
    result = keep("keep-fleet", strategy__name=strategy, fleet=members, start="2021-07-01", duration="90 d")
    assert not result.failed
    assert result.summary["min_separation_km"] > 5


def test_a_separation_that_the_box_cannot_hold_fails():
    result = keep("keep-fleet", slot__min_separation="90 km", duration="20 d")
    assert result.failed


def test_99_of_100_runs_hold_the_box_with_errors():
    runs = [keep(duration="90 d", errors=ERRORS | {"seed": seed}).summary for seed in range(100)]
    assert sum(run["left_box"] for run in runs) <= 1
    assert len({run["delta_v_m_s"]["total"] for run in runs}) == 100


@pytest.mark.parametrize("strategy", ["optimal", "deadband"])
def test_the_other_strategies_guard_against_errors_too(strategy):
    errors = ERRORS | {"radiation_coefficient": 0.1}
    assert not any(
        keep(strategy__name=strategy, duration="90 d", errors=errors | {"seed": seed}).failed
        for seed in range(6)
    )


def test_an_early_east_west_burn_is_not_put_off_into_forbidden_days():
    start = "2027-04-01T21:46"
    orbit = {"epoch": start, "perigee_height": "35784 km", "apogee_height": "35790 km"}
    orbit |= {"inclination": "0.02 deg", "node_longitude": "180 E"}
    orbit |= {"argument_of_perigee": "0 deg", "true_anomaly": "0 deg"}
    closed = [{"start": "2027-04-02T21:46", "stop": "2027-04-04T21:46"}]
    keys = {"strategy__forbidden": closed, "strategy__north_south": False, "slot__longitude": "180 E"}
    result = keep(start=start, duration="10 d", orbit=orbit, errors=ERRORS, **keys)
    assert not result.failed, result.verdict
