"""The averaged optimum against closed forms, and against a separate prototype of the method."""

import math

import numpy as np
import pytest

from deadband.kernel.constants import DAY, GM_EARTH
from deadband.sims.planning.low_thrust.least_propellant import trade_curve
from deadband.sims.planning.low_thrust.least_time import least_time
from support.electric import CASES, drawn_start, planned

_APART = ("circular-saddle", "perigee-dip-deep", "kluever-leo", "leo", "haberkorn-0.1N-fuel")


@pytest.mark.parametrize("name", [name for name in CASES if name not in _APART])
def test_a_reference_case(name):
    case, plan = CASES[name], planned(CASES[name])
    assert plan.seconds / DAY == pytest.approx(case["days"], rel=3e-3)
    assert plan.delta_v_m_s == pytest.approx(case["delta_v_m_s"], rel=3e-3)


@pytest.mark.parametrize("name", ["kluever-leo", "leo"])
def test_from_a_low_orbit_the_still_shadow_costs_under_two_per_cent(name):
    case, plan = CASES[name], planned(CASES[name])
    assert case["days"] < plan.seconds / DAY < case["days_with_still_edges"] < 1.021 * case["days"]
    assert 0.99 * case["delta_v_m_s"] < plan.delta_v_m_s < case["delta_v_m_s"]


def test_the_coplanar_spiral_takes_the_difference_of_the_circular_speeds():
    speeds = [1000 * math.sqrt(GM_EARTH / km) for km in (7000, 42164.17)]
    assert planned(CASES["edelbaum-coplanar"]).delta_v_m_s == pytest.approx(speeds[0] - speeds[1], rel=1e-5)


def test_edelbaums_formula_is_an_upper_bound():
    first, last = (1000 * math.sqrt(GM_EARTH / km) for km in (7000, 42166))
    bound = math.sqrt(first**2 + last**2 - 2 * first * last * math.cos(math.pi / 2 * math.radians(28.5)))
    assert 0.97 * bound < planned(CASES["edelbaum-28.5"]).delta_v_m_s < bound


def test_a_steep_orbit_leaves_the_circular_saddle():
    assert planned(CASES["circular-saddle"]).delta_v_m_s == pytest.approx(7395.8, rel=1e-3)


def test_a_sinking_perigee_is_held_for_almost_nothing():
    free, held = (planned(CASES["perigee-dip-mild"], floor) for floor in (-math.inf, 190))
    assert free.lowest_perigee_km < 140 and held.lowest_perigee_km >= 190
    assert held.seconds == pytest.approx(free.seconds, rel=1e-3)


def test_a_start_that_the_prototype_flew_through_the_earth_stays_above_it():
    plan = planned(CASES["perigee-dip-deep"], 165)
    assert plan.lowest_perigee_km >= 165 and plan.seconds / DAY == pytest.approx(256.8, rel=3e-3)


@pytest.mark.parametrize("seed", range(8))
def test_a_drawn_start_needs_no_guess(seed):
    plan = planned(drawn_start(seed), 165)
    assert plan.lowest_perigee_km >= 165
    assert np.abs(plan.rows[-1, :5]).max() < 1e-5


def test_a_duty_limit_is_spent_where_thrust_does_most():
    free = planned(CASES["petropoulos-B"])
    plan = least_time(free.with_model(duty=0.8))
    firing_s = plan.propellant_kg * plan.problem.model.exhaust_m_s / 0.35
    assert firing_s / plan.seconds == pytest.approx(0.8, rel=1e-4)
    assert free.seconds < plan.seconds < 0.92 * free.seconds / 0.8


def test_more_time_saves_ever_less_propellant():
    plans = trade_curve(planned(CASES["caillau-1N"]))
    seconds, kg = np.array([(each.seconds, each.propellant_kg) for each in plans]).T
    slopes = np.diff(kg) / np.diff(seconds)
    assert len(plans) == 9 and (slopes < 0).all() and (np.diff(slopes) > 0).all()
    assert kg[6] == pytest.approx(121.8, rel=3e-3)  # the prototype's, at 1.5 times the least time
