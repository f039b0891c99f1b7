"""The errors have the sizes that [errors] states, judged by the kernel's own element conversions."""

import numpy as np
import pytest
from pydantic import ValidationError

from deadband.kernel.arrays import wrap_angle
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.thrust import Burn, Impulse, ThrustArc
from deadband.kernel.orbits.elements import Equinoctial, Keplerian, semi_major_axis
from deadband.sims.flight.errors import Dispersion, ErrorsTable

BURN = Burn(
    (ThrustArc(0.0, 10.0, (0.0, 6.0, 8.0), 0.004), Impulse(20.0, (0.0, 0.6, 0.8), 0.3)), ("A",), "test"
)


def errors(stream=0, **keys):
    return Dispersion(ErrorsTable.model_validate(keys), stream)


def state(axis=42164.0, e=2e-4, inclination=1e-3, anomaly=2.0):
    return Keplerian(
        semi_major_axis_km=axis,
        eccentricity=e,
        inclination=inclination,
        raan=1.0,
        argument_of_perigee=4.0,
        mean_anomaly=anomaly,
    ).to_state()


def test_without_errors_nothing_changes():
    none, orbit, forces = errors(), state(), Forces(gravity=None, radiation_area_m2=30.0)
    assert (
        none.executed(BURN) is BURN and none.estimate(orbit) is orbit and none.true_forces(forces) is forces
    )


def test_burns_scatter_by_the_stated_sigmas_and_keep_their_isp():
    dispersion = errors(burn_size="2 %", burn_direction="0.5 deg")
    arcs, impulses = zip(*(dispersion.executed(BURN).parts for _ in range(4000)), strict=True)
    force = np.array([arc.force_n for arc in arcs])
    size = np.linalg.norm(force, axis=1)
    assert (size.mean() / 10, size.std() / 10) == pytest.approx((1, 0.02), abs=1e-3)
    across = force / size[:, None] @ np.array([[1, 0, 0], [0, 0.8, -0.6]]).T
    assert np.degrees(across.std(axis=0)) == pytest.approx([0.5, 0.5], rel=0.04)
    assert size / [arc.flow_kg_s for arc in arcs] == pytest.approx(2500)
    assert np.array([impulse.delta_v_m_s for impulse in impulses]) == pytest.approx(force / 10)


def test_each_element_of_the_estimate_is_off_by_its_sigma():
    dispersion, truth = errors(semi_major_axis="20 m", position="100 m"), Equinoctial.from_state(state())
    seen = Equinoctial.from_state(np.array([dispersion.estimate(state()) for _ in range(3000)]))
    misses = np.array([wrap_angle(value - getattr(truth, name)) for name, value in vars(seen).items()])
    metres = 1000 * misses * np.array([1, 42164, 42164, 2 * 42164, 2 * 42164, 42164])[:, None]
    assert metres.std(axis=1) == pytest.approx([20, 100, 100, 100, 100, 100], rel=0.05)
    assert np.abs(np.corrcoef(metres) - np.eye(6)).max() < 0.06


@pytest.mark.parametrize(("e", "inclination"), [(0, 0), (0.73, 0.4), (0.01, np.pi), (0.97, 2.0)])
@pytest.mark.parametrize("anomaly", [0.0, 0.01, np.pi, 5.0])
def test_a_tiny_error_gives_the_true_state_on_any_ellipse(e, inclination, anomaly):
    orbit = state(250000.0, e, inclination, anomaly)
    seen = errors(position="1e-6 m").estimate(orbit)
    assert seen == pytest.approx(orbit, abs=1e-6)
    assert semi_major_axis(errors(position="1 km").estimate(orbit)) == pytest.approx(250000.0, abs=1e-5)


def test_draws_repeat_and_do_not_depend_on_other_errors():
    alone, mixed = errors(seed=3, burn_size=0.02), errors(seed=3, burn_size="2%", position="1 km")
    mixed.estimate(state())
    first = alone.executed(BURN)
    assert first == mixed.executed(BURN) != alone.executed(BURN)
    assert errors(1, seed=3, burn_size=0.02).executed(BURN) != first != errors(burn_size=0.02).executed(BURN)


def test_the_radiation_coefficient_is_drawn_once_a_run():
    forces = Forces(gravity=None, radiation_area_m2=30.0)
    runs = [errors(seed=seed, radiation_coefficient="10 %") for seed in range(1000)]
    areas = [run.true_forces(forces).radiation_area_m2 for run in runs]
    assert (np.mean(areas), np.std(areas)) == pytest.approx((30, 3), abs=0.25)
    assert runs[0].true_forces(forces).radiation_area_m2 == areas[0]


@pytest.mark.parametrize("value", [2, -0.1, "2 m", "x %", True, "200 %"])
def test_a_bad_fraction_is_refused(value):
    with pytest.raises(ValidationError, match="burn_size"):
        errors(burn_size=value)
