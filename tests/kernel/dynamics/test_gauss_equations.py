"""The quick model's burns against scipy's integration of Newton's equations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from deadband.kernel.dynamics import gauss

GM = 398600.4415


@pytest.mark.parametrize("inertial", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_burn_ends_where_newtons_equations_do(seed, inertial):
    random = np.random.default_rng(seed)
    state = np.array([40000, 0, 0, 0, 1.8, 0.6]) + random.normal(0, [3000] * 3 + [0.1] * 3)
    force = random.normal(0, 0.3, 3)  # kN

    def rates(seconds, y):
        radial, normal = (each / np.linalg.norm(each) for each in (y[:3], np.cross(y[:3], y[3:])))
        push = force if inertial else force @ np.array([radial, np.cross(normal, radial), normal])
        return [*y[3:], *(push / (2000 - 0.1 * seconds) - GM * radial / (y[:3] @ y[:3]))]

    end = solve_ivp(rates, (0, 2400), state, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    push = force[0] + 1j * force[1], force[2]
    orbit, path = gauss.burn(gauss.orbit_of(state, 0.0), push, inertial, (2000, 1760), 2400, 20)
    assert np.linalg.norm(path[-1, 0] - end[:3]) < 1e-3
    assert orbit == pytest.approx(gauss.orbit_of(end, orbit[3, 0].real), rel=1e-6, abs=1e-7)
