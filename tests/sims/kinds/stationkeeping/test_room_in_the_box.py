"""No strategy pays for what its box has room for, and a cycle works round its rules."""

import numpy as np
import pytest
from astropy.time import Time

from deadband.kernel.geo.slot_offsets import STEP, offsets
from support import needs_public_data
from support.fengyun import drift_steps, flown_year
from support.keeping import BURNS_ONLY, burn_rows, demo_with, far_ahead, keep
from support.scenarios import flight_of

pytestmark = far_ahead
STRATEGIES = ["cycle", "optimal", "deadband"]


@pytest.mark.parametrize(("strategy", "years"), [("cycle", 6), ("optimal", 1), ("deadband", 1)])
def test_an_orbit_that_stays_inside_unaided_gets_no_north_south_burn(strategy, years):
    result = keep("keeping/wide-box", strategy__name=strategy, duration=f"{years} yr")
    assert not result.failed and result.summary["delta_v_m_s"]["north_south"] == 0
    assert result.summary["delta_v_m_s"]["total"] < 1.6 * years + 1
    assert "to end in the same orbit" in result._outcome.headline["Fuel floor"]


@pytest.mark.parametrize(("name", "count"), [("keep-cycle", 1), ("keep-fleet", 4)])
def test_north_south_burns_begin_at_the_edge(name, count):
    slot = {"slot__latitude_tolerance": "0.3 deg", "slot__longitude_tolerance": "0.1 deg"}
    result = keep(name, strategy__name="cycle", duration="200 d", **slot)
    budget = result.summary["analytic_delta_v_m_s"]["north_south"]
    assert not result.failed and result.summary["max_latitude_deg"] > 0.24
    assert result.summary["delta_v_m_s"]["north_south"] < budget - count * 53.7 * 0.2


def test_the_inclination_grows_no_further_than_the_longitude_can_bear():
    result = keep(slot__latitude_tolerance="5 deg", duration="3.2 yr", strategy__cycle="14 d")
    assert not result.failed and 1 < result.summary["max_latitude_deg"] < 2.5


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_wide_box_on_a_stable_point_costs_nothing(strategy):
    slot = {"longitude": "75 E", "longitude_tolerance": "0.5 deg"}
    result = keep(strategy__name=strategy, slot=slot, duration="180 d")
    assert not result.failed and result.summary["delta_v_m_s"]["total"] < 0.01


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_an_eccentricity_that_fits_is_not_paid_for(strategy):
    """Removing 0.0015 would cost 2.3 m/s, and the pull at 86.5 E costs 0.75 m/s a year."""
    orbit = {"epoch": "2021-01-01", "frame": "TOD", "semi_major_axis": "42165.5 km", "eccentricity": 0.0015}
    orbit |= {
        "inclination": "1 deg",
        "raan": "0 deg",
        "argument_of_perigee": "0 deg",
        "mean_anomaly": "187.37 deg",
    }
    result = keep(
        strategy__name=strategy, orbit=orbit, slot={"longitude": "86.5 E", "longitude_tolerance": "0.6 deg"}
    )
    pushes = [each.rtn_m_s[1] for each in flight_of(result).burns]
    assert not result.failed and result.summary["delta_v_m_s"]["total"] < 0.95
    assert np.abs(pushes).sum() < abs(sum(pushes)) + 0.05


@pytest.mark.slow
@needs_public_data
def test_years_cost_what_fengyun_2fs_drift_steps_show():
    steps, years = drift_steps(), range(2013, 2022)
    theirs = np.array([steps[steps[:, 0] // 1 == year, 1].sum() for year in years])
    results = [flown_year(year) for year in years]
    ours = np.array([result.summary["delta_v_m_s"]["total"] for result in results])
    assert not any(result.failed for result in results)
    assert theirs == pytest.approx([2.18, 2.02, 2.12, 1.86, 2.12, 1.92, 2.06, 2.01, 2.01], abs=0.006)
    assert ours == pytest.approx([2.27, 2.22, 2.22, 1.83, 2.27, 2.19, 2.26, 2.20, 2.23], abs=0.02)
    assert ours == pytest.approx(theirs, rel=0.15)


def test_modest_errors_cost_little_east_west():
    results = [keep("keeping/errors", errors__seed=seed) for seed in range(3)]
    assert not any(result.failed for result in results)
    assert [result.summary["delta_v_m_s"]["east_west"] for result in results] == pytest.approx(
        [5.75] * 3, abs=0.2
    )


def test_a_high_parabola_is_as_near_one_edge_as_the_other():
    result = keep("keeping/errors", errors={})
    flight = flight_of(result)
    tt = np.arange(flight.trajectory.start, flight.trajectory.stop, STEP)
    longitude = np.degrees(offsets(flight.trajectory, tt, np.radians(128.2), flight.forces.bodies)[0])
    assert longitude.max() == pytest.approx(-longitude.min(), abs=0.004)
    assert longitude.max() < 0.042
    assert result.summary["delta_v_m_s"]["east_west"] == pytest.approx(4.09, abs=0.05)


@pytest.mark.parametrize(
    "start", ["2019-07-25T09:00:00Z", "2019-07-27T00:00:00Z"], ids=["east-west", "north-south"]
)
def test_a_forbidden_day_moves_to_the_nearest_allowed(start, tmp_path):
    result = keep("keeping/weekends", start=start, **BURNS_ONLY)
    days = {Time(row["start_utc"]).datetime.strftime("%a") for row in burn_rows(result, tmp_path)}
    assert not result.failed and days <= {"Thu", "Fri", "Mon"}
    assert result.summary["delta_v_m_s"]["total"] < (9.75 if "25" in start else 11)


def test_an_outage_longer_than_the_cycle_is_bridged():
    result = keep(duration="45 d", strategy__forbidden=[{"start": "2021-01-14", "stop": "2021-01-25"}])
    assert not result.failed and result.summary["delta_v_m_s"]["east_west"] < 0.35


def test_a_cycle_holds_with_cant_rests_short_burns_and_a_daily_window():
    canted = [
        {
            "name": f"T{n}",
            "thrust": "10 N",
            "isp": "290 s",
            "direction": [-0.5, east, north],
            "restart_delay": "2 h",
        }
        for n, (east, north) in enumerate([(0.3, 0.81), (-0.3, 0.81), (0.3, -0.81), (-0.3, -0.81)])
    ]
    window = {"start": "2021-01-01T06:00:00Z", "stop": "2021-01-01T12:42:00Z", "every": "1 d"}
    rules = {"strategy__min_burn_duration": "15 s", "strategy__forbidden": [window]}
    result = keep(spacecraft=demo_with(thruster=canted), duration="150 d", **rules)
    assert not result.failed and result.summary.get("unscheduled_cycles", 0) < 6


def test_a_cycle_at_low_thrust_costs_what_optimal_does():
    cycle, optimal = (
        keep("keep-hybrid", strategy__name=name, strategy__cycle="14 d", duration="42 d")
        for name in ("cycle", "optimal")
    )
    assert not cycle.failed and cycle.summary["unscheduled_cycles"]
    assert "other days" in cycle._outcome.headline["Off schedule"]
    assert cycle.summary["propellant_kg"] < 1.05 * optimal.summary["propellant_kg"]


def test_a_lost_box_names_what_holds_it_and_only_that():
    lost = keep(strategy__cycle="40 d", duration="60 d")
    assert lost.failed and lost.verdict.endswith('With strategy.cycle = "7 d", the box is held to the end.')
    closed = keep(duration="40 d", strategy__forbidden=[{"start": "2021-01-02", "stop": "2021-03-30"}])
    assert closed.failed and "on any strategy or cycle tried" in closed.verdict
