import numpy as np
import pytest

from deadband.kernel.estimation.gauss import orbit_from_positions, orbits_from_angles
from deadband.kernel.orbits.elements import Keplerian


def test_the_worked_example_of_curtis():
    """Orbital Mechanics for Engineering Students, example 5.11, before its iteration."""
    sites = np.array([[3489.8, 3430.2, 4078.5], [3460.1, 3460.1, 4078.5], [3429.9, 3490.1, 4078.5]])
    ascension, declination = np.radians([[43.537, 54.420, 64.318], [-8.7833, -12.074, -15.105]])
    flat = np.cos(declination)
    directions = np.column_stack([flat * np.cos(ascension), flat * np.sin(ascension), np.sin(declination)])
    (state,) = orbits_from_angles(np.array([0.0, 118.10, 237.58]), sites, directions)
    orbit = Keplerian.from_state(state)
    assert orbit.semi_major_axis_km == pytest.approx(10_000, rel=0.02)
    assert orbit.eccentricity == pytest.approx(0.1, abs=0.01)
    assert np.degrees(orbit.inclination) == pytest.approx(30, abs=0.1)


@pytest.mark.parametrize("seed", range(20))
def test_three_positions_give_the_velocity_of_any_orbit(seed):
    random = np.random.default_rng(seed)
    angles = dict(zip(("raan", "argument_of_perigee"), random.uniform(0, 6.28, 2), strict=True))
    shape = {"semi_major_axis_km": random.uniform(15e3, 45e3), "eccentricity": random.uniform(0, 0.5)}
    phases = random.uniform(0, 6.28) + np.array([-1, 0, random.uniform(0.5, 2)]) * 10 ** random.uniform(
        -3, -0.7
    )
    orbit = Keplerian(**shape, **angles, inclination=random.uniform(0, np.pi), mean_anomaly=phases)
    states = orbit.to_state()
    found = orbit_from_positions(phases / orbit.mean_motion, states[:, :3])
    np.testing.assert_allclose(found, states[1], atol=2e-5)


def test_lines_of_sight_in_one_plane_give_no_orbit():
    directions = np.array([[1.0, 0, 0], [0.8, 0.6, 0], [0.6, 0.8, 0]])
    assert orbits_from_angles(np.array([0.0, 60, 120]), np.tile([6378.0, 0, 0], (3, 1)), directions) == []
