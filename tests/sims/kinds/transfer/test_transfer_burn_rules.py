"""The rules of time hold for main burns and trims alike, judged from the burns' UTC times; or the run names them."""

from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import pytest

from deadband.kernel.time import format_time
from deadband.sims.kinds.transfer import flying
from support.scenarios import flight_of
from support.transfers import ENGINE, THRUSTERS, spacecraft, transfer

ERRORS = {"errors": {"burn_size": 0.01, "burn_direction": "0.3 deg", "seed": 3}}
SOLID = {
    "name": "APOGEE",
    "solid_propellant": "935 kg",
    "isp": "290 s",
    "burn_time": "50 s",
    "direction": "steered",
}
ONE_SOLID_BURN = {**spacecraft(SOLID, *THRUSTERS, propellant="200 kg"), "transfer.burns": 1}


def firings(result, most_loss=0.005):
    assert not result.failed, result.verdict
    assert result.summary["loss_m_s"] < most_loss * result.summary["floor_delta_v_m_s"]
    return [
        (
            flown.burn.thrusters[0],
            *(datetime.fromisoformat(format_time(tt)) for tt in (flown.burn.start, flown.burn.stop)),
        )
        for flown in flight_of(result).burns
    ]


def forbid(start, stop, **every):
    return {"transfer.forbidden": [{"start": start, "stop": stop, **every}]}


@pytest.mark.parametrize(("errors", "most_loss"), [({}, 0.025), (ERRORS, 0.05)])
def test_burns_keep_to_the_working_day(errors, most_loss):
    """It is dear: the trims have only one side of the orbit, and at the slot the apogee falls in the night."""
    nights = forbid("2008-12-30T17:00:00", "2008-12-31T08:00:00", every="1 d")
    for _, start, stop in firings(transfer(nights, errors), most_loss):
        assert start.date() == stop.date() and start.hour >= 8 and stop.hour < 17


def test_a_long_window_is_waited_out_between_burns():
    opens, closes = datetime(2008, 12, 31, 20), datetime(2009, 1, 12)
    result = transfer(
        forbid(opens.isoformat(), closes.isoformat()), {"transfer.max_duration": "25 d"}, backups=True
    )
    assert all(stop <= opens or start >= closes for _, start, stop in firings(result))
    for burn in result.summary["main_burns"]:
        assert not opens < datetime.fromisoformat(burn["backup_start_utc"]) < closes


@pytest.mark.parametrize("errors", [{}, ERRORS])
def test_no_thruster_passes_its_daily_limit(errors):
    used = Counter()
    limits = {"transfer.max_firing_per_day": "30 min", "transfer.burns": 5}
    for name, start, stop in firings(transfer(limits, errors), 0.02):
        midnight = max(stop.replace(hour=0, minute=0, second=0, microsecond=0), start)
        used[name, start.date()] += (midnight - start).total_seconds()
        used[name, stop.date()] += (stop - midnight).total_seconds()
    assert 1200 < max(used.values()) <= 1800


def test_the_engine_rests_between_burns():
    engine = spacecraft({**ENGINE, "restart_delay": "3 d"}, *THRUSTERS)
    burns = [each for each in firings(transfer(engine)) if each[0] == "APOGEE"]
    assert len(burns) >= 3
    assert all(later[1] - earlier[2] >= timedelta(days=3) for earlier, later in pairwise(burns))


def test_the_rest_from_an_earlier_run_counts():
    engine = spacecraft({**ENGINE, "restart_delay": "2 d"}, *THRUSTERS)
    burns = firings(transfer(engine, {"last_fired": {"APOGEE": "2008-12-30T21:00:00"}}))
    assert burns[0][1] >= datetime(2009, 1, 1, 21)


def test_no_burn_is_shorter_than_the_shortest():
    burns = firings(transfer({"transfer.min_burn_duration": "60 s"}))
    assert len(burns) > 3 and min(stop - start for _, start, stop in burns) >= timedelta(seconds=60)


def test_the_engines_own_shortest_burn_holds_where_errors_want_a_small_last_one():
    engine = spacecraft({**ENGINE, "min_duration": "25 min"}, *THRUSTERS)
    summary = transfer(engine, ERRORS).summary
    assert summary["status"] == "done", summary["verdict"]
    assert 1500 <= min(burn["duration_s"] for burn in summary["main_burns"]) < 1800


@pytest.mark.parametrize(
    ("changes", "binding"),
    [
        ({"transfer.max_firing_per_day": "20 min"}, ["burns", "max_firing_per_day"]),
        ({"transfer.min_burn_duration": "50 min"}, ["min_burn_duration", "burns"]),
        (forbid("2008-12-30T00:00:00", "2009-06-01T00:00:00"), ["forbidden"]),
        (spacecraft({**ENGINE, "restart_delay": "12 d"}, *THRUSTERS), ["max_duration", "restart_delay"]),
        ({**ONE_SOLID_BURN, "transfer.min_burn_duration": "60 s"}, ["min_burn_duration"]),
        ({**ONE_SOLID_BURN, "transfer.max_firing_per_day": "40 s"}, ["max_firing_per_day"]),
    ],
)
def test_the_rule_that_binds_is_named(changes, binding):
    result = transfer(changes)
    assert result.failed and result.summary["binding_constraints"] == binding
    assert all(key in result.verdict for key in binding) and result.summary["burn_count"] == 0


def test_a_flight_that_breaks_a_rule_fails(monkeypatch):
    plan = flying.plan_with_best_engine
    monkeypatch.setattr(
        flying,
        "plan_with_best_engine",
        lambda problems: plan([replace(each, rules=replace(each.rules, daily_s=None)) for each in problems]),
    )
    result = transfer({"transfer.max_firing_per_day": "10 min"})
    assert result.failed and result.summary["binding_constraints"] == ["max_firing_per_day"]
    assert "As flown" in result.verdict
