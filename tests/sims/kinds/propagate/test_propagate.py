import csv

import pytest

from deadband import sims
from deadband.kernel import DeadbandWarning, InputError
from support import INPUTS

COAST = INPUTS / "coast.toml"
THRUSTER = {
    "spacecraft.SPHERE.thruster": [{"name": "E", "thrust": "10 N", "isp": "300 s", "direction": [0, 1, 0]}]
}
FIRING = {
    "duration": "2 d",
    "burn": [{"at": "2021-01-01T06:00", "thruster": "E", "duration": "100 s"}],
    **THRUSTER,
}


def test_a_firing_spends_what_its_thrust_and_isp_say():
    summary = sims.run(COAST, FIRING | {"propellant": "5 kg"}).summary
    assert summary["propellant_kg"] == pytest.approx(1000 / (300 * 9.80665))
    assert summary["delta_v_m_s"]["total"] == pytest.approx(1000 / 1004.83, rel=1e-4)


def test_a_burn_without_the_propellant_fails_the_run_at_its_start():
    result = sims.run(COAST, FIRING)
    assert result.failed
    assert result.summary["stop_utc"].startswith("2021-01-01T06:00")


def test_a_burn_outside_the_run_is_refused():
    with pytest.raises(InputError, match=r"burn\[1\]: it is not inside the run"):
        sims.run(COAST, FIRING | {"duration": "1 h"})


def test_a_backward_run_ends_where_a_forward_one_can_return_from(tmp_path):
    sims.run(COAST, {"duration": "-10 d"}).write(tmp_path)
    final = sims.run(
        COAST, {"duration": "10 d", "orbit": {"file": str(tmp_path / "end-state.toml")}}
    ).summary["final"]
    assert final["position_km"] == pytest.approx([-34118.918342, -24770.116621, 25.568460], abs=1e-4)


def test_events_are_listed_in_order(tmp_path):
    sims.run(COAST, {"start": "2021-03-19", "duration": "1 d", "events.find": ["nodes", "eclipses"]}).write(
        tmp_path
    )
    with (tmp_path / "events.csv").open() as file:
        names = [row["event"] for row in csv.DictReader(file)]
    assert [name for name in names if "umbra" in name] == [
        "penumbra entry",
        "umbra entry",
        "umbra exit",
        "penumbra exit",
    ]
    assert {"ascending node", "descending node"} <= set(names)


def test_a_warning_reaches_the_summary_and_the_report_once(tmp_path):
    with pytest.warns(DeadbandWarning):
        result = sims.run(COAST, {"orbit.epoch": "2050-01-01", "duration": "1 d"})
    result.write(tmp_path)
    assert len(result.summary["warnings"]) == 1
    assert (tmp_path / "report.html").read_text().count("later dates keep its last values") == 1


def test_a_second_large_burn_within_a_day_warns_that_its_tle_comes_late(tmp_path):
    burns = [{"at": f"2021-01-02T{hour}:00", "delta_v": [0, 30, 0, "m/s"]} for hour in ("06", "18")]
    result = sims.run(COAST, {"duration": "4 d", "burn": burns, "products.drop": ["plots", "report"]})
    with pytest.warns(DeadbandWarning, match="from its burn of 2021-01-02T18:00:00 until 2021-01-03T06:00"):
        result.write(tmp_path)
