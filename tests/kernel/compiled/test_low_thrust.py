"""The compiled pieces of low thrust, against the Cartesian code that shares nothing with them."""

import math

import numpy as np
import pytest

from deadband.kernel.arrays import norm, unit
from deadband.kernel.compiled.equinoctial import from_cartesian
from deadband.kernel.compiled.low_thrust.steering import next_shadow, steer
from deadband.kernel.constants import AU, EARTH_RADIUS, GEO_SPEED, GM_EARTH
from deadband.kernel.dynamics.averaged import PENUMBRA, slow_elements
from deadband.kernel.earth.bodies import shadow_margins
from deadband.kernel.orbits.elements import Keplerian

pytestmark = pytest.mark.slow  # it compiles


def drawn(random, later=0.0):
    """The states of a drawn orbit at these shares of its period, its elements, and the period."""
    perigee, eccentricity = random.uniform(6600, 20_000), random.uniform(0, 0.85)
    inclination, node, argument, anomaly = random.uniform(0, [1.2, 6, 6, 6])
    orbit = Keplerian(
        semi_major_axis_km=perigee / (1 - eccentricity),
        eccentricity=eccentricity,
        inclination=inclination,
        raan=node,
        argument_of_perigee=argument,
        mean_anomaly=anomaly + math.tau * np.append(0.0, later),
    )
    states, elements = orbit.to_state(), np.zeros(6)
    from_cartesian(tuple(states[0, :3]), tuple(states[0, 3:]), GM_EARTH, elements)
    return states[1:], elements, orbit.period_s


def test_the_primer_is_the_slope_of_the_weighted_elements_in_the_velocity():
    random = np.random.default_rng(1)
    for share in random.uniform(0, 1, 50):
        (state,), elements, period = drawn(random, share)
        costates, kicks = random.standard_normal(5), 1e-6 * np.eye(6)[3:]
        slope = (slow_elements(state + kicks) - slow_elements(state - kicks))[:, :5] @ costates / 2e-6
        direction, size, _ = steer(elements, share * period, np.tile([*costates, 0.0], (2, 1)), 0.0)
        assert size * np.array(direction) == pytest.approx(
            GEO_SPEED * slope, abs=1e-5 * GEO_SPEED * norm(slope)
        )


def test_the_next_shadow_is_that_of_the_two_discs():
    random, shares, shadows = np.random.default_rng(2), np.linspace(0, 1, 4000, endpoint=False), 0
    for _ in range(300):
        states, elements, period = drawn(random, shares)
        sun = unit(random.standard_normal(3))
        entry, leaving = next_shadow(elements, tuple(sun), EARTH_RADIUS, PENUMBRA)
        dark = shadow_margins(states[:, :3], AU * sun)[0] < 0
        said = (shares * period - entry) % period < leaving - entry if leaving < math.inf else False
        shadows += dark.any()
        assert (dark != said).sum() <= 2
    assert shadows > 50
